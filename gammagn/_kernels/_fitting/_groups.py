"""Sums over a long sorted sample, in which eight weighted points stand for each distant group.

Across a group that is narrow beside its distance from loc, |x - loc|^β equals its interpolant at
eight Chebyshev nodes to rounding. The group's sum is then a weighted sum over those nodes, and the
weights depend on neither loc nor β. A pass over 100,000 points becomes one over about 10,000.
"""

from typing import NamedTuple

import numpy as np

from .._jit import kernel, summing_kernel
from ._powers import power_sums

_GROUP, _NODES = 128, 8
_FEWEST = 64 * _GROUP  # Below this, too many of the groups are near loc.
_ANGLES = np.pi * (np.arange(_NODES) + 0.5) / _NODES
_PLACES = (1 + np.cos(_ANGLES)) / 2  # The nodes, as shares of a group's width
_MOMENTS_TO_WEIGHTS = np.linalg.inv(np.cos(np.outer(np.arange(_NODES), _ANGLES))).T


class Data(NamedTuple):
    """A sorted sample, and the weights of each whole group's nodes if it is long."""

    x: np.ndarray
    weights: np.ndarray


def grouped(x: np.ndarray) -> Data:
    """Prepare a sorted sample for `range_sums`."""
    if x.size < _FEWEST:
        return Data(x, np.empty((0, _NODES)))
    return Data(x, _chebyshev_moments(x) @ _MOMENTS_TO_WEIGHTS)


@summing_kernel
def _chebyshev_moments(x: np.ndarray) -> np.ndarray:
    moments = np.empty((x.size // _GROUP, _NODES))
    t, before, last = np.empty(_GROUP), np.empty(_GROUP), np.empty(_GROUP)
    for g in range(len(moments)):
        group = x[g * _GROUP : (g + 1) * _GROUP]
        first, width = group[0], max(group[-1] - group[0], 5e-324)
        for i in range(_GROUP):
            t[i] = 2 * ((group[i] - first) / width) - 1
            before[i], last[i] = t[i], 1.0
        for k in range(_NODES):
            total = 0.0
            for i in range(_GROUP):
                total += last[i]
                before[i], last[i] = last[i], 2 * t[i] * last[i] - before[i]
            moments[g, k] = total
    return moments


@kernel
def range_sums(
    data: Data, start: int, stop: int, loc: float, reach: float, beta: float
) -> tuple[float, float, float]:
    """Return `power_sums` of x[start:stop], which lie on one side of `loc`."""
    x, done = data.x, start
    total = slope = logs = 0.0
    first, last = -(-start // _GROUP), min(stop // _GROUP, len(data.weights))
    if first < last:
        offsets, weights = np.empty(_NODES * (last - first)), np.empty(_NODES * (last - first))
        # The interpolant errs by (width / 4 distance)^8, and for large β by β^8 / 8! times that.
        count, widths_away = 0, max(16.0, 5 * beta)
        for g in range(first, last):
            low, high = x[g * _GROUP], x[(g + 1) * _GROUP - 1]
            if (high - low) * widths_away > max(low - loc, loc - high):
                continue
            if done < g * _GROUP:
                a, b, c = power_sums(x[done : g * _GROUP], None, loc, reach, beta)
                total, slope, logs = total + a, slope + b, logs + c
            done = (g + 1) * _GROUP
            for k in range(_NODES):
                offsets[count + k] = (low - loc) + (high - low) * _PLACES[k]
                weights[count + k] = data.weights[g, k]
            count += _NODES
        a, b, c = power_sums(offsets[:count], weights, 0.0, reach, beta)
        total, slope, logs = total + a, slope + b, logs + c
    a, b, c = power_sums(x[done:stop], None, loc, reach, beta)
    return total + a, slope + b, logs + c
