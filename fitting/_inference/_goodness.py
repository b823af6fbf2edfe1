"""The Anderson-Darling (1954) statistic, which weighs the tails more than Kolmogorov's does."""

from typing import Any

import numpy as np
from scipy import special

from gammagn import gammagn, skew_gammagn
from gammagn._estimation import Sample
from gammagn._shape import gamma_to_c, log_normaliser

from .._series import Array

_MOST_POINTS = 4 * 10**6  # Enough for a billion observations in a thousand cells


def anderson_darling(sample: Sample, family: Any, args: tuple[float, ...]) -> float:
    """Return A² against the distribution as truncated.

    A rounded or censored value is spread over its interval as the distribution would spread it.
    """
    if sample.steps.size or sample.kinds.size:
        below, above, counts = _spread(sample, family, args)
    else:
        below, above = _recorded_tails(sample, family, args, sample.x)
        counts = sample.frequencies()
    n = sample.n
    # The floor keeps the statistic finite, and far beyond any resample's, if a tail underflows.
    # A value that lies exactly on a truncation limit counts as half an observation within it.
    floors = np.where(np.isfinite(sample.truncate), min(0.5 / n, 0.5), np.finfo(float).tiny)
    tails = np.array([below, above])
    log_below, log_above = np.log(np.where(tails > np.finfo(float).tiny, tails, floors[:, None]))
    ranks = 2 * np.cumsum(counts) - counts
    return float(-n - counts @ (ranks * log_below + (2 * n - ranks) * log_above) / n)


def _spread(sample: Sample, family: Any, args: tuple[float, ...]) -> tuple[Array, Array, Array]:
    """Return both tail probabilities and the weight of points that fill the intervals, in order.

    With 3√count of them in an interval, their own spacing adds under 0.01 to the statistic.
    """
    counts = sample.frequencies()
    wanted = 3 * np.sqrt(counts)
    points = np.ceil(wanted * min(max(_MOST_POINTS, 3 * wanted.size) / wanted.sum(), 1)).astype(int)
    cell = np.repeat(np.arange(points.size), points)
    share = (np.arange(cell.size) - (np.cumsum(points) - points)[cell] + 0.5) / points[cell]
    below, above = (
        low[cell] + share * (high - low)[cell]
        for low, high in _recorded_tails(sample, family, args, np.array(sample.intervals()))
    )
    order = np.lexsort((-above, below))
    return below[order], above[order], (counts / points)[cell][order]


def _recorded_tails(
    sample: Sample, family: Any, args: tuple[float, ...], x: Array
) -> tuple[Array, Array]:
    """Return the probabilities below and above `x`, given that a value is within `truncate`."""
    below, above = _tails(family, args, x)
    if np.isinf(sample.truncate).all():
        return below, above
    ends_below, ends_above = _tails(family, args, np.array(sample.truncate))
    # Each difference is taken in the tail where it keeps its digits.
    after_low = below - ends_below[0] if ends_below[0] < 0.5 else ends_above[0] - above
    before_high = above - ends_above[1] if ends_above[1] < 0.5 else ends_below[1] - below
    with np.errstate(invalid="ignore"):
        return after_low / (after_low + before_high), before_high / (after_low + before_high)


def _tails(family: Any, args: tuple[float, ...], x: Array) -> tuple[Array, Array]:
    """Return the distribution function and the survival function, from one evaluation."""
    *shapes, loc, scale = args
    z = (x - loc) / scale
    if family is gammagn or family is skew_gammagn:
        beyond = _two_piece_tail(z, *shapes)
    else:  # The rivals are symmetric.
        beyond = family.sf(np.abs(z), *shapes)
    return np.where(z < 0, beyond, 1 - beyond), np.where(z < 0, 1 - beyond, beyond)


def _two_piece_tail(z: Array, gamma: float, xi: float = 1.0) -> Array:
    """Return the probability beyond `z`, on its own side of the mode.

    This uses SciPy's incomplete gamma function, because the distribution's own kernel takes two
    seconds to compile and would save a comparison less than a tenth of a second.
    """
    c, radius = gamma_to_c(gamma), np.maximum(-z * xi, z / xi)
    with np.errstate(over="ignore", under="ignore"):
        t = c * radius ** (1 / c)
    # Where t is negligible, and may have underflowed, the density is flat.
    beyond = np.where(t < 1e-17, 1 - 2 * radius / np.exp(log_normaliser(c)), 0.0)
    # Up to t = c + 4 the lower function is the quicker, and the tail is too large to lose digits.
    middle, far = (t >= 1e-17) & (t < c + 4), t >= c + 4
    beyond[middle] = 1 - special.gammainc(c, t[middle])
    beyond[far] = special.gammaincc(c, t[far])
    return beyond * np.where(z < 0, 1, xi**2) / (1 + xi**2)
