"""Any file or pandas table, as the raw cells of the columns that a layout asks for."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from clearspec import limits
from clearspec.data.header import Header, check_symbols, find_header, is_value, match_columns
from clearspec.data.layout import Column, Layout
from clearspec.data.options import ReadOptions
from clearspec.data.source import Source, check_line_lengths
from clearspec.data.splitting import DELIMITERS, SPACES, first_lines, split_line, split_rows
from clearspec.errors import InputError, warn

_REPEATING = pa.dictionary(pa.int32(), pa.string())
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


def read_grid(source: Source, layout: Layout, symbols: Sequence[str]) -> Grid:
    if source.format == "parquet":
        return _from_parquet(source, layout, symbols)
    if source.format == "xlsx":
        return _from_workbook(source, layout, symbols)
    delimiter, header = text_header(source, layout)
    columns = match_columns(header.labels, layout, source.options, symbols, source.name)
    check_line_lengths(source.utf8, source.name)
    grid = _from_regular_text(source, delimiter, header, columns)
    if grid is None:
        rows = split_rows(source.utf8.decode(), delimiter, source.name, header.end)
        if len(rows) > 1 and not source.utf8.endswith((b"\n", b"\r")):
            _check_complete(rows, header, source.name)
        grid = _from_rows(rows, header, columns, source.name)
    grid.point_is_decimal, grid.is_text = delimiter == ",", True
    return grid


def text_header(source: Source, layout: Layout) -> tuple[str, Header]:
    start = source.head.lstrip()
    if not start:
        raise InputError(f"{source.name}: the file is empty. Download or save it again.")
    if start.startswith("{") or start.lower().startswith(("<!doctype", "<html", "<head", "<?xml")):
        what = "JSON in no known layout" if start.startswith("{") else "a web page"
        raise InputError(
            f"{source.name}: this is {what} ({' '.join(start[:30].split())}), not a table of "
            f"{layout.name}. It looks like a failed download: fetch it again."
        )
    lines = first_lines(source.head)
    headers = {
        delimiter: find_header([split_line(x, delimiter) for x in lines], layout, source.options)
        for delimiter in DELIMITERS
    }

    def merit(delimiter: str) -> tuple[bool, tuple[int, int], int]:
        header = headers[delimiter]
        proper = delimiter != SPACES and len(header.labels) > 1 and header.score > (0, 0)
        return proper, header.score, len(header.labels) * (delimiter != SPACES)

    delimiter = max(headers, key=merit)
    return delimiter, headers[delimiter]


def _from_regular_text(
    source: Source, delimiter: str, header: Header, columns: dict[int, Column]
) -> Grid | None:
    """The fast path, for a file with the header's number of cells on every line."""
    from pyarrow import csv

    first = source.utf8[:200].removeprefix(b"\xef\xbb\xbf").splitlines()[0]
    if delimiter == SPACES or (header.end == 1 and source.utf8.find(b"\n" + first) > 0):
        return None  # files joined end to end repeat their header
    names = [str(n) for n in range(len(header.labels))]
    # A value under no header means that the cells have shifted, so look at those columns too.
    unnamed = _unnamed_tail(header)
    text = dict.fromkeys(names, pa.string())
    # Numbers can be parsed at once only where a point is sure to be a decimal point.
    typed = text | {
        names[n]: pa.float64() if column.type in ("number", "percent") else _REPEATING
        for n, column in columns.items()
    }
    # Arrow's threads may let go of their input late. If it were Python's, an exit could then abort.
    content = pa.allocate_buffer(len(source.utf8))
    pa.FixedSizeBufferWriter(content).write(source.utf8)
    for types in (typed, text) if delimiter == "," else (text,):
        try:
            table = csv.read_csv(
                pa.BufferReader(content),
                csv.ReadOptions(column_names=names, skip_rows=header.end, **source._parsing),
                csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
                csv.ConvertOptions(
                    column_types=types,
                    null_values=[""],
                    include_columns=[names[n] for n in dict.fromkeys([*columns, *unnamed])],
                ),
            )
            break
        except pa.ArrowInvalid:
            continue
    else:
        return None
    if any(table[names[n]].unique().to_pylist() != [""] for n in unnamed):
        return None
    if b'"' in source.utf8 and len(table) != len(source.utf8.splitlines()) - header.end:
        return None  # a quoted cell spans lines
    last = [cells[-1].as_py() for cells in table.columns] if len(table) else []
    last = ["" if cell is None else str(cell) for cell in last]
    if not any(is_value(cell.strip()) for cell in last) or _is_footer(last):
        return None
    cells = [(column, _whole(table[names[n]])) for n, column in columns.items()]
    return Grid(source.name, cells, np.arange(header.end + 1, len(table) + header.end + 1))


def _unnamed_tail(header: Header) -> range:
    named = [n for n, labels in enumerate(header.labels) if labels]
    return range(named[-1] + 1 if named else 0, len(header.labels))


def _check_complete(rows: list[list[str]], header: Header, name: str) -> None:
    if len(rows[-1]) < min(len(rows[-2]), _unnamed_tail(header).start) and not _is_footer(rows[-1]):
        raise InputError(
            f"{name}:{header.end + len(rows)}: the file ends in the middle of a row. "
            "It looks cut off: fetch it again, or complete the row."
        )


