"""The `index` verb."""

from dataclasses import replace
from datetime import date, datetime
from functools import partial
from typing import Unpack

import pandas as pd

from clearspec.api.arguments import (
    Figure,
    Options,
    When,
    start,
    to_moment,
    to_number,
    to_range,
    verb,
)
from clearspec.data.inputs import Inputs, Table, expand
from clearspec.data.market_layouts import PUBLISHED
from clearspec.errors import InputError, counted
from clearspec.files import PathLike
from clearspec.indices.compare import compare
from clearspec.indices.engine import calculate, run_on
from clearspec.indices.options.method import OptionMethod
from clearspec.indices.run import Request
from clearspec.job import Job
from clearspec.spec.product import Product

_MOST_EXPLAINED = 10


@verb
def index(
    product: PathLike,
    *,
    first: When | None = None,
    last: When | None = None,
    at: When | None = None,
    terms: bool = False,
    compare: Table | None = None,
    compare_column: str | None = None,
    tolerance: Figure = 0,
    plot: PathLike | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """An index's values: `time,value,status`. A value is a Decimal, or None with a status.

    `first` and `last` bound the days. `at` stamps a single snapshot, or selects from a history.
    `terms` gives each expiry's sub-index. `compare` adds `published,difference,agrees`.
    """
    job, found = start(product, options)
    request = Request(*to_range(first, last), terms=terms)
    if terms and (compare is not None or not isinstance(found.method(), OptionMethod)):
        raise InputError("--terms is for an index of options, and does not go with --compare.")
    if at is not None:
        if first is not None or last is not None:
            raise InputError("Give --at, or --from and --to, not both.")
        request = replace(request, at=to_moment(at, "--at", job.calendar(found).zone))
    table = _values(job, found, request)
    job.inputs.finish()
    job.voice_doubts()
    _sum_up(job, found, table)
    if compare is not None:
        table = _compared(job, found, table, compare, compare_column, tolerance)
    table = _zoned(job, found, table)
    if plot is not None:
        from clearspec.audit.plots import plot_history, plot_terms

        (plot_terms if terms else plot_history)(table, found.name, plot)
    return table


def _values(job: Job, product: Product, request: Request) -> pd.DataFrame:
    if request.at:
        request = replace(request, last=request.at.date())
    table = calculate(job, product, request)
    if request.at and len(table):
        table = _latest(job, product, table, request.at)
    if job.trace and len(table):
        times = list(dict.fromkeys(table["time"]))
        if len(times) > _MOST_EXPLAINED:
            job.warn(f"The last of {len(times):,} values is explained. Choose another with --at.")
            times = times[-1:]
        # The figures that are given out come from the run that wrote the trace.
        explained = calculate(job, product, replace(request, explain=frozenset(times)))
        table = explained[explained["time"].isin(set(table["time"]))]
    return table.reset_index(drop=True)


def _moment(job: Job, product: Product, time: date) -> datetime:
    """A date alone means the index's close."""
    if (stamp := pd.Timestamp(time)) != stamp.normalize():
        return stamp.to_pydatetime()
    day = stamp.date()
    return product.method(day).closing_time(day, run_on(job, product, day))


def _latest(job: Job, product: Product, table: pd.DataFrame, at: datetime) -> pd.DataFrame:
    limit = _moment(job, product, at)
    chosen = next((t for t in table["time"][::-1] if _moment(job, product, t) <= limit), None)
    return table[table["time"] == chosen]


def _compared(
    job: Job, product: Product, table: pd.DataFrame, file: Table, column: str | None, most: Figure
) -> pd.DataFrame:
    options = replace(job.inputs.options, columns={"value": column} if column else {}, symbol=None)
    symbols = [*filter(None, (column, job.inputs.options.symbol)), *product.method().published_as]
    inputs = Inputs({PUBLISHED.name: expand(PUBLISHED.name, file, options)}, options)
    published = inputs.table(PUBLISHED, job.calendar(product).zone, symbols)
    if column and "value" not in options.matched:
        raise InputError(f"--compare-column {column}: the published file has no such column.")
    moment = partial(_moment, job, product)
    table, summary = compare(table, published, moment, to_number(most, "--tolerance"))
    job.warn(summary)
    return table


def _sum_up(job: Job, product: Product, table: pd.DataFrame) -> None:
    """Say why values are missing; refuse if all are."""
    lines = []
    for status, rows in table[table["status"] != "ok"].groupby("status", sort=True):
        first, last = rows["time"].iloc[0], rows["time"].iloc[-1]
        when = str(first) if first == last else f"{first} to {last}"
        reasons = list(dict.fromkeys(rows["reason"]))
        more = [f"... and {counted(len(reasons) - 3, 'more cause')}."] if len(reasons) > 3 else []
        causes = "".join(f"\n  {reason}" for reason in reasons[:3] + more if reason)
        lines.append(f"{status}: {len(rows):,} of {counted(len(table), 'value')} ({when}).{causes}")
    if table["value"].isna().all():
        empty = ["The inputs hold nothing for the trading days asked for. Check the dates."]
        raise InputError("\n".join([f"{product.id} has no value.", *(lines or empty)]))
    for line in lines:
        job.warn(f"{product.id}: {line}")


def _zoned(job: Job, product: Product, table: pd.DataFrame) -> pd.DataFrame:
    zone = job.calendar(product).zone
    times = [
        datetime.combine(time.date(), time.time(), zone) if isinstance(time, datetime) else time
        for time in table["time"]
    ]
    table = table.assign(time=pd.Series(times, dtype=object))
    return table.drop(columns="reason").astype({"status": "str"})
