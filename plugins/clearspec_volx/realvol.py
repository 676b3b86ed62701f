"""The RealVol daily formulas."""

from datetime import date
from decimal import Decimal
from typing import ClassVar

from pydantic import Field

from clearspec import Trace
from clearspec.sdk import RealizedMethod, Run, trailing


class RealVol(RealizedMethod):
    """Rolling realized volatility: 100 × √(days in a year × mean r²) over the window, where
    r = ln((close + dividend) / previous close). No mean return is removed."""

    kind: ClassVar[str] = "realvol"
    days: int = Field(ge=1, le=2520, description="Daily returns in the window")

    def period(self, day: date, run: Run) -> list[date]:
        return trailing(day, self.days, run)

    def level(self, variance: Decimal, trace: Trace) -> Decimal:
        volatility = variance.sqrt()
        trace.step("Volatility = √variance", volatility)
        return volatility
