"""The asset whose prices an index measures."""

from decimal import Decimal
from typing import Literal

from pydantic import Field

from clearspec.calendars.rules import DateRule
from clearspec.spec.component import Terms
from clearspec.spec.fields import Percent, Positive, Share


class Underlying(Terms):
    """The asset, and what is known about its prices."""

    symbols: tuple[str, ...] = Field(default=(), description="Its symbols in price files")
    dividends: Literal["none", "irregular", "quarterly"] = Field(
        default="none", description="Dividends added back on their ex-dates"
    )
    ex_dates: DateRule | None = Field(default=None, description="Usual ex-dates")
    least_dividend: Percent | None = Field(
        default=None, description="Least believable dividend, of the close"
    )
    largest_dividend: Percent = Field(
        default=Share(Decimal(10)), description="Largest believable dividend, of the close"
    )
    price_steps: tuple[Positive, ...] = Field(
        default=(), description="An unadjusted close is a multiple of one of"
    )
    largest_move: Percent = Field(
        default=Share(Decimal(40)), description="Largest believable daily move"
    )
