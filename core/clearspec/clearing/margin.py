"""Runs each margin method on its own positions, and adds up what each account needs."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

import pandas as pd

from clearspec.clearing.cash import by_series
from clearspec.clearing.exact import Exact
from clearspec.clearing.marks import Marks
from clearspec.clearing.model import MarginModel, Market
from clearspec.clearing.positions import Positions
from clearspec.errors import InputError
from clearspec.indices.run import note_rules
from clearspec.instruments.series import Series
from clearspec.job import Job
from clearspec.registry import blame, malformed


def margin_table(job: Job, on: date) -> pd.DataFrame:
    book, market = Positions(job, on), Market(job, Marks(job, on), on)
    book.check_each(lambda series: _check(series, market))
    priced = book.rows_of(lambda s: s.margin and s.margin.needs_prices and s.type != "F")
    book.flag(priced & book.column("price").isna(), "no price. Initial margin needs the premium.")
    book.refuse()
    groups: dict[tuple[str, str, Any], dict[int, Series]] = {}
    for number, series in sorted(book.series.items(), key=lambda item: str(item[1])):
        key = (series.contract.underlying, series.contract.multiplier.currency, series.margin)
        groups.setdefault(key, {})[number] = series
    quantity = Exact.column(book.table["quantity"]).units
    sums: dict[tuple[str, str], tuple[Decimal, Decimal]] = {}
    for (underlying, currency, model), members in groups.items():
        rows = book.rows_of(set(members.values()).__contains__)
        positions = pd.DataFrame(
            {
                "account": book.table["account"].array[rows].remove_unused_categories(),
                "series": by_series(book, members, rows),
                "quantity": quantity[rows],
                "price": book.column("price").array[rows].remove_unused_categories(),
            }
        )
        if job.trace:
            job.trace.heading(f"Margin in {currency} on {underlying}, {on}")
            for name in dict.fromkeys(series.product for series in members.values()):
                note_rules(job.trace, job.product(name), on)
        for account, (initial, kept) in _requirements(model, positions, market).items():
            before = sums.get((account, currency))
            needed = (initial + before[0], kept + before[1]) if before else (initial, kept)
            sums[account, currency] = needed
    job.refuse_doubts()
    found = [(*key, *needed) for key, needed in sorted(sums.items())]
    return pd.DataFrame(found, columns=["account", "currency", "initial", "maintenance"])


def _check(series: Series, market: Market) -> None:
    if series.margin is None:
        raise InputError(f"{series.product} has no margin method. Add 'margin' to its spec.")
    market.mark(series)
    with blame(series.margin):
        series.margin.check(series, market)


def _requirements(
    model: MarginModel, positions: pd.DataFrame, market: Market
) -> dict[str, tuple[Decimal, Decimal]]:
    accounts = set(positions["account"].cat.categories.tolist())
    with blame(model):
        found = model.requirements(positions, market)
        if not isinstance(found, Mapping) or found.keys() != accounts:
            raise malformed(model, "it must give a requirement for every account, and no other")
        for figure in (figure for pair in found.values() for figure in pair):
            if not isinstance(figure, Decimal) or not figure.is_finite() or figure < 0:
                raise malformed(model, f"the requirement {figure!r} is not a Decimal, 0 or more")
        apply = model.rounding.apply
        rounded = {name: (apply(initial), apply(kept)) for name, (initial, kept) in found.items()}
    if market.trace:
        rows = [(account, *needed) for account, needed in sorted(rounded.items())]
        market.trace.heading(f"Requirements, rounded to {model.rounding}")
        market.trace.table("By account", ("account", "initial", "maintenance"), rows)
    return rounded
