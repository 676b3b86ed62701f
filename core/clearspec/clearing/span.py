"""SPAN margin for futures and options."""

from decimal import Decimal
from typing import ClassVar

import numpy as np
import pandas as pd

from clearspec.clearing.exact import Exact
from clearspec.clearing.model import MarginModel, Market
from clearspec.clearing.risk import SCENARIOS
from clearspec.clearing.risk_arrays import Risk, RiskArrays
from clearspec.errors import InputError
from clearspec.instruments.series import Series

_SHARED = {"spread_charge": 0, "initial_ratio": 1}


class Span(MarginModel):
    """Risk is the larger of the short-option minimum, and the worst loss in 16 scenarios plus the
    calendar-spread charge. The requirement is that risk less the net option value, and never
    below zero. The clearing house's risk file gives the parameters."""

    kind: ClassVar[str] = "span"

    def _risk(self, series: Series, market: Market) -> Risk:
        derived = market._job.inputs.derived
        if RiskArrays not in derived:
            derived[RiskArrays] = RiskArrays(market)
        arrays: RiskArrays = derived[RiskArrays]
        return arrays.of(series, self.rounding)

    def check(self, series: Series, market: Market) -> None:
        if series.type == "S":
            raise InputError("SPAN is for futures and options. Change the swap's spec.")
        self._risk(series, market)

    def requirements(
        self, positions: pd.DataFrame, market: Market
    ) -> dict[str, tuple[Decimal, Decimal]]:
        series: list[Series] = positions["series"].cat.categories.tolist()
        accounts: list[str] = positions["account"].cat.categories.tolist()
        risks = [self._risk(each, market) for each in series]
        charge, ratio = (_shared(name, risks, series[0]) for name in _SHARED)
        keys = [positions[name].cat.codes.astype(np.int64) for name in ("account", "series")]
        net = positions["quantity"].groupby(keys).sum()
        account, code = (net.index.get_level_values(n).to_numpy() for n in (0, 1))
        held, count = Exact(net.to_numpy()), len(accounts)
        zero = Exact(np.zeros(count, dtype=np.int64))

        losses = [
            (Exact.of([risk.losses[n - 1] for risk in risks])[code] * held).sums(account, count)
            for n in SCENARIOS
        ]
        scan = zero
        for loss in losses:
            scan = scan.maximum(loss)

        month, months = pd.factorize(np.array([each.expiry for each in series]))
        cell, cells = pd.factorize(account * len(months) + month[code])
        delta = (Exact.of([risk.delta for risk in risks])[code] * held).sums(cell, len(cells))
        long, short = (
            Exact(np.maximum(sign * delta.units, 0), delta.places).sums(cells // len(months), count)
            for sign in (1, -1)
        )
        spreads = long + short - long.maximum(short)

        options = [(s, r) if s.type != "F" else None for s, r in zip(series, risks, strict=True)]
        least = Exact.of([x[1].parameters["short_option_minimum"] if x else 0 for x in options])
        minimum = (least[code] * Exact(np.maximum(-held.units, 0))).sums(account, count)
        worth = [market.mark(x[0]) * x[0].contract.multiplier.value if x else 0 for x in options]
        value = (Exact.of(worth)[code] * held).sums(account, count)
        risk = (scan + spreads * charge).maximum(minimum)
        initial, maintenance = ((x - value).maximum(zero).decimals() for x in (risk * ratio, risk))

        if trace := market.trace:
            for each, found in zip(series, risks, strict=True):
                used = [(k, v) for k, v in found.parameters.items() if not k[-1].isdigit()]
                trace.table(
                    f"Parameters of {each}", ("name", "value"), [*used, ("delta", found.delta)]
                )
            arrays = zip(SCENARIOS, *(found.losses for found in risks), strict=True)
            trace.table("Loss of one long contract", ("scenario", *map(str, series)), arrays)
            steps = {
                "Scan risk: the worst loss": scan,
                "Spreads: the lesser of long and short delta, netted by expiry": spreads,
                "Spread charge": spreads * charge,
                "Short-option minimum": minimum,
                "Risk = max(scan risk + spread charge, minimum)": risk,
                "Net option value": value,
            }
            for n, name in sorted(enumerate(accounts), key=lambda item: item[1]):
                trace.heading(f"SPAN for {name}")
                own = [(series[code[row]], held.units[row]) for row in np.flatnonzero(account == n)]
                trace.table("Net positions", ("series", "quantity"), own)
                column = [loss[n : n + 1].decimals()[0] for loss in losses]
                trace.table("Losses", ("scenario", "loss"), zip(SCENARIOS, column, strict=True))
                for label, figures in steps.items():
                    trace.step(label, figures[n : n + 1].decimals()[0])
                trace.step("Maintenance = max(risk − net option value, 0)", maintenance[n])
                trace.step("Initial: the same, with risk × initial_ratio", initial[n])
        return dict(zip(accounts, zip(initial, maintenance, strict=True), strict=True))


def _shared(name: str, risks: list[Risk], series: Series) -> Exact:
    values = {risk.parameters.get(name, _SHARED[name]) for risk in risks}
    if len(values) > 1:
        raise InputError(
            f"The risk file gives contracts on {series.contract.underlying} more than one {name}. "
            "They are margined together: give them one."
        )
    return Exact.of(list(values))
