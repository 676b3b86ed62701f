"""Raw cells into typed columns. Day against month, and point against comma, are settled once
for the whole file."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from clearspec import limits
from clearspec.data import dates, numerals
from clearspec.data.grid import Grid
from clearspec.data.layout import Column
from clearspec.data.options import ReadOptions
from clearspec.errors import InputError, UnsettledError, listed
from clearspec.numbers import exact

_DATES, _NUMBERS = ("date", "time"), ("number", "percent", "decimal")
_NO_TIME = np.datetime64("NaT", "us")
_THOUSANDS = r"^\s*[-+]?[1-9]\d{0,2}\.\d{3}\s*$"
# Our own CSV puts an apostrophe before text that a spreadsheet would run as a formula.
FORMULA = r"'*[=+\-@\t\r]"


@dataclass
class _Cells:
    """A column's distinct texts, and what each could mean under each convention."""

    column: Column
    codes: Any
    texts: list[str]
    readings: list[Mapping[str, Any] | None]  # None where the cell has no value

    def first_row(self, code: int) -> int:
        return int(np.argmax(self.codes == code))


def convert(grid: Grid, options: ReadOptions, zone: ZoneInfo) -> dict[str, Any]:
    """Each column's values; refuses with every cell that cannot be read."""
    done: dict[str, Any] = {}
    # Plain numbers need no parsing, unless others in the file put their convention in doubt.
    numbers = [(c, cells) for c, cells in grid.cells if c.type in _NUMBERS]
    floats = {c.name: _plain_numbers(cells) for c, cells in numbers if c.type != "decimal"}
    if all(values is not None for values in floats.values()) and _point_is_sure(grid, options):
        done |= floats
    for column, cells in grid.cells:
        plain = column.type in _DATES and not _is_in_utc(column, zone, grid)
        if plain and (values := _plain_dates(cells, column, zone)) is not None:
            done[column.name] = values
        elif column.type == "text":
            done[column.name] = _texts(cells, grid.is_text)
    rest = [
        _distinct(column, cells, zone, grid)
        for column, cells in grid.cells
        if column.name not in done
    ]
    _refuse_unreadable(rest, grid)
    order = _date_order([c for c in rest if c.column.type in _DATES], grid, options)
    mark = _decimal_mark([c for c in rest if c.column.type in _NUMBERS], grid, options)
    if mark == "," and floats.keys() & done.keys():
        return convert(grid, ReadOptions(date_format=options.date_format, decimal=mark), zone)
    for cells in rest:
        key = order if cells.column.type in _DATES else mark
        values = [r and r.get(key, next(iter(r.values()))) for r in cells.readings]
        done[cells.column.name] = _expand(cells, values, zone)
    return {column.name: done[column.name] for column, _ in grid.cells}


def _is_in_utc(column: Column, zone: ZoneInfo, grid: Grid) -> bool:
    stated = column._zone.upper()
    if stated not in ("", "UTC", "GMT", *dates.zone_names(zone)):
        raise InputError(
            f"{grid.name}: its times are headed {column._zone}. Give them in {zone.key}, in UTC, "
            "or each with its offset."
        )
    return stated in ("UTC", "GMT")


def _utc_readings(text: str) -> dict[str, datetime]:
    """A time of day alone is not read: its offset depends on its date."""
    found = dates.readings(text).items()
    return {
        order: moment.replace(tzinfo=moment.tzinfo or UTC) if ":" in text else moment
        for order, moment in found
        if moment.date() >= limits.FIRST_DATE
    }


def _is_text(cells: Any) -> bool:
    return bool(pa.types.is_string(cells.type) or pa.types.is_large_string(cells.type))


def _point_is_sure(grid: Grid, options: ReadOptions) -> bool:
    if options.decimal or grid.point_is_decimal:
        return options.decimal != ","
    texts = [cells for c, cells in grid.cells if c.type in _NUMBERS and _is_text(cells)]
    return not any(pc.any(pc.match_substring_regex(c, _THOUSANDS)).as_py() for c in texts)


