"""Products, calendars and tables as a record holds them, and back again."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from clearspec.calendars.calendar import Calendar
from clearspec.calendars.sources import Weekdays
from clearspec.data.output import text_rows
from clearspec.errors import InputError
from clearspec.spec.describe import as_data
from clearspec.spec.product import Product, Rules, Version

Stored = dict[str, Any]


def store_product(product: Product) -> Stored:
    versions = [
        {
            "effective": None if version.effective == date.min else str(version.effective),
            "listed_from": None if version.listed_from == date.min else str(version.listed_from),
            "source": version.source,
            "rules": as_data(version.rules),
        }
        for version in product.versions
    ]
    about = {name: getattr(product, name) for name in ("name", "status", "source")}
    return about | {"assumptions": list(product.assumptions), "versions": versions}


def load_product(name: str, stored: Stored) -> Product:
    versions = tuple(
        Version(
            date.fromisoformat(version["effective"] or str(date.min)),
            date.fromisoformat(version["listed_from"] or str(date.min)),
            version["source"],
            Rules.model_validate(version["rules"]),
        )
        for version in stored["versions"]
    )
    about = stored["name"], stored["status"], stored["source"], tuple(stored["assumptions"])
    return Product(name, *about, versions)


def store_calendar(calendar: Calendar) -> Stored:
    """The years that a run consulted, and one more on each side for later releases' searches."""
    first, last = calendar._asked
    if first > last:
        first = last = calendar.known_until
    first, last = date(first.year - 1, 1, 1), date(last.year + 1, 12, 31)
    days, usual = calendar.sessions(first, last), Weekdays().sessions(first, last)
    return {
        "zone": calendar.zone.key,
        "closes": str(calendar.closes),
        "known_from": str(calendar.known_from),
        "known_until": str(calendar.known_until),
        "assumptions": list(calendar.assumptions),
        "first": str(first),
        "last": str(last),
        "closed_weekdays": [str(day) for day in usual if day not in days],
        "open_weekend_days": sorted(str(day) for day in days if day not in usual),
        "other_closing_times": {str(day): str(days[day]) for day in sorted(days) if days[day]},
    }


@dataclass
class _Excerpt(Calendar):
    first: date = date.min
    last: date = date.max

    def _cover(self, first: date, last: date) -> None:
        if first < self.first or last > self.last:
            raise InputError(f"the record has calendar {self.id} from {self.first} to {self.last}.")
        super()._cover(first, last)


def load_calendar(name: str, stored: Stored) -> Calendar:
    day = date.fromisoformat
    closed = set(map(day, stored["closed_weekdays"]))
    special: dict[date, time | None] = dict.fromkeys(map(day, stored["open_weekend_days"]))
    special |= {day(d): time.fromisoformat(t) for d, t in stored["other_closing_times"].items()}

    def sessions(first: date, last: date) -> dict[date, time | None]:
        days = Weekdays().sessions(first, last) | special
        return {each: closes for each, closes in days.items() if each not in closed}

    return _Excerpt(
        name,
        ZoneInfo(stored["zone"]),
        time.fromisoformat(stored["closes"]),
        day(stored["known_from"]),
        day(stored["known_until"]),
        sessions,
        assumptions=tuple(stored["assumptions"]),
        first=day(stored["first"]),
        last=day(stored["last"]),
    )


def _type_of(cells: "pd.Series[Any]") -> str:
    if isinstance(cells.dtype, pd.CategoricalDtype):
        return "decimal" if any(isinstance(x, Decimal) for x in cells.cat.categories) else "text"
    return {"M": "time", "f": "number", "i": "integer"}.get(cells.dtype.kind, "text")


_WRITERS: dict[str, Callable[[Any], str]] = {
    "time": lambda moment: moment.isoformat().removesuffix("T00:00:00"),
    "number": repr,
}


def store_table(table: pd.DataFrame) -> Stored:
    """A checked input, with every cell as exact text."""
    types = {str(name): _type_of(table[name]) for name in table}
    columns = [
        [None if pd.isna(x) else _WRITERS.get(kind, str)(x) for x in table[name].astype(object)]
        for name, kind in types.items()
    ]
    rows = list(map(list, zip(*columns, strict=True)))
    return {"columns": list(types), "types": list(types.values()), "rows": rows}


def _load_column(cells: list[Any], kind: str) -> Any:
    if kind in ("text", "decimal"):
        codes, found = pd.factorize(np.array(cells, dtype=object))
        distinct = pd.Index([Decimal(x) if kind == "decimal" else x for x in found], dtype=object)
        return pd.Categorical.from_codes(codes, distinct)
    return np.array(cells, dtype={"time": "M8[us]", "number": "f8", "integer": "i8"}[kind])


def load_table(stored: Stored) -> pd.DataFrame:
    named = enumerate(zip(stored["columns"], stored["types"], strict=True))
    return pd.DataFrame(
        {name: _load_column([row[n] for row in stored["rows"]], kind) for n, (name, kind) in named}
    )


def store_result(table: pd.DataFrame) -> Stored:
    return {"columns": list(map(str, table.columns)), "rows": text_rows(table)}
