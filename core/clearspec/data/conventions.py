"""Day against month, and point against comma: settled once for a whole file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from clearspec.data import dates, numerals
from clearspec.data.grid import Grid
from clearspec.data.layout import Column
from clearspec.data.options import ReadOptions
from clearspec.errors import InputError, UnsettledError


@dataclass
class Cells:
    """A column's distinct texts, and what each could mean under each convention."""

    column: Column
    codes: Any
    texts: list[str]
    readings: list[Mapping[str, Any] | None]  # None where the cell has no value

    def first_row(self, code: int) -> int:
        return int(np.argmax(self.codes == code))


def _settle(
    columns: list[Cells], grid: Grid, allowed: Sequence[str], what: str, flag: str
) -> tuple[list[str], str]:
    """The conventions that every cell allows, and a cell whose meaning depends on the choice."""
    left, decided_by = list(allowed), flag
    for cells in columns:
        for code, readings in enumerate(cells.readings):
            if readings and not all(key in readings for key in left):
                line = grid.lines[cells.first_row(code)]
                left = [key for key in left if key in readings]
                if not left:
                    raise InputError(
                        f"{grid.name}:{line}: '{cells.texts[code]}' does not agree with "
                        f"{decided_by} on {what}. Write them all one way."
                    )
                decided_by = f"'{cells.texts[code]}' on line {line}"
    for cells in columns if len(left) > 1 else ():
        for code, readings in enumerate(cells.readings):
            if readings and len({readings[key] for key in left}) > 1:
                line = grid.lines[cells.first_row(code)]
                return left, f"{grid.name}:{line}: '{cells.texts[code]}'"
    return left, ""


def settled_order(columns: list[Cells], grid: Grid, options: ReadOptions) -> str:
    order = dates.date_order(options.date_format)
    allowed = [order] if order else dates.ORDERS
    left, doubt = _settle(columns, grid, allowed, "the order of day and month", "--date-format")
    if doubt:
        raise UnsettledError(
            f"{doubt} could be {' or '.join(left)}, and no other date settles it. "
            f"Say which, as in --date-format {left[0]}."
        )
    return left[0]


def settled_mark(columns: list[Cells], grid: Grid, options: ReadOptions) -> str:
    commas = any("," in text for cells in columns for text in cells.texts)
    allowed: Sequence[str] = numerals.MARKS
    if grid.point_is_decimal and not commas:
        allowed = ["."]  # --decimal serves all of a run's files, and a clean one needs no help
    left, doubt = _settle(columns, grid, allowed, "the decimal mark", "the file")
    if doubt and not options.decimal:
        raise UnsettledError(
            f"{doubt} could have a decimal mark or a digit group, and no other number settles it. "
            "Give --decimal point or --decimal comma."
        )
    return options.decimal if doubt and options.decimal else left[0]
