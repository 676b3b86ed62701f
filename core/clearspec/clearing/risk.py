"""A clearing house's risk parameters, and the risk array that they give each series."""

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from statistics import NormalDist
from typing import Any

import numpy as np

from clearspec.clearing.model import Market
from clearspec.clearing.positions import KEY, product_id, records
from clearspec.data.clearing_layouts import PRODUCT, SERIES
from clearspec.data.layout import Column, Layout, where
from clearspec.errors import InputError
from clearspec.indices.black76 import black76, implied_deviation
from clearspec.instruments.series import Series
from clearspec.numbers import exact
from clearspec.spec.fields import Rounding

SCENARIOS = range(1, 17)
_THIRDS = (0, 0, 1, 1, -1, -1, 2, 2, -2, -2, 3, 3, -3, -3)
_VOLATILITY_MOVES = np.array([1, -1] * 7 + [0, 0])
_SIZES = (
    "price_scan", "volatility_scan", "extreme_multiple", "extreme_weight", "spread_charge",
    "short_option_minimum", "initial_ratio", "volatility", "forward",
)  # fmt: skip
_SIGNED = ("rate", "delta", *(f"{side}_{n}" for side in ("loss", "profit") for n in SCENARIOS))
RISK = Layout(
    "risk",
    (
        Column("date", "date", ("business date", "datum")),
        PRODUCT,
        *SERIES,
        *(
            Column(name, "decimal", (f"{name} range", name.replace("atility", "")), required=False)
            for name in (*_SIZES, *_SIGNED)
        ),
        Column("note", "text", required=False),
    ),
    by_symbol=False,
)


@dataclass(frozen=True)
class Risk:
    """What SPAN needs to know of one series."""

    losses: list[Decimal]  # of one long contract, in each scenario
    delta: Decimal
    parameters: dict[str, Any]


