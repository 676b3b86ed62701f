"""Excel workbooks, as rows of text."""

import io
import warnings
import zipfile
from datetime import datetime
from decimal import Decimal
from typing import Any

from clearspec import limits
from clearspec.errors import ClearspecError, InputError
from clearspec.extras import require
from clearspec.numbers import plain


def read_sheets(content: bytes, name: str, only: str | None) -> dict[str, list[list[str]]]:
    """Each visible sheet that holds anything, or only the one named."""
    openpyxl = require("openpyxl", "xlsx")
    try:
        packed = zipfile.ZipFile(io.BytesIO(content)).infolist()
        if sum(member.file_size for member in packed) > limits.UNPACKED_BYTES:
            raise InputError(
                f"{name}: it unpacks to more than the limit of {limits.UNPACKED_BYTES:,} bytes. "
                "Save the sheet as CSV."
            )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            if only is not None and only not in book.sheetnames:
                sheets = ", ".join(book.sheetnames)
                raise InputError(f"{name}: no sheet is named '{only}'. It has: {sheets}.")
            found = {
                sheet.title: _rows(sheet, name)
                for sheet in book.worksheets
                if sheet.title == only or (only is None and sheet.sheet_state == "visible")
            }
    except ClearspecError:
        raise
    except Exception as error:  # openpyxl documents no error type for a damaged file
        raise InputError(f"{name}: cannot read the workbook ({error}). Save it again.") from None
    return {title: rows for title, rows in found.items() if any(map(any, rows))}


def _rows(sheet: Any, name: str) -> list[list[str]]:
    sheet.reset_dimensions()  # some programs write a wrong size, which would hide rows
    rows, cells = [], 0
    for row in sheet.iter_rows():
        cells += len(row) + 1
        if cells > limits.WORKBOOK_CELLS:
            raise InputError(
                f"{name}: a sheet is limited to {limits.WORKBOOK_CELLS:,} cells. Save it as CSV."
            )
        rows.append([_text(cell.value, cell.number_format or "") for cell in row])
    return rows


def _text(value: Any, style: str) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    number = Decimal(f"{value:.15g}") if isinstance(value, float) else Decimal(value)
    if "%" in style:
        return f"{plain(number.scaleb(2))}%"
    return plain(number).zfill(len(style) if set(style) == {"0"} else 0)
