"""Fit the GARCH model to one series."""

import warnings
from typing import Any

from .._series import FEWEST_RETURNS, as_returns, treat_ties
from ._dataset import Dataset, checked_measures, fittable
from ._estimation import GarchLikelihood
from ._garch_result import GarchResult
from ._specification import checked_specification


def fit_garch(
    returns: Any,
    skew: bool = True,
    leverage: bool = True,
    gamma: float | None = None,
    step: Any = "auto",
    *,
    beta: float | None = None,
    tail: str = "gpd",
    realized: Any = None,
) -> GarchResult:
    """Fit GJR-GARCH(1,1) with skewed γ-GN innovations by maximum likelihood.

    With innovations z of mean 0 and variance 1, and an optional realized measure x, the model is::

        y(t) = mu + e(t),  e(t) = s(t) z(t)
        s(t)² = omega + (arch + leverage [e(t-1) < 0]) e(t-1)² + garch s(t-1)² + realized x(t-1)²

    The recursion starts from the means of e² and x², and counts the shock before the first day as
    negative with probability 1/2. A "day" is whatever period one return covers.

    Parameters
    ----------
    returns : Series, one-column DataFrame or array_like
        At least 100 returns, oldest first, in any units, money included. Missing values are dropped
        and counted.
    skew : bool
        Whether to estimate `xi`. Otherwise it is held at 1.
    leverage : bool
        Whether falls may move the variance differently from rises.
    gamma, beta : float, optional
        Hold the shape of the innovations at this order γ, or at this tail exponent β. Either is 2
        for normal innovations. Give one at most.
    step : "auto", float, array_like or None
        The spacing to which the returns were rounded. "auto" takes tied zeros as rounded, or
        leaves them out if they are far too many for that or form a halt in trading. None takes
        every return as exact.
    tail : {"gpd", "model"}
        Where forecasts take their innovations. "gpd" uses the standardized residuals, with a
        generalized Pareto distribution fitted to the tenth at each end. "model" uses the fitted
        distribution, whose tails are too light for most markets. The estimates are the same.
    realized : Series or array_like, optional
        A measure of each day's own volatility, in any units, such as the high-low range of
        `fitting.read_ranges` or a realized volatility (not a variance). Where it is NaN, the size
        of that day's return stands in for it.

    Returns
    -------
    GarchResult
        Estimates, intervals, volatilities, and the risk of the days after the last.

    Warns
    -----
    RuntimeWarning
        For each reason to doubt the fit. The result keeps them in `warnings`.

    Examples
    --------
    >>> import fitting
    >>> g = fitting.fit_garch(fitting.log_returns(fitting.example_prices()))
    >>> print(f"tomorrow's 99% value at risk is {g.value_at_risk(0.99):.2f}")
    tomorrow's 99% value at risk is 0.13
    """
    specification = checked_specification(skew, leverage, gamma, beta, realized, tail)
    record = as_returns(returns, step, FEWEST_RETURNS, "a GARCH model")
    measures, treatment = checked_measures(record, realized), treat_ties(record.values, record.step)
    likelihood = GarchLikelihood(fittable(record.values, treatment, measures), specification)
    result = GarchResult(Dataset.of(record, treatment, measures), likelihood.fit())
    for message in result.warnings:
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return result
