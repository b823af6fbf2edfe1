"""Sums over a long sorted sample, in which eight weighted points stand for each distant group.

Across a group that is narrow beside its distance from loc, |x - loc|^β equals its interpolant at
eight Chebyshev nodes to rounding. The group's sum is then a weighted sum over those nodes, and the
weights depend on neither loc nor β. A pass over 100,000 points becomes one over about 10,000.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..._jit import bulk, kernel, summed
from ._powers import power_sums

_GROUP, _NODES = 128, 8
_RUN = 1024  # So many gathered points are summed at a time, which fits the fastest cache.
_FEWEST = 64 * _GROUP  # Below this, too many of the groups are near loc.
LOGS_END = _FEWEST  # No sample keeps more logs than this in `Data.scratch`.
_DEPTH = 256  # The most stretches that `best_observation` can have waiting
_ANGLES = [math.pi * (k + 0.5) / _NODES for k in range(_NODES)]
_PLACES = np.array([(1 + math.cos(angle)) / 2 for angle in _ANGLES])  # As shares of a group's width
# This discrete cosine transform turns sums of Chebyshev polynomials into the weights of the nodes.
_MOMENTS_TO_WEIGHTS = np.cos(np.outer(np.arange(_NODES), _ANGLES)) * (2 / _NODES)
_MOMENTS_TO_WEIGHTS[0] /= 2


class Data(NamedTuple):
    """A sorted sample with its frequencies, which are empty if all are 1, and their total.

    If it is long, `nodes` holds the weights of each whole group's nodes, and its two ends, so that
    a pass need not stride through `x`. `scratch` begins with the log of each distance from a loc,
    and ends with that loc, or NaN. The search among observations works in between.
    """

    x: np.ndarray
    counts: np.ndarray
    nodes: np.ndarray
    n: float
    scratch: np.ndarray


def scratch_for(size: int) -> np.ndarray:
    """Return `Data.scratch` for a sample of so many values, which also serves its sketch."""
    return np.empty(LOGS_END + 2 * size + 4 * _DEPTH + 1)


def node_weights(x: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Return `Data.nodes`."""
    moments = np.empty((x.size // _GROUP if x.size >= _FEWEST else 0, _NODES))
    if not moments.size:
        return moments
    _fill_moments(moments, x, counts)
    groups = x[: len(moments) * _GROUP].reshape(-1, _GROUP)
    return np.column_stack([moments @ _MOMENTS_TO_WEIGHTS, groups[:, 0], groups[:, -1]])


@summed
def _chebyshev_sums(x: Any, weight: Any, first: Any, width: Any) -> list[Any]:
    t = 2 * ((x - first) / width) - 1
    terms = [weight + 0 * t, weight * t]
    while len(terms) < _NODES:
        terms.append(2 * t * terms[-1] - terms[-2])
    return terms


@bulk(1e-5)
def _fill_moments(moments: np.ndarray, x: np.ndarray, counts: np.ndarray) -> None:
    for g in range(len(moments)):
        start, stop = g * _GROUP, (g + 1) * _GROUP
        width = max(x[stop - 1] - x[start], 5e-324)
        if counts.size:
            sums = _chebyshev_sums(start, stop, (x, counts, x[start], width))
        else:
            sums = _chebyshev_sums(start, stop, (x, 1.0, x[start], width))
        for k in range(_NODES):
            moments[g, k] = sums[k]


@kernel
def range_sums(
    data: Data, start: int, stop: int, loc: float, reach: float, beta: float, logs_are_known: bool
) -> tuple[float, float, float]:
    """Return `power_sums` of x[start:stop], which lie on one side of `loc`."""
    if len(data.nodes):
        return _grouped_sums(data, start, stop, loc, reach, beta)
    return power_sums(
        data.x, data.counts, data.scratch, logs_are_known, start, stop, loc, reach, beta
    )


@kernel
def _grouped_sums(
    data: Data, start: int, stop: int, loc: float, reach: float, beta: float
) -> tuple[float, float, float]:
    """Gather offsets from `loc`, a group's nodes or its own values, and sum them in runs."""
    x, room = data.x, data.scratch
    offsets, weights, logs = room[:_RUN], room[_RUN : 2 * _RUN], room[2 * _RUN :]
    total = slope = log_sum = 0.0
    # The interpolant errs by (width / 4 distance)^8, and for large β by β^8 / 8! times that.
    count, widths_away = np.uint64(0), max(16.0, 5 * beta)
    while start < stop:
        g = start // _GROUP
        end = min((g + 1) * _GROUP, stop)
        low = high = np.nan
        if end - start == _GROUP:
            low, high = data.nodes[np.uint64(g), _NODES], data.nodes[np.uint64(g), _NODES + 1]
        if (high - low) * widths_away <= max(low - loc, loc - high):
            for k in range(_NODES):
                offsets[count + np.uint64(k)] = (low - loc) + (high - low) * _PLACES[k]
                weights[count + np.uint64(k)] = data.nodes[np.uint64(g), k]
            count += np.uint64(_NODES)
        else:
            for k in range(end - start):
                i, j = np.uint64(start + k), count + np.uint64(k)
                offsets[j], weights[j] = x[i] - loc, data.counts[i] if data.counts.size else 1.0
            count += np.uint64(end - start)
        start = end
        if count > _RUN - _GROUP or start == stop:
            a, b, c = power_sums(
                offsets, weights, logs, np.False_, np.int64(0), np.int64(count), 0.0, reach, beta
            )
            total, slope, log_sum, count = total + a, slope + b, log_sum + c, np.uint64(0)
    return total, slope, log_sum
