"""Strategy margin for options."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from pydantic import Field

from clearspec.audit.trace import Trace
from clearspec.clearing.exact import Exact, largest, widened
from clearspec.clearing.grouping import Books, least
from clearspec.clearing.model import MarginModel, Market
from clearspec.errors import InputError
from clearspec.indices.options.arrays import run_starts
from clearspec.instruments.series import Series
from clearspec.instruments.terms import Option
from clearspec.spec.fields import Percent

_AT_ONCE = 5_000  # books


@dataclass
class _Legs:
    """Netted lots, by book. A book runs short calls, short puts, then longs."""

    starts: Any
    account: Any
    series: Any
    quantity: Any
    is_put: Any
    strike: Any
    extra: Any
    places: int


class Strategy(MarginModel):
    """A long is paid in full. An uncovered short needs multiplier × (premium + the larger of
    rate × index − the amount out of the money, and floor × the index for a call or the strike for
    a put). A short call and put of one expiry need the larger margin plus the other's premium.
    Covered legs of one expiry need their joint greatest loss. Legs are grouped so that the total
    is least. Maintenance uses marks for premiums. Requirements include the proceeds."""

    kind: ClassVar[str] = "strategy"
    needs_prices: ClassVar[bool] = True
    rate: Percent = Field(description="Share of the index that an uncovered short needs")
    floor: Percent = Field(description="Least share, however far out of the money")

    def check(self, series: Series, market: Market) -> None:
        if not isinstance(series.contract, Option):
            raise InputError(
                f"strategy margin is for options. Change the spec of {series.product}."
            )
        market.level(series)

    def _extra(self, series: Series, level: Decimal) -> Decimal:
        """What an uncovered short needs beyond its premium, in points."""
        strike = series.strike or Decimal(0)
        out, base = (strike - level, level) if series.type == "C" else (level - strike, strike)
        return max(self.rate.fraction * level - max(out, Decimal(0)), self.floor.fraction * base)

    def requirements(
        self, positions: pd.DataFrame, market: Market
    ) -> dict[str, tuple[Decimal, Decimal]]:
        series: list[Series] = positions["series"].cat.categories.tolist()
        accounts: list[str] = positions["account"].cat.categories.tolist()
        extras = [self._extra(each, market.level(each)) for each in series]
        marks = [market.mark(each) for each in series]
        legs, premiums = _legs(positions, series, extras, marks)
        if trace := market.trace:
            trace.table(
                f"Extra = max({self.rate} × index − out of money, {self.floor} × index or strike)",
                ("series", "index", "mark", "extra"),
                zip(series, map(market.level, series), marks, extras, strict=True),
            )
        heads = legs.starts[:-1]
        multiplier = Exact.of([each.contract.multiplier.value for each in series])
        needed = []
        for name, (points, choices) in zip(
            ("Initial", "Maintenance"), _solve(legs, premiums, bool(trace)), strict=True
        ):
            money = Exact(points, legs.places) * multiplier[legs.series[heads]]
            needed.append(money.sums(legs.account[heads], len(accounts)).decimals())
            for book, (books, choice) in sorted(choices.items()):
                first = series[legs.series[heads[book]]]
                trace.heading(
                    f"{name} margin of {accounts[legs.account[heads[book]]]}, {first.expiry}"
                )
                _explain(legs, premiums[name != "Initial"], series, book, books, choice, trace)
                total = money[book : book + 1].decimals()[0]
                trace.step(f"Sum of points × {first.contract.multiplier}", total)
        return dict(zip(accounts, zip(*needed, strict=True), strict=True))


def _legs(
    positions: pd.DataFrame, series: list[Series], extras: list[Decimal], marks: list[Decimal]
) -> tuple[_Legs, tuple[Any, Any]]:
    account, code = (
        positions[n].cat.codes.to_numpy().astype(np.int64) for n in ("account", "series")
    )
    figures = [Exact.column(positions["price"])]
    figures += [Exact.of(x) for x in (marks, extras, [each.strike for each in series])]
    places = max(figure.places for figure in figures)
    quantity = positions["quantity"].to_numpy()
    scaled = [figure.at(places) for figure in figures]
    bound = 4 * max(map(largest, scaled)) * int(np.abs(quantity).sum())
    price, mark, extra, strike = (widened(units, bound) for units in scaled)

    # A series is netted. What is left keeps the dearest lots, whatever the order of the rows.
    order = np.lexsort((-price, code, account))
    account, code, price, quantity = account[order], code[order], price[order], quantity[order]
    starts = run_starts(account, code)
    net = np.repeat(np.add.reduceat(quantity, starts[:-1]), np.diff(starts))
    lot = np.maximum(quantity * np.sign(net), 0)
    before = np.cumsum(lot) - lot
    before -= np.repeat(before[starts[:-1]], np.diff(starts))
    quantity = np.clip(np.abs(net) - before, 0, lot) * np.sign(net)

    terms = [(s.expiry, s.contract.multiplier, s.contract.final_price) for s in series]
    term = np.array([*map({key: n for n, key in enumerate(terms)}.get, terms)])[code]
    is_put = np.array([each.type == "P" for each in series])[code]
    order = np.lexsort((is_put, quantity > 0, term, account))
    order = order[quantity[order] != 0]
    account, code = account[order], code[order]
    starts = run_starts(account, term[order]) if len(order) else np.zeros(1, dtype=np.int64)
    held = (account, code, quantity[order], is_put[order], strike[code], extra[code])
    return _Legs(starts, *held, places), (price[order], mark[code])


def _solve(legs: _Legs, premiums: tuple[Any, Any], keep: bool) -> list[tuple[Any, dict[int, Any]]]:
    """For each set of premiums, every book's margin in points, and if asked for, its grouping."""
    heads, sizes = legs.starts[:-1], np.diff(legs.starts)
    found: list[tuple[Any, dict[int, Any]]] = [
        (np.zeros_like(legs.extra[heads]), {}) for _ in premiums
    ]
    book = np.repeat(np.arange(len(heads)), sizes)
    short = legs.quantity < 0
    calls, shorts = (
        np.bincount(book[x], minlength=len(heads)) for x in (short & ~legs.is_put, short)
    )
    order = np.lexsort((calls, shorts, sizes))
    for same in np.split(order, run_starts(calls[order], shorts[order], sizes[order])[1:-1]):
        for start in range(0, len(same), _AT_ONCE):
            batch = same[start : start + _AT_ONCE]
            rows = heads[batch, None] + np.arange(sizes[batch[0]])
            sold, bought = np.split(rows, [shorts[batch[0]]], axis=1)
            first, second = (_books(legs, p, sold, bought, calls[batch[0]]) for p in premiums)
            choice = least(first)
            # The second programme is the first again, unless a short's premium has changed.
            changed = np.flatnonzero((first.alone != second.alone).any(axis=1))
            again = choice.copy()
            again[changed] = least(second[changed])
            for (points, kept), premium, books, chosen in zip(
                found, premiums, (first, second), (choice, again), strict=True
            ):
                paid = (premium[bought] * legs.quantity[bought]).sum(axis=1)
                points[batch] = paid + books.cost(chosen)
                if keep:
                    kept |= {int(b): (books[n : n + 1], chosen[n]) for n, b in enumerate(batch)}
    return found


