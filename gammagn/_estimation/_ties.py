"""Finding ties, and clusters of values so close that they act as ties."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ._sample import Sample

WORTH_NAMING = 0.03  # of the sample
_ISOLATION = 10.0  # Near-ties lie this many times closer together than the next values do.


class Tie(NamedTuple):
    """So many observations lie within `radius` of `centre`."""

    centre: float
    radius: float
    size: float


class Crowding(NamedTuple):
    """For each sorted row, its densest point and the sorted distances from it."""

    centre: np.ndarray
    distances: np.ndarray
    exact: np.ndarray  # whether a tie there is worth naming
    isolated: np.ndarray  # for each k, whether the nearest k + 1 values stand apart as near-ties


def crowding(rows: np.ndarray) -> Crowding:
    """Look for ties in each sorted row."""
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
    # The next values must lie on both sides, or these are the body of a sample with outliers.
    reach = np.minimum(centre - rows[:, 0], rows[:, -1] - centre)[:, None]
    beyond, margins = _next_few(n), _margins(n)
    most = margins.size
    if (distances[:, 1] == 0).any():  # Near-ties must be more than a tie and a few neighbours.
        margins = margins[np.maximum(np.cumsum(distances[:, :most] > 0, axis=1) - 1, 0)]
    next_ones = np.minimum(distances[:, beyond : beyond + most], reach)
    isolated = next_ones / margins > distances[:, :most]
    isolated[:, : least - 1] = False
    return Crowding(centre, distances, exact, isolated)


@lru_cache(maxsize=16)
def _margins(n: int) -> np.ndarray:
    """Return the `_ISOLATION` asked of each number of values.

    A few can crowd by chance. And where the next few are a large share of a short sample, a sharply
    peaked law alone sets them far out.
    """
    sizes = np.arange(1, min(9 * n // 10, n - _next_few(n)) + 1)
    margin = _ISOLATION ** max(25 * _next_few(n) / max(n, 20), 1)
    margins = margin * np.maximum(40 / sizes, 1) * np.maximum(_next_few(n) / sizes, 1)
    return np.where(sizes < 10, np.inf, margins)


def _next_few(n: int) -> int:
    return max(n // 50, 10)


def largest_tie(sample: Sample, crowd: Crowding | None = None) -> Tie | None:
    """Return the largest tie or cluster of near-ties, if it is worth naming."""
    crowd = crowd or crowding(sample.sketch[None])
    centre, radius = float(crowd.centre[0]), 0.0
    if crowd.isolated.any():
        last, few = np.flatnonzero(crowd.isolated)[-1], _next_few(sample.sketch.size)
        around = crowd.distances[0, max(last - few, 9) : last + few + 1]
        around = around[around > 0]
        edge = np.diff(np.log(around)).argmax()
        # A sketch may have missed the cluster's outermost members.
        radius = float(min(2 * around[edge], np.sqrt(around[edge]) * np.sqrt(around[edge + 1])))
    elif not crowd.exact[0]:
        return None
    size = sample.count_between(centre - radius, centre + radius)
    return Tie(centre, radius, size) if size >= max(WORTH_NAMING * sample.n, 3) else None
