"""How a contract's final price is fixed."""

from __future__ import annotations

from abc import abstractmethod
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, ClassVar

from pydantic import Field

from clearspec.spec.component import Component
from clearspec.spec.fields import Positive, Rounding

if TYPE_CHECKING:
    from clearspec.clearing.fixing import Fixing


class FinalPriceRule(Component):
    """The index level on which a contract settles."""

    hook: ClassVar[str] = "clearspec_contract_types"
    scale: Positive = Field(default=Decimal(1), description="Contract points for one index point")
    rounding: Rounding | None = Field(default=None, description="Rounding of the final price")

    @abstractmethod
    def level(self, expiry: date, fixing: Fixing) -> Decimal:
        """The level in index points, before `scale` and `rounding`. Raise `NoValue` if none."""


class IndexClose(FinalPriceRule):
    """The index's closing value on the expiry day."""

    kind: ClassVar[str] = "close"

    def level(self, expiry: date, fixing: Fixing) -> Decimal:
        return fixing.close(expiry)
