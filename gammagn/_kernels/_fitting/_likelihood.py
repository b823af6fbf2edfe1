"""The likelihood of sorted data in (loc, log c), with the scale and xi profiled out."""

import math
from typing import NamedTuple

import numpy as np

from ..._jit import bulk, kernel
from .._radius import log_half_area, log_unit_variance_stretch
from ._groups import Data, range_sums

MAX_LOG_XI = math.log(1e4)
# Above this log c, where β < 1.15, the slope in loc is a staircase with a step at each observation,
# and a quasi-Newton search only comes near the maximum.
KINKED = -math.log(1.15)


class Restrictions(NamedTuple):
    """What is held fixed, NaN standing for free, and the range of log c.

    With `unit_variance`, a fixed `log_scale` is that of the standard deviation.
    """

    loc: float
    log_scale: float
    log_xi: float
    min_log_c: float
    max_log_c: float
    unit_variance: bool


class ProfilePoint(NamedTuple):
    """A point of the profile: `cost` is minus the log-likelihood per observation."""

    loc: float
    log_c: float
    log_scale: float
    log_xi: float
    cost: float
    by_loc: float
    by_log_c: float


@kernel
def profile(data: Data, loc: float, log_c: float, fixed: Restrictions) -> ProfilePoint:
    """Return the best point at this loc and c, with the gradient there.

    The profiled parameters are at an optimum, so their movement adds nothing to the gradient.
    """
    x, c = data.x, math.exp(log_c)
    below, above = bisect(x, loc)
    known, data.scratch[-1] = data.scratch[-1] == loc, loc
    # A literal 0 would make Numba compile the callees a second time.
    left, left_pull, left_log = _side(data, np.int64(0), below, loc, loc - x[0], c, known)
    right, right_pull, right_log = _side(data, above, x.size, loc, x[-1] - loc, c, known)
    cost, log_scale, log_xi, left_share, right_share = concentrate(left, right, c, fixed)

    by_loc = left_share * left_pull - right_share * right_pull
    by_log_c = c * (_digamma_1p(c) - log_c - 1 + left_share + right_share)
    by_log_c -= left_share * (left_log - log_scale + log_xi)
    by_log_c -= right_share * (right_log - log_scale - log_xi)
    if fixed.unit_variance:  # The scale moves with c; this term is zero where it is profiled.
        by_log_c += (1 - left_share - right_share) * unit_variance_slope(c)
    return ProfilePoint(loc, log_c, log_scale, log_xi, cost, by_loc, by_log_c)


@bulk(1e-4)
def fill_sides(x: np.ndarray, data: Data, locs: np.ndarray, c: float, out: np.ndarray) -> None:
    """Fill two rows with c log(Σ d^β / n), left and right of each loc. `x` is the data's."""
    for k in range(locs.size):
        loc = locs[k]
        below, above = bisect(x, loc)
        out[0, k] = _side(data, np.int64(0), below, loc, loc - x[0], c, np.False_)[0]
        out[1, k] = _side(data, above, x.size, loc, x[-1] - loc, c, np.False_)[0]


@kernel
def bisect(x: np.ndarray, value: float) -> tuple[int, int]:
    """Return how many of the sorted `x` are below `value`, and how many are not above it."""
    below, high = 0, x.size
    while below < high:
        middle = (below + high) // 2
        below, high = (middle + 1, high) if x[middle] < value else (below, middle)
    above, high = below, x.size
    if below + 1 < high and x[below + 1] > value:  # Most values are not tied.
        high = below + 1
    while above < high:
        middle = (above + high) // 2
        above, high = (middle + 1, high) if x[middle] <= value else (above, middle)
    return below, above


@kernel
def _side(
    data: Data, start: int, stop: int, loc: float, reach: float, c: float, known: bool
) -> tuple[float, float, float]:
    """Return c log(Σ d^β / n) over one side, and the d^β-weighted means of 1/d and log d."""
    if start == stop:
        return -np.inf, 0.0, 0.0
    total, slope, logs = range_sums(data, start, stop, loc, reach, 1 / c, known)
    log_reach, n = math.log(reach), data.n
    return log_reach + c * math.log(total / n), slope / total / reach, log_reach + logs / total


@kernel
def concentrate(
    left: float, right: float, c: float, fixed: Restrictions
) -> tuple[float, float, float, float, float]:
    """Return the cost, the best log scale and log xi, and each side's share of the mean |z|^β.

    `left` and `right` are c log(Σ d^β / n) over the two sides.
    """
    log_scale, log_xi = fixed.log_scale, fixed.log_xi
    if fixed.unit_variance:
        log_scale += log_scale_of_unit_variance(c)
    if math.isnan(log_xi) and math.isnan(log_scale):
        log_xi = min(max((right - left) / (2 + 2 * c), -MAX_LOG_XI), MAX_LOG_XI)
    elif math.isnan(log_xi):
        low, high = -MAX_LOG_XI, MAX_LOG_XI
        for _ in range(56):  # The cost is convex in log xi.
            log_xi = (low + high) / 2
            a, b = _shares(left + log_xi - log_scale, right - log_xi - log_scale, c)
            low, high = (low, log_xi) if math.tanh(log_xi) + (a - b) > 0 else (log_xi, high)
    left, right = left + log_xi, right - log_xi

    if math.isnan(log_scale):  # The paper's section 2.7: the mean of |z|^β is 1.
        larger = max(left, right)
        left_share, right_share = _shares(left - larger, right - larger, c)
        total = left_share + right_share
        log_scale = larger + c * math.log(total)
        left_share, right_share = left_share / total, right_share / total
    else:
        left_share, right_share = _shares(left - log_scale, right - log_scale, c)
    log_width = abs(log_xi) + math.log1p(math.exp(-2 * abs(log_xi)))
    cost = log_scale + log_half_area(c) + log_width + c * (left_share + right_share)
    return cost, log_scale, log_xi, left_share, right_share


@kernel
def log_scale_of_unit_variance(c: float) -> float:
    """Return the log of the scale at which the variance is 1."""
    return 0.5 * math.log(3) + log_unit_variance_stretch(c)


@kernel
def unit_variance_slope(c: float) -> float:
    """Return the derivative of `log_scale_of_unit_variance` by log c."""
    return c * (math.log(c) + 1 - 1.5 * _digamma_1p(3 * c) + 0.5 * _digamma_1p(c))


@kernel
def _shares(left: float, right: float, c: float) -> tuple[float, float]:
    """Return e^(left/c) and e^(right/c). Huge ones grow only linearly, and keep their ratio.

    So a very poor point still has a finite cost, and a slope that leads away from it.
    """
    larger = max(left, right)
    if larger / c <= 300:
        return math.exp(left / c), math.exp(right / c)
    size = math.exp(300.0) * (larger / c - 299)
    return size * math.exp((left - larger) / c), size * math.exp((right - larger) / c)


@kernel
def _digamma_1p(c: float) -> float:
    x, shift = 1 + c, 0.0
    while x < 16:
        shift += 1 / x
        x += 1
    r = 1 / (x * x)
    series = r * (1 / 12 - r * (1 / 120 - r * (1 / 252 - r * (1 / 240 - r / 132))))
    return math.log(x) - 0.5 / x - series - shift
