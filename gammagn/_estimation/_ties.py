"""Finding tied values: exact ties, clusters that act as ties, piles at the ends, and long runs.

`_classify` says why they are tied. `python -m benchmarks.diagnosis` measures how often samples of
the distribution itself set off each check here.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, special

from ._sample import Sample

# The share of a sample from which a tie is reported. That many stale zeros lower a fitted β of 1.3
# by about 0.1, which is its standard error in three years of daily returns.
WORTH_NAMING = 0.03
# How many consecutive values count as each other's neighbours. It is about three months of daily
# returns, over which a price, and so tick/price, changes little.
NEIGHBOURS = 61

# A cluster must leave a gap that is wider than the distribution with β = 0.3, the most peaked that
# is met in practice, leaves with this probability. It is small because every size is tried.
_MOST_PEAKED_C, _GAP_BY_CHANCE = 1 / 0.3, 1e-8
# It must also be wider than those of a grid, whose next level is at most three times as far out.
_LEAST_GAP = 4.0
# The one-tick moves of real prices form small clusters too. In 2,018 windows of 78 real series,
# 6 leave a gap that is wider than this number over their size.
_TICK_GAP = 600.0
_SMALLEST_CLUSTER = 10

# A pile at an end must outnumber the values next to it with this significance. Among continuous
# values that takes nine equal ones. The neighbours are pooled until they are this many.
_PILE_BY_CHANCE, SMALLEST_PILE, _POOLED = 1e-6, 9, 10
# Data that is clipped at one end often is at the other, and censoring an end that is not clipped
# biases nothing, so the usual level suffices there.
_SECOND_PILE_BY_CHANCE = 0.05
# In a huge sample any excess is significant, so the end must also be this many times as full.
_LEAST_EXCESS = 1.2

# Where under a quarter of the values are tied, ten in a row have a chance below one in a million.
_SHORTEST_RUN, _MOST_TIED = 10, 0.25


class Tie(NamedTuple):
    """`size` observations lie within `radius` of `centre`. The radius of an exact tie is 0."""

    centre: float
    radius: float
    size: float

    def holds(self, values: np.ndarray) -> NDArray[np.bool_]:
        """Tell which of the values belong to the tie."""
        return np.abs(values - np.float64(self.centre)) <= self.radius


class Crowding(NamedTuple):
    """For each sorted row, its densest point and the sorted distances from that point."""

    centre: np.ndarray
    distances: np.ndarray
    exact: np.ndarray  # Whether an exact tie there is worth naming
    isolated: np.ndarray  # For each k, whether a gap sets the nearest k + 1 values apart


def crowding(rows: np.ndarray) -> Crowding:
    """Look for ties and clusters in each sorted row."""
    n = rows.shape[1]
    least = min(max(math.ceil(WORTH_NAMING * n), 3), n)
    spans = rows[:, least - 1 :] - rows[:, : n - least + 1]
    each, densest = np.arange(len(rows)), spans.argmin(axis=1)
    exact, densest = spans[each, densest] == 0, densest + least // 2
    if exact.any():  # Of several ties, the largest is the longest run.
        starts = np.where(np.diff(rows[exact], prepend=np.nan) == 0, 0, np.arange(n))
        densest[exact] = (np.arange(n) - np.maximum.accumulate(starts, axis=1)).argmax(axis=1)
    centre = rows[each, densest] + 0.0
    distances = np.abs(rows - centre[:, None])
    distances.sort(axis=1)

    test = _gap_test(n)
    inner = distances[:, : test.ahead.size]
    # The next values must lie on both sides, or these are the body of a sample with outliers.
    reach = np.minimum(centre - rows[:, 0], rows[:, -1] - centre)[:, None]
    outer = np.minimum(distances.take(test.outer, axis=1), reach)
    isolated = (outer / test.gaps > inner) & (inner > 0)
    isolated[:, : least - 1] = False
    if isolated.any():  # An exact tie adds nothing to the evidence for a cluster.
        row, k = np.nonzero(isolated)
        tied = np.count_nonzero(inner == 0, axis=1)[row]
        sizes = k + 1 - tied * (tied > 1)
        gaps = _widest_gaps(sizes, test.ahead[k], test.exponents[k])
        isolated[row, k] = outer[row, k] / gaps > inner[row, k]
    return Crowding(centre, distances, exact, isolated)


class _GapTest(NamedTuple):
    """For each size of cluster, the comparison of its radius with a distance further out."""

    ahead: np.ndarray  # How many values further out that distance is
    outer: np.ndarray  # Its place among the sorted distances
    exponents: np.ndarray  # The gap that chance allows is (1 + ahead/size) to this power.
    gaps: np.ndarray


@lru_cache(maxsize=16)
def _gap_test(n: int) -> _GapTest:
    """Bound the ratio of the (k + m)th to the kth smallest distance from the mode.

    Its logarithm is a sum of m spacings, and so is close to a gamma variable of shape m, whose mean
    is the difference of the logarithms of the two quantiles. A power β of the distance has the
    gamma distribution of shape c.
    """
    fewest = max(n // 50, _SMALLEST_CLUSTER)
    sizes = np.arange(1, min(9 * n // 10, n - fewest) + 1)
    ahead = np.maximum(np.minimum(sizes // 4, (n - sizes) // 2), fewest)
    grid = np.linspace(-10, 10, 81)  # Logits. The quantile function is slow, and smooth in them.
    logs = _MOST_PEAKED_C * np.log(special.gammaincinv(_MOST_PEAKED_C, special.expit(grid)))
    low, high = (np.interp(special.logit(k / (n + 1)), grid, logs) for k in (sizes, sizes + ahead))
    # Wilson and Hilferty's approximation to the gamma quantile, over its mean
    spread = (1 - 1 / (9 * ahead) - special.ndtri(_GAP_BY_CHANCE) / np.sqrt(9 * ahead)) ** 3
    exponents = spread * (high - low) / np.log1p(ahead / sizes)
    return _GapTest(ahead, sizes - 1 + ahead, exponents, _widest_gaps(sizes, ahead, exponents))


def _widest_gaps(sizes: np.ndarray, ahead: np.ndarray, exponents: np.ndarray) -> np.ndarray:
    sizes = np.maximum(sizes, 1)
    gaps = np.maximum((1 + ahead / sizes) ** exponents, np.maximum(_TICK_GAP / sizes, _LEAST_GAP))
    return np.where(sizes < _SMALLEST_CLUSTER, np.inf, gaps)


def largest_tie(sample: Sample, crowd: Crowding | None = None) -> Tie | None:
    """Return the largest tie or cluster of near-ties, if it is worth naming."""
    crowd = crowd or crowding(sample.sketch[None])
    centre, radius = float(crowd.centre[0]), 0.0
    if crowd.isolated.any():
        last = np.flatnonzero(crowd.isolated)[-1]
        ahead = _gap_test(crowd.distances.shape[1]).ahead[last]
        around = crowd.distances[0, max(last - ahead, _SMALLEST_CLUSTER - 1) : last + ahead + 1]
        around = around[around > 0]
        edge = np.diff(np.log(around)).argmax()
        # The radius reaches into the gap, since a sketch may have missed the outermost members.
        radius = float(min(2 * around[edge], np.sqrt(around[edge]) * np.sqrt(around[edge + 1])))
        if centre - radius <= sample.x[0] or centre + radius >= sample.x[-1]:
            radius = 0.0  # With nothing beyond it on one side, it is the body or one of two modes.
    if not (radius or crowd.exact[0]):
        return None
    return tie_at(sample, centre, radius)


def tie_at(sample: Sample, centre: float, radius: float = 0.0) -> Tie | None:
    """Return the tie at this place, if it is worth naming."""
    size = sample.count_between(centre - radius, centre + radius)
    return Tie(centre, radius, size) if size >= max(WORTH_NAMING * sample.n, 3) else None


def piles_at_the_ends(sample: Sample) -> list[Tie]:
    """Return the ties at the least and the greatest value that break the run of the counts.

    The density of a unimodal distribution does not leap at the end of the data, so the count there
    is compared with the counts next to it, continued at their own trend if they rise.
    """
    ends, chances = [], []
    for inwards in (slice(None), slice(None, None, -1)):
        x = sample.x[inwards]
        if not sample.counts.size and x[min(SMALLEST_PILE, x.size) - 1] != x[0]:
            continue  # The usual case, which must cost a fit next to nothing.
        size = sample.count_between(x[0], x[0])
        if size >= SMALLEST_PILE:
            ends.append(Tie(float(x[0]), 0.0, size))
            chances.append(_chance_of_pile(sample, inwards))
    is_clipped = min(chances, default=1) < _PILE_BY_CHANCE
    level = _SECOND_PILE_BY_CHANCE if is_clipped else _PILE_BY_CHANCE
    return [end for end, chance in zip(ends, chances, strict=True) if chance < level]


def _chance_of_pile(sample: Sample, inwards: slice) -> float:
    x = sample.x[inwards]
    firsts = np.flatnonzero(np.diff(x, prepend=np.nan) != 0)
    counts = np.add.reduceat(sample.frequencies()[inwards], firsts)
    widths = np.ones(counts.size)
    if sample.weights is not None and sample.steps.size and sample.steps.all():
        widths = sample.steps[inwards][firsts]  # The bins of a histogram can differ.
    totals = counts.cumsum()
    near = int(totals.searchsorted(totals[0] + _POOLED)) + 1
    if near >= counts.size:
        return 1.0
    far = int(totals.searchsorted(totals[near - 1] + _POOLED)) + 1
    count, width = counts[1:near].sum(), widths[1:near].sum()
    trend = count / width / (counts[near:far].sum() / widths[near:far].sum())
    odds = _LEAST_EXCESS * max(trend, 1) * widths[0] / width
    # The binomial probability that the end has so large a part of the two counts
    return float(special.betainc(counts[0], count + 1, odds / (1 + odds)))


def long_runs(tied: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Mark the runs of tied values in a series that are too long for chance.

    Chance is judged by the share of ties among the neighbours, so that a coarse tick, which also
    gives long runs, is not taken for a halt in trading.
    """
    places, apart = np.flatnonzero(tied), _SHORTEST_RUN - 1
    if not (places[apart:] - places[:-apart] == apart).any():
        return np.zeros(tied.size, bool)
    run = np.cumsum(~tied)
    long = tied & (np.bincount(run, tied)[run] >= _SHORTEST_RUN)
    if long.all():
        return long
    shares = ndimage.uniform_filter1d(tied[~long].astype(float), NEIGHBOURS)
    return long & (shares[np.maximum(np.cumsum(~long) - 1, 0)] < _MOST_TIED)
