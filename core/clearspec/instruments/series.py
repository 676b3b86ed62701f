"""What a position is held in."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING

from clearspec.numbers import plain

if TYPE_CHECKING:
    from clearspec.clearing.model import MarginModel
    from clearspec.instruments.terms import ContractType


@dataclass(frozen=True)
class Series:
    """One future, option or swap, with the terms that govern it."""

    product: str
    expiry: date
    type: str  # F, C, P or S
    strike: Decimal | None
    start: date | None  # a swap's
    contract: ContractType = field(compare=False, repr=False)
    margin: MarginModel | None = field(default=None, compare=False, repr=False)

    def __str__(self) -> str:
        strike = "" if self.strike is None else f" {plain(self.strike)}"
        return f"{self.product} {self.expiry} {self.type}{strike}"
