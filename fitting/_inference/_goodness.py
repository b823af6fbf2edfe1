"""The Anderson-Darling statistic, which weighs the tails more than Kolmogorov and Smirnov's."""

from typing import Any

import numpy as np

from gammagn._estimation import Sample

from .._series import Array

_MOST_POINTS = 4 * 10**6  # Enough for a billion observations in a thousand cells


def anderson_darling(sample: Sample, family: Any, args: tuple[float, ...]) -> float:
    """Return A². A rounded value's weight is spread over its cell, as the fitted law spreads it."""
    if sample.steps.size:
        below, above, counts = _spread(sample, family, args)
    else:
        below, above = family.cdf(sample.x, *args), family.sf(sample.x, *args)
        counts = sample.frequencies()
    # The floor keeps the statistic finite, and far beyond any resample's, if a tail underflows.
    log_below, log_above = np.log(np.maximum([below, above], np.finfo(float).tiny))
    n = sample.n
    ranks = 2 * np.cumsum(counts) - counts
    return float(-n - counts @ (ranks * log_below + (2 * n - ranks) * log_above) / n)


def _spread(sample: Sample, family: Any, args: tuple[float, ...]) -> tuple[Array, Array, Array]:
    """Return both tail probabilities and the weight of points that fill the cells, in order.

    With 3√count of them in a cell, their own spacing adds under 0.01 to the statistic.
    """
    ends = sample.x + np.array([[-0.5], [0.5]]) * sample.steps
    wanted = 3 * np.sqrt(sample.counts)
    points = np.ceil(wanted * min(max(_MOST_POINTS, 3 * wanted.size) / wanted.sum(), 1)).astype(int)
    cell = np.repeat(np.arange(points.size), points)
    share = (np.arange(cell.size) - (np.cumsum(points) - points)[cell] + 0.5) / points[cell]
    below, above = (
        low[cell] + share * (high - low)[cell]
        for low, high in (family.cdf(ends, *args), family.sf(ends, *args))
    )
    order = np.lexsort((-above, below))
    return below[order], above[order], (sample.counts / points)[cell][order]
