"""Dividends by ex-date, and whether the file covers a window."""

from bisect import bisect_left
from datetime import date, timedelta
from decimal import Decimal

from clearspec.data.layout import where
from clearspec.data.layouts import DIVIDENDS
from clearspec.errors import InputError
from clearspec.indices.method import NoValue
from clearspec.indices.run import Run
from clearspec.indices.underlying import Underlying
from clearspec.numbers import exact

_QUARTER = timedelta(91)
# A dividend this near to a date on which one is due is taken to be that one.
_NEAR = timedelta(30)


class Dividends:
    def __init__(self, run: Run, underlying: Underlying) -> None:
        self._run = run
        self._rows: dict[date, list[int]] = {}
        self._underlying = underlying
        self._due: dict[int, list[date]] = {}
        self._given = underlying.dividends != "none" and run.has(DIVIDENDS.name)
        self._checked = self._given or (run.no_dividends and underlying.ex_dates is not None)
        if self._given:
            self._table = run.table(DIVIDENDS, underlying.symbols)
            for position, day in enumerate(self._table["ex_date"].dt.date):
                self._rows.setdefault(day, []).append(position)
        elif underlying.dividends != "none" and not run.no_dividends:
            advice = "Give --dividends FILE, or --no-dividends if none is to be counted."
            if run._request.only is not None:
                raise InputError(f"This product's returns include dividends. {advice}")
            run.warn(f"No dividends were given, so values near an ex-date are wrong. {advice}")
        self._paid = sorted(self._rows)

    def _is_missing(self, day: date) -> bool:
        """Whether a dividend is due on a day, and the file has none near it."""
        if (rule := self._underlying.ex_dates) and self._underlying.dividends != "none":
            if day.year not in self._due:
                year = date(day.year, 1, 1), date(day.year, 12, 31)
                self._due[day.year] = rule.between(self._run.calendar, *year)
            due = day in self._due[day.year]
        else:
            # With no rule, ex-dates are due at whole quarters from the last one.
            earlier = self._paid[: bisect_left(self._paid, day)][-1:] or self._paid[:1] or [day]
            due = self._underlying.dividends == "quarterly" and not (day - earlier[0]) % _QUARTER
        if not due or not self._checked:
            return False
        nearest = self._paid[bisect_left(self._paid, day - _NEAR) :][:1]
        return not nearest or nearest[0] > day + _NEAR

    def on(self, day: date, previous: date) -> Decimal:
        """The dividend that goes with the return from the `previous` trading day to `day`."""
        for gap in range(1, (day - previous).days + 1):
            between = previous + timedelta(gap)
            if self._is_missing(between):
                self._query(between)
            if between in self._rows and between != day:
                raise NoValue(
                    "bad-dividend",
                    f"{where(self._table, self._rows[between][0])}: the ex-date {between} is not "
                    "a trading day. Correct it.",
                )
        rows = self._rows.get(day, [])
        amounts = {exact(self._table["amount"].iloc[row]) for row in rows}
        if len(amounts) > 1:
            raise NoValue(
                "bad-dividend",
                f"{where(self._table, rows[-1])}: {day} has different dividends "
                f"({' and '.join(map(str, sorted(amounts)))}). Keep one, or add them in one row.",
            )
        return amounts.pop() if amounts else Decimal(0)

    def _query(self, due: date) -> None:
        if not self._given:
            self._run.warn("--no-dividends was given, but a usual ex-date falls in the window.")
            return
        held = f"runs from {min(self._rows)} to {max(self._rows)}" if self._rows else "has none"
        self._run.doubt(
            "missing-dividend",
            f"A quarterly dividend is due about {due}, but the dividends file has none then "
            f"(it {held}). Bring the file up to date.",
        )
