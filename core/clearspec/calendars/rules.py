"""Rules that pick dates from a calendar."""

from abc import abstractmethod
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Annotated, ClassVar, Literal, get_args

from pydantic import Field

from clearspec.calendars.calendar import Calendar
from clearspec.registry import blame, malformed
from clearspec.spec.component import Component

Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)
Month = Annotated[int, Field(ge=1, le=12)]
_MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
# No closure is expected to move a date further than this.
_SLACK = timedelta(21)


class DateRule(Component):
    """A recurring date."""

    hook: ClassVar[str] = "clearspec_calendars"
    on_holiday: Literal["previous", "next", "keep"] = Field(
        default="previous", description="Trading day used when the date is a holiday"
    )

    @abstractmethod
    def nominal(self, calendar: Calendar, first: date, last: date) -> list[date]:
        """The dates from `first` to `last`, in order, before any move for a holiday."""

    def adjust(self, calendar: Calendar, day: date) -> date:
        """Move a nominal date off a holiday."""
        if self.on_holiday == "keep" or calendar.is_open(day):
            return day
        return calendar.shift(day, -1 if self.on_holiday == "previous" else 1)

    def pairs(self, calendar: Calendar, first: date, last: date) -> dict[date, date]:
        """Each actual date from `first` to `last`, with its nominal date."""
        with blame(self):
            nominal = self.nominal(calendar, first - _SLACK, last + _SLACK)
            found = {self.adjust(calendar, day): day for day in nominal}
        if any(type(day) is not date for day in found):
            raise malformed(self, "it gave something that is not a date")
        return {day: found[day] for day in sorted(found) if first <= day <= last}

    def between(self, calendar: Calendar, first: date, last: date) -> list[date]:
        """The actual dates from `first` to `last`, in order."""
        return list(self.pairs(calendar, first, last))

    def _worded(self, day: str) -> str:
        moved = {"previous": "before", "next": "after"}.get(self.on_holiday)
        return f"{day} (on a holiday, the trading day {moved})" if moved else day


class Weekly(DateRule):
    """One day of every week."""

    kind: ClassVar[str] = "weekly"
    day: Weekday = Field(description="Day of the week")

    def nominal(self, calendar: Calendar, first: date, last: date) -> list[date]:
        start = _on_or_after(first, self.day)
        return [start + timedelta(n) for n in range(0, (last - start).days + 1, 7)]

    def __str__(self) -> str:
        return self._worded(f"each {self.day.title()}")


class _Monthly(DateRule):
    day: Weekday = Field(description="Day of the week")
    months: tuple[Month, ...] = Field(default=(), description="Only in these months")

    @abstractmethod
    def _in_month(self, start: date) -> date: ...

    def nominal(self, calendar: Calendar, first: date, last: date) -> list[date]:
        starts = (m for m in _months(first, last) if not self.months or m.month in self.months)
        return [day for day in map(self._in_month, starts) if first <= day <= last]

    def _of_months(self, which: str) -> str:
        months = ", ".join(_MONTH_NAMES[month - 1] for month in self.months) or "each month"
        return self._worded(f"the {which} {self.day.title()} of {months}")


class NthWeekday(_Monthly):
    """The first, second, third or fourth such weekday of the month."""

    kind: ClassVar[str] = "nth-weekday"
    n: int = Field(ge=1, le=4, description="Which one in the month")

    def _in_month(self, start: date) -> date:
        return _on_or_after(start, self.day) + timedelta(weeks=self.n - 1)

    def __str__(self) -> str:
        return self._of_months(("first", "second", "third", "fourth")[self.n - 1])


class LastWeekday(_Monthly):
    """The last such weekday of the month."""

    kind: ClassVar[str] = "last-weekday"

    def _in_month(self, start: date) -> date:
        return _on_or_after(_next_month(start), self.day) - timedelta(7)

    def __str__(self) -> str:
        return self._of_months("last")


class Offset(DateRule):
    """A number of days after another rule's date, or before it if negative."""

    kind: ClassVar[str] = "offset"
    days: int = Field(ge=-400, le=400, description="Days from the reference date")
    count: Literal["calendar-days", "trading-days"] = Field(
        default="calendar-days", description="Days that are counted"
    )
    reference: DateRule = Field(alias="from", description="Reference date")

    def nominal(self, calendar: Calendar, first: date, last: date) -> list[date]:
        gap = timedelta(self.days)
        if self.count == "calendar-days":
            return [day + gap for day in self.reference.between(calendar, first - gap, last - gap)]
        reach = 2 * abs(gap) + _SLACK
        references = self.reference.between(calendar, first - reach, last + reach)
        shifted = (calendar.shift(day, self.days) for day in references)
        return [day for day in shifted if first <= day <= last]

    def __str__(self) -> str:
        gap = f"{abs(self.days)} {self.count.replace('-', ' ')}"
        return self._worded(f"{gap} {'before' if self.days < 0 else 'after'} [{self.reference}]")


def _on_or_after(day: date, weekday: Weekday) -> date:
    return day + timedelta((WEEKDAYS.index(weekday) - day.weekday()) % 7)


def _next_month(start: date) -> date:
    return (start + timedelta(31)).replace(day=1)


def _months(first: date, last: date) -> Iterator[date]:
    start = first.replace(day=1)
    while start <= last:
        yield start
        start = _next_month(start)
