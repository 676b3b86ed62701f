"""Realized volatility that starts again after each option expiry."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from clearspec import SpecError, Trace
from clearspec.sdk import DateRule, RealizedMethod, Rounding, Run


class CycleVolatility(RealizedMethod):
    """On day n of an expiry cycle, variance = 10,000 × days in a year × Σr² / n, and volatility
    is the root of the rounded variance. The first return is from the last cycle's final close."""

    kind: ClassVar[str] = "cycle-realvol"
    measure: Literal["volatility", "variance"] = Field(description="What is published")
    expiry: DateRule = Field(description="Option expiry day")
    cycle_ends: tuple[Annotated[int, Field(ge=1, le=12)], ...] = Field(
        default=tuple(range(1, 13)), min_length=1, description="Months whose expiry ends a cycle"
    )
    variance_rounding: Rounding = Field(description="Rounding of the variance")
    return_rounding: Rounding | None = Field(default=None, description="Rounding of each return")
    square_rounding: Rounding | None = Field(
        default=None, description="Rounding of each squared return"
    )

    def period(self, day: date, run: Run) -> list[date]:
        key = f"cycle ends to {day.year}"
        if key not in run.memory:
            first, last = date(day.year - 2, 12, 1), date(day.year, 12, 31)
            run.memory[key] = run.schedule(lambda method: method.expiry, first, last)
        ends = [end for end in run.memory[key] if end < day and end.month in self.cycle_ends]
        if not ends:
            raise SpecError(f"No cycle ends in the year before {day}. Check 'cycle_ends'.")
        return run.calendar.days(ends[-1] + timedelta(1), day)

    def squares(self, returns: Sequence[Decimal], trace: Trace) -> list[Decimal]:
        if self.return_rounding:
            returns = [self.return_rounding.apply(r) for r in returns]
        squares = [r * r for r in returns]
        if self.square_rounding:
            squares = [self.square_rounding.apply(square) for square in squares]
        if self.return_rounding or self.square_rounding:
            trace.table("After rounding each step", ("r", "r²"), zip(returns, squares, strict=True))
        return squares

    def level(self, variance: Decimal, trace: Trace) -> Decimal:
        rounded = self.variance_rounding.apply(variance)
        trace.step(f"Variance, rounded to {self.variance_rounding}", rounded)
        if self.measure == "variance":
            return rounded
        volatility = rounded.sqrt()
        trace.step("Volatility = √(rounded variance)", volatility)
        return volatility
