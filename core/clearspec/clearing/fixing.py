"""Fixes final prices from the underlying index."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from clearspec.audit.trace import Trace
from clearspec.calendars.calendar import unknown_day
from clearspec.contracts.terms import ContractType
from clearspec.errors import InputError
from clearspec.indices.engine import calculate, day_of, run_on
from clearspec.indices.method import NoValue
from clearspec.indices.run import Request, Run
from clearspec.job import Job
from clearspec.registry import blame, malformed
from clearspec.spec.product import Product


@dataclass
class Fixing:
    """What a final price rule may use: the underlying index, and the run's inputs."""

    _job: Job
    _index: Product
    _expiries: Sequence[date]
    _values: dict[date, list[Any]] = field(default_factory=dict)

    @property
    def trace(self) -> Trace:
        return self._job.trace

    def run(self, day: date) -> Run:
        """The underlying's run for a day, with its calendar and input tables."""
        return run_on(self._job, self._index, day)

    def _rows(self, day: date, explain: frozenset[date] = frozenset()) -> list[Any]:
        # Many expiries are calculated in one pass, unless each is to be explained in its turn.
        if day not in self._values or explain:
            days = frozenset([day, *(() if self.trace else self._expiries)])
            request = Request(min(days), max(days), only=days, explain=explain)
            self._values |= {each: [] for each in days}
            for row in calculate(self._job, self._index, request).itertuples():
                self._values.setdefault(day_of(row.time), []).append(row)  # type: ignore[arg-type]
        return self._values[day]

    def close(self, day: date) -> Decimal:
        """The index's published value at a day's close."""
        rows = self._rows(day)
        if rows and isinstance(rows[-1].time, datetime):
            closes = self._index.method(day).closing_time(day, self.run(day))
            rows = [row for row in rows if row.time == closes]
            if not rows:
                raise NoValue("no-close", f"the inputs have no snapshot at the close, {closes}.")
        if not rows:
            raise NoValue("no-close", f"the inputs give no value of {self._index.id} on {day}.")
        if self.trace:
            rows = [r for r in self._rows(day, frozenset([rows[0].time])) if r.time == rows[0].time]
        return self._usable(rows[0])

    def _usable(self, row: Any) -> Decimal:
        if row.value is None:
            raise NoValue(row.status, row.reason)
        if row.status != "ok":
            self._job.doubt(row.status, f"The index at {row.time} is {row.status}: {row.reason}")
        return Decimal(row.value)


def check_known(job: Job, product: Product, day: date) -> None:
    calendar = job.calendar(product, day)
    if not calendar.is_known(day):
        raise InputError(f"Cannot settle: {unknown_day(calendar, day)}")


def final_price(contract: ContractType, expiry: date, fixing: Fixing) -> Decimal:
    rule = contract.final_price
    with blame(rule):
        level = rule.level(expiry, fixing)
    if not isinstance(level, Decimal) or not level.is_finite():
        raise malformed(rule, f"the level {level!r} is not a finite Decimal")
    price = level * rule.scale
    fixing.trace.heading(f"Final price for {expiry}")
    fixing.trace.step(f"Index level × {rule.scale}", price)
    if rule.rounding:
        price = rule.rounding.apply(price)
        fixing.trace.step(f"Rounded to {rule.rounding}", price)
    return price
