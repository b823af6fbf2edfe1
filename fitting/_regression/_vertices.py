"""Minimize Σ|r|^β for β < 1, where every fit through k observations is a local minimum.

Such a fit is a vertex, as in linear programming, and freeing one of its k observations gives an
edge. The objective is concave between vertices, so the global minimum is one of them. Smoothing
that is slowly removed finds the deep region, and moves along the edges finish the search.
"""

import numpy as np
from scipy.linalg import lapack

from ._newton import resolution, solve_normal_equations, typical_size

_WIDTHS = np.geomspace(1, 1e-4, 60)  # As shares of the typical residual
_ALL = slice(None)
_MOST_SWEEPS = 30
_MOST_CANDIDATES = 64  # The vertices that are tried on one edge
_PARALLEL = 1e-8  # A residual that changes more slowly than this along an edge never reaches zero.


def minimize_concave(basis: np.ndarray, resid: np.ndarray, beta: float) -> np.ndarray:
    """Return the residuals of the better vertex of two searches, one of them after annealing."""
    annealed = anneal(basis, resid, beta, typical_size(resid) * _WIDTHS)
    # Long samples try fewer vertices, which bounds a sweep of the edges at a million powers.
    candidates = max(min(10**6 // basis.size, _MOST_CANDIDATES), 2)
    first = search_vertices(basis, resid, beta, resolution(resid), candidates)
    second = search_vertices(basis, annealed, beta, resolution(annealed), candidates, known=first)
    return min(first, second, key=lambda vertex: np.sum(abs(vertex) ** beta))


def anneal(basis: np.ndarray, resid: np.ndarray, beta: float, widths: np.ndarray) -> np.ndarray:
    """Take a step of reweighted least squares on Σ(r² + width²)^(β/2) for each width in turn."""
    for width in widths:
        weighted = basis.T * (resid * resid + width**2) ** (beta / 2 - 1)
        resid = resid - basis.dot(solve_normal_equations(weighted.dot(basis), weighted.dot(resid)))
    return resid


def search_vertices(
    basis: np.ndarray,
    resid: np.ndarray,
    beta: float,
    tiny: float,
    candidates: int = _MOST_CANDIDATES,
    eligible: slice = _ALL,
    known: np.ndarray | None = None,
) -> np.ndarray:
    """Go to the nearest vertex, then along its edges in turn until none leads to a better one.

    A residual below `tiny` counts as zero. A move may end only on the leading `eligible` rows.
    `known` holds the residuals at which another search ended, so its edges need no second look.
    """
    k = basis.shape[1]
    # Pivoting picks the smallest residuals whose rows are independent.
    scaled = basis.T / (abs(resid) + tiny)
    points = lapack.dgeqp3(scaled)[1][:k] - 1
    resid = resid - basis @ np.linalg.solve(basis[points], resid[points])
    vertex, edges = _Vertex(resid, beta, tiny), _inverse(basis[points].T)
    failures = 0
    for turn in range(_MOST_SWEEPS * k):
        # A vertex through more than k tied observations has other edges than those that were tried.
        if known is not None and len(vertex.zeros) == k and not known[points].any():
            break
        if move := vertex.best_neighbor(basis.dot(edges[turn % k]), candidates, eligible):
            points[turn % k], vertex = move
            edges, failures = _inverse(basis[points].T), 0
        elif (failures := failures + 1) == k:
            break
    return vertex.resid


def _inverse(matrix: np.ndarray) -> np.ndarray:
    """Invert a small matrix, without the overhead of `np.linalg.inv`."""
    return lapack.dgetri(*lapack.dgetrf(matrix)[:2])[0]


class _Vertex:
    """A fit through k or more observations, whose residuals are exactly zero."""

    def __init__(self, resid: np.ndarray, beta: float, tiny: float) -> None:
        sizes = abs(resid)
        self.zeros = (sizes < tiny).nonzero()[0]
        resid[self.zeros], sizes[self.zeros] = np.inf, 1.0
        self.reciprocals, self.powers = 1 / resid, sizes**beta
        resid[self.zeros] = self.powers[self.zeros] = 0.0
        self.resid, self.total, self.beta, self.tiny = resid, self.powers.sum(), beta, tiny

    def best_neighbor(
        self, edge: np.ndarray, candidates: int, eligible: slice = _ALL
    ) -> "tuple[int, _Vertex] | None":
        """Return the best of the nearest vertices on an edge and the row it adds, if it is better.

        Only those whose lower bound beats the best so far are evaluated on all the rows.
        """
        rates = edge * self.reciprocals
        rows = _largest(abs(rates[eligible]), candidates)
        lengths = 1 / rates[rows]
        rates[rows] = 0
        bounds = self._near_total(edge, rows, lengths) - self._far_fall(rates, lengths)
        bounds += self.total - self.powers[rows].sum()
        least, found = self.total, None
        for i in bounds.argsort():
            if bounds[i] >= least:
                break
            if abs(edge[rows[i]]) > _PARALLEL:
                trial = _Vertex(self.resid - lengths[i] * edge, self.beta, self.tiny)
                if trial.total < least:
                    least, found = trial.total, (rows[i], trial)
        return found

    def _near_total(self, edge: np.ndarray, rows: np.ndarray, lengths: np.ndarray) -> np.ndarray:
        """Return Σ|r|^β over `rows` and the zeros after each move, less what may count as zero."""
        beta = self.beta
        # Single precision halves the cost of these powers. The bound allows for its rounding.
        gaps = abs(lengths[:, None] - lengths).astype(np.float32)
        total = (gaps ** np.float32(beta)).dot(abs(edge[rows]) ** beta) * (1 - 1e-5)
        total += abs(lengths) ** beta * (abs(edge[self.zeros]) ** beta).sum()
        return total - (len(rows) + len(self.zeros)) * self.tiny**beta

    def _far_fall(self, rates: np.ndarray, lengths: np.ndarray) -> np.ndarray:
        """Return the most that Σ|r|^β over the other rows can fall in each move.

        Each of their residuals is multiplied by 1 - x, where x = rate * length and |x| ≤ 1. In the
        binomial series (1 - x)^β = 1 - a₁x - a₂x² - ..., the coefficients are positive and add up
        to 1, so putting x⁴ for every higher power gives a bound.
        """
        a1 = self.beta
        a2 = a1 * (1 - a1) / 2
        a3 = a2 * (2 - a1) / 3
        linear, squares = self.powers * rates, rates * rates
        fall = (1 - a1 - a2 - a3) * (linear * rates).dot(squares) * lengths
        fall = (fall + a3 * linear.dot(squares)) * lengths
        fall = (fall + a2 * linear.dot(rates)) * lengths
        return (fall + a1 * self.powers.dot(rates)) * lengths


def _largest(sizes: np.ndarray, count: int) -> np.ndarray:
    """Return the places of the `count` largest sizes, leaving out any that are all but zero."""
    ranked, place = sizes.copy(), max(len(sizes) - count, 0)
    ranked.partition(place)  # This takes a third of the time of argpartition.
    places = (sizes >= max(ranked[place], 1e-30)).nonzero()[0]
    return places if len(places) <= count else places[sizes[places].argsort()[-count:]]
