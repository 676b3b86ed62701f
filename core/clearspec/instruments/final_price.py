"""How a contract's final price is fixed."""

from __future__ import annotations

from abc import abstractmethod
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import TYPE_CHECKING, ClassVar

from pydantic import Field

from clearspec.indices.method import NoValue
from clearspec.spec.component import Component
from clearspec.spec.fields import Clock, Positive, Rounding

if TYPE_CHECKING:
    from clearspec.clearing.fixing import Fixing


class FinalPriceRule(Component):
    """The index level on which a contract settles."""

    hook: ClassVar[str] = "clearspec_contract_types"
    scale: Positive = Field(default=Decimal(1), description="Contract points for one index point")
    rounding: Rounding | None = Field(default=None, description="Rounding of the final price")
    lowest_level: Positive | None = Field(default=None, description="Lowest believable level")
    highest_level: Positive | None = Field(default=None, description="Highest believable level")

    def is_believable(self, price: Decimal) -> bool:
        """Whether a price, in contract points, is within the spec's levels."""
        level = price / self.scale
        return (self.lowest_level or 0) <= level <= (self.highest_level or level)

    @abstractmethod
    def level(self, expiry: date, fixing: Fixing) -> Decimal:
        """The level in index points, before `scale` and `rounding`. Raise `NoValue` if none."""


class IndexClose(FinalPriceRule):
    """The index's closing value on the expiry day."""

    kind: ClassVar[str] = "close"

    def level(self, expiry: date, fixing: Fixing) -> Decimal:
        return fixing.close(expiry)


class Realized(FinalPriceRule):
    """The index's formula, on the returns from the close of the start day to that of the last."""

    kind: ClassVar[str] = "realized"

    def level(self, expiry: date, fixing: Fixing) -> Decimal:
        return fixing.realized(expiry)


class WindowMean(FinalPriceRule):
    """The mean of the index's values in a window on the expiry day, both ends included."""

    kind: ClassVar[str] = "window-mean"
    opens: Clock = Field(alias="from", description="Start of the window")
    closes: Clock = Field(alias="to", description="End of the window")
    largest_gap_seconds: int = Field(ge=1, description="Most seconds allowed without a value")
    rounding: Rounding = Field(description="Rounding of the final price")

    def problems(self) -> list[str]:
        return ["the window must start before it ends."] if self.opens >= self.closes else []

    def level(self, expiry: date, fixing: Fixing) -> Decimal:
        first, last = (datetime.combine(expiry, clock) for clock in (self.opens, self.closes))
        values = fixing.values(first, last)
        if not values:
            raise NoValue(
                "gap",
                f"the inputs have nothing from {first} to {self.closes}. Check their day and zone.",
            )
        for before, after in pairwise([first, *(time for time, _ in values), last]):
            if after - before > timedelta(seconds=self.largest_gap_seconds):
                raise NoValue(
                    "gap",
                    f"there is no index value between {before.time()} and {after.time()}, in the "
                    f"window from {self.opens} to {self.closes}; the longest gap allowed is "
                    f"{self.largest_gap_seconds} seconds. Fill the gap, or give --final-price.",
                )
        total = sum((value for _, value in values), Decimal(0))
        fixing.trace.heading(f"Index values from {first} to {self.closes}")
        fixing.trace.table("Values", ("time", "value"), values)
        fixing.trace.step("Sum", total)
        fixing.trace.step(f"Mean = sum / {len(values)}", total / len(values))
        return total / len(values)
