"""Where a calendar's trading days come from, before its spec corrects them."""

from abc import abstractmethod
from datetime import date, time, timedelta
from functools import lru_cache
from typing import Any, ClassVar

from pydantic import Field

from clearspec.calendars.rules import WEEKDAYS, Weekday
from clearspec.errors import SpecError, suggestion
from clearspec.spec.component import Component

_WORKING_WEEK: tuple[Weekday, ...] = WEEKDAYS[:5]


class DaySource(Component):
    """The base of a calendar."""

    hook: ClassVar[str] = "clearspec_calendars"

    @abstractmethod
    def sessions(self, first: date, last: date) -> dict[date, time | None]:
        """Each trading day from `first` to `last`, with its closing time if that is early."""


class Weekdays(DaySource):
    """The market trades on the same days every week."""

    kind: ClassVar[str] = "weekdays"
    open_on: tuple[Weekday, ...] = Field(
        default=_WORKING_WEEK, min_length=1, description="Trading days of the week"
    )

    def sessions(self, first: date, last: date) -> dict[date, time | None]:
        days = (first + timedelta(n) for n in range((last - first).days + 1))
        return {day: None for day in days if WEEKDAYS[day.weekday()] in self.open_on}


class LibraryDays(DaySource):
    """Trading days and early closes from the exchange-calendars library.

    Beyond the library's range, Monday to Friday are taken as trading days.
    """

    kind: ClassVar[str] = "exchange-calendars"
    code: str = Field(description="The library's code for the market")

    def sessions(self, first: date, last: date) -> dict[date, time | None]:
        return dict(_sessions(self.code, first, last))


def _market(code: str) -> Any:
    import exchange_calendars
    from exchange_calendars.calendar_utils import global_calendar_dispatcher

    names = exchange_calendars.get_calendar_names()
    if code not in names:
        raise SpecError(f"exchange-calendars has no market '{code}'.{suggestion(code, names)}")
    # The library offers no public way to learn a market's bounds without building it.
    return global_calendar_dispatcher._calendar_factories[exchange_calendars.resolve_alias(code)]


@lru_cache(maxsize=64)
def _sessions(code: str, first: date, last: date) -> dict[date, time | None]:
    market = _market(code)
    start = max(first, market.bound_min().date()) if market.bound_min() else first
    end = min(last, market.bound_max().date()) if market.bound_max() else last
    guessed = Weekdays().sessions(first, last)
    if start >= end:
        return guessed
    # Explicit bounds: the library's defaults move with the clock.
    built = market(start=start.isoformat(), end=end.isoformat())
    days = {day: None for day in guessed if not start <= day <= end}
    early = built.closes[built.early_closes].dt.tz_convert(built.tz)
    return (
        days
        | dict.fromkeys(built.sessions.date)
        | {day.date(): close.time() for day, close in early.items()}
    )