def _plain_numbers(cells: Any) -> Any:
    if pa.types.is_dictionary(cells.type):
        cells = cells.dictionary_decode()
    if _is_text(cells):
        cells = pc.if_else(pc.equal(cells, ""), None, cells)
    elif not (pa.types.is_floating(cells.type) or pa.types.is_integer(cells.type)):
        return None
    try:
        values = cells.cast(pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowException:
        return None
    if (
        max(np.fmax.reduce(values, initial=0), -np.fmin.reduce(values, initial=0))
        >= limits.LARGEST_NUMBER
    ):
        return None
    return numerals.without_noise(values)


def _plain_dates(cells: Any, column: Column, zone: ZoneInfo) -> Any:
    """Arrow's own dates, and ISO text with no offset."""
    if pa.types.is_dictionary(cells.type):
        distinct = _plain_dates(cells.dictionary, column, zone)
        return distinct if distinct is None else np.append(distinct, _NO_TIME)[_codes(cells)]
    if getattr(cells.type, "tz", None) and column.type == "time":
        cells = pc.local_timestamp(cells.cast(pa.timestamp(cells.type.unit, zone.key)))
    if _is_text(cells):
        cells = pc.if_else(pc.equal(cells, ""), None, cells)
    elif not (pa.types.is_date(cells.type) or pa.types.is_timestamp(cells.type)):
        return None
    if getattr(cells.type, "tz", None):
        return None
    try:
        values = cells.cast(pa.timestamp("us"), safe=_is_text(cells)).to_numpy(zero_copy_only=False)
    except pa.ArrowException:
        return None
    known = (values[~np.isnat(values)] if cells.null_count else values).view(np.int64)
    first, end = np.array([limits.FIRST_DATE, limits.LAST_DATE + timedelta(1)], "M8[us]").view(
        np.int64
    )
    if len(known) and (known.min() < first or known.max() >= end):
        return None
    dated = column.type == "date" and not pa.types.is_date(cells.type)
    return values.astype("M8[D]").astype("M8[us]") if dated else values


def _codes(cells: Any) -> Any:
    """A dictionary array's indices, with one past the last for a null."""
    codes = cells.indices.cast(pa.int32())
    return (codes.fill_null(len(cells.dictionary)) if cells.null_count else codes).to_numpy()


def _encoded(cells: Any) -> tuple[Any, list[str]]:
    if not pa.types.is_dictionary(cells.type):
        try:
            cells = cells.dictionary_encode()
        except pa.ArrowException:
            cells = pa.array(map(str, cells), pa.string()).dictionary_encode()
    values = cells.dictionary.to_pylist()
    if pa.types.is_floating(cells.dictionary.type):
        clean = numerals.without_noise(
            np.array(values, dtype=float).clip(-1e30, 1e30), printed=False
        )
        values = [repr(value).removesuffix(".0") for value in clean.tolist()]
    return _codes(cells), [*("" if value is None else str(value).strip() for value in values), ""]


def _texts(cells: Any, guarded: bool) -> Any:
    """Accounts are many, so their distinct texts are cleaned by Arrow."""
    if not pa.types.is_dictionary(cells.type) or not _is_text(cells.dictionary):
        codes, texts = _encoded(cells)
        cells = pa.DictionaryArray.from_arrays(codes, pa.array(texts, pa.string()))
    names = pc.utf8_trim_whitespace(cells.dictionary)
    if guarded:
        names = pc.replace_substring_regex(names, f"^'({FORMULA})", r"\1")
    names = pc.if_else(pc.equal(names, ""), None, names).dictionary_encode()
    codes = np.append(names.indices.fill_null(-1), -1).astype(np.int32).take(_codes(cells))
    return pd.Categorical.from_codes(codes, pd.Index(names.dictionary, dtype="str"), validate=False)


def _categories(codes: Any, values: Sequence[Any]) -> Any:
    known: dict[Any, int] = {}
    recoded = [-1 if v is None or v == "" else known.setdefault(v, len(known)) for v in values]
    kind = None if all(isinstance(value, str) for value in known) else object
    return pd.Categorical.from_codes(
        np.array(recoded, np.int8 if len(known) < 127 else np.int32).take(codes),
        pd.Index(list(known), dtype=kind),
        validate=False,
    )


def _distinct(column: Column, cells: Any, zone: ZoneInfo, grid: Grid) -> _Cells:
    codes, texts = _encoded(cells)
    read: Callable[[str], Mapping[str, Any]]
    if column.type in _DATES:
        local = re.compile(rf" ({'|'.join(map(re.escape, dates.zone_names(zone)))})$")
        read = _utc_readings if _is_in_utc(column, zone, grid) else dates.readings
        texts = [local.sub("", text) for text in texts]
    elif column.type == "choice":
        read = lambda t: {"": column.choices[t.lower()]} if t.lower() in column.choices else {}  # noqa: E731
    else:
        read = lambda t: _number_readings(t, column)  # noqa: E731
    used = np.bincount(codes, minlength=len(texts)) > 0
    readings = [
        read(text) if present and text.lower() not in numerals.NO_VALUE else None
        for text, present in zip(texts, used, strict=True)
    ]
    return _Cells(column, codes, texts, readings)


def _number_readings(text: str, column: Column) -> Mapping[str, Decimal]:
    found = numerals.readings(text, percent=column.type == "percent")
    if column.type == "percent":  # 3.119 cannot be 3119%
        return {mark: number for mark, number in found.items() if abs(number) < 1000} or found
    if column.type != "decimal":
        return found
    return {mark: _tidy(number) for mark, number in found.items()}


def _tidy(number: Decimal) -> Decimal:
    """Drop binary noise, as in 0.30000000000000004, from a figure that money depends on."""
    if int(number.as_tuple().exponent) > -5:
        return number
    nearest = float(f"{number:.15g}") if number.adjusted() > -limits.DECIMAL_PLACES else 0.0
    return exact(numerals.without_noise(np.array([nearest]), printed=False)[0])


def _refuse_unreadable(columns: list[_Cells], grid: Grid) -> None:
    problems = []
    for cells in columns:
        bad = [code for code, readings in enumerate(cells.readings) if readings == {}]
        if cells.column.type in _DATES:
            like = "2015-02-06 16:00-05:00" if cells.column.type == "time" else "2015-02-06"
            expected = f"a date such as {like}, from {limits.FIRST_DATE} to {limits.LAST_DATE}"
        elif cells.column.type == "choice":
            expected = " or ".join(dict.fromkeys(cells.column.choices.values()))
        else:
            expected = "a plain number"
        for row in np.flatnonzero(np.isin(cells.codes, bad))[:10_000] if bad else ():
            text = repr(cells.texts[cells.codes[row]][:40])[1:-1]
            problem = f"{cells.column.name} is '{text}', which is not {expected}. Correct it."
            problems.append((grid.lines[row], f"{grid.name}:{grid.lines[row]}: {problem}"))
    if problems:
        raise InputError(listed([problem for _, problem in sorted(problems)]))


def _settle(
    columns: list[_Cells], grid: Grid, allowed: Sequence[str], what: str, flag: str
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


def _date_order(columns: list[_Cells], grid: Grid, options: ReadOptions) -> str:
    order = dates.date_order(options.date_format)
    allowed = [order] if order else dates.ORDERS
    left, doubt = _settle(columns, grid, allowed, "the order of day and month", "--date-format")
    if doubt:
        raise UnsettledError(
            f"{doubt} could be {' or '.join(left)}, and no other date settles it. "
            f"Say which, as in --date-format {left[0]}."
        )
    return left[0]


def _decimal_mark(columns: list[_Cells], grid: Grid, options: ReadOptions) -> str:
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


def _expand(cells: _Cells, values: list[Any], zone: ZoneInfo) -> Any:
    if cells.column.type in _DATES:
        local = [value and _local(value, cells.column, zone) for value in values]
        return np.array(local, dtype="M8[us]")[cells.codes]
    if cells.column.type in ("decimal", "choice"):
        return _categories(cells.codes, values)
    numbers = np.array([np.nan if value is None else float(value) for value in values])
    return numerals.without_noise(numbers)[cells.codes]


def _local(moment: datetime, column: Column, zone: ZoneInfo) -> datetime:
    """The exchange's wall clock. A date stamped at midnight is that date in any zone."""
    dated = column.type == "date"
    if moment.tzinfo and not (dated and moment.time() == time.min):
        moment = moment.astimezone(zone)
    return datetime.combine(moment.date(), time.min if dated else moment.time())
