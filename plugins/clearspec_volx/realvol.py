"""The RealVol daily formulas."""

from typing import ClassVar

from clearspec.sdk import CloseToClose


class RealVol(CloseToClose):
    """VOL = 100 × √(days in a year × mean r²) over the window, where r = ln((close + dividend) /
    previous close). No mean return is removed."""

    kind: ClassVar[str] = "realvol"
