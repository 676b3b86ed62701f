"""Reads any file or pandas table into the raw cells of the columns that a layout asks for."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from clearspec import limits
from clearspec.data.grid import Grid, check_complete, from_rows, is_footer, unnamed_tail
from clearspec.data.header import Header, check_symbols, find_header, is_value, match_columns
from clearspec.data.layout import Column, Layout
from clearspec.data.options import ReadOptions
from clearspec.data.source import Source, check_line_lengths
from clearspec.data.splitting import DELIMITERS, SPACES, first_lines, split_line, split_rows
from clearspec.errors import InputError

_REPEATING = pa.dictionary(pa.int32(), pa.string())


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
            check_complete(rows, header, source.name)
        grid = from_rows(rows, header, columns, source.name)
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

    if delimiter == SPACES:
        return None
    names = [str(n) for n in range(len(header.labels))]
    # A value under no header means that the cells have shifted, so look at those columns too.
    unnamed = unnamed_tail(header)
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
    if any(_holds(table[names[n]], header.labels[n][:1]) for n in list(columns)[:1]):
        return None  # files joined end to end repeat their header
    if b'"' in source.utf8 and len(table) != len(source.utf8.splitlines()) - header.end:
        return None  # a quoted cell spans lines
    last = [cells[-1].as_py() for cells in table.columns] if len(table) else []
    last = ["" if cell is None else str(cell) for cell in last]
    if not any(is_value(cell.strip()) for cell in last) or is_footer(last):
        return None
    cells = [(column, _whole(table[names[n]])) for n, column in columns.items()]
    return Grid(source.name, cells, np.arange(header.end + 1, len(table) + header.end + 1))


def _holds(cells: Any, texts: list[str]) -> bool:
    parts = (getattr(chunk, "dictionary", chunk) for chunk in cells.chunks)
    return any(x.type == pa.string() and x.index(t).as_py() >= 0 for x in parts for t in texts)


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
    rows = [row[: unnamed_tail(header).start or width] for row in source.sheets[fitting[0]]]
    return from_rows(rows[header.end :], header, columns, source.name)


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
