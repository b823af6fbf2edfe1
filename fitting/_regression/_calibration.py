"""The calibrated variance: the inverse Fisher information, corrected for a sample of this size.

The information about a location is the curvature, at a shift of zero, of the Hellinger distance
between the error distribution and its shifts. A cusp, or the steep edge of a nearly uniform
density, makes that curvature hold only over shifts far smaller than the sample can resolve. Taken
over a shift that the sample does resolve, it gives the right rate of convergence at every β
(Ibragimov and Has'minskii, 1981), tends to the information where that is finite, and equals it at
the normal.

The constants here were fitted by simulation. benchmarks/regression.py measures the coverage that
they give on other samples.
"""

import math

import numpy as np
from scipy import optimize, special

from gammagn import gammagn
from gammagn._estimation import C_MAX
from gammagn._shape import c_to_gamma, log_normaliser
from gammagn.theory import scale_estimate

from ._likelihood import loss_derivatives

_NODES, _WEIGHTS = special.roots_legendre(10)
# The panels of the quadrature shrink towards the cusp, and end at these distances from it.
_DISTANCES = 4.0 ** np.arange(-20, 56)
# They also end where log(c |z|^β) takes these values, which bracket the edge at a large β.
_LOG_EXPONENTS = np.array([-30.0, -12.0, -4.0, -1.0, 0.0, 1.0, 2.0, 3.0, 4.0, 5.0])


def corrected_shape(z: np.ndarray, c: float, k: int) -> tuple[float, float]:
    """Return c and the scale of the errors behind the residuals `z`, whose own scale is 1.

    Fitting `k` coefficients biases the shape away from the normal, by a term of order k/n: it puts
    k residuals on a cusp, or pulls in the outermost residuals of a light tail.
    """
    n = len(z)
    if c > 0.5:
        c = max(c * np.exp(-4.5 * k / n * (c - 0.5)), 0.5)
    else:
        c = min(c + 2 * (k + 2) / n * (1 - 2 * c), 0.5)
    return c, scale_estimate(z, c_to_gamma(c))


def central_scale(z: np.ndarray, c: float) -> float:
    """Return the scale 1, unless outliers have raised it 50% above what the median implies."""
    untied = abs(z)[abs(z) > 1e-11 * np.mean(abs(z))]
    return min(1.0, 1.5 * np.median(untied) / gammagn.isf(0.25, c_to_gamma(c)))


def resolved_variance(c: float, n: float, k: int) -> float:
    """Return what stands for 1/information about a location, at scale 1."""
    if c == 0.5:
        return 1.0
    if c > C_MAX:
        return np.nan
    # At the normal, -8 log ∫√(f g) is the squared shift, so this is about ten standard errors.
    level = (80 + 15 * k) / n
    target = -math.expm1(-level / 8)

    def excess(log_shift: float) -> float:  # In logs it is nearly straight, and quick to solve.
        return math.log(max(_hellinger(math.exp(log_shift), c) / target, 1e-300))

    log_shift = optimize.brentq(excess, -60, 1 + c * math.log(3 + 30 / c), xtol=1e-7)
    return math.exp(2 * log_shift) / level


def huber_variance(z: np.ndarray, beta: float) -> float:
    """Return Huber's (1964) variance of a location, E[ψ²]/E[ψ']², from all the residuals."""
    influence, curvature = loss_derivatives(z, beta)
    return len(z) * influence.dot(influence) / max(curvature.sum() ** 2, 1e-100)


def _hellinger(shift: float, c: float) -> float:
    """Return 1 - ∫√(f g), for the standard density f and its shift g."""
    edge = (np.exp(_LOG_EXPONENTS) / c) ** c
    radii = np.concatenate([_DISTANCES[: _DISTANCES.searchsorted(edge[-1])], edge])
    # This is half of ∫(√f - √g)², whose integrand is symmetric about the midpoint of the centers.
    ends = np.sort(np.concatenate([[0, -shift / 2], radii, -radii, radii - shift]))
    ends = ends[ends >= -shift / 2]
    half_widths = (ends[1:] - ends[:-1]) / 2
    x = ends[:-1, None] + half_widths[:, None] * (1 + _NODES)
    with np.errstate(over="ignore", under="ignore"):
        near, far = (np.exp(-c / 2 * abs(v) ** (1 / c)) for v in (x, x + shift))
    return half_widths.dot((near - far) ** 2).dot(_WEIGHTS) / math.exp(log_normaliser(c))
