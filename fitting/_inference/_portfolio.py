"""A multivariate fit of several series, and the risk of a portfolio of them."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gammagn import gamma_to_beta, multivariate_gammagn

from .._series import Array
from ._risk import tail_probability, worst_losses


class LossFigures(NamedTuple):
    """The value at risk and the expected shortfall, as positive numbers."""

    value_at_risk: float
    expected_shortfall: float


def loss_figures(
    dist: Any, shortfall: Callable[[float], float], level: float, horizon: int, paths: int, rng: Any
) -> LossFigures:
    """Return both figures for a sum of independent returns, from one simulation if it needs any.

    `shortfall(level)` is the expected shortfall of a single return from `dist`.
    """
    tail = tail_probability(level)
    if horizon == 1:
        return LossFigures(-dist.ppf(tail), shortfall(level))
    losses = worst_losses(dist, tail, horizon, paths, rng)
    return LossFigures(losses.min(), losses.mean())


@dataclass(frozen=True, eq=False)
class PortfolioFit:
    """The joint distribution of several series, and that of their weighted sum."""

    returns: pd.DataFrame
    weights: Array
    joint: Any
    projected: Any
    warnings: tuple[str, ...]

    @property
    def converged(self) -> bool:
        """Whether the search found a maximum. The multivariate fit warns only if it did not."""
        return not self.warnings

    @property
    def weighted_returns(self) -> Array:
        """The portfolio's returns."""
        return self.returns.to_numpy() @ self.weights

    @property
    def deviations(self) -> Array:
        """The fitted standard deviation of each series."""
        return np.sqrt(np.diag(self.joint.cov()))

    @property
    def correlations(self) -> Array:
        """The fitted correlation matrix."""
        return self.joint.cov() / np.outer(self.deviations, self.deviations)

    def expected_shortfall(self, level: float) -> float:
        """Return the portfolio's mean loss beyond its value at risk in one period."""
        return -self.projected.expect(ub=self.projected.ppf(1 - level), conditional=True)

    def to_dict(self) -> dict[str, Any]:
        """Return the estimates as plain data."""
        joint = self.joint
        return {
            "series": list(self.returns),
            "nobs": len(self.returns),
            "gamma": joint.gamma,
            "beta": gamma_to_beta(joint.gamma),
            "loc": joint.loc.tolist(),
            "shape": joint.shape.tolist(),
            "cov": joint.cov().tolist(),
            "loglik": joint.logpdf(self.returns.to_numpy()).sum(),
            "converged": self.converged,
            "weights": self.weights.tolist(),
        }


def fit_portfolio(
    returns: pd.DataFrame, weights: Sequence[float], gamma: float | None
) -> PortfolioFit:
    """Fit `multivariate_gammagn` to the columns, keeping its warnings on the result."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RuntimeWarning)
        joint = multivariate_gammagn(*multivariate_gammagn.fit(returns, fix_gamma=gamma))
    doubts = (each.message for each in caught if isinstance(each.message, RuntimeWarning))
    vector = np.array(weights, dtype=float)
    return PortfolioFit(
        returns, vector, joint, joint.project(vector), tuple(doubt.args[0] for doubt in doubts)
    )
