"""Drive the project's quasi-Newton search over the GARCH likelihood.

The loop is compiled because a backtest runs it thousands of times.
"""

import math

import numpy as np

from gammagn._jit import bulk, kernel, summed
from gammagn._kernels import (
    FINISHED,
    WITH_INFORMATION,
    advance,
    begin,
    expected_gain,
    mean_and_deviation,
    new_search,
    standardized_partial_moment,
)

from ._equation import CONSTRAINTS, LOG_C, LOG_XI, SIZE, constrain
from ._likelihood import log_likelihood

_LONGEST_STEP = 0.5  # In log c and log xi, in which the likelihood is far from quadratic
_STEP = 1e-7  # For forward differences: near the square root of the moments' relative error

_dot = summed(lambda a, b: [a * b])


@bulk(3e-4)
def maximize(
    y: np.ndarray,
    squares: np.ndarray,
    steps: np.ndarray,
    theta: np.ndarray,
    bounds: np.ndarray,
    smoothing: float,
    tolerance: float,
    iterations: int,
    work: np.ndarray,
) -> tuple[float, float, float, float, float]:
    """Move `theta` to a local maximum, which `work` then describes. With no `iterations`, evaluate.

    `bounds` has a row of lower and a row of upper ends, which are equal for a fixed parameter. The
    results are the log-likelihood, the gain that the Newton decrement still predicts, the mean and
    the deviation of the two-piece distribution, and E[z²; z < 0].
    """
    search = new_search(SIZE, CONSTRAINTS)
    point = search.point
    for i in range(SIZE):
        point[i], search.low[i], search.high[i] = theta[i], bounds[0, i], bounds[1, i]
    search.longest[LOG_C] = search.longest[LOG_XI] = _LONGEST_STEP
    request, value, downside = begin(search, tolerance, iterations), 0.0, (0.0, 0.0, 0.0)
    while request != FINISHED:
        downside = _downside_share(point[LOG_C], point[LOG_XI])
        if iterations:
            constrain(point, downside, search.normals, search.slack)
        value = log_likelihood(y, squares, steps, point, smoothing, work, search.gradient)
        if not iterations:
            break
        if request == WITH_INFORMATION:
            for i in range(SIZE):
                for j in range(i + 1):
                    search.information[i, j] = _dot(0, y.size, (work[i], work[j]))[0]
        request = advance(search, value)
    for i in range(SIZE):
        theta[i] = point[i]
    mean, deviation = mean_and_deviation(math.exp(theta[LOG_C]), math.exp(theta[LOG_XI]))
    return value, expected_gain(search), mean, deviation, downside[0]


@kernel
def _downside_share(log_c: float, log_xi: float) -> tuple[float, float, float]:
    """Return E[z²; z < 0] and its derivatives by log c and log xi."""
    c, xi, further = math.exp(log_c), math.exp(log_xi), math.exp(_STEP)
    share = standardized_partial_moment(2, 0.0, c, xi)
    by_c = (standardized_partial_moment(2, 0.0, c * further, xi) - share) / _STEP
    by_xi = (standardized_partial_moment(2, 0.0, c, xi * further) - share) / _STEP
    return share, by_c, by_xi
