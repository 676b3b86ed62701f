"""What every margin method is."""

from typing import ClassVar

from clearspec.spec.component import Component


class MarginModel(Component):
    """How much collateral positions need."""

    hook: ClassVar[str] = "clearspec_margin_models"
