"""The distribution of the returns that follow a given day, and its risk figures."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .._inference import worst_losses
from .._series import Array
from ._innovations import Semiparametric, TwoPiece
from ._specification import Specification

# The mean of a function over a tail of probability p is an integral against e^-d, at the quantiles
# p e^-d. Gauss-Laguerre quadrature with 24 nodes gives it to about 1e-8 where those are smooth.
_DEPTHS, _WEIGHTS = np.polynomial.laguerre.laggauss(24)


class RiskFigures(NamedTuple):
    """Losses in the units of the returns, then in percent of a holding if those are log returns."""

    value_at_risk: float
    expected_shortfall: float
    value_at_risk_percent: float
    expected_shortfall_percent: float


class Forecast(NamedTuple):
    """The next day's return is mu + unit √variance z, and `theta` gives the variances after it."""

    mu: float
    unit: float
    variance: float
    theta: Array
    innovations: TwoPiece | Semiparametric
    specification: Specification = Specification()

    @property
    def volatility(self) -> float:
        """The standard deviation of the next day's return."""
        return self.unit * math.sqrt(self.variance)

    def risk(
        self, tail: float, horizon: int = 1, paths: int = 0, rng: Any = None
    ) -> tuple[float, float]:
        """Return the value at risk and the expected shortfall at a tail probability."""
        if horizon > 1:
            losses = self._worst_losses(tail, horizon, paths, rng)
            return float(losses.min()), float(losses.mean())
        quantile, mean_below = self.innovations.lower_tail(tail)
        volatility = self.volatility
        return float(-self.mu - volatility * quantile), float(-self.mu - volatility * mean_below)

    def figures(self, tail: float, horizon: int, paths: int, rng: Any) -> RiskFigures:
        """Return `risk` with its percentages. The mean percentage needs the whole tail."""
        if horizon > 1:
            losses, weights = self._worst_losses(tail, horizon, paths, rng), None
            value_at_risk, shortfall = float(losses.min()), float(losses.mean())
        else:
            quantiles = self.innovations.ppf(tail * np.exp(-_DEPTHS))
            losses, weights = -self.mu - self.volatility * quantiles, _WEIGHTS
            value_at_risk, shortfall = self.risk(tail)
        with np.errstate(over="ignore"):
            shares = np.expm1(-value_at_risk), np.average(np.expm1(-losses), weights=weights)
        return RiskFigures(value_at_risk, shortfall, *(-100 * float(share) for share in shares))

    def days(self, horizon: int, paths: int, rng: np.random.Generator) -> Iterator[Array]:
        """Yield each day's returns on so many paths, with the variance following each path."""
        variance, theta, equation = self.variance, self.theta, self.specification.equation
        if isinstance(self.innovations, Semiparametric):
            theta = equation.stationary(theta, *self.innovations.mean_squares)
        for _ in range(horizon):
            shocks = self.innovations.rvs(paths, rng)
            shocks *= np.sqrt(variance)
            variance = equation.next_variance(theta.tolist(), variance, shocks, 0.0)
            yield self.mu + self.unit * shocks

    def _worst_losses(self, tail: float, horizon: int, paths: int, rng: Any) -> Array:
        self.innovations.expect_draws(paths * horizon)
        return worst_losses(_Totals(self, horizon), tail, 1, paths, rng)


class _Totals(NamedTuple):
    """The return over a whole horizon, as something that `worst_losses` can draw from."""

    forecast: Forecast
    horizon: int

    def rvs(self, size: int, random_state: np.random.Generator) -> Array:
        return sum(self.forecast.days(self.horizon, size, random_state), np.zeros(size))
