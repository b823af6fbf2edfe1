"""The best loc for β ≤ 1, which is an observation, by branch and bound.

Between two observations, the sum of d^β over the points outside them is concave in loc, so it lies
above its chord. That bounds the whole stretch from below, and most stretches are dismissed unseen.
"""

import math

import numpy as np

from ..._jit import kernel
from ._groups import LOGS_END, Data, range_sums
from ._likelihood import Restrictions, bisect, concentrate
from ._powers import power_total

_LONGEST_TRIMMED = 2000  # Going through a longer stretch would cost more than a visit.


@kernel
def best_observation(data: Data, near: float, log_c: float, fixed: Restrictions) -> float:
    """Return the observation that is the best loc at this c, looking first `near` a guess."""
    x, c = data.x, math.exp(log_c)
    data.scratch[-1] = np.nan
    # `sums` has Σ d^β left and right of each observation visited. Carving it from the scratch array
    # spares this function reference counting, which is slow to compile.
    sums, stack = data.scratch[LOGS_END:], data.scratch[LOGS_END + 2 * x.size :]
    first, last = min(bisect(x, near)[0], x.size - 1), x.size - 1
    best, least = first, np.inf
    for k in range(3):
        i = (k - 1) * last if k else first
        cost = _visit(data, i, c, fixed, sums)
        if cost < least:
            best, least = i, cost

    # A stretch runs between two visited observations, and has its candidates from low to high.
    # A split at least halves the observations in a stretch that has any, so the stack stays short.
    zero = np.int64(0)
    top = _push(stack, _push(stack, zero, zero, first, zero, first), first, last, first, last)
    while top:
        top -= 4
        i, j, low, high = _read_stretch(stack, top)
        start, stop = bisect(x, x[i])[1], bisect(x, x[j])[0]
        low, high = max(start, low), min(stop - 1, high)
        if low > high:
            continue
        from_i = sums[2 * i + 1] - _total(data, start, stop, x[i], c)
        from_j = sums[2 * j] - _total(data, start, stop, x[j], c)
        at_i, at_j = (
            _cost(data, sums[2 * i], from_i, c, fixed),
            _cost(data, from_j, sums[2 * j + 1], c, fixed),
        )
        if min(at_i, at_j) >= least:
            continue
        if not math.isnan(fixed.log_xi) and stop - start <= _LONGEST_TRIMMED:
            span = (x[i], x[j], at_i - least, at_j - least)
            left, right = _survivors(data, start, stop, span, c, fixed)
            low, high = max(low, left), min(high, right)
            if low > high:
                continue
        # Where the candidates lie to one side, a visit to the farthest cuts off all the rest.
        middle = (start + stop) // 2
        middle = high if high < middle else low if low > middle else middle
        cost = _visit(data, middle, c, fixed, sums)
        if cost < least:
            best, least = middle, cost
        top = _push(stack, _push(stack, top, i, middle, low, high), middle, j, low, high)
    return x[best]


@kernel
def _push(stack: np.ndarray, top: int, i: int, j: int, low: int, high: int) -> int:
    """Put a stretch on the stack if it has candidates, and return the new top."""
    if max(i, low) >= min(j, high):
        return top
    stack[top], stack[top + 1], stack[top + 2], stack[top + 3] = i, j, low, high
    return top + 4


@kernel
def _read_stretch(stack: np.ndarray, top: int) -> tuple[int, int, int, int]:
    return int(stack[top]), int(stack[top + 1]), int(stack[top + 2]), int(stack[top + 3])


@kernel
def _survivors(
    data: Data,
    start: int,
    stop: int,
    span: tuple[float, float, float, float],
    c: float,
    fixed: Restrictions,
) -> tuple[int, int]:
    """Return the first and last observation of a stretch that a tighter bound cannot dismiss.

    `span` holds its ends, and by how much the outside points' cost there exceeds the least. An
    inside point at a share u of the width away adds u^β ≥ u times what it would at the whole width.
    """
    x, (begin, end, at_begin, at_end) = data.x, span
    whole = math.exp(math.log((end - begin) / (x[-1] - x[0])) / c)
    on_left, on_right = _side_weights(c, fixed)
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
def _visit(data: Data, i: int, c: float, fixed: Restrictions, sums: np.ndarray) -> float:
    x = data.x
    below, above = bisect(x, x[i])
    sums[2 * i] = left = _total(data, np.int64(0), below, x[i], c)
    sums[2 * i + 1] = right = _total(data, above, x.size, x[i], c)
    return _cost(data, left, right, c, fixed)


@kernel
def _total(data: Data, start: int, stop: int, loc: float, c: float) -> float:
    reach = data.x[-1] - data.x[0]
    if len(data.nodes) or data.counts.size:
        return range_sums(data, start, stop, loc, reach, 1 / c, np.False_)[0]
    return power_total(data.x, data.scratch, start, stop, loc, reach, 1 / c)


@kernel
def _side_weights(c: float, fixed: Restrictions) -> tuple[float, float]:
    """Return the factors that a fixed xi puts on the left and the right sum."""
    on_left = 1.0 if fixed.log_xi == 0 else math.exp(fixed.log_xi / c)
    return on_left, 1 / on_left


@kernel
def _cost(data: Data, left: float, right: float, c: float, fixed: Restrictions) -> float:
    """Return a number that rises with the cost. With xi fixed, it is linear in the two sums."""
    if not math.isnan(fixed.log_xi):
        on_left, on_right = _side_weights(c, fixed)
        return on_left * left + on_right * right
    log_reach = math.log(data.x[-1] - data.x[0])
    left = log_reach + c * math.log(max(left, 0.0) / data.n)
    right = log_reach + c * math.log(max(right, 0.0) / data.n)
    return concentrate(left, right, c, fixed)[0]
