"""The search for the maximum likelihood, past cusps, the spike and the uniform end."""

from dataclasses import replace

import numpy as np
from scipy import optimize, special

from . import _radial
from ._likelihood import Likelihood, Point

# Below this c only the few rows on the rim count, and the likelihood is all corners.
C_MIN = 1e-4
_NEAR_UNIFORM = 0.02
_CANDIDATES = 40
_MAX_ROUNDS = 20


def maximise(problem: Likelihood, c: float | None) -> Point:
    """Return the best interior maximum, or else the bound; `c` is None when free."""
    dim = problem.rows.shape[1]
    start = Point(np.zeros(dim), np.eye(dim), c or _first_c(problem))
    if c is not None and c < _NEAR_UNIFORM:
        return _descend(problem, start, c)
    best = _settle_cusps(problem, problem.climb(start))
    if at_spike(problem, best) and rows_at_centre(problem, best).size:
        best = _interior_maximum(problem, start) or best
    if problem.free_c and best.c < _NEAR_UNIFORM:
        # The gradient in log c fades on the way to the bound, so the search can stop short.
        bound = _descend(problem, best, C_MIN)
        if best.c < 2 * C_MIN or bound.loss < best.loss:
            best = problem.climb(bound)
    return best


def _interior_maximum(problem: Likelihood, point: Point) -> Point | None:
    """Walk up the profile in c from the normal, for a maximum that a long step passed over."""
    held = replace(problem, free_c=False)
    for c in np.geomspace(0.5, problem.c_range[1], 16):
        point = held.climb(replace(point, c=c))
        if problem.loss(point)[3] > 0:
            found = _settle_cusps(problem, replace(problem, free_loc=False).climb(point))
            return None if at_spike(problem, found) else found
    return None


def _first_c(problem: Likelihood) -> float:
    """Return the c at which log R has the spread of the rows' log radii, kept moderate."""
    dim = problem.rows.shape[1]
    log_r = _radial.log_norm(problem.rows)
    variance = np.var(log_r[np.isfinite(log_r)])

    def excess(c: float) -> float:
        return c**2 * special.polygamma(1, dim * c) - variance

    low, high = 0.2, problem.c_range[1] / 2
    if excess(low) >= 0 or excess(high) <= 0:
        return low if excess(low) >= 0 else high
    return optimize.brentq(excess, low, high, rtol=1e-3)


def _descend(problem: Likelihood, point: Point, c: float) -> Point:
    """Fit at a fixed small c, through larger values at which the likelihood is smoother."""
    held = replace(problem, free_c=False)
    for step in [*(v for v in 10.0 ** -np.arange(1, 8) if 2 * c < v < 10 * point.c + 0.1), c]:
        point = held.climb(replace(point, c=step))
    return replace(point, loss=problem.loss(point)[0])


def _settle_cusps(problem: Likelihood, point: Point) -> Point:
    """Finish by turns: the smooth parameters with `loc` held, then `loc` alone.

    At β <= 1 the likelihood has a cusp at every row. A cusp stalls a joint search, and the best
    `loc` may be one of them.
    """
    if not problem.free_loc:
        return point
    if point.c < 2 / 3:
        return problem.climb(point)
    # A search that has all but reached a row is held off it only by its tolerance, and the gap
    # would fake a maximum in c.
    log_r = problem.log_radii(point)
    nearest = np.argmin(log_r)
    if log_r[nearest] < np.min(log_r[log_r > log_r[nearest]], initial=np.inf) - 7:
        point = replace(point, loc=problem.rows[nearest])
    held = replace(problem, free_loc=False)
    smooth = held.climb(point)
    for _ in range(_MAX_ROUNDS):
        moved = _best_loc(problem, smooth)
        if (smooth.loss - moved.loss) * len(problem.rows) < 1e-4:
            return smooth
        moved = held.climb(moved)
        if at_spike(problem, moved) and not at_spike(problem, smooth):
            return smooth
        smooth = moved
    return replace(smooth, converged=False)


def _best_loc(problem: Likelihood, point: Point) -> Point:
    """Return `point` with the best `loc` among the nearest rows and a reweighted mean."""
    log_r = problem.log_radii(point)
    candidates = np.unique(problem.rows[np.argsort(log_r)[:_CANDIDATES]], axis=0)
    # For β <= 2 this mean never lowers the likelihood, and it can leave a row that is no maximum.
    away = np.isfinite(log_r)
    mean = special.softmax((1 / point.c - 2) * log_r[away]) @ problem.rows[away]
    candidates = np.vstack([candidates, mean])

    z = problem.rows @ point.inverse.T
    sums = [np.exp(_radial.log_norm(z - point.inverse @ v) / point.c).sum() for v in candidates]
    best = replace(point, loc=candidates[np.argmin(sums)])
    return replace(best, loss=problem.loss(best)[0])


def at_spike(problem: Likelihood, point: Point) -> bool:
    """Say whether c has run to its upper bound."""
    return problem.free_c and point.c > problem.c_range[1] * (1 - 1e-6)


def rows_at_centre(problem: Likelihood, point: Point) -> np.ndarray:
    """Return the numbers of the rows equal to `loc`: they let the likelihood rise without limit."""
    return np.flatnonzero((problem.rows == point.loc).all(axis=1))
