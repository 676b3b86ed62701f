"""The eight sub-indices."""

from bisect import bisect_left
from collections.abc import Sequence
from datetime import date
from itertools import islice
from typing import ClassVar

from pydantic import Field

from clearspec.sdk import DateRule, Expiry, ExpirySelection, Run


class SubIndexLadder(ExpirySelection):
    """The next monthly expiries, then quarterly ones, then half-yearly ones. A sub-index is not
    given in its last trading days, nor on a new series' first day."""

    kind: ClassVar[str] = "sub-index-ladder"
    monthly: DateRule = Field(description="Monthly expiry day")
    months: int = Field(ge=1, le=12, description="Monthly expiries")
    quarters: int = Field(ge=0, le=8, description="Quarterly expiries after those")
    half_years: int = Field(ge=0, le=6, description="June and December expiries after those")
    last_days: int = Field(
        ge=1, le=10, description="Last trading days with no value, expiry included"
    )

    def numbered(self, day: date, run: Run) -> list[date]:
        key = f"monthly expiries from {day.year}"
        if key not in run.memory:
            years = 2 + (self.months + 3 * self.quarters + 6 * self.half_years) // 12
            run.memory[key] = run.schedule(
                lambda method: getattr(method.expiries, "monthly", self.monthly),
                date(day.year, 1, 1),
                date(day.year + years, 12, 31),
            )
        coming = iter(run.memory[key][bisect_left(run.memory[key], day) :])
        ladder = list(islice(coming, self.months))
        for every, count in ((3, self.quarters), (6, self.half_years)):
            ladder += islice((expiry for expiry in coming if expiry.month % every == 0), count)
        return ladder

    def wanted(self, day: date, offered: Sequence[Expiry], run: Run) -> list[Expiry]:
        established = self.numbered(run.calendar.shift(day, -1), run)
        earliest = run.calendar.shift(day, self.last_days)
        return [Expiry(e) for e in self.numbered(day, run) if e in established and e >= earliest]
