"""What one call of a verb works with."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from clearspec.audit.trace import SILENT, Trace
from clearspec.errors import InputError, counted, listed, warn

if TYPE_CHECKING:
    from clearspec.calendars.calendar import Calendar
    from clearspec.data.inputs import Inputs
    from clearspec.spec.product import Library, Product


@dataclass(frozen=True)
class Split:
    scheduler: str | None = None
    resume: Path | None = None


@dataclass
class Job:
    library: Library
    inputs: Inputs
    trace: Trace = SILENT
    rules_as_of: date | None = None
    accept: frozenset[str] = frozenset()
    # How large inputs may be split. Without it, every input is read whole.
    split: Split | None = None
    products: dict[str, Product] = field(default_factory=dict)
    calendars: dict[str, Calendar] = field(default_factory=dict)
    # What each check on the inputs has found, and the operator's substitutions.
    doubts: dict[str, dict[str, None]] = field(default_factory=dict)
    substitutions: dict[str, None] = field(default_factory=dict)
    _said: set[str] = field(default_factory=set)

    def product(self, name: str) -> Product:
        product = self.library.product(name)
        if product.id not in self.products:
            product.announce()
            self.products[product.id] = product.as_of(self.rules_as_of)
        return self.products[product.id]

    def calendar(self, product: Product, day: date = date.max) -> Calendar:
        name = product.version(day).rules.calendar
        return self.calendars.setdefault(name, self.library.calendar(name))

    def warn(self, message: str, topic: str = "") -> None:
        """Warn once of a message, or of all the messages on one topic."""
        if (topic or message) not in self._said:
            self._said.add(topic or message)
            warn(message)

    def doubt(self, check: str, message: str) -> None:
        self.doubts.setdefault(check, {})[message] = None

    def voice_doubts(self) -> None:
        for check, found in sorted(self.doubts.items()):
            more = f" ({counted(len(found) - 1, 'more case')}.)" if len(found) > 1 else ""
            accepted = f" Accepted by --accept {check}." if check in self.accept else ""
            self.warn(next(iter(found)) + more + accepted)

    def refuse_doubts(self) -> None:
        """Money is not paid on a doubt, unless the operator has accepted it by name."""
        refused = [
            f"{listed(list(found), most=3)}\nTo settle on it all the same, give --accept {check}."
            for check, found in sorted(self.doubts.items())
            if check not in self.accept
        ]
        if refused:
            raise InputError("\n".join(refused))
        self.voice_doubts()

    def overrides(self) -> list[str]:
        accepted = [f"accepted {check}" for check in sorted(self.doubts) if check in self.accept]
        return accepted + sorted(self.substitutions)
