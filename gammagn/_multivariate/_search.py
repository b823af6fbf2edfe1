"""The search for the maximum likelihood estimate.

Three features of the likelihood defeat a single local search. For β ≤ 1 it has a cusp at every row.
It has a degenerate maximum, since it grows without limit as β falls to 0 with `loc` on a row. And
its supremum may lie at the uniform distribution, where only the outermost rows count.
"""

from dataclasses import replace

import numpy as np
from scipy import optimize, special

from . import _radial
from ._likelihood import Iterate, Likelihood, thinned
from ._local_search import local_maximum

# Below this c only the few outermost rows count, and the likelihood is full of kinks.
C_MIN = 1e-4
_NEAR_UNIFORM = 0.02
# Near the uniform distribution, the information about log c in n rows is 0.64 n dim c. Where
# n dim c exceeds this, the estimate of c is over ten standard errors from 0.
_CLEARLY_NOT_UNIFORM = 200
# How many of the rows nearest to `loc` are tried in its place.
_TRIED_ROWS = 40
# In comparing those, this many rows are summed exactly, and the more distant ones by a series.
_EXACT_ROWS = 2000
_MAX_ROUNDS = 20


def maximize(problem: Likelihood, c: float | None) -> Iterate:
    """Return the best interior maximum, or else the bound. `c` is None when it is free."""
    dim = problem.rows.shape[1]
    start = Iterate(np.zeros(dim), np.eye(dim), c or _starting_c(problem))
    if c is not None and c < _NEAR_UNIFORM:
        return _approach_uniform(problem, start, c)
    best = _refine_at_cusps(problem, local_maximum(problem, start))
    if is_degenerate(problem, best) and rows_at_center(problem, best).size:
        best = _interior_maximum(problem, start) or best
    is_interior = best.converged and problem.rows.size * best.c > _CLEARLY_NOT_UNIFORM
    if problem.free_c and best.c < _NEAR_UNIFORM and not is_interior:
        # The gradient in log c vanishes on the way to the bound, so the search can stop short.
        bound = _approach_uniform(problem, best, C_MIN)
        if best.c < 2 * C_MIN or bound.loss < best.loss:
            best = local_maximum(problem, bound)
    return best


def is_degenerate(problem: Likelihood, point: Iterate) -> bool:
    """Tell whether c has run to its upper bound."""
    return problem.free_c and point.c > problem.c_range[1] * (1 - 1e-6)


def rows_at_center(problem: Likelihood, point: Iterate) -> np.ndarray:
    """Return the positions of the rows equal to `loc`, which make the likelihood unbounded."""
    return np.flatnonzero((problem.rows == point.loc).all(axis=1))


def _interior_maximum(problem: Likelihood, point: Iterate) -> Iterate | None:
    """Follow the profile likelihood of c from the normal, to find a maximum that a step skipped."""
    held = replace(problem, free_c=False)
    for c in np.geomspace(0.5, problem.c_range[1], 16):
        point = local_maximum(held, replace(point, c=c))
        if problem.loss(point)[1].log_c > 0:
            point = local_maximum(replace(problem, free_loc=False), point)
            found = _refine_at_cusps(problem, point)
            return None if is_degenerate(problem, found) else found
    return None


def _starting_c(problem: Likelihood) -> float:
    """Return the c at which log R has the variance of the rows' log radii, within mild limits."""
    dim = problem.rows.shape[1]
    log_r = _radial.log_norm(thinned(problem.rows, 10_000))
    log_r = log_r[np.isfinite(log_r)]
    variance = np.var(log_r) if log_r.size else np.inf

    def excess(c: float) -> float:
        return c**2 * special.zeta(2, dim * c) - variance  # zeta(2, x) is the trigamma function.

    low, high = 0.2, problem.c_range[1] / 2
    if excess(low) >= 0 or excess(high) <= 0:
        return low if excess(low) >= 0 else high
    return optimize.brentq(excess, low, high, rtol=1e-3)


def _approach_uniform(problem: Likelihood, point: Iterate, c: float) -> Iterate:
    """Fit at a fixed small c, by way of larger values at which the likelihood is smoother."""
    held = replace(problem, free_c=False)
    for step in [*(v for v in 10.0 ** -np.arange(1, 8) if 2 * c < v < 10 * point.c + 0.1), c]:
        point = local_maximum(held, replace(point, c=step))
    return replace(point, loss=problem.loss(point)[0])


def _refine_at_cusps(problem: Likelihood, point: Iterate) -> Iterate:
    """Maximize alternately over `loc` and over the other parameters.

    A cusp stalls a joint search, and the best `loc` may be one of the rows. Above β = 1.5 the
    gradient is smooth enough that restarting the joint search is sufficient.
    """
    if not problem.free_loc:
        return point
    if point.c < 2 / 3:
        return local_maximum(problem, point)
    # If `loc` is a thousand times nearer to one row than to any other, only the search's tolerance
    # has kept it off that row, and the gap would create a false maximum in c.
    log_r = problem.log_radii(point)
    nearest = np.argmin(log_r)
    if log_r[nearest] < np.min(log_r[log_r > log_r[nearest]], initial=np.inf) - 7:
        point = replace(point, loc=problem.rows[nearest])
    held = replace(problem, free_loc=False)
    current = local_maximum(held, point)
    for _ in range(_MAX_ROUNDS):
        moved = _best_loc(problem, current)
        if (current.loss - moved.loss) * len(problem.rows) < 1e-4:
            return current
        moved = local_maximum(held, moved)
        if is_degenerate(problem, moved) and not is_degenerate(problem, current):
            return current
        current = moved
    return replace(current, converged=False)


def _best_loc(problem: Likelihood, point: Iterate) -> Iterate:
    """Return `point` with the best `loc` among the nearest rows and a reweighted mean."""
    rows, beta, log_r = problem.rows, 1 / point.c, problem.log_radii(point)
    near = np.argpartition(log_r, min(_EXACT_ROWS, len(rows)) - 1)[:_EXACT_ROWS]
    near = near[np.argsort(log_r[near])]
    # This mean is a step of iteratively reweighted least squares. For β ≤ 2 it never lowers the
    # likelihood, and it can leave a row that is not a maximum.
    log_weights = np.where(np.isfinite(log_r), (beta - 2) * log_r, -np.inf)
    weights = np.exp(log_weights - (top := log_weights.max()))
    mean = weights @ rows / weights.sum()
    tried = np.vstack([np.unique(rows[near[:_TRIED_ROWS]], axis=0), mean])

    nearby = np.asfortranarray(rows[near])
    sums = [np.exp(beta * _radial.log_distances(nearby, v, point.inverse)).sum() for v in tried]
    if near.size < len(rows):
        # The distant rows' sum of r^β, to second order in the shift of `loc`. Their directions are
        # nearly uniform, which makes the Hessian a multiple of the identity.
        weights[near] = 0
        shifts = (tried - point.loc) @ point.inverse.T
        slope = point.inverse @ (weights.sum() * point.loc - weights @ rows)
        curvature = weights.sum() * (1 + (beta - 2) / rows.shape[1])
        sums += beta * np.exp(top) * (shifts @ slope + curvature / 2 * (shifts**2).sum(axis=1))
    best = replace(point, loc=tried[np.argmin(sums)])
    return replace(best, loss=problem.loss(best)[0])