class RiskFile:
    """A row speaks for a product or its index, one expiry, or one series. The narrowest wins."""

    def __init__(self, market: Market) -> None:
        self._market = market
        table = market.table(RISK)
        self._rows: dict[tuple[Any, ...], dict[str, Any]] = {}
        self._latest: dict[str, Any] = {}
        self._known: dict[tuple[Series, Rounding], Risk] = {}
        names = (*_SIZES, *_SIGNED, "note")
        keys, cells = records(table, ("date", *KEY[:4])), records(table, names)
        for row, (key, values) in enumerate(zip(keys, cells, strict=True)):
            given = {n: value for n, value in zip(names, values, strict=True) if value is not None}
            if problem := _fault(given):
                raise InputError(f"{where(table, row)}: {problem}. Correct it.")
            if self._rows.setdefault((*key[:4], key[4] or None), given) != given:
                raise InputError(
                    f"{where(table, row)}: a second, different row for this. Keep one."
                )
            if key[0] <= market.on:
                self._latest[key[1]] = max(key[0], self._latest.get(key[1], key[0]))

    def _parameters(self, series: Series) -> dict[str, Any]:
        on, warn = self._market.on, self._market._job.warn
        found: dict[str, Any] = {}
        key = (series.expiry, series.type, series.strike)
        for length in range(4):
            for name in (series.contract.underlying, series.product):
                day = self._latest.get(name)
                if row := self._rows.get((day, name, *key[:length], *[None] * (3 - length))):
                    found |= row
                    if day != on:
                        warn(f"The risk parameters of {name} are those of {day}, not {on}.")
        if not found:
            raise InputError(f"no risk parameters for {series.product} dated {on} or before.")
        if "note" in found:
            warn(f"The risk file says: {found['note']}")
        return found

    def of(self, series: Series, rounding: Rounding) -> Risk:
        if (series, rounding) not in self._known:
            self._known[series, rounding] = self._work_out(series, rounding)
        return self._known[series, rounding]

    def _work_out(self, series: Series, rounding: Rounding) -> Risk:
        given = self._parameters(series)
        option = series.type != "F"

        def need(*names: str) -> None:
            if missing := [name for name in names if name not in given]:
                raise InputError(f"the risk parameters of {series} lack {', '.join(missing)}.")

        need("spread_charge", *["short_option_minimum"] * option)
        for side, sign in (("loss", 1), ("profit", -1)):
            if f"{side}_1" in given:
                need(*["delta"] * (option and given["spread_charge"] > 0))
                losses = [sign * given[f"{side}_{n}"] for n in SCENARIOS]
                return Risk(losses, given.get("delta", Decimal(not option)), given)
        need("price_scan", "extreme_multiple", "extreme_weight", *["volatility_scan"] * option)
        extreme = Fraction(given["extreme_multiple"])
        shares = [*(Fraction(n, 3) for n in _THIRDS), extreme, -extreme]
        moves = [given["price_scan"] * share.numerator / share.denominator for share in shares]
        gains, delta = self._revalued(series, given, moves) if option else (moves, Decimal(1))
        weights = [1] * len(_THIRDS) + [given["extreme_weight"]] * 2
        size = series.contract.multiplier.value
        losses = [rounding.apply(-g * w * size) for g, w in zip(gains, weights, strict=True)]
        return Risk(losses, given.get("delta", delta), given)

    def _revalued(
        self, series: Series, given: dict[str, Any], moves: list[Decimal]
    ) -> tuple[list[Decimal], Decimal]:
        """An option's gain in each scenario by Black-76, and its delta."""
        given["forward"] = given.get("forward") or self._future(series)
        forward, strike, call = (
            float(given["forward"]),
            float(series.strike or 0),
            series.type == "C",
        )
        years = (series.expiry - self._market.on).days / 365
        discount = math.exp(-float(given.get("rate", 0)) / 100 * years)
        if "volatility" not in given and years:
            value = float(self._market.mark(series)) / discount
            implied = implied_deviation(*(np.array([x]) for x in (value, forward, strike, call)))[0]
            if math.isnan(implied):
                raise InputError(
                    f"the mark of {series} implies no volatility. Give it as risk data."
                )
            given["volatility"] = round(exact(100 * implied / math.sqrt(years)), 6)
        volatility = float(given.get("volatility", 0))
        shocked = np.maximum(volatility + _VOLATILITY_MOVES * float(given["volatility_scan"]), 0)
        scale = math.sqrt(years) / 100
        forwards = np.maximum(forward + np.array(moves, dtype=float), 0)
        now = black76(np.float64(forward), strike, np.float64(volatility * scale), call)
        gains = discount * (black76(forwards, strike, shocked * scale, call) - now)
        deviation = max(volatility * scale, 1e-12)
        up = NormalDist().cdf(math.log(forward / strike) / deviation + deviation / 2)
        delta = round(exact(discount * (up if call else up - 1)), 4)
        return [round(exact(gain), 9) for gain in gains], delta

    def _future(self, series: Series) -> Decimal:
        job, terms = self._market._job, series.contract
        found = set()
        for (name, expiry, side, _), price in self._market._marks.prices.items():
            if (expiry, side) == (series.expiry, "F") and name:
                future = job.library.product(product_id(name)).contract(expiry)
                if future.underlying == terms.underlying:
                    found.add(price * terms.final_price.scale / future.final_price.scale)
        if len(found) != 1:
            raise InputError(
                f"{series} needs one forward price. Mark the future with its expiry, or give "
                "'forward' in the risk file."
            )
        return found.pop()


def _fault(given: dict[str, Any]) -> str:
    for name in _SIZES:
        positive = name in ("price_scan", "forward")
        if name in given and (given[name] < 0 or (positive and not given[name])):
            return f"{name} cannot be {given[name]}"
    if given.get("extreme_weight", 0) > 1:
        return "extreme_weight is a fraction, such as 0.35"
    if given.get("initial_ratio", 1) < 1 or abs(given.get("delta", 0)) > 1:
        return "initial_ratio is at least 1, and delta is from -1 to 1"
    counts = sorted(sum(name.startswith(side) for name in given) for side in ("loss_", "profit_"))
    return "" if counts in ([0, 0], [0, 16]) else "an array is 16 losses, or else 16 profits"
