"""The uncertainty of `loc` when the density has a cusp.

For β < 1 the estimate of `loc` nears its normal limit too slowly for the expected information
to be of use. Fisher's conditional interval for a location needs no limit: the likelihood,
integrated over log scale and normalised over `loc`, has quantiles with exact coverage at every
sample size when the shape is known. The fitted shape stands in for it here.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import integrate, special

from gammagn._estimation import Estimate, Sample, cell_scores, side_sums

from .._series import Array
from ._model import Model

NEGLIGIBLE_DROP = 16.0
POINTS_A_SIDE = 100


@dataclass(frozen=True, eq=False)
class LocationLaw:
    """The normalised likelihood of (loc - estimate) / fitted scale, on a grid."""

    offsets: Array
    cdf: Array
    mean_square: float

    def interval(self, alpha: float) -> tuple[float, float]:
        """Return the equal-tailed interval, stretched if need be to hold the estimate."""
        low, high = np.interp([alpha / 2, 1 - alpha / 2], self.cdf, self.offsets)
        return min(low, 0.0), max(high, 0.0)


def location_law(x: Sample, model: Model, fitted: Estimate, ridge: Array) -> LocationLaw:
    """Normalise the likelihood of loc. `ridge` is how the other estimates follow it."""
    log_likelihood = _along(x, fitted, ridge) if x.steps.size else _integrated(x, model, fitted)
    floor = log_likelihood(np.zeros(1))[0] - NEGLIGIBLE_DROP

    def reach(width: float) -> float:
        while not log_likelihood(np.array([width]))[0] >= floor:
            width /= 4
        while log_likelihood(np.array([width]))[0] >= floor:
            width *= 2
        return width

    # Cubic spacing resolves the cusp at the estimate, which ties make very sharp.
    steps = np.linspace(0, 1, POINTS_A_SIDE + 1) ** 3
    offsets = np.concatenate([reach(-(x.n**-0.5)) * steps[:0:-1], reach(x.n**-0.5) * steps])
    density = special.softmax(np.nan_to_num(log_likelihood(offsets), nan=-np.inf))
    cdf = integrate.cumulative_trapezoid(density, offsets, initial=0)
    mean_square = integrate.trapezoid(density * offsets**2, offsets) / cdf[-1]
    return LocationLaw(offsets, cdf / cdf[-1], float(mean_square))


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
    """Follow the ridge of a rounded likelihood, which has no such closed form."""
    z, widths = (x.x - fitted.loc) / fitted.scale, x.steps / fitted.scale

    def at(offset: float) -> float:
        c, xi, _, scale = np.exp(np.clip(offset * ridge, -2, 2)) * [fitted.c, fitted.xi, 1, 1]
        return cell_scores(z, widths, c, xi, offset, scale)[0] @ x.counts

    return lambda offsets: np.array([at(offset) for offset in offsets])
