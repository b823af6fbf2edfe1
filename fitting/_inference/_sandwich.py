"""The sandwich covariance H⁻¹ J H⁻¹ of Huber (1967) and White (1982), with its smoothing.

J is the sum of the outer products of the observations' scores, and H is the Hessian of the
log-likelihood. The result holds even if the fitted family is not the true one.

For β < 2 the second derivative of |z|^β is infinite at z = 0, so the few smallest residuals would
decide H, and at β = 1 it is zero everywhere else. H is therefore averaged over a bandwidth h, as
in Powell's (1991) kernel estimator for quantile regression. The estimate is consistent if h → 0
and h √n → ∞ (Newey and McFadden, 1994, section 7.3). At β = 1 it is an estimate of a density at a
kink, with a bias of order h and a variance of order 1/(n h), so the best h is of order n^(-1/3).

A location, a regression and a GARCH model each scale that bandwidth in their own way, with
constants that are judged by coverage. With those of `fit`, 95% intervals covered 94.5% to 96.7%
for β from 0.7 to 2 (`python -m benchmarks.intervals --cov-type sandwich`, 600 samples of
850 for each β).
"""

from collections.abc import Callable

import numpy as np

from .._series import Array

Scores = Callable[[Array], Array]
"""Maps an offset from the estimate to the scores, with a row a parameter and a column a value."""

# The default step of the central differences, in standard errors. Their truncation error is of
# the order of its square, 1e-8, and their rounding error of the order of 1e-16 √n over it.
_STEP = 1e-4
# In units of standard errors J has a unit diagonal, and H is close to -J if the model is right.
# An eigenvalue below ten times the truncation error of the differences cannot be told from zero.
_LEAST_CURVATURE = 10 * _STEP**2
# At this many bandwidths from 0, a second difference has lost six digits to rounding, and it
# differs from the second derivative by less than one part in a million.
_FAR = 1e3


def sandwich(
    scores_at: Scores, size: int, steps: Array | None = None, weights: Array | None = None
) -> Array | None:
    """Return the covariance of `size` parameters, or None if H is not negative definite.

    H comes from central differences of the summed scores, over `steps` if they are given.
    `weights` are the frequencies of the observations.
    """
    scores = scores_at(np.zeros(size))
    weights = np.ones(scores.shape[1]) if weights is None else weights
    with np.errstate(all="ignore"):
        errors = (scores**2 @ weights) ** -0.5
        if not np.isfinite(errors).all():
            return None
        steps = _STEP * errors if steps is None else steps
        curvature = -hessian(scores_at, steps, weights) * np.outer(errors, errors)
    if not np.isfinite(curvature).all() or np.linalg.eigvalsh(curvature)[0] < _LEAST_CURVATURE:
        return None
    influence = errors[:, None] * np.linalg.solve(curvature, errors[:, None] * scores)
    return (influence * weights) @ influence.T


def hessian(scores_at: Scores, steps: Array, weights: Array) -> Array:
    """Return H at the estimate, from central differences of the summed scores."""
    slopes = differenced(lambda offset: scores_at(offset) @ weights, steps)(np.zeros(steps.size))
    return (slopes + slopes.T) / 2


def differenced(function: Callable[[Array], Array], steps: Array) -> Scores:
    """Return the central differences of `function` over `steps`, with a row a parameter.

    Given each observation's log-likelihood, these are its scores, averaged over ± each step.
    """

    def slopes(offset: Array) -> Array:
        rises = [function(offset + step) - function(offset - step) for step in np.diag(steps)]
        return np.array(rises) / (2 * steps[:, None])

    return slopes


def location_bandwidth(c: float, n: float) -> float:
    """Return the step in `loc`, in units of the scale, for `differenced`; 0 if β ≥ 2."""
    return min(c, 1) * n ** (-1 / 3) if c > 0.5 else 0.0


def radius_bandwidth(c: float, n: float) -> float:
    """Return h for a likelihood that replaces |z| by √(z² + h²), as that of GARCH does; 0 if β ≥ 2.

    At β = 1 that is a kernel whose tails fall only as |z|^-3, so its bias is of order h log(1/h)
    and h must shrink somewhat faster than n^(-1/3).
    """
    return n**-0.4 if c > 0.5 else 0.0


def smoothed_derivatives(z: Array, beta: float, factor: float = 4.0) -> tuple[Array, Array]:
    """Return the first and second derivatives of the loss |z|^β/β at each residual, for β < 2.

    A regression builds its scores and H from these in one pass, whatever its number of columns.
    The second difference is exact at β = 2, and is Powell's estimator with a triangular kernel at
    β = 1. The first derivative is smoothed too where it is unbounded, which is for β < 1.
    The bandwidth is `factor` times the median |z|, times n^(-1/3).
    """
    size = np.abs(z)
    width = factor * np.median(size[size > 0]) * z.size ** (-1 / 3)
    below, at, above = (np.abs(z + shift) ** beta / beta for shift in (-width, 0, width))
    first, second = beta * at / np.where(z == 0, 1.0, z), (below - 2 * at + above) / width**2
    far = size > _FAR * width
    second[far] = (beta - 1) * first[far] / z[far]
    if beta < 1:
        first = np.where(far, first, (above - below) / (2 * width))
    return first, second
