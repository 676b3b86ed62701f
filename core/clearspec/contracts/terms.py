"""What every contract type is."""

from typing import ClassVar

from pydantic import Field

from clearspec.calendars.rules import DateRule
from clearspec.contracts.final_price import FinalPriceRule, IndexClose
from clearspec.spec.component import Component
from clearspec.spec.fields import Money


class ContractType(Component):
    """A cash-settled contract on an index."""

    hook: ClassVar[str] = "clearspec_contract_types"
    underlying: str = Field(description="Underlying index")
    multiplier: Money = Field(description="Value of one point")
    expiry: DateRule = Field(description="Expiry day")
    final_price: FinalPriceRule = Field(default_factory=IndexClose, description="Final price")


class Future(ContractType):
    """A future, settled in cash at the final price."""

    kind: ClassVar[str] = "future"
