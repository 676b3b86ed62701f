"""Contract types: futures, options and swaps."""

from abc import abstractmethod
from decimal import Decimal
from typing import ClassVar

from pydantic import Field

from clearspec.calendars.rules import DateRule
from clearspec.instruments.final_price import FinalPriceRule, IndexClose, Realized
from clearspec.instruments.ladder import Band
from clearspec.instruments.listing_terms import Listing, Strikes, Symbol
from clearspec.instruments.series import Series
from clearspec.spec.component import Component
from clearspec.spec.fields import Clock, Money, Rounding


class ContractType(Component):
    """A cash-settled contract on an index."""

    hook: ClassVar[str] = "clearspec_contract_types"
    # The letters that its positions may have for `type`: F, C, P or S.
    position_types: ClassVar[tuple[str, ...]]
    # If set, a position is paid each change of price, and at expiry the payoff less its price.
    marked_daily: ClassVar[bool] = False

    underlying: str = Field(description="Underlying index")
    multiplier: Money = Field(description="Value of one point")
    final_price: FinalPriceRule = Field(default_factory=IndexClose, description="Final price")
    cash_rounding: Rounding = Field(
        default_factory=lambda: Rounding(places=2), description="Rounding of each payment"
    )

    @abstractmethod
    def payoff(self, series: Series, final_price: Decimal) -> Decimal:
        """What one long contract is worth at expiry, in points."""

    def problems(self) -> list[str]:
        return ["'cash_rounding' has at most 6 places."] if self.cash_rounding.places > 6 else []


class ListedContract(ContractType):
    """A contract that an exchange lists on a schedule."""

    expiry: DateRule = Field(description="Expiry day")
    listing: Listing = Field(description="Listing")
    last_trading_time: Clock | None = Field(
        default=None, description="End of trading on the expiry day, if before the close"
    )
    symbol: Symbol | None = Field(default=None, description="Symbol")
    ticks: tuple[Band, ...] = Field(min_length=1, description="Ticks")


class Future(ListedContract):
    """A future, marked to market daily. At expiry a position receives quantity × multiplier ×
    (final price − its last price)."""

    kind: ClassVar[str] = "future"
    position_types: ClassVar[tuple[str, ...]] = ("F",)
    marked_daily: ClassVar[bool] = True

    def payoff(self, series: Series, final_price: Decimal) -> Decimal:
        return final_price


class Option(ListedContract):
    """A European option whose premium is paid up front. It is exercised automatically: a call
    receives quantity × multiplier × (final price − strike) if that is positive, and a put the
    reverse."""

    kind: ClassVar[str] = "option"
    position_types: ClassVar[tuple[str, ...]] = ("C", "P")
    strikes: Strikes = Field(description="Strikes")

    def payoff(self, series: Series, final_price: Decimal) -> Decimal:
        assert series.strike is not None
        gain = final_price - series.strike
        return max(gain if series.type == "C" else -gain, Decimal(0))


class Swap(ContractType):
    """A swap whose dates, strike and notional come with the trade. At its end a position receives
    quantity × notional × (realized − strike), in the index's own points."""

    kind: ClassVar[str] = "swap"
    position_types: ClassVar[tuple[str, ...]] = ("S",)
    final_price: FinalPriceRule = Field(default_factory=Realized, description="Final price")

    def payoff(self, series: Series, final_price: Decimal) -> Decimal:
        assert series.strike is not None
        return final_price - series.strike
