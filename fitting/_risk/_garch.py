"""Fit the GARCH model to one series."""

import warnings
from typing import Any

import numpy as np

from gammagn._problem import Problem, Term

from .._series import FEWEST_RETURNS, Cells, as_returns, cells_of
from ._garch_result import GarchResult
from ._model import Model, checked_model
from ._search import Surface


def surface_of(values: np.ndarray, step: Any, model: Model) -> tuple[Surface, Cells]:
    """Return the likelihood of these returns, or say why there is nothing to fit."""
    if values.min() == values.max():
        raise ValueError("the returns are all equal; use a stretch in which the price moves")
    cells = cells_of(values, step)
    steps = cells.steps
    if cells.left_out:
        traded = cells.traded
        values, steps = values[traded], steps[traded]
        if values.size < FEWEST_RETURNS // 2 or values.min() == values.max():
            raise ValueError(
                f"the price moves on only {np.count_nonzero(values)} of {traded.size} days, too "
                "few to fit; use a longer history, or weekly prices"
            )
    if not isinstance(step, str) and steps.min() >= np.ptp(values):
        cause = [f"the returns span {np.ptp(values):g}, which is within one ", Term("step")]
        raise ValueError(Problem(cause, "give it in the units of the returns, as tick/price"))
    return Surface(values, steps, model), cells


def fit_garch(
    returns: Any,
    skew: bool = True,
    leverage: bool = True,
    gamma: float | None = None,
    step: Any = "auto",
) -> GarchResult:
    """Fit GJR-GARCH(1,1) with skewed γ-GN errors by maximum likelihood.

    With errors z of mean 0 and variance 1, the model is::

        y(t) = mu + e(t),  e(t) = s(t) z(t)
        s(t)² = omega + (arch + leverage [e(t-1) < 0]) e(t-1)² + garch s(t-1)²

    Before the sample, e² and s² are the mean of (y - mu)², and the bracket is 1/2.

    Parameters
    ----------
    returns : Series, one-column DataFrame or array_like
        At least 100 returns, oldest first, in any units. Missing values are dropped and counted.
    skew : bool
        Estimate `xi`, and not hold it at 1.
    leverage : bool
        Let falls move the variance otherwise than rises.
    gamma : float, optional
        Hold the order at this value; 2 gives normal errors.
    step : "auto", float, array_like or None
        The spacing to which the returns were rounded. "auto" takes tied zeros as rounded, or
        leaves them out if they are far too many for that, or form a halt.
        None takes every return as exact.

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
    tomorrow's 99% value at risk is 0.12
    """
    model = checked_model(skew, leverage, gamma)
    sample = as_returns(returns, step, FEWEST_RETURNS, "a GARCH model")
    surface, cells = surface_of(sample.values, sample.step, model)
    result = GarchResult(sample, cells, surface, surface.sharpen(surface.search()[0]))
    for message in result.warnings:
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return result
