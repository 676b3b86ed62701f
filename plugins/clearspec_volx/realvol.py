"""The RealVol daily formulas."""

from datetime import date
from decimal import Decimal
from itertools import pairwise
from operator import mul
from typing import ClassVar

from pydantic import Field

from clearspec import Trace
from clearspec.sdk import (
    CloseToClose,
    DailyMethod,
    History,
    NoValue,
    Rounding,
    Run,
    log_ratio,
    trailing,
)

_PI = Decimal("3.141592653589793238462643383279502884197")


class RealVol(CloseToClose):
    """VOL = 100 × √(days in a year × mean r²) over the window, where r = ln((close + dividend) /
    previous close). No mean return is removed."""

    kind: ClassVar[str] = "realvol"


class Var(CloseToClose):
    """VAR is the square of VOL, the rolling realized volatility, after VOL has been rounded."""

    kind: ClassVar[str] = "realvol-var"
    volatility_rounding: Rounding = Field(description="Rounding of VOL")
    rounded_from_days: int = Field(ge=1, description="Shortest window whose VOL is rounded")

    def level(self, variance: Decimal, trace: Trace) -> Decimal:
        if self.days < self.rounded_from_days:
            return variance
        volatility = self.volatility_rounding.apply(super().level(variance, trace))
        trace.step(f"VOL, rounded to {self.volatility_rounding}", volatility)
        trace.step("VOL²", volatility**2)
        return volatility**2


class _Windowed(DailyMethod):
    days: int = Field(ge=1, le=2520, description="Days in the window")

    def period(self, day: date, run: Run) -> list[date]:
        return trailing(day, self.days, run)

    def _changes(
        self, days: list[date], window: int, history: History, trace: Trace
    ) -> list[Decimal]:
        """Each day's log change in the unrounded VOL of a window."""
        run = history.run
        known = run.memory.setdefault(f"VOL {window} from {run.first}", {})
        span = [run.calendar.shift(days[0], -1), *days]
        for day in span:
            if day not in known:
                total = sum(r * r for r in history.returns(trailing(day, window, run)))
                known[day] = (Decimal(10_000) * self.days_per_year * total / window).sqrt()
            if not known[day]:
                raise NoValue("zero-volatility", f"VOL is 0 on {day}, so it has no log change.")
        changes = [log_ratio(known[day], known[before]) for before, day in pairwise(span)]
        if trace:
            history.explain(run.calendar.days(trailing(span[0], window, run)[0], days[-1]), trace)
            rows = zip(span, map(known.get, span), [None, *changes], strict=True)
            trace.table(
                f"x = ln(VOL / previous VOL), over {window} days", ("date", "VOL", "x"), rows
            )
        return changes


class Vov(_Windowed):
    """VOV = 100 × √(days in a year × mean x²), where x is the daily log change in the unrounded
    VOL of the window."""

    kind: ClassVar[str] = "realvol-vov"
    changes: int = Field(ge=1, le=2520, description="Daily changes of VOL in the mean")

    def period(self, day: date, run: Run) -> list[date]:
        return trailing(day, self.changes, run)

    def value(self, day: date, history: History, trace: Trace) -> Decimal:
        changes = self._changes(self.period(day, history.run), self.days, history, trace)
        mean = sum((x * x for x in changes), Decimal(0)) / self.changes
        trace.step("Mean x²", mean)
        trace.step(
            "100 × √(days in a year × mean)", level := 100 * (self.days_per_year * mean).sqrt()
        )
        return level


class Vcor(_Windowed):
    """VCOR = 100 × Σrx / √(Σr² × Σx²) over the window, where r is the daily return and x the daily
    log change in the unrounded VOL. No means are removed."""

    kind: ClassVar[str] = "realvol-vcor"

    def value(self, day: date, history: History, trace: Trace) -> Decimal:
        days = self.period(day, history.run)
        r, x = history.returns(days), self._changes(days, self.days, history, trace)
        rx, rr, xx = (sum(map(mul, a, b), Decimal(0)) for a, b in ((r, x), (r, r), (x, x)))
        if not rr * xx:
            raise NoValue("zero-volatility", f"The price or VOL is flat in the window to {day}.")
        for label, total in (("Σrx", rx), ("Σr²", rr), ("Σx²", xx)):
            trace.step(label, total)
        trace.step("100 × Σrx / √(Σr² × Σx²)", level := 100 * rx / (rr * xx).sqrt())
        return level


def night_and_range(day: date, history: History) -> tuple[Decimal, Decimal]:
    """ln((open + dividend) / previous close), and ln(high / low)."""
    known = history.run.memory.setdefault(f"moves from {history.run.first}", {})
    if day not in known:
        bar, before = history.bar(day), history.close(history.run.calendar.shift(day, -1))
        history.returns([day])  # which checks the move from the close before
        known[day] = (
            log_ratio(bar.open + history.dividend(day), before),
            log_ratio(bar.high, bar.low),
        )
    night, reach = known[day]
    return night, reach


def daily_variance(moves: list[tuple[Decimal, Decimal]]) -> Decimal:
    nights = sum((night * night for night, _ in moves), Decimal(0)) / len(moves)
    return nights + _PI / 8 * (sum((reach for _, reach in moves), Decimal(0)) / len(moves)) ** 2


class Dvol(_Windowed):
    """DVOL = 100 × √(days in a year × (mean o² + π/8 × (mean h)²)) over the window, where
    o = ln((open + dividend) / previous close) and h = ln(high / low)."""

    kind: ClassVar[str] = "realvol-dvol"

    def value(self, day: date, history: History, trace: Trace) -> Decimal:
        days = self.period(day, history.run)
        moves = [night_and_range(each, history) for each in days]
        history.explain(days, trace)
        rows = (
            (each, (bar := history.bar(each)).open, bar.high, bar.low, *move)
            for each, move in zip(days, moves, strict=True)
        )
        trace.table("Nights and ranges", ("date", "open", "high", "low", "o", "h"), rows)
        trace.step("Variance = mean o² + π/8 × (mean h)²", variance := daily_variance(moves))
        level = 100 * (self.days_per_year * variance).sqrt()
        trace.step("100 × √(days in a year × variance)", level)
        return level
