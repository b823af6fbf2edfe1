"""The search for the maximum likelihood: minimise Σ|r|^β, refit β, and repeat.

Each step takes residuals and returns better ones, moving along the orthonormal columns `basis`,
so the units and the collinearity of the regressors never enter. General optimisers stall here:
the objective has kinks at β = 1, cusps below it and near-vertical walls at large β.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize

from gammagn._estimation import Estimate, Model, maximum, observe

# By this exponent the coefficients are the minimax ones to about seven digits.
_MINIMAX_BETA = 1e8
_NEWTON_STEPS = 200
_VERTEX_SWEEPS = 30
# How many powers one sweep over the neighbouring vertices may compute.
_SWEEP_BUDGET = 1_000_000


class Solution(NamedTuple):
    """Residuals, the law fitted to them, and how the search ended."""

    resid: np.ndarray
    law: Estimate
    converged: bool
    iterations: int


def solve(basis: np.ndarray, starts: list[np.ndarray], c: float | None, maxiter: int) -> Solution:
    """Return the best maximum reached from the residuals `starts`, least squares first."""
    if c is not None and c <= 1:
        return _alternate(basis, starts[0], starts[0], c, maxiter)
    median = _convex(basis, starts[0], 1.0)[0]
    found = [_alternate(basis, start, median, c, maxiter) for start in [*starts, median]]
    # The likelihood of a spike is unbounded, so any true maximum is preferred to it.
    return max(found, key=lambda one: (one.law.bound != "spike", one.law.loglik))


def _alternate(
    basis: np.ndarray, resid: np.ndarray, median: np.ndarray, c: float | None, maxiter: int
) -> Solution:
    # The errors are symmetric, so the two blocks are orthogonal and a few rounds are enough.
    law = maximum(observe(resid), Model(c, loc=0.0))
    for iteration in range(1, maxiter + 1):
        if law.c > 1:
            # A start that outliers have dragged away would misjudge what counts as zero.
            near = resid if _typical(resid) < 10 * _typical(median) else median
            resid, settled = _concave(basis, near, 1 / law.c), True
        else:
            resid, settled = _convex(basis, resid, min(1 / law.c, _MINIMAX_BETA))
        before, law = law, maximum(observe(resid), Model(c, loc=0.0))
        if abs(np.log(law.c / before.c)) < 1e-6 or abs(law.loglik - before.loglik) < 1e-10:
            return Solution(resid, law, settled and law.converged, iteration)
    return Solution(resid, law, False, maxiter)


def _convex(basis: np.ndarray, resid: np.ndarray, beta: float) -> tuple[np.ndarray, bool]:
    """Minimise for β ≥ 1, through a sequence of ever sharper objectives."""
    if beta >= 2:
        for exponent in np.geomspace(beta, 2, int(np.log(beta)) + 1)[::-1]:
            resid, settled = _newton(basis, resid, exponent, 0.0, 1e-12)
        return resid, settled
    width = np.mean(abs(resid))
    while width > _resolution(resid):
        resid, _ = _newton(basis, resid, beta, width, 0.1 * width / _typical(resid))
        width /= 10
    return _newton(basis, resid, beta, width, 1e-10)


def _typical(resid: np.ndarray) -> float:
    """Return a size that ignores outliers, yet is positive when most residuals are zero."""
    return float(max(np.median(abs(resid)), 1e-10 * np.mean(abs(resid))))


def _resolution(resid: np.ndarray) -> float:
    """Return the size below which a residual counts as zero."""
    return max(1e-9 * _typical(resid), 1e-14 * np.mean(abs(resid)))


def _newton(
    basis: np.ndarray, resid: np.ndarray, beta: float, width: float, tolerance: float
) -> tuple[np.ndarray, bool]:
    """Minimise Σ(r² + width²)^(β/2), until a step is below `tolerance` typical residuals."""
    smallest_step = max(tolerance * _typical(resid), 1e-15 * np.mean(abs(resid)))

    def weights(r: np.ndarray) -> np.ndarray:
        # Only their ratios matter, and these cannot overflow.
        size = np.hypot(r, width)
        return (size / size.max()) ** (beta - 2)

    def descent(length: float, r: np.ndarray, step: np.ndarray) -> float:
        moved = r - length * step
        return (weights(moved) * moved) @ step

    for _ in range(_NEWTON_STEPS):
        weight = weights(resid)
        smoothed = (width / np.hypot(resid, width)) ** 2 if width else 0.0
        curvature = weight * (beta - 1 + (2 - beta) * smoothed)
        hessian = basis.T @ (basis * curvature[:, None])
        # The ridge keeps a step in directions where every weight has underflowed.
        hessian += 1e-14 * np.trace(hessian) * np.eye(len(hessian))
        step = basis @ np.linalg.solve(hessian, basis.T @ (weight * resid))

        # The line search reads slopes, not values: one huge residual swamps the values.
        slope = descent(0.0, resid, step)
        if slope <= 0:
            return resid, True
        length = 1.0
        if abs(descent(length, resid, step)) > slope / 10:
            while descent(length, resid, step) > 0:
                length *= 4
            length = optimize.brentq(
                descent, 0, length, (resid, step), xtol=1e-30, rtol=1e-3, disp=False
            )
        resid = resid - length * step
        if length * abs(step).max() <= smallest_step:
            return resid, True
    return resid, False


def _concave(basis: np.ndarray, resid: np.ndarray, beta: float) -> np.ndarray:
    """Minimise for β < 1, where every fit through as many points as coefficients is a minimum.

    Sharpening the cusps slowly finds the deep region, and a search of such vertices finishes.
    """
    annealed = resid
    for width in _typical(resid) * np.geomspace(1, 1e-4, 60):
        weighted = basis.T * (np.hypot(annealed, width) / width) ** (beta - 2)
        annealed = annealed - basis @ np.linalg.lstsq(weighted @ basis, weighted @ annealed)[0]
    vertices = [_search_vertices(basis, start, beta) for start in (resid, annealed)]
    return min(vertices, key=lambda vertex: np.sum(abs(vertex) ** beta))


def _search_vertices(basis: np.ndarray, resid: np.ndarray, beta: float) -> np.ndarray:
    """Move to the nearest vertex, then swap its points one at a time while that helps."""
    n, k = basis.shape
    tiny = _resolution(resid)
    # Pivoting picks the smallest residuals whose rows are independent.
    points = linalg.qr(basis.T / (abs(resid) + tiny), mode="r", pivoting=True)[1][:k]
    resid = resid - basis @ np.linalg.solve(basis[points], resid[points])
    resid[abs(resid) < tiny] = 0
    least = np.sum(abs(resid) ** beta)
    reach = int(np.clip(_SWEEP_BUDGET / (n * k), 2, 64))
    for _ in range(_VERTEX_SWEEPS):
        before = least
        for leaving, unit in enumerate(np.eye(k)):
            edge = basis @ np.linalg.solve(basis[points], unit)
            rows = np.flatnonzero((abs(edge) > 1e-8) & (resid != 0))
            rows = rows[np.argsort(abs(resid[rows] / edge[rows]))[:reach]]
            trials = resid - np.outer(resid[rows] / edge[rows], edge)
            trials[abs(trials) < tiny] = 0
            totals = np.sum(abs(trials) ** beta, axis=1)
            if rows.size and totals.min() < least:
                best = totals.argmin()
                resid, least, points[leaving] = trials[best], totals[best], rows[best]
        if least == before:
            break
    return resid
