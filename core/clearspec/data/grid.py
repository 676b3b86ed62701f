"""The raw cells under a header, with footers left out and shifted cells refused."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from clearspec.data.header import Header, is_value
from clearspec.data.layout import Column
from clearspec.errors import InputError, warn

_FOOTERS = (
    "total", "grand total", "sum", "source", "note", "disclaimer", "copyright", "©", "end of",
    "generated",
)  # fmt: skip


@dataclass
class Grid:
    name: str
    cells: list[tuple[Column, Any]]  # each column with its Arrow array
    lines: NDArray[np.int64]
    # Whether 1.234 is known to be a little over one, as in a comma-separated file.
    point_is_decimal: bool = True
    is_text: bool = False


def unnamed_tail(header: Header) -> range:
    named = [n for n, labels in enumerate(header.labels) if labels]
    return range(named[-1] + 1 if named else 0, len(header.labels))


def check_complete(rows: list[list[str]], header: Header, name: str) -> None:
    if len(rows[-1]) < min(len(rows[-2]), unnamed_tail(header).start) and not is_footer(rows[-1]):
        raise InputError(
            f"{name}:{header.end + len(rows)}: the file ends in the middle of a row. "
            "It looks cut off: fetch it again, or complete the row."
        )


def is_footer(row: list[str]) -> bool:
    filled = [cell.strip() for cell in row if cell.strip()]
    if not any(map(is_value, filled)):
        return len(filled) <= 2
    # An account may be named Total, but then its row has words besides.
    return filled[0].casefold().startswith(_FOOTERS) and all(map(is_value, filled[1:]))


def _is_garbled(row: list[str]) -> bool:
    """Whether what looks like a footer is more likely a position: it names a product, say."""
    text = " ".join(row).strip()
    return bool(re.search(r"[a-z]\.[a-z]|([,;\t].*){3}", text)) and not text.casefold().startswith(
        _FOOTERS
    )


def from_rows(rows: list[list[str]], header: Header, columns: dict[int, Column], name: str) -> Grid:
    width = unnamed_tail(header).start
    titles = [labels[0] if labels else "" for labels in header.labels[:width]]
    kept = [
        (header.end + n + 1, row)
        for n, row in enumerate(rows)
        if any(row) and row[:width] != titles  # files joined end to end repeat their header
    ]
    holds_money = any(column.name == "product" for column in columns.values())
    while kept and is_footer(kept[-1][1]) and not (holds_money and _is_garbled(kept[-1][1])):
        line, row = kept.pop()
        warn(f"{name}:{line}: left out as a footer: {' '.join(row).strip()[:60]}")
    for line, row in kept:
        if any(row[width:]):
            raise InputError(
                f"{name}:{line}: the row has more cells than the header's {width}. "
                "Put quotes around a number or text that holds the separator."
            )
    cells = [
        (column, pa.array([row[n] if n < len(row) else "" for _, row in kept], pa.string()))
        for n, column in columns.items()
    ]
    return Grid(name, cells, np.array([line for line, _ in kept], dtype=np.int64))
