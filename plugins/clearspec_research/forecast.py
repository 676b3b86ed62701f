"""An implied index and GARCH(1,1), as forecasts of later realized volatility."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from clearspec import InputError
from clearspec.sdk import chart, require
from clearspec_research.series import DAYS_PER_YEAR, between, gaps, warn

_LEAST_FIT = 250  # returns


def paired(
    implied: "pd.Series[float]",
    prices: "pd.Series[float]",
    realized: "pd.Series[float] | None",
    days: int,
    first: str | None,
    last: str | None,
    refit: int,
) -> pd.DataFrame:
    """By day: both forecasts, the `realized` volatility that followed, and its `count` of days."""
    for name, series in (("implied", implied), ("realized", realized)):
        if series is not None and series.median() < 2:
            raise InputError(f"--{name}: give volatilities in per cent a year, such as 15.8.")
    returns = 100 * prices.apply(np.log).diff().mask(gaps(prices.index)).iloc[1:]
    dates = pd.DatetimeIndex(returns.index)
    ends = dates + pd.Timedelta(days=days)
    squares = DAYS_PER_YEAR * returns**2 if realized is None else realized.reindex(dates) ** 2
    number = np.arange(len(dates))
    count = np.maximum(np.searchsorted(dates, ends, side="right") - number - 1, 1)
    table = pd.DataFrame({"implied": implied.reindex(dates), "number": number, "count": count})
    table = table[(number + 1 >= _LEAST_FIT) & (ends <= dates.max()) & table["implied"].notna()]
    later = squares.to_numpy()
    spans = zip(table["number"], table["count"], strict=True)
    table["realized"] = [np.sqrt(later[n + 1 : n + 1 + size].mean()) for n, size in spans]
    # A window that ends inside a gap is cut short.
    cut = np.append(returns.isna(), False)[
        np.minimum(table["number"] + table["count"] + 1, len(dates))
    ]
    table["realized"] = table["realized"].mask(cut)
    table = between(table, first, last, least=10)
    table["number"] = (returns.notna().cumsum() - 1).reindex(table.index)
    return table.assign(garch=_garch(returns.dropna().to_numpy(), table, refit))


def _garch(returns: Any, table: pd.DataFrame, refit: int) -> list[float]:
    """Each day's forecast uses the returns up to that day, and the latest fit to all before."""
    from rich.console import Console
    from rich.progress import track

    arch = require("arch", "research")
    forecasts, failed = [], 0
    for start in track(range(0, len(table), refit), "Fitting GARCH", console=Console(stderr=True)):
        numbers, counts = table[["number", "count"]].to_numpy()[start : start + refit].T
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # convergence is counted below
            model = arch.arch_model(returns[: numbers[-1] + 1], rescale=False)
            fit = model.fit(last_obs=numbers[0] + 1, disp="off", show_warning=False)
            ahead = fit.forecast(horizon=int(counts.max()), start=int(numbers[0])).variance
        failed += fit.convergence_flag != 0
        forecasts += [
            np.sqrt(DAYS_PER_YEAR * ahead.loc[n].to_numpy()[:size].mean())
            for n, size in zip(numbers, counts, strict=True)
        ]
    if failed:
        warn(f"GARCH fits that did not converge, and are used as they stopped: {failed}.")
    return forecasts


def statistics(table: pd.DataFrame, name: str) -> dict[str, float]:
    models = require("statsmodels.api", "research")
    if table[name].nunique() < 2:
        raise InputError(f"The {name} forecast never changes, so it cannot be tested.")
    errors = table["realized"] - table[name]
    # Windows overlap by all but a day. Bartlett's weights fall away, so the lags are doubled.
    lags = 2 * (int(table["count"].max()) - 1)
    fit = models.OLS(table["realized"].to_numpy(), models.add_constant(table[name].to_numpy())).fit(
        cov_type="HAC", cov_kwds={"maxlags": min(lags, len(table) - 1)}
    )
    described: Any = errors.agg(["mean", "median", "std", "skew", "kurt", "min", "max"])
    labels = (
        "mean",
        "median",
        "standard deviation",
        "skewness",
        "excess kurtosis",
        "least",
        "most",
    )
    return {
        "days": len(table),
        "RMSE": np.sqrt((errors**2).mean()),
        "MAE": errors.abs().mean(),
        **{f"error (realized − forecast): {x}": y for x, y in zip(labels, described, strict=True)},
        "forecasts that were too high, %": 100 * (errors < 0).mean(),
        "regression: intercept": fit.params[0],
        "regression: its standard error": fit.bse[0],
        "regression: slope": fit.params[1],
        "regression: the slope's standard error": fit.bse[1],
        "regression: t of slope = 1": (fit.params[1] - 1) / fit.bse[1],
        "regression: p of intercept = 0 and slope = 1": fit.wald_test(
            (np.eye(2), [0, 1]), scalar=True
        ).pvalue,
        "regression: R²": fit.rsquared,
        "regression: Newey-West lags": lags,
    }


def plot(table: pd.DataFrame, days: int, path: str) -> None:
    with chart(path, f"Forecasts, and the volatility of the next {days} days", 2, 7) as (top, low):
        for name, label in (("implied", "implied"), ("garch", "GARCH(1,1)")):
            top.plot(table[name], label=label, lw=0.9)
            low.plot(table["realized"] - table[name], label=label, lw=0.9)
        top.plot(table["realized"], "k", label="realized later", lw=0.7)
        top.set_ylabel("% a year")
        low.set_ylabel("Realized less forecast")
        top.legend()
