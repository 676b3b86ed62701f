"""The value of a future on realized volatility, when variance follows Heston's model."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from clearspec.sdk import chart


@dataclass(frozen=True)
class Period:
    """Trading days before the period, gone and to come; and the annual variance of those gone."""

    waiting: int
    elapsed: int
    remaining: int
    variance: float
    days_per_year: int


@dataclass(frozen=True)
class Heston:
    """dv = κ(θ − v)dt + ξ√v dW, with annual variances as fractions."""

    v0: float
    theta: float
    kappa: float
    xi: float

    def _log_transform(self, s: Any, wait: float, length: float) -> Any:
        """ln E exp(−s∫v dt), over a length of time that starts after a wait."""
        kappa, xi2 = self.kappa, self.xi**2
        root = np.sqrt(kappa**2 + 2 * xi2 * s)
        less, grown = -2 * xi2 * s / (kappa + root), -np.expm1(-root * length)
        a = less * length / 2 - np.log1p(less * grown / (2 * root))
        b = 2 * s * grown / (2 * root + less * grown)
        spread = -xi2 * np.expm1(-kappa * wait) / (2 * kappa) * b
        start = b * self.v0 * np.exp(-kappa * wait) / (1 + spread)
        return 2 * kappa * self.theta / xi2 * (a - np.log1p(spread)) - start

    def variance(self, period: Period) -> float:
        """The expected annual variance of the whole period: a variance swap's fair strike."""
        wait, length = (
            period.waiting / period.days_per_year,
            period.remaining / period.days_per_year,
        )
        decay = -np.exp(-self.kappa * wait) * np.expm1(-self.kappa * length) / self.kappa
        coming = period.days_per_year * (self.theta * length + (self.v0 - self.theta) * decay)
        return float(period.elapsed * period.variance + coming) / (
            period.elapsed + period.remaining
        )

    def volatility(self, period: Period, daily: bool = True) -> float:
        """E√V = ∫(1 − E exp(−sV)) s^(−3/2) ds / (2√π).

        With `daily`, V is a sum of n squared returns: the integral of v times χ²(n)/n.
        """
        from scipy import integrate, stats

        days, year, mean = (
            period.elapsed + period.remaining,
            period.days_per_year,
            self.variance(period),
        )
        if not period.remaining:
            return float(np.sqrt(mean))
        noise, weights = np.ones(1), np.full(1, 2.0)
        if daily:
            nodes, weights = np.polynomial.legendre.leggauss(128)
            noise = stats.chi2.ppf((nodes + 1) / 2, period.remaining)
            noise /= noise @ weights / 2

        def integrand(u: float) -> float:
            s = np.exp(u) / mean
            coming = self._log_transform(
                s * noise * year / days, period.waiting / year, period.remaining / year
            )
            gone = s * period.elapsed * period.variance / days
            return float(-np.expm1(coming - gone) @ weights / 2 / np.sqrt(s))

        return float(
            integrate.quad(integrand, -40, 40, points=[-5, 0, 5])[0] / (2 * np.sqrt(np.pi))
        )


def plot(model: Heston, period: Period, title: str, path: str) -> None:
    levels = np.sqrt(model.v0) * np.linspace(0.25, 2, 15)
    models = [replace(model, v0=level**2) for level in levels]
    swaps = 100 * np.sqrt([each.variance(period) for each in models])
    futures = 100 * np.array([each.volatility(period) for each in models])
    with chart(path, title, 2, 7) as (top, low):
        top.plot(100 * levels, swaps, label="root of the variance swap's strike")
        top.plot(100 * levels, futures, label="future")
        top.axvline(100 * np.sqrt(model.v0), color="grey", linestyle="--", label="volatility given")
        top.set_ylabel("Volatility points")
        top.legend()
        low.plot(100 * levels, swaps - futures, "k")
        low.set(xlabel="Volatility now, % a year", ylabel="Convexity gap")
