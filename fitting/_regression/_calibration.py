"""The default covariance: the inverse information, corrected for a sample of this size.

The information is the curvature of the Hellinger distance between the error law and its shifts, at
a shift of zero. A cusp, or the cliff of a nearly uniform law, makes that curvature hold only over
shifts far smaller than the sample can resolve. Taken over a shift that the sample does resolve, it
gives the right rate of convergence at every β, tends to the information where that is finite, and
equals it at the normal.

The constants here are fitted by simulation. benchmarks/regression.py checks them on other samples.
"""

import math

import numpy as np
from scipy import optimize, special

from gammagn import gammagn
from gammagn._estimation import C_MAX
from gammagn._shape import c_to_gamma, log_normaliser
from gammagn.theory import scale_estimate

from . import _likelihood

_NODES, _WEIGHTS = special.roots_legendre(10)
# Distances from the cusp at which panels end. The energies bracket the cliff.
_GRADES = 4.0 ** np.arange(-20, 56)
_LOG_ENERGIES = np.array([-30.0, -12.0, -4.0, -1.0, 0.0, 1.0, 2.0, 3.0, 4.0, 5.0])


def corrected_law(z: np.ndarray, c: float, k: int) -> tuple[float, float]:
    """Return c and the scale of the errors behind the residuals `z`, whose own scale is 1.

    `k` fitted coefficients push the shape away from the normal: they put k residuals on a cusp, or
    pull in the outermost ones of a light tail.
    """
    n = len(z)
    if c > 0.5:
        c = max(c * np.exp(-4.5 * k / n * (c - 0.5)), 0.5)
    else:
        c = min(c + 2 * (k + 2) / n * (1 - 2 * c), 0.5)
    return c, scale_estimate(z, c_to_gamma(c))


def central_scale(z: np.ndarray, c: float) -> float:
    """Return the scale 1, unless outliers have raised it far above that of the middle residuals."""
    untied = abs(z)[abs(z) > 1e-11 * np.mean(abs(z))]
    return min(1.0, 1.5 * np.median(untied) / gammagn.isf(0.25, c_to_gamma(c)))


def resolved_variance(c: float, n: int, k: int) -> float:
    """Return what stands for 1/information about a location, at scale 1."""
    if c == 0.5:
        return 1.0
    if c > C_MAX:
        return np.nan
    # At the normal, -8 log affinity is the squared shift: here about ten standard errors.
    level = (80 + 15 * k) / n
    target = -np.expm1(-level / 8)
    far = 1 + c * np.log(3 + 30 / c)

    def excess(log_shift: float) -> float:  # In logs it is nearly straight, and quick to solve.
        return math.log(max(_hellinger(math.exp(log_shift), c) / target, 1e-300))

    log_shift = optimize.brentq(excess, -30, far, xtol=1e-7)
    return np.exp(2 * log_shift) / level


def observed_variance(z: np.ndarray, beta: float) -> float:
    """Return Huber's variance of a location, which holds whatever one law the errors have."""
    rows, hessian = _likelihood.sandwich_parts(np.ones((len(z), 1)), z, 1.0, beta)
    return len(z) * np.sum(rows[:, 0] ** 2) / hessian[0, 0] ** 2


def _hellinger(shift: float, c: float) -> float:
    """Return 1 - ∫ √(f g), for the standard density f and its shift g."""
    cliff = (np.exp(_LOG_ENERGIES) / c) ** c
    radii = np.concatenate([_GRADES[: _GRADES.searchsorted(cliff[-1])], cliff])
    # The integrand is symmetric about the point midway between the two centres.
    edges = np.unique(np.maximum(np.concatenate([[0], radii, -radii, radii - shift]), -shift / 2))
    widths = np.diff(edges)[:, None] / 2
    x = edges[:-1, None] + widths * (1 + _NODES)
    with np.errstate(over="ignore", under="ignore"):
        near, far = (np.exp(-c / 2 * abs(v) ** (1 / c)) for v in (x, x + shift))
    return np.sum((near - far) ** 2 * widths * _WEIGHTS) / np.exp(log_normaliser(c))
