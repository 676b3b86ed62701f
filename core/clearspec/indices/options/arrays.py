"""Array types, and the integer units in which prices are compared exactly."""

from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]
Times = NDArray[np.datetime64]

# Prices and strikes are whole numbers of this many to the point, held in floats so that NaN can
# mean "none". Sums, halves and small multiples of them are exact, and so are ties.
UNITS = 10**8
DAY = 86_400


def to_units(points: Any, out: Floats | None = None) -> Floats:
    """Prices in units. One that is not positive is how many feeds write "none"."""
    units: Floats = np.multiply(np.asarray(points), UNITS, out=out, dtype=np.float64)
    np.rint(units, out=units)
    if (none := units <= 0).any():
        np.copyto(units, np.nan, where=none)
    return units


def texts(size: int, text: str | None) -> Any:
    """An array of one text. `np.full` would make a new string for every cell."""
    cells = np.empty(size, dtype=object)
    cells.fill(text)
    return cells


def to_points(units: float) -> Decimal:
    return Decimal(float(units)) / UNITS


def run_starts(*keys: Any) -> Integers:
    """Where each run of equal keys begins, and then the length."""
    size = len(keys[0])
    changed = np.ones(size + 1, dtype=bool)
    np.not_equal(keys[0][1:], keys[0][:-1], out=changed[1:size])
    for key in keys[1:]:
        changed[1:size] |= key[1:] != key[:-1]
    return np.flatnonzero(changed)


def ranges(starts: Integers, sizes: Integers) -> Integers:
    """`start, start + 1, ...` for each start and size, joined."""
    ends = np.cumsum(sizes)
    joined: Integers = np.repeat(starts - ends + sizes, sizes) + np.arange(sizes.sum())
    return joined
