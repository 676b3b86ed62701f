"""A contract's expiries."""

from datetime import date, timedelta

from clearspec.errors import InputError
from clearspec.job import Job
from clearspec.spec.product import Product

_SEARCH = timedelta(370)


def expiries(job: Job, product: Product, first: date, last: date) -> list[date]:
    calendar = job.calendar(product, last)
    return product.schedule(lambda day: product.contract(day).expiry, calendar, first, last)


def check_expiry(job: Job, product: Product, day: date) -> None:
    if not expiries(job, product, day, day):
        before = expiries(job, product, day - _SEARCH, day)[-1:]
        after = expiries(job, product, day, day + _SEARCH)[:1]
        nearest = " and ".join(map(str, sorted(before + after, key=lambda d: abs(d - day))))
        raise InputError(f"{day} is not an expiry of {product.id}. The nearest are {nearest}.")
