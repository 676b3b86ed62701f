"""Verbs that move money."""

from typing import Unpack

import pandas as pd

from clearspec.api.arguments import Options, When, start, to_day, verb
from clearspec.clearing.settlement import final_prices
from clearspec.contracts.listings import check_expiry
from clearspec.files import PathLike


@verb
def settle(product: PathLike, *, expiry: When, **options: Unpack[Options]) -> pd.DataFrame:
    """A contract's final price: `product,expiry,price`."""
    job, found = start(product, options)
    day = to_day(expiry, "--expiry")
    check_expiry(job, found, day)
    table = final_prices(job, found, [day])
    job.inputs.finish()
    return table
