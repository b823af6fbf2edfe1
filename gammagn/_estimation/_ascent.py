"""BFGS for a likelihood whose scores are known observation by observation."""

import math
from collections.abc import Callable

import numpy as np

_GAIN = 1e-10  # A search ends when it can add no more than this to the log-likelihood.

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
    """Climb by BFGS within bounds; return the point, its mean log-likelihood and whether it rests.

    The outer product of the scores is the first curvature. That halves the evaluations that SciPy's
    L-BFGS-B needs, and a step to where an observation has no probability is merely shortened.
    """
    n = min(n, 1e9)  # Rounding hides what would be a gain among more.
    with np.errstate(all="ignore"):
        rows = scores(point)
        value, slope = float(rows[0] @ shares), rows[1:] @ shares
        if not (math.isfinite(value) and np.isfinite(slope).all()):
            return point, -math.inf, not free.any()
        fresh, curvature = True, _outer_product(rows, shares)
        for _ in range(300):
            moving = free & ~((point <= low) & (slope < 0)) & ~((point >= high) & (slope > 0))
            step = np.zeros(point.size)
            try:
                step[moving] = np.linalg.solve(curvature[moving][:, moving], slope[moving])
            except np.linalg.LinAlgError:  # A steep wall has wiped out the other directions.
                step[moving] = np.nan
            promise = float(step @ slope)
            if 0 <= promise * n < _GAIN:
                return point, value, True
            length = min(1.0, 0.5 / np.abs(step).max())
            for _ in range(20 if promise > 0 else 0):
                trial = np.clip(point + length * step, low, high)
                trial[~free] = point[~free]
                new_rows = scores(trial)
                new_value, new_slope = float(new_rows[0] @ shares), new_rows[1:] @ shares
                if new_value > value and np.isfinite(new_slope).all():
                    break
                if promise * length < 1e-15 * (1 + abs(value)):  # Lost in rounding
                    return point, value, promise * n < 1e-3
                length /= 4
            else:
                if fresh:
                    break
                fresh, curvature = True, _outer_product(rows, shares)
                continue
            moved, change = trial - point, (slope - new_slope) * moving
            point, rows, value, slope, fresh = trial, new_rows, new_value, new_slope, False
            push = curvature @ moved
            if moved @ change > 1e-8 * (moved @ push) > 0:
                curvature += np.outer(change, change) / (moved @ change)
                curvature -= np.outer(push, push) / (moved @ push)
    return point, value, False


def _outer_product(rows: np.ndarray, shares: np.ndarray) -> np.ndarray:
    # A gross outlier's own scores would swamp it, and make every step tiny.
    limit = 1 / np.sqrt(shares) + 10
    scores = np.clip(rows[1:], -limit, limit)
    return (scores * shares) @ scores.T + 1e-6 * np.eye(len(scores))
