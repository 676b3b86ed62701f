"""The daily mark to market."""

from datetime import date

import pandas as pd

from clearspec.clearing.cash import cash_flows
from clearspec.clearing.marks import Marks
from clearspec.clearing.positions import Positions
from clearspec.job import Job


def variation_flows(job: Job, on: date) -> pd.DataFrame:
    book, marks = Positions(job, on), Marks(job, on)
    book.check_each(lambda series: series.contract.marked_daily and marks.price(series))
    book.refuse()
    prices = {n: marks.price(s) for n, s in book.series.items() if s.contract.marked_daily}
    flows = cash_flows(book, slice(None), prices, mark=prices)
    job.refuse_doubts()
    return flows


def carried_forward(flows: pd.DataFrame) -> pd.DataFrame:
    """The next day's positions. An option keeps its premium, which initial margin needs."""
    table = flows.drop(columns=["mark", "amount", "currency"])
    if "price" in table:
        prices = flows["price"].cat.categories.append(flows["mark"].cat.categories).unique()
        mark, price = (flows[name].cat.set_categories(prices) for name in ("mark", "price"))
        table["price"] = mark.fillna(price)
    return table
