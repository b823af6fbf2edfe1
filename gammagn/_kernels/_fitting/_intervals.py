"""Maximum likelihood for any mix of exact, rounded and censored values, perhaps truncated.

The scale has no closed form here, so the search moves in all of log c, log xi, loc and log scale.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..._jit import at_least, at_most, bulk, kernel, summed
from .._quasi_newton import (
    FINISHED,
    WITH_INFORMATION,
    Search,
    advance,
    begin,
    expected_gain,
    new_search,
)
from ._cells import shape_of
from ._likelihood import KINKED, bisect, log_scale_of_unit_variance, unit_variance_slope
from ._scores import (
    BLOCK,
    BY_LOG_C,
    BY_LOG_SCALE,
    VALUE,
    WORK_ROWS,
    add_multiple,
    fill_block,
    interval_scores,
)

# The columns of a sample's result. The first four are the parameters of the search.
LOG_C, LOG_XI, LOC, LOG_SCALE, LOGLIK, CONVERGED, COLUMNS = range(7)

# These are gains in log-likelihood. A gain of g is a distance of √(2g) standard errors.
_TOLERANCE = 5e-11  # A search ends when it expects no more than this.
# In a long sample the quadratic model is so good that a step that expects this leaves next to
# nothing, so the search takes it without a costly look at the result.
_LAST_STEP, _LONG = 1e-6, 10_000
_STALLED = 1e-3  # It has converged if rounding or a kink stops it with less than this to gain.
_NEAR = 0.05  # Among kinks it is only asked to come this near, before observations are tried.
_HOPELESS = 4.0  # No more observations are tried beyond one that falls this far short,
_MISSES = 40  # or after so many in a row that gain nothing.
# Each term is a difference from the log-probability of the range of truncation. Below this one,
# rounding errors in those differences could pass for gains, so the point counts as impossible.
_LEAST_LOG_WINDOW = -1e6


class Intervals(NamedTuple):
    """One sample, sorted by its values `x`, with the `edges` and `widths` of `fill_block`.

    `window` is the edge and the width of the range that it is truncated to, or NaN. If
    `unit_variance` is set, the search's scale is the standard deviation.
    """

    x: np.ndarray
    edges: np.ndarray
    widths: np.ndarray
    counts: np.ndarray
    n: float
    window: tuple[float, float]
    unit_variance: bool


_weighted_sum = summed(lambda count, term: [count * term])


@summed
def _weighted_product(count: Any, a: Any, b: Any, limit: Any) -> list[Any]:
    # A gross outlier's own scores would swamp the sum, and make every step tiny.
    return [count * at_most(at_least(a, -limit), limit) * at_most(at_least(b, -limit), limit)]


@bulk(5e-5)
def maximize_intervals(
    x: np.ndarray,
    edges: np.ndarray,
    widths: np.ndarray,
    counts: np.ndarray,
    ends: np.ndarray,
    window: tuple[float, float],
    bounds: np.ndarray,
    unit_variance: bool,
    results: np.ndarray,
) -> None:
    """Move each row of `results` from its start to a local maximum, unless that start is NaN.

    Sample k is x[ends[k]:ends[k + 1]]. `bounds` has a row of lower and a row of upper bounds, which
    are equal for a fixed parameter.
    """
    search, work = new_search(np.int64(4), np.int64(0)), np.empty((WORK_ROWS, 2 * BLOCK))
    for k in range(len(results)):
        if math.isnan(results[k, LOG_C]):
            continue
        a, b = ends[k], ends[k + 1]
        n = _weighted_sum(a, b, (counts, 1.0))[0]
        data = Intervals(x[a:b], edges[a:b], widths[a:b], counts[a:b], n, window, unit_variance)
        for i in range(4):
            search.point[i], search.longest[i] = results[k, i], 0.5
            search.low[i], search.high[i] = bounds[0, i], bounds[1, i]
        search.longest[LOC] = 0.5 * math.exp(results[k, LOG_SCALE])
        results[k, LOGLIK] = _local_maximum(data, search, work)
        results[k, CONVERGED] = expected_gain(search) < _STALLED
        for i in range(4):
            results[k, i] = search.point[i]


@kernel
def _local_maximum(data: Intervals, search: Search, work: np.ndarray) -> float:
    """Search from `search.point`, and return the log-likelihood reached."""
    point, low, high = search.point, search.low[LOC], search.high[LOC]
    narrowest = np.inf
    for width in data.widths:
        narrowest = min(narrowest, abs(width))
    # Intervals that are all several standard errors of loc wide leave the likelihood smooth.
    is_fine = narrowest * math.sqrt(data.n) < 5 * math.exp(point[LOG_SCALE])
    value = _ascend(data, search, work, np.int64(300), is_fine and low < high)
    has_kinks = is_fine or expected_gain(search) > _LAST_STEP
    if not (has_kinks and low < high and point[LOG_C] > KINKED and value > -np.inf):
        return value

    # Every exact value is a kink in loc, and every narrow interval nearly one.
    on_exact_value = False
    for _ in range(10):
        before, on_exact_value = _move_to_best_observation(data, search, work)
        value = _ascend(data, search, work, np.int64(300), np.False_)
        if not value - before > _NEAR:
            break
    if on_exact_value and point[LOG_C] >= 0:
        return value
    search.low[LOC], search.high[LOC] = low, high
    value = _ascend(data, search, work, np.int64(50), np.False_)
    if expected_gain(search) > _LAST_STEP:  # On a kink, the slope in loc never vanishes.
        search.low[LOC] = search.high[LOC] = point[LOC]
        value = _ascend(data, search, work, np.int64(300), np.False_)
    return value


@kernel
def _ascend(
    data: Intervals, search: Search, work: np.ndarray, iterations: int, only_near_kinks: bool
) -> float:
    """Run the quasi-Newton search. With `only_near_kinks`, it stops early where β is low."""
    value = first = np.nan
    for _ in range(5):
        request, evaluations = begin(search, _TOLERANCE, iterations), 0
        while request != FINISHED:
            value = _log_likelihood(data, search, work, request == WITH_INFORMATION)
            first = first if evaluations else value
            request, evaluations = advance(search, value), evaluations + 1
            gain = expected_gain(search)
            if data.x.size > _LONG and gain < _LAST_STEP and request != FINISHED:
                return value + gain
            is_near = gain < _NEAR or evaluations > 30
            if only_near_kinks and is_near and search.point[LOG_C] > KINKED:
                return first  # It only has to be finite, because the caller goes on.
        # The curvature of a steep slope, once it is left behind, can hide the remaining gain.
        if not value - first > data.n:
            break
    return value if math.isfinite(value) else -np.inf


@kernel
def _move_to_best_observation(
    data: Intervals, search: Search, work: np.ndarray
) -> tuple[float, bool]:
    """Fix loc at the best observation near it, or where it is if none is better.

    Return the log-likelihood there, and whether loc is an exact value. Each is judged with what the
    other parameters could then gain. A long sample is gone through in strides, and again in shorter
    ones around the best.
    """
    x, best_loc, is_exact = data.x, search.point[LOC], False
    best_value, best = _try_loc(data, search, work, best_loc)
    stride = 6 * max(int(math.sqrt(x.size) / _MISSES), 1)
    while stride > 1:
        stride, centre = max(stride // 6, 1), best_loc
        for direction in range(-1, 2, 2):
            k, last, misses = bisect(x, centre)[0] - (direction < 0), centre, 0
            while 0 <= k < x.size and misses < _MISSES:
                # The likelihood is smooth within an interval, so one try in each is enough.
                if abs(x[k] - last) > abs(data.widths[k]) / 2:
                    value, reach = _try_loc(data, search, work, x[k])
                    last, misses = x[k], misses + 1
                    if reach > best:
                        best_loc, best_value, best, misses = x[k], value, reach, 0
                    elif not reach > best - _HOPELESS:
                        break
                k += direction * stride
    start, stop = bisect(x, best_loc)
    for k in range(start, stop):
        is_exact |= data.widths[k] == 0
    search.point[LOC] = search.low[LOC] = search.high[LOC] = best_loc
    return best_value, is_exact


@kernel
def _try_loc(data: Intervals, search: Search, work: np.ndarray, loc: float) -> tuple[float, float]:
    """Return the log-likelihood at `loc`, and what it would be after a step in the others."""
    search.low[LOC] = search.high[LOC] = loc
    value = _ascend(data, search, work, np.int64(0), np.False_)
    return value, value + expected_gain(search) if value > -np.inf else value


@kernel
def _log_likelihood(
    data: Intervals, search: Search, work: np.ndarray, with_information: bool
) -> float:
    """Evaluate at `search.point`, and fill in the gradient and perhaps the information."""
    point, gradient, information = search.point, search.gradient, search.information
    c, xi, loc = math.exp(point[LOG_C]), math.exp(point[LOG_XI]), point[LOC]
    shape, log_scale = shape_of(c), point[LOG_SCALE]
    if data.unit_variance:
        log_scale += log_scale_of_unit_variance(c)
    scale, (edge, width) = math.exp(log_scale), data.window
    window, value = (0.0, 0.0, 0.0, 0.0, 0.0), 0.0
    if not math.isnan(edge):  # Each term is divided by the probability of the window.
        window = interval_scores(edge, width, shape, xi, loc, scale)
        value = -data.n * math.log(abs(width)) if abs(width) < np.inf else 0.0
        value = value if window[0] > _LEAST_LOG_WINDOW else -np.inf
    for i in range(4):
        gradient[i] = 0.0
        for j in range(4):
            information[i, j] = 0.0

    limit = math.sqrt(data.n) + 10
    for start in range(0, data.x.size, BLOCK):
        n = min(BLOCK, data.x.size - start)
        stop, counts = start + n, data.counts[start:]
        fill_block(data.edges[start:stop], data.widths[start:stop], shape, xi, loc, scale, work)
        for k in range(0 if math.isnan(edge) else 5):
            add_multiple(work[k, :n], (work[k], window[k], -1.0))
        if data.unit_variance:
            by_c = work[BY_LOG_C, :n]
            add_multiple(by_c, (by_c, work[BY_LOG_SCALE], unit_variance_slope(c)))
        value += _weighted_sum(0, n, (counts, work[VALUE]))[0]
        for i in range(4):
            if search.low[i] < search.high[i]:
                gradient[i] += _weighted_sum(0, n, (counts, work[1 + i]))[0]
                for j in range(i + 1 if with_information else 0):
                    pair = (counts, work[1 + i], work[1 + j], limit)
                    information[i, j] += _weighted_product(0, n, pair)[0]

    gradient[LOC] /= scale
    for i in range(4):
        information[i, i] += 1e-6 * data.n  # Few intervals can leave a score all but zero.
        information[LOC, i] /= scale
        information[i, LOC] /= scale
    return value
