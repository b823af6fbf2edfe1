"""The best loc for β ≤ 1, which is an observation, by branch and bound.

Between two observations, the sum of d^β over the points outside them is concave in loc, so it lies
above its chord. That bounds the whole stretch from below, and most stretches are dismissed unseen.
"""

import math

import numpy as np

from ..._jit import kernel
from ._groups import Data, range_sums
from ._likelihood import Model, bisect, concentrate
from ._powers import power_total

_LONGEST_TRIMMED = 2000  # Going through a longer stretch would cost more than a visit.
_DEPTH = 256  # Every split at least halves the observations in a stretch that has candidates.


@kernel
def best_observation(data: Data, near: float, log_c: float, model: Model) -> float:
    """Return the observation that is the best loc at this c, looking first `near` a guess."""
    x, c = data.x, math.exp(log_c)
    data.logs[-1] = np.nan
    sums = np.empty((x.size, 2))  # Σ d^β left and right, for the observations visited.
    first = min(bisect(x, near)[0], x.size - 1)
    best, least = first, np.inf
    for i in (first, 0, x.size - 1):
        cost = _visit(data, i, c, model, sums)
        if cost < least:
            best, least = i, cost

    # A stretch runs between two visited observations, and has its candidates from low to high.
    stretches, waiting = np.empty((_DEPTH, 4), np.int64), 0
    for i, j in ((0, first), (first, x.size - 1)):
        stretches[waiting, 0], stretches[waiting, 1] = i, j
        stretches[waiting, 2], stretches[waiting, 3] = i, j
        waiting += 1
    while waiting:
        waiting -= 1
        i, j = stretches[waiting, 0], stretches[waiting, 1]
        start, stop = bisect(x, x[i])[1], bisect(x, x[j])[0]
        low, high = max(start, stretches[waiting, 2]), min(stop - 1, stretches[waiting, 3])
        if low > high:
            continue
        from_i = sums[i, 1] - _total(data, start, stop, x[i], c)
        from_j = sums[j, 0] - _total(data, start, stop, x[j], c)
        at_i, at_j = (
            _cost(data, sums[i, 0], from_i, c, model),
            _cost(data, from_j, sums[j, 1], c, model),
        )
        if min(at_i, at_j) >= least:
            continue
        if not math.isnan(model.log_xi) and stop - start <= _LONGEST_TRIMMED:
            span = (x[i], x[j], at_i - least, at_j - least)
            left, right = _survivors(data, start, stop, span, c, model)
            low, high = max(low, left), min(high, right)
            if low > high:
                continue
        # Where the candidates lie to one side, a visit to the farthest cuts off all the rest.
        middle = (start + stop) // 2
        middle = high if high < middle else low if low > middle else middle
        cost = _visit(data, middle, c, model, sums)
        if cost < least:
            best, least = middle, cost
        for a, b in ((i, middle), (middle, j)):
            if max(a, low) < min(b, high):
                stretches[waiting, 0], stretches[waiting, 1] = a, b
                stretches[waiting, 2], stretches[waiting, 3] = low, high
                waiting += 1
    return x[best]


@kernel
def _survivors(
    data: Data,
    start: int,
    stop: int,
    span: tuple[float, float, float, float],
    c: float,
    model: Model,
) -> tuple[int, int]:
    """Return the first and last observation of a stretch that a tighter bound cannot dismiss.

    `span` holds its ends, and by how much the outside points' cost there exceeds the least. An
    inside point at a share u of the width away adds u^β ≥ u times what it would at the whole width.
    """
    x, (begin, end, at_begin, at_end) = data.x, span
    whole = math.exp(math.log((end - begin) / (x[-1] - x[0])) / c)
    on_left, on_right = _stretches(c, model)
    slope, bound, shrink = at_end - at_begin, at_begin, 1 / max(end - begin, 1e-305)
    for k in range(start, stop):
        pull = whole * on_right * (data.counts[k] if data.counts.size else 1.0)
        slope, bound = slope - pull, bound + pull * ((x[k] - begin) * shrink)
    first, last, previous = stop, start - 1, begin
    for k in range(start, stop):
        bound += slope * ((x[k] - previous) * shrink)
        slope += whole * (on_left + on_right) * (data.counts[k] if data.counts.size else 1.0)
        previous = x[k]
        if bound < 1e-12 * whole * (stop - start):  # The running sums' own rounding
            first, last = min(first, k), k
    return first, last


@kernel
def _visit(data: Data, i: int, c: float, model: Model, sums: np.ndarray) -> float:
    x = data.x
    below, above = bisect(x, x[i])
    sums[i, 0] = _total(data, np.int64(0), below, x[i], c)
    sums[i, 1] = _total(data, above, x.size, x[i], c)
    return _cost(data, sums[i, 0], sums[i, 1], c, model)


@kernel
def _total(data: Data, start: int, stop: int, loc: float, c: float) -> float:
    reach = data.x[-1] - data.x[0]
    if len(data.nodes) or data.counts.size:
        return range_sums(data, start, stop, loc, reach, 1 / c, np.False_)[0]
    return power_total(data.x, data.logs, start, stop, loc, reach, 1 / c)


@kernel
def _stretches(c: float, model: Model) -> tuple[float, float]:
    """Return the factors that a fixed xi puts on the left and the right sum."""
    on_left = 1.0 if model.log_xi == 0 else math.exp(model.log_xi / c)
    return on_left, 1 / on_left


@kernel
def _cost(data: Data, left: float, right: float, c: float, model: Model) -> float:
    """Return a number that rises with the cost. With xi fixed, it is linear in the two sums."""
    if not math.isnan(model.log_xi):
        on_left, on_right = _stretches(c, model)
        return on_left * left + on_right * right
    log_reach = math.log(data.x[-1] - data.x[0])
    left = log_reach + c * math.log(max(left, 0.0) / data.n)
    right = log_reach + c * math.log(max(right, 0.0) / data.n)
    return concentrate(left, right, c, model)[0]
