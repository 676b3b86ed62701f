"""How a volatility index moves with its underlying."""

from typing import Any

import numpy as np
import pandas as pd

from clearspec.sdk import chart
from clearspec_research.series import DAYS_PER_YEAR, gaps


def paired(implied: "pd.Series[float]", prices: "pd.Series[float]") -> pd.DataFrame:
    """By shared day: both levels, their log changes in per cent, and the index the day before."""
    table = pd.concat({"index": implied, "price": prices}, axis=1, join="inner")
    changes = 100 * table.apply(np.log).diff()
    changes.loc[gaps(table.index)] = np.nan
    return table.assign(x=changes["index"], r=changes["price"], before=table["index"].shift())[1:]


def regimes(table: pd.DataFrame, low: float, high: float) -> dict[str, dict[str, float]]:
    """The index the day before sets a day's regime, so that its own move does not."""
    parts = {
        "all": table,
        f"below {low:g}": table[table["before"] < low],
        f"{low:g} to {high:g}": table[table["before"].between(low, high)],
        f"above {high:g}": table[table["before"] > high],
    }
    return {name: _statistics(part, len(table)) for name, part in parts.items()}


def _statistics(table: pd.DataFrame, total: int) -> dict[str, float]:
    from scipy import stats

    counted = {"days": len(table), "share of days, %": 100 * len(table) / total}
    if len(table) < 4 or table.nunique().min() < 2:
        return counted
    r: Any = table["r"]
    x, levels = table["x"], table["index"].corr(table["price"])
    t, normal = stats.ttest_1samp(r, 0), stats.jarque_bera(r)
    return counted | {
        "correlation of levels": levels,
        "correlation of daily changes": r.corr(x),
        "hedge ratio: −1 / correlation of levels": -1 / levels if levels else np.nan,
        "hedge ratio of least variance, by value": -r.cov(x) / x.var(),
        "variance that it removes, %": 100 * r.corr(x) ** 2,
        "mean index": table["index"].mean(),
        "realized volatility, % a year": np.sqrt(DAYS_PER_YEAR * (r**2).mean()),
        "volatility of volatility, % a year": np.sqrt(DAYS_PER_YEAR) * x.std(),
        "returns: mean, %": r.mean(),
        "returns: median, %": r.median(),
        "returns: standard deviation, %": r.std(),
        "returns: standard error, %": r.sem(),
        "returns: skewness": r.skew(),
        "returns: excess kurtosis": r.kurt(),
        "returns: t of mean = 0": t.statistic,
        "returns: p of mean = 0": t.pvalue,
        "returns: Jarque-Bera": normal.statistic,
        "returns: p of normality": normal.pvalue,
    }


def plot(table: pd.DataFrame, low: float, high: float, path: str) -> None:
    with chart(path, "A volatility index and its underlying", 3, 9) as (top, middle, bottom):
        top.plot(table["price"])
        top.set_ylabel("Underlying")
        middle.plot(table["index"], color="C1")
        middle.set_ylabel("Volatility index")
        for level in (low, high):
            middle.axhline(level, color="grey", linestyle="--")
        bottom.plot(table["r"], table["x"], ".", alpha=0.4)
        bottom.set(xlabel="Underlying's daily return, %", ylabel="Index's daily change, %")
