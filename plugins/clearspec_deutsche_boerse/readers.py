"""STOXX's and SIX's history files, and the option history of the Deutsche Börse paper."""

import re
from datetime import date
from typing import ClassVar

import pandas as pd

from clearspec import InputError
from clearspec.sdk import Reader, Source

_SUB_INDEX = r"v6i([1-8])"


class StoxxHistory(Reader):
    """VSTOXX's history with its eight sub-indices, numbered from the nearest."""

    kind: ClassVar[str] = "stoxx-history"
    gives: ClassVar[tuple[str, ...]] = ("sub-indices",)

    def recognises(self, source: Source) -> bool:
        return bool(re.search(rf"\b{_SUB_INDEX}\b", source.head[:2000].lower()))

    def read(self, source: Source) -> dict[str, pd.DataFrame]:
        table = source.table_under("Date")
        parts = [
            pd.DataFrame({"time": table["date"], "position": match[1], "value": table[name]})
            for name in table.columns
            if (match := re.fullmatch(_SUB_INDEX, name))
        ]
        if not parts:
            raise InputError(f"{source.name}: the row with Date has no sub-index, such as V6I1.")
        return {"sub-indices": pd.concat(parts).sort_index(kind="stable")}


class SixHistory(Reader):
    """An index's history under its ISIN. Its dates have the day first."""

    kind: ClassVar[str] = "six-history"
    gives: ClassVar[tuple[str, ...]] = ("published",)

    def recognises(self, source: Source) -> bool:
        return bool(re.search(r"date\W+isin\W+indexvalue", source.head[:2000].lower()))

    def read(self, source: Source) -> dict[str, pd.DataFrame]:
        table = source.table_under("Date", "ISIN", "Indexvalue")
        days = table["date"].str.replace(r"^(\d\d)\.(\d\d)\.(\d{4})$", r"\3-\2-\1", regex=True)
        columns = {"time": days, "symbol": table["isin"], "value": table["indexvalue"]}
        return {"published": pd.DataFrame(columns)}


_ROW = re.compile(r"^\d{4}\W+\d\d?\W+\d\d?\W+[A-Z]\w+\W+[CP]\W+\d{4}\W+\d\d?\W+\d", re.MULTILINE)


class SettlementHistory(Reader):
    """Daily settlement prices: year, month, day, product, C or P, the expiry's year and month,
    strike and price. The spec's rule supplies the expiry's day."""

    kind: ClassVar[str] = "eurex-settlement-history"
    gives: ClassVar[tuple[str, ...]] = ("quotes",)

    def recognises(self, source: Source) -> bool:
        return bool(_ROW.search(source.head[:1000]))

    def read(self, source: Source) -> dict[str, pd.DataFrame]:
        rows: dict[int, tuple[str, ...]] = {}
        for line, cells in enumerate(source.rows(), 1):
            cells = [cell for cell in cells if cell]
            if not cells or not (rows or cells[0].isdigit()):
                continue
            try:
                year, month, day, symbol, side, end_year, end_month, strike, price = cells
                when, ends = (
                    date(int(year), int(month), int(day)),
                    date(int(end_year), int(end_month), 1),
                )
            except (ValueError, OverflowError):
                raise InputError(
                    f"{source.name}:{line}: expected year, month, day, product, C or P, expiry "
                    "year, expiry month, strike and price. Correct the row."
                ) from None
            rows[line] = str(when), symbol, str(ends), "month", strike, side, price
        columns = ["time", "symbol", "expiry", "series", "strike", "type", "settlement"]
        return {"quotes": pd.DataFrame(rows.values(), list(rows), columns)}
