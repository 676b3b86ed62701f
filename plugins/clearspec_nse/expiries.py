"""India VIX's near and next month."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import ClassVar, Literal

from pydantic import Field

from clearspec.sdk import DateRule, Expiry, ExpirySelection, Run


class TwoMonths(ExpirySelection):
    """The next two monthly expiries, rolling on shortly before the first. An expiry is monthly
    if the rule gives it, or if a future has it: the exchange sometimes relabels one."""

    kind: ClassVar[str] = "two-months"
    monthly: DateRule = Field(description="Monthly expiry day")
    roll_days: int = Field(ge=0, le=20, description="Roll when the days left are at most")
    roll_count: Literal["calendar-days", "trading-days-with-today"] = Field(
        description="Days that are counted"
    )

    def wanted(self, day: date, offered: Sequence[Expiry], run: Run) -> list[Expiry]:
        rule = run.schedule(
            lambda method: getattr(method.expiries, "monthly", self.monthly),
            day.replace(day=1),
            day + timedelta(130),
        )
        months = {(expiry.year, expiry.month): expiry for expiry in rule}
        listed = {expiry.day for expiry in offered}
        for expiry in run.method.futures(run).expiries(day):
            if expiry in listed:
                months[expiry.year, expiry.month] = expiry
        live = [e for e in sorted(months.values()) if self._left(day, e, run) > self.roll_days]
        return [Expiry(expiry) for expiry in live[:2]]

    def _left(self, day: date, expiry: date, run: Run) -> int:
        if self.roll_count == "calendar-days":
            return (expiry - day).days
        return len(run.calendar.days(day, expiry))
