"""The RealVol real-time formula."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cache
from typing import ClassVar

import pandas as pd
from pydantic import Field

from clearspec import Trace
from clearspec.sdk import (
    History,
    IndexMethod,
    NoValue,
    Run,
    Ticks,
    Underlying,
    log_ratio,
    tabulate,
    trailing,
)

_DAY, _INSTANT = timedelta(1), timedelta(microseconds=1)


class RealTime(IndexMethod):
    """100 × √(days in a year × (Σr² − w × the oldest r² + ln(price / last close)²) / days), over
    the window that ends at the last close. w is the share of the time from that close to the next
    that has passed, leaving out days with no trading. At the close it is the daily index."""

    kind: ClassVar[str] = "realvol-realtime"
    underlying: Underlying = Field(default_factory=Underlying, description="Underlying")
    days_per_year: int = Field(default=252, ge=1, le=366, description="Trading days in a year")
    days: int = Field(ge=1, le=2520, description="Daily returns in the window")

    def period(self, day: date, run: Run) -> list[date]:
        return trailing(day, self.days, run)

    def compute(self, run: Run) -> pd.DataFrame:
        key = (self, run.calendar.id)
        if key not in run.derived:  # a live feed comes here for every tick
            run.derived[key] = History(run, self.underlying)
        history, ticks = run.derived[key], Ticks(run, self.underlying.symbols)
        prices: dict[datetime, Decimal] = {}
        for day in run.days(ticks.first, ticks.last):
            own = dict(ticks.between(*(datetime.combine(day, t) for t in (time.min, time.max))))
            try:  # the official close replaces a tick at that moment
                prices |= own and own | {self.closing_time(day, run): history.close(day)}
            except NoValue:
                prices |= own

        @cache
        def closed(day: date) -> tuple[Decimal, Decimal, Decimal, datetime, datetime]:
            squares = [r * r for r in history.returns(self.period(day, run))]
            closes = (self.closing_time(each, run) for each in (day, run.calendar.shift(day, 1)))
            return (
                sum(squares[1:], Decimal(0)),
                squares[0],
                history.close(day),
                next(closes),
                next(closes),
            )

        def value(now: datetime, trace: Trace) -> Decimal:
            today, price = now.date(), prices[now]
            last = today if now > self.closing_time(today, run) else run.calendar.shift(today, -1)
            newer, oldest, close, since, until = closed(last)
            idle = until.date() - last - _DAY
            passed = now - since - idle * (today > last)
            w = Decimal(passed // _INSTANT) / ((until - since - idle) // _INSTANT)
            dividend = history.dividend(today) if today > last else Decimal(0)
            if max(price / close, close / price) - 1 > self.underlying.largest_move.fraction:
                run.doubt("jump", f"Ticks on {today} are implausibly far from the close, {close}.")
            move = log_ratio(price + dividend, close)
            total = newer + (1 - w) * oldest + move * move
            level: Decimal = (10_000 * self.days_per_year * total / self.days).sqrt()
            if trace:
                history.explain(self.period(last, run), trace)
                trace.step(f"w, from the close at {since} to that at {until}", w)
                trace.step(f"Move = ln(({price} + {dividend}) / {close})", move)
                trace.step("Sum = Σr² − w × the oldest r² + move²", total)
                trace.step(f"100 × √({self.days_per_year} × sum / {self.days})", level)
            return level

        return tabulate(self, run, sorted(prices), value)
