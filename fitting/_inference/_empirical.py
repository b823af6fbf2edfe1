"""What a plot shows of a sample: equally weighted points, and the limits that hide the rest."""

import math
from typing import Any, NamedTuple

import numpy as np

from gammagn._estimation import LEFT, RIGHT, Sample

from .._series import Array
from ._censoring import probability_between, self_consistent_counts

_MOST_POINTS = 10**6


class Window(NamedTuple):
    """The range within which values were observed.

    `censored` holds the shares of the observations that lie below and above it. Under the fitted
    distribution, `cut_below` is the probability lost to truncation on the left, and `recorded` is
    the probability that a value is recorded at all.
    """

    ends: tuple[float, float] = (-math.inf, math.inf)
    censored: tuple[float, float] = (0.0, 0.0)
    cut_below: float = 0.0
    recorded: float = 1.0

    @property
    def share(self) -> float:
        """The part of the whole distribution that the points stand for."""
        return self.recorded * (1 - sum(self.censored))


def visible(sample: Sample, dist: Any) -> tuple[Array, Window]:
    """Return the points to draw, and the window in which they lie."""
    if sample.is_plain and not sample.counts.size:
        return sample.x, Window()
    counts, (lows, highs) = sample.frequencies(), sample.intervals()
    (low, high), below, above = sample.truncate, 0.0, 0.0
    cut_below, recorded = float(dist.cdf(low)), probability_between(dist, (), low, high)
    if sample.kinds.size:
        counts = self_consistent_counts(sample)
        left, right = ((sample.kinds == kind) & (counts > 0) for kind in (LEFT, RIGHT))
        low, high = highs[left].max(initial=low), lows[right].min(initial=high)
        below, above = counts[left].sum() / sample.n, counts[right].sum() / sample.n
        kept = (counts > 0) & ~left & ~right
        if not kept.any():
            raise ValueError(
                "every value is censored on the left or right, so there is none to draw; "
                'only the plot "profile" needs no values'
            )
        counts, lows, highs = counts[kept], lows[kept], highs[kept]
    window = Window((float(low), float(high)), (below, above), cut_below, recorded)
    return _spread_out(lows, highs, counts), window


def _spread_out(lows: Array, highs: Array, counts: Array) -> Array:
    """Repeat each value in proportion to its count, evenly spread over its interval."""
    ends = np.cumsum(counts)
    size = min(max(round(ends[-1]), counts.size), _MOST_POINTS)
    ranks = (np.arange(size) + 0.5) * (ends[-1] / size)
    cell = ends.searchsorted(ranks, "right")
    return highs[cell] - (ends[cell] - ranks) / counts[cell] * (highs - lows)[cell]
