"""Minimize Σ|r|^β for β < 1 on a long sample, through a short one that stands for it.

The best vertices lie within a standard error of the smoothed minimum. Over that range only the rows
nearest to the fit can reach a cusp, and the sum over the others is a quadratic. A search of the
short sample is cheap enough to be restarted many times (iterated local search).
"""

import math

import numpy as np

from ._newton import newton, resolution, typical_size
from ._vertices import anneal, search_vertices

# The size of each restart's random jump, as a share of the move that would cross the near rows.
_JUMPS = np.tile([1 / 8, 1 / 16, 1 / 32], 8)
_WIDTHS = np.geomspace(1, 1e-2, 30)  # As shares of the size of a restart's jump


def is_long(basis: np.ndarray) -> bool:
    """Tell whether `minimize_concave` could afford fewer than five vertices on an edge."""
    return basis.size > 200_000 and len(basis) > 10_000


def minimize_long(
    basis: np.ndarray, resid: np.ndarray, beta: float, previous: float | None
) -> np.ndarray:
    """Return the residuals of the best vertex found. `resid` is the best for the `previous` β."""
    n, k = basis.shape
    found = []
    if previous is not None and previous < 1:
        found.append(search_vertices(basis, resid, beta, resolution(resid)))
        if abs(beta - previous) < n**-0.5:  # About one standard error of β
            return found[0]
    # A standard error of the fit sweeps over about √(n k) residuals.
    count = min(max(3 * math.isqrt(n * k), 1000), n - 1)

    def window(resid: np.ndarray) -> float:
        return max(np.partition(abs(resid), count)[count], 1e3 * resolution(resid))

    center, _ = newton(basis, resid, beta, 1e-3, typical_size(resid), lambda r: window(r) / 3)
    tiny, reach = resolution(center), window(center)
    # A row of high leverage moves further than the rest, so it is near from further away. Where a
    # coefficient rests on under a hundred rows, as a rare dummy's does, any of them can be reached.
    leverage = np.einsum("ij,ij->i", basis, basis)
    near = (abs(center) <= reach * np.sqrt(np.maximum(leverage * n / k, 1))) | (leverage > 0.01)
    move = _best_move(*_shortened(basis, center, near, beta), beta, tiny, reach * math.sqrt(n / k))
    starts = [center - basis @ move, center]
    start = min(starts, key=lambda r: np.sum(abs(r[abs(r) >= tiny]) ** beta))
    found.append(search_vertices(basis, start, beta, tiny))
    return min(found, key=lambda vertex: np.sum(abs(vertex) ** beta))


def _shortened(
    basis: np.ndarray, resid: np.ndarray, near: np.ndarray, beta: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the near rows, and 2k + 1 made-up ones with the slope and curvature of all the others.

    The made-up rows have so large a residual that their terms are quadratic too. One carries the
    slope. The others carry the curvature, in pairs of opposite sign whose slopes cancel.
    """
    weights = np.where(near, 0, np.where(near, 1, abs(resid)) ** (beta - 2))
    values, vectors = np.linalg.eigh((basis.T * weights) @ basis)
    large = typical_size(resid) * 10 ** min(5 / beta, 50)
    pairs = (vectors * np.sqrt(np.maximum(values, 0) / 2)).T * large ** (1 - beta / 2)
    slope = (weights * resid) @ basis * large ** (1 - beta)
    rows = np.asfortranarray(np.vstack([basis[near], slope, pairs, -pairs]))
    return rows, np.append(resid[near], np.full(2 * len(pairs) + 1, large))


def _best_move(
    rows: np.ndarray, resid: np.ndarray, beta: float, tiny: float, span: float
) -> np.ndarray:
    """Return the best move of the coefficients. One of `span` would cross the near rows."""
    k, rng = rows.shape[1], np.random.default_rng(0)  # The same data must give the same fit.
    real = slice(-2 * k - 1)
    spread = np.median(np.linalg.norm(rows[real], axis=1))
    best, least = resid, np.inf
    for jump in span * _JUMPS:
        start = best - rows @ rng.normal(0, jump, k)
        start = anneal(rows, start, beta, jump * spread * _WIDTHS)
        vertex = search_vertices(rows, start, beta, tiny, eligible=real)
        if (total := np.sum(abs(vertex) ** beta)) < least:
            best, least = vertex, total
    return np.linalg.lstsq(rows[real], (resid - best)[real])[0]
