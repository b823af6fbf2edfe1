"""The uncertainty of `loc` when the density has a cusp.

For β < 1 the estimate of `loc` nears its normal limit too slowly for the expected information
to be of use. Fisher's conditional interval for a location needs no limit: the likelihood,
integrated over log scale and normalised over `loc`, has quantiles with exact coverage at every
sample size when the shape is known. The fitted shape stands in for it here.
"""

from dataclasses import dataclass

import numpy as np
from scipy import integrate, special

from gammagn._estimation import Estimate

from ._model import Model
from ._sample import Array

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


def location_law(x: Array, model: Model, fitted: Estimate) -> LocationLaw:
    """Integrate the likelihood over the scale and skewness, where they are free."""
    z = np.sort((x - fitted.loc) / fitted.scale)
    n, c = z.size, fitted.c
    log_xi = np.log([fitted.xi])
    if model.xi is None:
        spread = min(np.cosh(log_xi[0]) / np.sqrt(n), 0.5)
        log_xi = log_xi + spread * np.linspace(-8, 8, 81)
    stretch = np.exp(log_xi / c)
    log_norm = n * np.log(np.cosh(log_xi))

    def log_likelihood(offset: float) -> float:
        powers = np.abs(z - offset) ** (1 / c)
        split = np.searchsorted(z, offset)
        total = powers[:split].sum() * stretch + powers[split:].sum() / stretch
        terms = -c * (n * np.log(total) if model.scale is None else total) - log_norm
        return np.logaddexp.reduce(terms)

    floor = log_likelihood(0.0) - NEGLIGIBLE_DROP

    def reach(width: float) -> float:
        while log_likelihood(width) < floor:
            width /= 4
        while log_likelihood(width) >= floor:
            width *= 2
        return width

    # Cubic spacing resolves the cusp at the estimate, which ties make very sharp.
    steps = np.linspace(0, 1, POINTS_A_SIDE + 1) ** 3
    offsets = np.concatenate([reach(-(n**-0.5)) * steps[:0:-1], reach(n**-0.5) * steps])
    density = special.softmax([log_likelihood(offset) for offset in offsets])
    cdf = integrate.cumulative_trapezoid(density, offsets, initial=0)
    mean_square = integrate.trapezoid(density * offsets**2, offsets) / cdf[-1]
    return LocationLaw(offsets, cdf / cdf[-1], float(mean_square))
