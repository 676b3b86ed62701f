"""Prices through the day, checked as a window asks for them."""

from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal

import numpy as np

from clearspec.data.layout import where
from clearspec.data.market_layouts import TICKS
from clearspec.errors import InputError, counted
from clearspec.indices.run import Run
from clearspec.numbers import exact

# No index or share price is believed to double, or halve, from one tick to the next.
_JUMP = 2


class Ticks:
    """The run's ticks, in time order. A repeated row counts once; a price of 0 is no price."""

    def __init__(self, run: Run, symbols: Sequence[str] = ()) -> None:
        self._run = run
        self._table = run.table(TICKS, symbols)
        derived, key = run.derived, (TICKS.name, id(self._table))
        if key not in derived:
            priced = self._table[self._table["price"] > 0].drop_duplicates(["time", "price"])
            derived[key] = priced.sort_values("time", kind="stable")
            if len(blank := np.flatnonzero(~(self._table["price"] > 0))):
                count = counted(len(blank), "tick")
                run.warn(f"{where(self._table, blank[0])}: left out for lack of a price: {count}.")
        rows = derived[key]
        if rows.empty:
            raise InputError("The ticks have no prices. Check the file.")
        self._rows = rows.index.to_numpy()
        self._times, self._prices = rows["time"].to_numpy(), rows["price"].to_numpy()
        self.first: date = rows["time"].iloc[0].date()
        self.last: date = rows["time"].iloc[-1].date()
        run.used(TICKS, ())

    def between(self, first: datetime, last: datetime) -> list[tuple[datetime, Decimal]]:
        """Each time and price from `first` to `last`, on the exchange's wall clock."""
        start = int(np.searchsorted(self._times, np.datetime64(first)))
        stop = int(np.searchsorted(self._times, np.datetime64(last), side="right"))
        # The tick before the window shows whether the whole window is on another scale.
        seen = slice(max(start - 1, 0), stop)
        rows, prices = self._rows[seen], self._prices[seen]
        self._run.used(TICKS, rows.tolist())
        for n in np.flatnonzero(np.abs(np.diff(np.log(prices))) > np.log(_JUMP)):
            self._run.doubt(
                "jump",
                f"{where(self._table, rows[n + 1])}: {prices[n + 1]:g} is an implausible jump from "
                f"the tick before, {prices[n]:g}. Look for a slipped decimal point or a new scale.",
            )
        times = self._times[start:stop].tolist()
        return list(zip(times, map(exact, self._prices[start:stop]), strict=True))
