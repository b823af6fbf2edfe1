"""Losses as the percentage of a holding."""

from typing import Any, NamedTuple

import numpy as np

from .._risk import GarchResult


class RiskFigures(NamedTuple):
    """The losses in the returns' units, and in percent."""

    value_at_risk: float
    expected_shortfall: float
    value_at_risk_percent: float
    expected_shortfall_percent: float


def risk_figures(fit: GarchResult, level: float, horizon: int, paths: int, rng: Any) -> RiskFigures:
    """Return the figures of one horizon. The mean percentage needs the whole tail."""
    if horizon == 1:
        depths, weights = np.polynomial.laguerre.laggauss(24)
        losses = -fit._next_law().ppf((1 - level) * np.exp(-depths))
        least, mean = fit.value_at_risk(level), fit.expected_shortfall(level)
    else:
        losses, weights = fit._worst_losses(1 - level, horizon, paths, rng), None
        least, mean = losses.min(), losses.mean()
    percent = -100 * np.average(np.expm1(-losses), weights=weights)
    return RiskFigures(least, mean, -100 * np.expm1(-least), percent)
