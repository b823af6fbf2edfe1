"""The variance equation as Python needs it: its coefficients' names, ranges, units and meaning.

`_kernels/_equation.py` states the equation. No other file knows its form, except that the first
coefficient is the positive constant omega. `theta` is the kernels' vector of all parameters, and
`downside` is E[z²; z < 0], the share of the innovations' variance that falls carry.
"""

from collections.abc import Iterator

import numpy as np

from .._series import Array
from ._kernels._equation import (
    ARCH,
    GARCH,
    LEVERAGE,
    MAX_PERSISTENCE,
    OMEGA,
    ON_BOUND,
    REALIZED,
    SIZE,
)
from ._kernels._equation import next_variance as next_variance

NAMES = ("omega", "arch", "leverage", "garch", "realized")
# Confidence intervals are cut off at these ends.
RANGES = {"arch": (0, 1), "garch": (0, 1), "realized": (0, np.inf)}
# The likelihood can have a local maximum for each length of memory, so one search starts in each:
# a month, a day or two, and half a year.
STARTS = np.array(
    [[0.03, 0.04, 0.05, 0.9, 0], [0.4, 0.15, 0.1, 0.4, 0], [0.005, 0.01, 0.015, 0.977, 0]]
)
NO_ARCH_EFFECT = (
    "No return moves the variance: arch and leverage are on their bound of 0, so omega and garch "
    "mean little."
)
BETA_IS_NOT_GARCH = (
    "beta is the tail exponent of the innovations (2 is the normal, 1 is Laplace). The coefficient "
    "of the lagged variance is garch."
)
# Searches that end at one maximum differ in garch by about a tenth of its standard error, which is
# seldom above 0.1. Distinct maxima have different lengths of memory.
_DISTINCT_GARCH = 0.02


def title(leverage: bool, realized: bool) -> str:
    """Return the equation's usual name."""
    return f"{'GJR-' * leverage}GARCH{'-X' * realized}(1,1)"


def bounds(leverage: bool, realized: bool) -> Array:
    """Return a row of lower and a row of upper ends. Stationarity binds before any upper one."""
    return np.array([[1e-8, 0, -5 * leverage, 0, 0], [1e3, 5, 5 * leverage, 2, 5 * realized]])


def units(of_returns: float, of_measure: float) -> Array:
    """Return what turns each coefficient for standardized data into that for the data as given."""
    return np.array([of_returns * of_returns, 1, 1, 1, (of_returns / of_measure) ** 2])


def without_measure(
    theta: Array, downside: float, shocks: Array, variances: Array, squares: Array
) -> Array:
    """Return the parameters for future days, whose realized measure x is not known yet.

    The projection x² = s² (a + b z²) turns the equation into one without x. The ratio of a to b is
    that of least squares. Their size makes the projection add up to the sum of x², so that the
    long-run variance stays near the mean of the fitted ones.
    """
    if not theta[REALIZED]:
        return theta
    z2, ratios = shocks * shocks / variances, squares / variances
    centred = z2 - z2.mean()
    b = np.clip(centred @ ratios / (centred @ centred), 0, ratios.mean() / z2.mean())
    a = ratios.mean() - b * z2.mean()
    weight = theta[REALIZED] * squares.sum() / (a * variances.sum() + b * (shocks @ shocks))
    later = theta.copy()
    later[[GARCH, ARCH, REALIZED]] = theta[GARCH] + weight * a, theta[ARCH] + weight * b, 0
    return stationary(later, downside, 1 - downside)


def stationary(theta: Array, downside: float, upside: float) -> Array:
    """Scale the coefficients down, as the search does, if the variance would otherwise explode.

    `upside` is E[z²; z > 0], which is 1 - `downside` only if the innovations have variance 1.
    """
    carried = persistence(theta, downside) + theta[ARCH] * (downside + upside - 1)
    if carried <= MAX_PERSISTENCE:
        return theta
    damped = theta.copy()
    damped[[ARCH, LEVERAGE, GARCH]] *= MAX_PERSISTENCE / carried
    return damped


def persistence(theta: Array, downside: float) -> float:
    """Return the share of a shock to the variance that is expected to last another day."""
    return float(theta[ARCH] + theta[LEVERAGE] * downside + theta[GARCH])


def persistence_gradient(downside: float) -> Array:
    """Return the derivatives of `persistence`. A standardized measure counts as a variance."""
    gradient = np.zeros(SIZE)
    gradient[[ARCH, LEVERAGE, GARCH, REALIZED]] = 1, downside, 1, 1
    return gradient


def long_run_variance(theta: Array, downside: float) -> float:
    """Return the level to which the variance reverts, if it is not `is_integrated`."""
    return float(theta[OMEGA] / (1 - persistence(theta, downside)))


def is_integrated(theta: Array, downside: float) -> bool:
    """Tell whether the persistence is as high as the search allows."""
    return max(persistence(theta, downside), persistence(theta, 0.5)) > MAX_PERSISTENCE - ON_BOUND


def has_no_arch_effect(theta: Array) -> bool:
    """Tell whether nothing that happens moves the variance."""
    return bool(max(theta[ARCH], theta[REALIZED]) < ON_BOUND) and _ignores_falls(theta)


def are_distinct(theta: Array, other: Array) -> bool:
    """Tell whether two searches have ended at different local maxima."""
    return bool(abs(theta[GARCH] - other[GARCH]) > _DISTINCT_GARCH)


def active_constraints(theta: Array, downside: float) -> Array:
    """Return a row for each combination of the parameters that has no standard error here."""
    axes, rows = np.eye(SIZE), []
    if _ignores_falls(theta):
        rows.append(axes[ARCH] + axes[LEVERAGE])
    if has_no_arch_effect(theta):  # Then omega and garch cannot be told apart.
        rows += [axes[OMEGA], axes[GARCH]]
    if is_integrated(theta, downside):
        rows.append(axes[ARCH] + downside * axes[LEVERAGE] + axes[GARCH])
    return np.reshape(rows, (-1, SIZE))


def notes_on_bounds(theta: Array, at_lower_bound: np.ndarray) -> Iterator[str]:
    """Yield a note on each bound that good fits often reach."""
    ignores_rises, ignores_falls = at_lower_bound[ARCH], _ignores_falls(theta)
    if theta[REALIZED] > ON_BOUND:
        if ignores_rises:
            yield "arch is on its bound of 0: the realized measure has taken its place."
    elif ignores_rises and not ignores_falls:
        yield "arch is on its bound of 0: only falls raise the variance, as is usual for an index."
    if ignores_falls and not ignores_rises:
        yield "arch + leverage is on its bound of 0: only rises raise the variance."
    if at_lower_bound[GARCH]:
        yield "garch is on its bound of 0: the variance remembers the last return only."
    if at_lower_bound[REALIZED]:
        yield "realized is on its bound of 0: the measure adds nothing to the returns themselves."


def _ignores_falls(theta: Array) -> bool:
    return bool(theta[ARCH] + theta[LEVERAGE] < ON_BOUND)
