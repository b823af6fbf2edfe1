"""The uncertainty of `loc` when the density has a cusp.

For β < 1 the estimate of `loc` nears its normal limit too slowly for the expected information
to be of use. Fisher's (1934) conditional interval for a location needs no limit: the likelihood,
integrated over log scale and normalized over `loc`, has quantiles with exact coverage at every
sample size when the shape is known. The fitted shape stands in for it here.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import integrate, special

from gammagn._estimation import Estimate, Model, Sample, side_sums

from .._series import Array
from ._information import log_likelihoods
from ._model import LOC

# The grid ends where the likelihood has fallen to e^-16, or 1e-7, of its peak.
_NEGLIGIBLE_DROP = 16.0
_POINTS_A_SIDE = 100
# If it has not fallen so far at this many scales from the estimate, loc is undetermined.
_FARTHEST = 1e12


@dataclass(frozen=True, eq=False)
class LocationDistribution:
    """The normalized likelihood of (loc - estimate) / fitted scale, on a grid."""

    offsets: Array
    cdf: Array
    mean_square: float

    def interval(self, alpha: float) -> tuple[float, float]:
        """Return the equal-tailed interval, stretched if need be to hold the estimate."""
        low, high = np.interp([alpha / 2, 1 - alpha / 2], self.cdf, self.offsets)
        return min(low, 0.0), max(high, 0.0)


def location_distribution(
    x: Sample, model: Model, fitted: Estimate, ridge: Array
) -> LocationDistribution | None:
    """Normalize the likelihood of loc, or return None if it does not fall away on both sides.

    `ridge` says how far each coordinate's estimate moves when that of loc moves by 1.
    """
    log_likelihood = _integrated(x, model, fitted) if x.is_plain else _along(x, fitted, ridge)
    floor = log_likelihood(np.zeros(1))[0] - _NEGLIGIBLE_DROP

    def reach(width: float) -> float:
        while width and not log_likelihood(np.array([width]))[0] >= floor:
            width /= 4
        while 0 < abs(width) < _FARTHEST and log_likelihood(np.array([width]))[0] >= floor:
            width *= 2
        return width

    left, right = reach(-(x.n**-0.5)), reach(x.n**-0.5)
    if not (0 < -left < _FARTHEST and 0 < right < _FARTHEST):
        return None
    # Cubic spacing resolves the cusp at the estimate, which ties make very sharp.
    steps = np.linspace(0, 1, _POINTS_A_SIDE + 1) ** 3
    offsets = np.concatenate([left * steps[:0:-1], right * steps])
    density = special.softmax(np.nan_to_num(log_likelihood(offsets), nan=-np.inf))
    cdf = integrate.cumulative_trapezoid(density, offsets, initial=0)
    mean_square = integrate.trapezoid(density * offsets**2, offsets) / cdf[-1]
    return LocationDistribution(offsets, cdf / cdf[-1], float(mean_square))


def _integrated(x: Sample, model: Model, fitted: Estimate) -> Callable[[Array], Array]:
    """Integrate the likelihood over the scale and skewness, where they are free."""
    n, c = x.n, fitted.c
    sides = side_sums(x._replace(x=(x.x - fitted.loc) / fitted.scale), c)
    log_xi = np.log([fitted.xi])
    if model.xi is None:
        spread = min(np.cosh(log_xi[0]) / np.sqrt(n), 0.5)
        log_xi = log_xi + spread * np.linspace(-8, 8, 81)
    log_norm = n * np.log(np.cosh(log_xi))

    def log_likelihood(offsets: Array) -> Array:
        left, right = sides(offsets)[..., None]
        log_mean = np.logaddexp((left + log_xi) / c, (right - log_xi) / c)
        terms = -c * n * (log_mean if model.scale is None else np.exp(log_mean)) - log_norm
        return np.logaddexp.reduce(terms, axis=1)

    return log_likelihood


def _along(x: Sample, fitted: Estimate, ridge: Array) -> Callable[[Array], Array]:
    """Follow the ridge of a rounded, censored or truncated likelihood, which has no such form."""
    terms, counts = log_likelihoods(x, fitted), x.frequencies()

    def at(offset: float) -> float:
        # The ridge is straight only near the estimate, so the logs stop at a factor of e².
        point = np.clip(offset * ridge, -2, 2)
        point[LOC] = offset
        return terms(point) @ counts

    return lambda offsets: np.array([at(offset) for offset in offsets])
