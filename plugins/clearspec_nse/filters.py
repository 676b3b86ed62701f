"""India VIX's filters."""

from typing import ClassVar

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from clearspec.sdk import Book, Percent, QuoteFilter, Run

Floats = NDArray[np.float64]


class RelativeSpread(QuoteFilter):
    """Drop a quote whose spread is more than a share of its mid."""

    kind: ClassVar[str] = "relative-spread"
    limit: Percent = Field(description="Widest (ask − bid) / mid that is kept")

    def apply(self, book: Book, run: Run) -> None:
        bid, ask = book.column("bid"), book.column("ask")
        share, whole = self.limit.fraction.as_integer_ratio()
        # (ask − bid) / mid > share / whole, with no division to blur a tie.
        wide = ask * (2 * whole - share) > bid * (2 * whole + share)
        book.drop_quotes(wide, f"the spread is over {self.limit} of the mid")


class SplineFill(QuoteFilter):
    """Price an unusable option from a natural cubic spline of price against strike, through all
    usable options of its type. Nothing is extrapolated, and a fill must be positive."""

    kind: ClassVar[str] = "spline-fill"
    needs_k0: ClassVar[bool] = True
    least_usable: int = Field(
        default=3, ge=0, le=100, description="Usable at- or out-of-the-money quotes needed"
    )

    def apply(self, book: Book, run: Run) -> None:
        usable = ~np.isnan(book.price)
        beyond = np.arange(len(book.strike)) - book.per_row(book.k0)
        needed = np.array([beyond >= 0, beyond <= 0])
        counts = np.add.reduceat((usable & needed).sum(axis=0), book.starts[:-1])
        book.fail(
            counts < self.least_usable,
            "too-few-quotes",
            f"it has fewer than {self.least_usable} usable at- or out-of-the-money quotes",
        )
        holes = needed & ~usable
        fills = np.full(holes.shape, np.nan)
        for side in (book.CALL, book.PUT):
            rows = np.flatnonzero(holes[side])
            fills[side, rows] = _interpolate(book, side, np.flatnonzero(usable[side]), rows)
        filled = fills > 0
        book.fill(filled, fills[filled], "from the spline")
        if book.traces_wanted:
            book.note(fills <= 0, "not filled", "the spline is not positive here", fills)
            book.note(holes & np.isnan(fills), "not filled", "it lies outside the usable strikes")


def _interpolate(
    book: Book, side: int, knots: NDArray[np.int64], rows: NDArray[np.int64]
) -> Floats:
    """Every term's spline at once, as one tridiagonal system with no links between terms."""
    from scipy.linalg import solve_banded

    bounds = np.searchsorted(knots, book.starts)
    term, right = book.term_of(rows), np.searchsorted(knots, rows)
    inside = (right > bounds[term]) & (right < bounds[term + 1])
    values = np.full(len(rows), np.nan)
    if not inside.any():
        return values
    x, y = book.strike[knots] / book.UNITS, book.price[side, knots]
    ends = np.zeros(len(knots) + 1, dtype=bool)
    ends[bounds] = ends[bounds - 1] = True
    ends = ends[:-1]
    width = np.diff(x)
    slope = np.diff(y) / width
    bands, rhs = np.zeros((3, len(x))), np.zeros(len(x))
    bands[0, 1:] = bands[2, :-1] = np.where(ends[1:] | ends[:-1], 0, width)
    bands[1, 1:-1], rhs[1:-1] = 2 * (width[1:] + width[:-1]), 6 * np.diff(slope)
    bands[1, ends], rhs[ends] = 1, 0  # natural: no curvature at a term's first and last knot
    curvature = solve_banded((1, 1), bands, rhs, overwrite_ab=True, check_finite=False)

    left = right[inside] - 1
    h = width[left]
    b = (book.strike[rows[inside]] / book.UNITS - x[left]) / h
    a = 1 - b
    bend = (a * a * a - a) * curvature[left] + (b * b * b - b) * curvature[left + 1]
    values[inside] = a * y[left] + b * y[left + 1] + bend * h * h / 6
    return values
