"""What a plot shows of a sample: equally weighted points, and the limits that hide the rest."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import stats

from gammagn._estimation import LEFT, RIGHT, Estimate, Model, Sample, interval_scores, maximum

from .._series import Array
from ._censoring import self_consistent_counts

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


def visible(sample: Sample, fitted: Estimate) -> tuple[Array, Window]:
    """Return the points to draw, and the window in which they lie."""
    if sample.is_plain and not sample.counts.size:
        return sample.x, Window()
    counts, (lows, highs) = sample.frequencies(), sample.intervals()
    (low, high), below, above = sample.truncate, 0.0, 0.0
    cut_below = math.exp(_log_probability(fitted, -math.inf, low)) if low > -math.inf else 0.0
    recorded = math.exp(_log_probability(fitted, low, high))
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


def normal_density(sample: Sample, window: Window) -> Callable[[Array], Array]:
    """Return the density of the best normal distribution, on the scale of the plotted points.

    The points are scaled by the share that our fit expects to be recorded. The normal expects
    another share, so it is rescaled to have the same area between the limits of truncation.
    """
    normal = maximum(sample, Model(c=0.5))
    log_share = _log_probability(normal, *sample.truncate)
    return lambda x: (
        window.recorded * np.exp(stats.norm.logpdf(x, normal.loc, normal.scale) - log_share)
    )


def _log_probability(fitted: Estimate, low: float, high: float) -> float:
    return float(interval_scores(np.array([low]), np.array([high]), *fitted.parameters)[0, 0])


def _spread_out(lows: Array, highs: Array, counts: Array) -> Array:
    """Repeat each value in proportion to its count, evenly spread over its interval."""
    ends = np.cumsum(counts)
    size = min(max(round(ends[-1]), counts.size), _MOST_POINTS)
    ranks = (np.arange(size) + 0.5) * (ends[-1] / size)
    cell = ends.searchsorted(ranks, "right")
    return highs[cell] - (ends[cell] - ranks) / counts[cell] * (highs - lows)[cell]
