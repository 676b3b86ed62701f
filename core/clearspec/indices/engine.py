"""Runs an index method across its amendments, and checks what it gives."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

import pandas as pd

from clearspec import limits
from clearspec.calendars.calendar import unknown_day
from clearspec.indices.method import COLUMNS, SHORT_HISTORY, WITH_VALUE, IndexMethod
from clearspec.indices.run import Request, Run
from clearspec.job import Job
from clearspec.registry import blame, malformed
from clearspec.spec.product import Product


def day_of(time: date) -> date:
    return time.date() if isinstance(time, datetime) else time


def run_on(job: Job, product: Product, day: date) -> Run:
    """A run of one day, explained if the job is."""
    explain = frozenset([day] if job.trace else [])
    return Run(job, product, Request(day, day, only=frozenset([day]), explain=explain), day, day)


def _computed(runs: list[Run]) -> list[pd.DataFrame]:
    if runs[0]._job.split and "quotes" in runs[0]._job.inputs.given:
        from clearspec.streaming.history import streamed

        if (parts := streamed(runs)) is not None:
            return parts
    parts = []
    for run in runs:
        with blame(run.method):
            parts.append(run.method.compute(run))
    return parts


def calculate(
    job: Job, product: Product, request: Request, memory: dict[str, Any] | None = None
) -> pd.DataFrame:
    """An index's values in time order, with a `reason` for each that is not `ok`."""
    parts, memory = [], {} if memory is None else memory
    spans = product.spans(request.first or limits.FIRST_DATE, request.last or limits.LAST_DATE)
    runs = [Run(job, product, request, first, last, memory) for first, last in spans]
    for run, part in zip(runs, _computed(runs), strict=True):
        method, first, last = run.method, run.first, run.last
        _check(method, part)
        days = [day_of(time) for time in part["time"]]
        parts.append(part[pd.Series([first <= d <= last for d in days], part.index, dtype=bool)])
        calendar = job.calendar(product, first)
        if days and (latest := min(max(days), last)) > calendar.known_until:
            job.warn(f"Later values are provisional: {unknown_day(calendar, latest)}")
    table = pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
    table = table.sort_values("time", key=pd.to_datetime, kind="stable", ignore_index=True)
    if request.first is None:
        warmed_up = (table["status"] != SHORT_HISTORY).cummax()
        table = table[warmed_up] if warmed_up.any() else table.tail(1)
    return table.reset_index(drop=True)


def _check(method: IndexMethod, table: object) -> None:
    if not isinstance(table, pd.DataFrame) or not set(COLUMNS) <= set(table.columns):
        raise malformed(method, f"it must return a pandas table of {', '.join(COLUMNS)}")
    for time, value, status in zip(table["time"], table["value"], table["status"], strict=True):
        if not isinstance(time, date) or pd.isna(time) or getattr(time, "tzinfo", None):
            raise malformed(method, f"the time {time!r} is not a date or a wall-clock datetime")
        if not isinstance(status, str) or not status:
            raise malformed(method, f"the value at {time} has no status")
        if status in WITH_VALUE:
            if not isinstance(value, Decimal) or not value.is_finite():
                raise malformed(method, f"the value at {time} is {value!r}, not a finite Decimal")
            if value.adjusted() > 20 or value != method.rounding.apply(value):
                raise malformed(
                    method, f"the value at {time}, {value}, is not rounded as specified"
                )
        elif value is not None:
            raise malformed(
                method, f"the status '{status}' at {time} goes with None, not {value!r}"
            )
    if table.duplicated([name for name in ("time", "expiry") if name in table]).any():
        raise malformed(method, "it gave two values for one time")
