"""Box probabilities in three or more dimensions, by randomized quasi-Monte Carlo.

The standard distribution is that of a random scale times a point B that is uniform in a ball (see
`_mixture`). Given its earlier coordinates, the next coordinate of B has a beta distribution. Genz's
(1992) separation of variables therefore applies: draw each coordinate within its limits, and
multiply the probabilities of those limits. The integrand is continuous, and no point is wasted
outside the box.
"""

from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.stats import qmc

from . import _tables
from ._mixture import ScaleMixture, scale_mixture

_SCRAMBLES = 12
# Student's t with 11 degrees of freedom exceeds this in absolute value once in 2,500 times.
_STANDARD_ERRORS = 5.0
# The fewest points in each scrambled sequence. With fewer, all the sequences could miss a corner of
# probability 1e-4, and their agreement would pass for accuracy.
_FIRST_BATCH = 4096
# A smaller tolerance must find smaller corners, so each sequence also has this many points divided
# by `abseps`. Without that rule, strongly correlated boxes of probability near 1 missed an `abseps`
# of 1e-6 without a warning in over half of the runs.
_POINTS_TIMES_ABSEPS = 0.08
# Later batches are longer, which spreads NumPy's cost for each call and still fits in the cache.
_LONGEST_BATCH = 16384
# Limits and scales are kept within exp(±this), so that their products are finite.
_LOG_RANGE = 300.0


class _Box(NamedTuple):
    """The limits in the order of integration and in units of the typical scale."""

    lower: np.ndarray
    upper: np.ndarray
    factor: np.ndarray  # The Cholesky factor of the correlation matrix, in that order
    coordinates: list[_tables.BallCoordinate]  # The distribution of each, given those before it


def box_probability(
    lower: np.ndarray,
    upper: np.ndarray,
    correlation: np.ndarray,
    c: float,
    dim: int,
    abseps: float,
    maxpts: int,
    seed: int,
) -> tuple[float, float]:
    """Return P(lower < X < upper) for one box, and an estimated bound on its error.

    X holds some or all of the `dim` coordinates of the distribution.
    """
    mixture = scale_mixture(c, dim)
    # A coordinate of B has the variance 1/(ball_dim + 2).
    log_deviation = mixture.log_typical - np.log(mixture.ball_dim + 2) / 2
    order, factor = _prioritize(
        _divide(lower, log_deviation), _divide(upper, log_deviation), correlation
    )
    # The order puts coordinates without limits last, where they need not be drawn.
    bounded = np.isfinite(lower[order]) | np.isfinite(upper[order])
    order = order[: np.flatnonzero(bounded)[-1] + 1]
    lower, upper = (_divide(limit[order], mixture.log_typical) for limit in (lower, upper))
    coordinates = [_tables.ball_coordinate(mixture.ball_dim - i) for i in range(len(order))]
    box = _Box(lower, upper, factor, coordinates)
    streams = np.random.default_rng(seed).spawn(_SCRAMBLES)
    engines = [qmc.Sobol(len(order), bits=40, rng=stream) for stream in streams]

    # Sobol' points are balanced only in powers of two, so each round doubles their number.
    allowed = 1 << ((maxpts // _SCRAMBLES).bit_length() - 1)
    floor, sums, used = _tables.ERROR * len(order), np.zeros(_SCRAMBLES), 0
    tolerance = max(abseps, floor)
    while True:
        added = used or min(_FIRST_BATCH, allowed)
        batch = min(added, _LONGEST_BATCH)
        for i, engine in enumerate(engines):
            for _ in range(added // batch):
                sums[i] += _integrand(engine.random(batch).T, box, mixture).sum()
        used += added
        error = _STANDARD_ERRORS * np.std(sums / used, ddof=1) / np.sqrt(_SCRAMBLES)
        if (error <= tolerance and used * tolerance >= _POINTS_TIMES_ABSEPS) or used >= allowed:
            return sums.mean() / used, max(error, floor)


def _divide(limit: np.ndarray, log_scale: float) -> np.ndarray:
    """Return limit / exp(log_scale), where the scale itself may be out of range."""
    with np.errstate(divide="ignore"):
        log_size = np.minimum(np.log(np.abs(limit)) - log_scale, _LOG_RANGE)
    return np.where(np.isinf(limit), limit, np.sign(limit) * np.exp(log_size))


def _integrand(cube: np.ndarray, box: _Box, mixture: ScaleMixture) -> np.ndarray:
    """Return the product of the limits' conditional probabilities, for each column of `cube`."""
    # Row 0 holds 1/scale and row i + 1 the coordinate i of B, so that one matrix product gives a
    # limit in B's units less the contribution of the earlier coordinates.
    drawn = np.empty(cube.shape)
    log_scale = mixture.log_quantiles(cube[0])
    np.exp(np.clip(-log_scale, -_LOG_RANGE, _LOG_RANGE), out=drawn[0])
    # The remaining coordinates of B are uniform in a ball of this radius.
    radius, product = np.ones(cube.shape[1]), np.ones(cube.shape[1])

    def cdf(i: int, limit: float) -> np.ndarray | float:
        if np.isinf(limit):
            return float(limit > 0)
        x = np.append(limit, -box.factor[i, :i]) / box.factor[i, i] @ drawn[: i + 1]
        x /= radius
        return box.coordinates[i].cdf(x)

    with np.errstate(over="ignore"):
        for i, (low, high) in enumerate(zip(box.lower, box.upper, strict=True)):
            width = cdf(i, high)
            if low > -np.inf:
                width -= (below := cdf(i, low))
            product *= width
            if i + 1 == len(cube):
                break
            level = cube[i + 1] * width
            if low > -np.inf:
                level += below
            share = box.coordinates[i].ppf(level)
            np.multiply(radius, share, out=drawn[i + 1])
            share *= share
            radius *= np.sqrt(np.subtract(1, share, out=share), out=share)
            if i % 16 == 15:  # The table keeps each factor above 1e-3, so this prevents underflow.
                np.maximum(radius, 1e-100, out=radius)
    return product


def _prioritize(
    lower: np.ndarray, upper: np.ndarray, correlation: np.ndarray
) -> tuple[list[int], np.ndarray]:
    """Order the coordinates, the most confined first, and return the Cholesky factor in that order.

    This is the rule of Gibson, Glasbey and Elston (1994), with medians in place of means.
    """
    dim = len(lower)
    factor, shift, variance = np.zeros((dim, dim)), np.zeros(dim), np.ones(dim)
    order: list[int] = []
    for step in range(dim):
        deviation = np.sqrt(np.maximum(variance, 1e-16))
        below, above = (special.ndtr((limit - shift) / deviation) for limit in (lower, upper))
        probability = above - below
        probability[order] = np.inf
        i = int(np.argmin(probability))
        column = (correlation[i] - factor @ factor[i]) / deviation[i]
        column[order], column[i] = 0, deviation[i]
        factor[:, step] = column
        shift += column * np.clip(special.ndtri((below[i] + above[i]) / 2), -9, 9)
        variance -= column**2
        order.append(i)
    return order, factor[order]
