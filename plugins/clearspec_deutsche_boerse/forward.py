"""The old method's forward: the matching future, or else parity around a preliminary forward."""

import numpy as np
from numpy.typing import NDArray

from clearspec.sdk import Book, Futures, Parity, Run

Floats = NDArray[np.float64]


def around(book: Book, level: Floats, count: int) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """Each term's `count` rows at or below a level and `count` above, and which of them exist."""
    rows = book.row_at_or_below(level)[:, None] + np.arange(1 - count, count + 1)
    real = (rows >= book.starts[:-1, None]) & (rows < book.starts[1:, None])
    real &= ~np.isnan(level)[:, None]
    return np.where(real, rows, 0), real


def final_forward(book: Book, futures: Futures, run: Run, strikes: int, pairs: int) -> Floats:
    matching = futures.matching(book.moment, book.expiry)
    preliminary = _from_neighbours(book, futures)
    if np.isnan(preliminary).any():
        level, gap = Parity().forward(book, futures, run)
        preliminary = np.where(np.isnan(preliminary), level + book.growth * gap, preliminary)
    rows, real = around(book, preliminary, strikes)
    call, put = book.price[:, rows]
    implied = np.where(real, book.strike[rows] + book.growth[:, None] * (call - put), np.nan)
    count = (~np.isnan(implied)).sum(axis=1)
    by_parity = np.where(count >= pairs, np.nansum(implied, axis=1) / count, np.nan)
    for term, trace in book.traces().items():
        if np.isnan(matching[term]):
            trace.step("Preliminary forward", preliminary[term] / book.UNITS)
            cells = np.array([book.strike[rows[term]], call[term], put[term], implied[term]]).T
            columns = ("strike", "call", "put", "K + e^(rT) × (call − put)")
            trace.table("Parity", columns, (cells[real[term]] / book.UNITS).tolist())
            trace.step("Forward F, their mean", by_parity[term] / book.UNITS)
        else:
            trace.step("Forward F, the future's price", matching[term] / book.UNITS)
    return np.where(np.isnan(matching), by_parity, matching)


def _from_neighbours(book: Book, futures: Futures) -> Floats:
    """A line through the two futures around each expiry, or the two nearest; flat if only one."""
    expiries, prices = futures.curves(book.moment)
    order = np.argsort(np.isnan(prices), axis=1, kind="stable")
    prices = np.take_along_axis(prices, order, axis=1)
    days = np.take_along_axis(expiries - book.expiry[:, None], order, axis=1) / np.timedelta64(
        1, "D"
    )
    count = (~np.isnan(prices)).sum(axis=1)
    earlier = ((days < 0) & ~np.isnan(prices)).sum(axis=1)
    low = np.clip(earlier - 1, 0, np.maximum(count - 2, 0))
    term, high = np.arange(len(low)), low + (count > 1)
    slope = (prices[term, high] - prices[term, low]) / (days[term, high] - days[term, low])
    found: Floats = prices[term, low] - np.where(count > 1, slope, 0) * days[term, low]
    return found
