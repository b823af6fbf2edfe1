"""The standard distribution as a scale mixture of uniform distributions on balls.

For every γ, the standard distribution in `dim` dimensions is that of (G/c)^c B, where B is uniform
in the unit ball and G ~ Gamma(1 + dim c). For γ ≥ 2 and γ < 0, B may also be the first `dim`
coordinates of a point uniform in a ball of dim + 2k dimensions, for any k. Those coordinates are
more nearly independent, which makes integration over them easier.

To find the distribution of G, write the density as g(t) = exp(-G) with G = c t^α, where t is the
squared radius and α = 1/(2c). By Williamson's (1956) inversion formula, the squared scale has a
density proportional to t^(k + dim/2) (-d/dt)^(k + 1) g(t). Repeated differentiation gives

    t^m (-d/dt)^m g(t) = Σ a(m, j) G^j exp(-G),   a(m + 1, j) = (m - αj) a(m, j) + α a(m, j - 1),

so G is a mixture of Gamma(j + dim c) for j from 1 to k + 1. No weight is negative if α ≤ 1.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from . import _radial, _tables

# In 10 dimensions, k = 20 divided the error of quasi-Monte Carlo by 4.0 at γ = 2, by 3.0 at γ = 4
# and by 2.2 at γ = ∞. At γ = -1, where c = 2, it no longer helped.
_K, _LARGEST_C_FOR_K = 20, 1.5
# Beyond this c the typical scale exceeds every finite limit by far, so its spread has no effect.
_LARGEST_TABULATED_C = 1e6


class ScaleMixture(NamedTuple):
    """The dimension of the ball, and the distribution of the scale (G/c)^c that multiplies it."""

    ball_dim: int
    log_typical: float  # The log of the scale at the mean of G
    log_quantiles: _tables.Function  # The quantile function of the log scale less `log_typical`


@lru_cache(maxsize=16)
def scale_mixture(c: float, dim: int) -> ScaleMixture:
    """Return the mixture over which box probabilities are integrated."""
    k = _K if 0.5 <= c <= _LARGEST_C_FOR_K else 0
    shapes = dim * min(c, _LARGEST_TABULATED_C) + np.arange(1, k + 2)
    weights = np.ones(1)
    for m in range(1, k + 1):
        # A weight is a(m, j) Γ(j + dim c), up to a constant factor.
        stays, rises = m - np.arange(1, m + 1) / (2 * c), shapes[:m] / (2 * c)
        weights = np.append(stays * weights, 0) + np.append(0, rises * weights)
    weights /= weights.sum()

    low = special.gammaincinv(shapes[0], _tables.TAIL)
    high = special.gammainccinv(shapes[-1], _tables.TAIL)
    # That range can be several times as wide as the mixture's own, so it gets more nodes.
    g = np.geomspace(low, high, 2 * _tables.NODES)
    # The distribution functions of consecutive shapes differ by these terms.
    terms = np.exp(np.log(g)[:, None] * shapes[:-1] - g[:, None] - special.gammaln(shapes[1:]))
    below = special.gammainc(shapes[-1], g) + terms @ weights.cumsum()[:-1]
    above = special.gammaincc(shapes[0], g) + terms @ weights[::-1].cumsum()[-2::-1]
    mean = weights @ shapes
    quantiles = _tables.quantile_function(np.log(below / above), c * np.log(g / mean))
    log_typical = _radial.log_radius(np.log(dim * c + weights @ np.arange(1, k + 2)), c)
    return ScaleMixture(dim + 2 * k, log_typical, quantiles)
