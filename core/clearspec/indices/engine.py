"""Runs an index method across its amendments, and checks what it gives."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

import numpy as np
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
    wanted = request.first or limits.FIRST_DATE
    start = max(wanted - product.method(wanted)._look_back, limits.FIRST_DATE)
    spans = product.spans(start, request.last or limits.LAST_DATE)
    runs = [Run(job, product, request, first, last, memory) for first, last in spans]
    for run, part in zip(runs, _computed(runs), strict=True):
        method, first, last = run.method, max(run.first, wanted), run.last
        _check(method, part)
        stamps = pd.DatetimeIndex(part["time"].to_numpy())
        if part.assign(time=stamps).duplicated([n for n in ("time", "expiry") if n in part]).any():
            raise malformed(method, "it gave two values for one time")
        days = stamps.to_numpy().astype("M8[D]")
        rows = np.flatnonzero((days >= np.datetime64(first)) & (days <= np.datetime64(last)))
        parts.append(part.take(rows[np.argsort(stamps[rows], kind="stable")]))
        if len(rows) and (latest := days[rows].max().item()) > run.calendar.known_until:
            job.warn(f"Later values are provisional: {unknown_day(run.calendar, latest)}")
    table = pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
    if request.first is None:
        warmed_up = (table["status"] != SHORT_HISTORY).cummax()
        table = table[warmed_up] if warmed_up.any() else table.tail(1)
    return table.reset_index(drop=True)


def _check(method: IndexMethod, table: object) -> None:
    if not isinstance(table, pd.DataFrame) or not set(COLUMNS) <= set(table.columns):
        raise malformed(method, f"it must return a pandas table of {', '.join(COLUMNS)}")
    unit = method.rounding.apply(Decimal(0))
    for time, value, status in zip(*(table[name].tolist() for name in COLUMNS[:3]), strict=True):
        usual = type(time) is datetime and not time.tzinfo and type(value) is Decimal
        if usual and status == "ok" and value.same_quantum(unit) and value.adjusted() < 20:
            continue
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
