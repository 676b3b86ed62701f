"""The daily series that studies take, and the tables that they give."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from clearspec import ClearspecWarning, InputError
from clearspec.sdk import PRICES, Column, Layout, read_table

DAYS_PER_YEAR = 252
_CLOSES = Layout(
    "prices",
    (
        PRICES.columns[0],
        Column("close", "number", (*PRICES.columns[1].synonyms, "value"), blanks=True),
    ),
    symbol_fills="close",
)


def warn(message: str) -> None:
    warnings.warn(message, ClearspecWarning, stacklevel=2)


def read_all(files: Mapping[str, tuple[str, str | None]], **reading: Any) -> dict[str, Any]:
    """Each named file, with its symbol, as positive values by date.

    A header given with --column serves whichever files have it.
    """
    tables, unmatched = {}, []
    for name, (given, symbol) in files.items():
        own: Any = reading | {"symbol": symbol}
        try:
            tables[name] = read_table(_CLOSES, given, **own)
        except InputError as error:
            if not reading["columns"]:
                raise
            unmatched.append(error)
            tables[name] = read_table(_CLOSES, given, **own | {"columns": {}})
    if len(unmatched) == len(files):
        raise unmatched[0]
    return {name: _checked(table, smooth=name != "realized") for name, table in tables.items()}


def _checked(table: pd.DataFrame, smooth: bool) -> "pd.Series[float]":
    rows = table[table["close"] > 0].drop_duplicates(["date", "close"]).sort_values("date")
    for row in rows[rows.duplicated("date")].itertuples():
        raise InputError(f"{row.file}:{row.line}: this day has two different closes. Keep one.")
    for row in table[~(table["close"] > 0)].head(1).itertuples():
        warn(f"{row.file}:{row.line}: rows with no positive close are left out, from here on.")
    moves = np.abs(np.diff(np.log(rows["close"].to_numpy()), prepend=np.nan))
    for row in rows[(moves > np.log(5)) & smooth].itertuples():
        raise InputError(f"{row.file}:{row.line}: {row.close} is an implausible jump. Correct it.")
    return rows.set_index("date")["close"]


def gaps(days: Any) -> Any:
    """Which days follow a gap so long that their return is not a daily one."""
    return np.asarray(days.to_series().diff() >= pd.Timedelta(days=7))


def between(table: pd.DataFrame, first: str | None, last: str | None, least: int) -> pd.DataFrame:
    try:
        days = [day and pd.to_datetime(day, format="%Y-%m-%d") for day in (first, last)]
    except ValueError:
        raise InputError("Write --from and --to as YYYY-MM-DD.") from None
    table = table.loc[days[0] : days[1]]
    if len(lost := table.index[table.isna().any(axis=1)]):
        warn(f"Left out for a gap of a week, or no value: {len(lost)}, from {lost[0]:%Y-%m-%d}.")
    if len(table := table.dropna()) < least:
        raise InputError(f"The files share {len(table)} usable days, and this needs {least}.")
    return table


def summary(columns: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    """Statistics down the side, to four places."""
    return pd.DataFrame(columns).astype(float).round(4).rename_axis("statistic").reset_index()