def _books(legs: _Legs, premium: Any, sold: Any, bought: Any, calls: int) -> Books:
    def worth(rows: Any) -> Any:
        gain = legs.strike[bought][:, :, None] - legs.strike[rows][:, None, :]
        return np.maximum(np.where(legs.is_put[rows][:, None, :], -gain, gain), 0)

    extra = legs.extra[sold]
    alone = extra + premium[sold]
    call, put = np.s_[:, :calls, None], np.s_[:, None, calls:]
    # A pair is let off the extra of its smaller leg; of either, if their margins are equal.
    saving = np.maximum(
        extra[call] * (alone[call] <= alone[put]), extra[put] * (alone[put] <= alone[call])
    )
    held, puts = legs.quantity[bought], legs.is_put[bought]
    return Books(
        calls,
        -legs.quantity[sold],
        alone,
        saving.reshape(len(sold), -1),
        worth(sold),
        (worth(bought) * held[:, None, :]).sum(axis=2),
        np.column_stack([(held * ~puts).sum(axis=1), (held * puts).sum(axis=1)]),
    )


def _explain(
    legs: _Legs,
    premium: Any,
    series: list[Series],
    book: int,
    books: Books,
    choice: Any,
    trace: Trace,
) -> None:
    rows = range(*legs.starts[book : book + 2])
    names = [f"{series[n].type} {series[n].strike}" for n in legs.series[rows]]
    shorts = books.quantity.shape[1]
    alone, uses = books.alone[0], books.uses()[:shorts]
    lines = [
        ("long, paid in full", names[n], legs.quantity[rows[n]], premium[rows[n]])
        for n in range(shorts, len(rows))
    ]
    if choice[:shorts].any():
        covered = ", ".join(f"{choice[n]} × {names[n]}" for n in np.flatnonzero(choice[:shorts]))
        loss = books.loss(choice[None, :shorts])[0]
        lines.append(("covered by the longs: greatest loss", covered, 1, loss))
    for pair in np.flatnonzero(choice[shorts:]):
        call, put = np.flatnonzero(uses[:, shorts + pair])
        each = alone[call] + alone[put] - books.saving[0, pair]
        both = f"{names[call]}, {names[put]}"
        lines.append(("larger margin + other premium", both, choice[shorts + pair], each))
    left = books.quantity[0] - uses @ choice
    lines += [
        ("uncovered: premium + extra", names[n], left[n], alone[n]) for n in np.flatnonzero(left)
    ]
    unit = Decimal(1).scaleb(-legs.places)
    held = zip(names, legs.quantity[rows], (unit * int(p) for p in premium[rows]), strict=True)
    trace.table("Net positions", ("series", "quantity", "premium"), held)
    trace.table(
        "Groups",
        ("rule", "legs", "count", "points each", "points"),
        [(rule, legs_, n, unit * int(x), unit * int(x) * int(n)) for rule, legs_, n, x in lines],
    )