def _is_footer(row: list[str]) -> bool:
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


def _from_rows(
    rows: list[list[str]], header: Header, columns: dict[int, Column], name: str
) -> Grid:
    width = _unnamed_tail(header).start
    titles = [labels[0] if labels else "" for labels in header.labels[:width]]
    kept = [
        (header.end + n + 1, row)
        for n, row in enumerate(rows)
        if any(row) and row[:width] != titles  # files joined end to end repeat their header
    ]
    holds_money = any(column.name == "product" for column in columns.values())
    while kept and _is_footer(kept[-1][1]) and not (holds_money and _is_garbled(kept[-1][1])):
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


def _from_workbook(source: Source, layout: Layout, symbols: Sequence[str]) -> Grid:
    headers = {
        title: find_header(rows[:100], layout, source.options)
        for title, rows in source.sheets.items()
    }
    if not headers:
        raise InputError(f"{source.name}: the workbook is empty. Save it again.")
    most = max(header.score[0] for header in headers.values())
    fitting = [title for title, header in headers.items() if header.score[0] == most]
    if len(fitting) > 1 and most:
        raise InputError(
            f"{source.name}: the sheets {', '.join(fitting)} could each hold the {layout.name}. "
            "Choose with --sheet."
        )
    header = headers[fitting[0]]
    columns = match_columns(header.labels, layout, source.options, symbols, source.name)
    width = len(header.labels)  # a sheet's cells cannot shift, so notes may stand beside the table
    rows = [row[: _unnamed_tail(header).start or width] for row in source.sheets[fitting[0]]]
    return _from_rows(rows[header.end :], header, columns, source.name)


def _from_parquet(source: Source, layout: Layout, symbols: Sequence[str]) -> Grid:
    from pyarrow import parquet

    try:
        stream = source._path if source._row_groups else pa.BufferReader(source.content)
        about = parquet.read_metadata(stream)
        fields = about.schema.to_arrow_schema()
        labels = [parquet_labels(name) for name in fields.names]
        columns = match_columns(labels, layout, source.options, symbols, source.name)
        groups = source._row_groups or range(about.num_row_groups)
        if sum(about.row_group(n).num_rows for n in groups) * len(columns) > limits.PARQUET_CELLS:
            raise InputError(
                f"{source.name}: it unpacks to more than the limit of "
                f"{limits.PARQUET_CELLS:,} cells. Split it."
            )
        names = [fields.names[n] for n in columns]
        repeating = [
            name for name in names if fields.field(name).type in (pa.string(), pa.large_string())
        ]
        file = parquet.ParquetFile(stream, metadata=about, read_dictionary=repeating)
        table = file.read_row_groups(groups, names, use_threads=not source._row_groups)
        table.validate(full=True)
    except (pa.ArrowException, OSError, ValueError, KeyError) as error:
        raise InputError(f"{source.name}: cannot read the Parquet file ({error}).") from None
    cells = [(column, _whole(table[fields.names[n]])) for n, column in columns.items()]
    return Grid(source.name, cells, np.arange(1, len(table) + 1))


def _whole(cells: Any) -> Any:
    return cells.chunk(0) if cells.num_chunks == 1 else cells.combine_chunks()


def parquet_labels(name: str) -> list[str]:
    """pandas writes a header of several rows as "('Close', 'SPY')", and an unnamed index so."""
    if name.startswith("('"):
        return [part.strip("(') ") for part in name.split(",")]
    return ["timestamp"] if name == "__index_level_0__" else [name]


def frame_grid(
    frame: pd.DataFrame, name: str, layout: Layout, options: ReadOptions, symbols: Sequence[str]
) -> Grid:
    """A pandas table. Its index counts as a column if it has a name, or holds dates."""
    series = [frame.iloc[:, n] for n in range(frame.shape[1])]
    labels = [
        [str(part) for part in (label if isinstance(label, tuple) else (label,)) if part != ""]
        for label in frame.columns
    ]
    for level, title in reversed(list(enumerate(frame.index.names))):
        values = frame.index.get_level_values(level)
        if [title] not in labels and (title or not pd.api.types.is_numeric_dtype(values)):
            series.insert(0, pd.Series(values))
            labels.insert(0, [str(title)] if title else [])
    if "Ticker" in frame.columns.names and layout.by_symbol:
        check_symbols(list(map(str, frame.columns.unique("Ticker"))), symbols, name)
    columns = match_columns(labels, layout, options, symbols, name)
    cells = [(column, _arrow(series[n])) for n, column in columns.items()]
    return Grid(name, cells, np.arange(len(frame)) + 1)


def _arrow(values: "pd.Series[Any]") -> Any:
    if values.dtype == object:  # mixed cells, Decimals and datetimes are all exact as text
        return pa.array([None if pd.isna(v) is True else str(v) for v in values], pa.string())
    try:
        array = pa.array(values, from_pandas=True)
    except pa.ArrowException:
        return _arrow(values.astype(object))
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
