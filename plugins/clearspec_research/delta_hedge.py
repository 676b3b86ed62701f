"""A written option's delta hedge, step by step, under Black and Scholes."""

from typing import Any

import numpy as np
import pandas as pd

from clearspec import InputError
from clearspec.sdk import PRICES, Column, Layout, black76, chart, read_table
from clearspec_research.series import warn

_PATH = Layout(
    "prices",
    (
        Column("close", "number", PRICES.columns[1].synonyms),
        Column("date", "date", PRICES.columns[0].synonyms, required=False),
        Column("step", "number", ("week",), required=False),
        Column("case", "text", required=False),
    ),
    symbol_fills="close",
)


def path(given: Any, case: str | None, steps_per_year: float, **reading: Any) -> tuple[Any, Any]:
    """Each price, and the years from the first. The option expires at the last."""
    table = read_table(_PATH, given, **reading)
    cases = list(table["case"].dropna().unique()) if "case" in table else []
    if (case or len(cases) > 1) and case not in cases:
        raise InputError(f"Choose with --case. The file has: {', '.join(cases) or 'none'}.")
    table = table[table["case"] == case] if case else table
    if "date" in table:
        years = (table["date"] - table["date"].min()).dt.days.to_numpy() / 365
    else:
        years = np.asarray(table.get("step", range(len(table)))) / steps_per_year
    order = np.argsort(years)
    prices, years = table["close"].to_numpy()[order], years[order] - years.min()
    if len(prices) < 2 or not (np.diff(years) > 0).all() or not (prices > 0).all():
        raise InputError(
            "The path needs two or more positive prices, each at its own date or step."
        )
    return prices, years


def hedge(
    prices: Any,
    years: Any,
    strike: float,
    rate: float,
    sigma: float,
    units: int,
    lot: int,
    call: bool,
) -> pd.DataFrame:
    """`rate` and `sigma` are fractions. Profits are the writer's, from the step before."""
    from scipy.stats import norm

    left, step = years[-1] - years, np.diff(years)
    forward, deviation = prices * np.exp(rate * left), sigma * np.sqrt(left)
    value = units * np.exp(-rate * left) * black76(forward, strike, deviation, call)
    d1 = np.log(forward[:-1] / strike) / deviation[:-1] + deviation[:-1] / 2
    delta = np.append(norm.cdf(d1), prices[-1] > strike) - (not call)
    gamma = units * norm.pdf(d1) / (prices[:-1] * deviation[:-1])
    held = lot * np.rint(delta * units / lot)
    bought = np.diff(held, prepend=0)
    cost = bought * prices
    for n in range(1, len(cost)):
        cost[n] += cost[n - 1] * (1 + rate * step[n - 1])
    premium = value[0] * np.cumprod(np.append(1, 1 + rate * step))
    profit = premium - value + held * prices - cost
    by_gamma = np.append(0, -gamma * np.diff(prices) ** 2 / 2)
    by_theta = np.append(0, gamma * (prices[:-1] * sigma) ** 2 * step / 2)
    if len(step) > 1:
        realized = 100 * np.std(np.diff(np.log(prices)) / np.sqrt(step), ddof=1)
        warn(f"The returns' annual deviation is {realized:.2f}%, against {100 * sigma:g}% implied.")
    money = {
        "interest": np.append(0, cost[:-1] * rate * step),
        "cumulative_cost": cost,
        "option_value": value,
        "gamma": by_gamma,
        "theta": by_theta,
        "residual": np.diff(profit, prepend=0) - by_gamma - by_theta,
        "profit_so_far": profit,
    }
    start = {"step": range(len(prices)), "price": prices, "delta": delta.round(3) + 0.0}
    rounded = {name: np.rint(column).astype(int) for name, column in money.items()}
    return pd.DataFrame(start | {"shares_bought": bought.astype(int)} | rounded)


def plot(table: pd.DataFrame, strike: float, output: str) -> None:
    with chart(output, "The delta hedge of a written option", 2, 7) as (top, low):
        top.plot(table["price"], "o-", ms=4, label="price")
        top.axhline(strike, color="grey", linestyle="--", label="strike")
        top.legend()
        for name in ("gamma", "theta"):
            low.plot(table[name].cumsum(), label=name)
        low.plot(table["profit_so_far"], "k", label="in all")
        low.set(xlabel="Step", ylabel="The writer's profit so far")
        low.legend()
        for axes in (top, low):
            axes.locator_params(axis="x", integer=True)
