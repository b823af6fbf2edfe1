"""What a fitted regression warns of, and what its summary remarks on."""

import numpy as np

from ._covariance import AUTO, CALIBRATED, StandardizedFit
from ._departures import Departures
from ._solver import Solution

# The influence |z|^(β-1) has a fourth moment only above this β. Below it, large-sample standard
# errors converge slowly: at β = 0.6 and 500 rows, the "nonrobust" 95% intervals cover about 63%.
_RELIABLE_BETA = 0.75


def warnings_of(
    solution: Solution, fit: StandardizedFit, cov_type: str, departures: Departures
) -> tuple[str, ...]:
    """Return a message for each reason to distrust the fit."""
    is_calibrated = cov_type in (AUTO, CALIBRATED)
    if fit.bound == "spike":
        return (
            "The likelihood has no maximum: it grows without limit as beta falls, because the fit "
            f"passes exactly through {np.sum(solution.resid == 0)} of {fit.n} observations. Fix "
            "the shape with beta= or gamma=.",
        )
    if fit.bound:
        lacking = "the scale and beta have" if is_calibrated else "has"
        return (
            f"The errors look uniform, or {fit.n} observations are too few to show their tails: "
            f"beta ran to its upper bound, where the fit is minimax and {lacking} no standard "
            "errors. Fix the shape with beta= or gamma=.",
        )
    messages = []
    if not solution.converged:
        messages.append("The search stopped before it reached a maximum. Raise maxiter.")
    if not is_calibrated and fit.beta < _RELIABLE_BETA:
        messages.append(
            f"Below beta = {_RELIABLE_BETA} the coefficients' {cov_type} standard errors are "
            "unreliable, and at 0.5 or below they are NaN. Use the default cov_type, or the "
            "results' bootstrap()."
        )
    if fit.is_least_squares and departures.unequal_spread:
        messages.append(
            "The spread of the errors varies with the regressors. With beta fixed at 2 the default "
            "standard errors are those of least squares, which assume one spread. Use "
            "cov_type='HC3'."
        )
    return tuple(messages)


def remarks_on(beta: float, cov_type: str, widened_for: Departures) -> list[str]:
    """Return what a reader of the summary should know about the standard errors."""
    remarks = [f"Covariance type: {cov_type}."]
    if cov_type == AUTO and not any(widened_for):
        remarks = [f"Covariance type: {AUTO}, which is {CALIBRATED} and allows for leverage."]
    if widened_for.other_distribution:
        remarks.append(
            "The residuals depart from the fitted distribution, and the coefficients' standard "
            "errors allow for that. If the errors are skewed, the intercept and the predictions "
            "do not estimate the mean."
        )
    if widened_for.unequal_spread:
        remarks.append(
            "The spread of the errors varies with the regressors, and the coefficients' standard "
            "errors allow for that. Intervals for new observations do not."
        )
    if beta <= 0.5 and cov_type in (AUTO, CALIBRATED):
        remarks.append(
            "Below beta = 0.5 the coefficients are far from normal. Their standard errors suit 95% "
            "intervals, and bootstrap() shows their whole distribution."
        )
    if beta <= 1 and cov_type == "nonrobust":
        remarks.append(
            "At beta <= 1 the likelihood has a kink at every observation, and nonrobust standard "
            "errors tend to be too small. Refit with the default cov_type."
        )
    return remarks
