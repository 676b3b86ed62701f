"""Final settlement."""

from datetime import date

import pandas as pd

from clearspec.clearing.fixing import Fixing, check_known, final_price
from clearspec.errors import InputError, listed
from clearspec.indices.method import NoValue
from clearspec.job import Job
from clearspec.spec.product import Product


def final_prices(job: Job, product: Product, days: list[date]) -> pd.DataFrame:
    fixings: dict[str, Fixing] = {}
    rows, problems = [], []
    for day in days:
        contract = product.contract(day)
        index = job.product(contract.underlying)
        check_known(job, product, day)
        check_known(job, index, day)
        fixing = fixings.setdefault(index.id, Fixing(job, index, days))
        try:
            rows.append((product.id, day, final_price(contract, day, fixing)))
        except NoValue as fault:
            problems.append(f"Cannot settle {day}: {fault}")
    if problems:
        raise InputError(listed(problems))
    job.refuse_doubts()
    return pd.DataFrame(rows, columns=["product", "expiry", "price"])
