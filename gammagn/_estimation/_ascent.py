"""Maximize a likelihood that is written in NumPy, given the scores of its observations."""

import math
from collections.abc import Callable

import numpy as np

from .._kernels import _quasi_newton as quasi_newton

_TOLERANCE = 5e-11  # A search ends when it expects to add no more than this to the log-likelihood.
_STALLED = 1e-3  # It has converged if rounding stops it with less than this left to gain.
_LARGEST_N = 1e9  # With more observations, rounding would hide the gains that are asked for.

Scores = Callable[[np.ndarray], np.ndarray]
"""Gives each observation's log-likelihood at a point, and below it the derivatives, one a row."""


def ascend(
    scores: Scores,
    shares: np.ndarray,
    point: np.ndarray,
    free: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    n: float,
) -> tuple[np.ndarray, float, bool]:
    """Return the maximum within bounds, its mean log-likelihood, and whether the search converged.

    `shares` are the observations' weights, which sum to 1. The parameters should be of order 1,
    because none moves by more than 1/2 in a step.
    """
    n = min(n, _LARGEST_N)
    # The search runs as plain Python: a step costs less than the scores do, and compiles nothing.
    search = quasi_newton.new_search.interpret(point.size, 0)
    search.point[:], search.longest[:] = point, 0.5
    search.low[:], search.high[:] = np.where(free, low, point), np.where(free, high, point)
    request = quasi_newton.begin.interpret(search, _TOLERANCE / n, 300)
    with np.errstate(all="ignore"):
        while request != quasi_newton.FINISHED:
            rows = scores(search.point)
            value, search.gradient[:] = float(rows[0] @ shares), rows[1:] @ shares
            if request == quasi_newton.WITH_INFORMATION:
                search.information[:] = _outer_product(rows[1:], shares)
            request = quasi_newton.advance.interpret(search, value)
    gain = quasi_newton.expected_gain.interpret(search)
    if gain == math.inf:
        return search.point, -math.inf, not free.any()
    return search.point, value, bool(gain * n < _STALLED)


def _outer_product(scores: np.ndarray, shares: np.ndarray) -> np.ndarray:
    # A gross outlier's own scores would swamp the sum, and make every step tiny.
    limit = 1 / np.sqrt(shares) + 10
    scores = np.clip(scores, -limit, limit)
    return (scores * shares) @ scores.T + 1e-6 * np.eye(len(scores))
