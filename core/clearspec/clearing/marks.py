"""One day's marks: contracts' prices and index levels."""

from datetime import date
from decimal import Decimal
from typing import Any

from clearspec.clearing.positions import ANY_ZONE, KEY, records
from clearspec.data.clearing_layouts import MARKS
from clearspec.data.layout import where
from clearspec.errors import InputError, listed
from clearspec.instruments.series import Series
from clearspec.job import Job


class Marks:
    def __init__(self, job: Job, on: date) -> None:
        table = job.inputs.table(MARKS, ANY_ZONE)
        self._when = f" dated {on}" if "date" in table else ""
        self.prices: dict[tuple[Any, ...], Decimal] = {}
        problems = []
        rows = records(table, (*KEY[:4], "price", "date"))
        for row, (name, expiry, side, strike, price, day) in enumerate(rows):
            if price is None or (self._when and day != on):
                continue
            key = (name, expiry, side or ("F" if expiry and not strike else None), strike or None)
            if price < 0 or (price == 0 and key[2] in ("F", None)):
                problems.append(f"{where(table, row)}: the price {price} is not positive.")
            elif self.prices.setdefault(key, price) != price:
                problems.append(f"{where(table, row)}: a second, different mark. Keep one.")
        if problems:
            raise InputError(listed(problems))

    def price(self, series: Series) -> Decimal:
        key = (series.product, series.expiry, series.type, series.strike)
        if key not in self.prices:
            raise InputError(f"no mark for {series}{self._when}. Add it to the marks.")
        return self.prices[key]

    def level(self, index: str) -> Decimal:
        if (index, None, None, None) not in self.prices:
            raise InputError(
                f"no mark for the index {index}{self._when}. Add a row with only product and price."
            )
        return self.prices[index, None, None, None]
