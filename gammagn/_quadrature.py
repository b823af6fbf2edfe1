"""Many one-dimensional integrals of positive functions at once, in logarithms.

This is adaptive Gauss-Legendre quadrature, in which a round of bisection is one array operation
over all the integrals. SciPy's `quad` calls the integrand once for each node, and its `tanhsinh`
holds every panel to the tolerance, however little that panel contributes.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

_TOLERANCE = 1e-10
_MAX_ROUNDS = 60
# If this many panels of one integral miss the tolerance at once, the cause is rounding error in the
# integrand, which further bisection would not reduce.
_MAX_OPEN_PANELS = 32


def _rules(gauss: int, lobatto: int) -> tuple[np.ndarray, np.ndarray]:
    """Return nodes on [0, 1] and two columns of weights: Gauss's, and Gauss's less Lobatto's.

    Lobatto's rule includes the ends, so a peak at the edge of a long panel cannot go unseen.
    """
    gauss_nodes, gauss_weights = special.roots_legendre(gauss)
    lobatto_nodes = np.r_[-1, special.roots_jacobi(lobatto - 2, 1, 1)[0], 1]
    heights = special.eval_legendre(lobatto - 1, lobatto_nodes)
    lobatto_weights = 2 / (lobatto * (lobatto - 1) * heights**2)
    weights = [np.r_[gauss_weights, np.zeros(lobatto)], np.r_[gauss_weights, -lobatto_weights]]
    return (np.r_[gauss_nodes, lobatto_nodes] + 1) / 2, np.transpose(weights) / 2


NODES, WEIGHTS = _rules(gauss=14, lobatto=11)


def log_integrals(
    log_integrand: Callable[[np.ndarray, np.ndarray], np.ndarray], edges: np.ndarray
) -> np.ndarray:
    """Return the log of one integral for each row of `edges`.

    A row holds the limits and the break points in any order, padded with NaN.
    `log_integrand(w, rows)` gets nodes of shape (panels, nodes) and each panel's row.
    """
    edges = np.sort(edges, axis=1)
    rows, columns = np.nonzero(edges[:, 1:] > edges[:, :-1])
    start = edges[rows, columns]
    width = edges[rows, columns + 1] - start
    settled = np.full(len(edges), -np.inf)

    for rounds_left in reversed(range(_MAX_ROUNDS)):
        if not rows.size:
            break
        logs = log_integrand(start[:, None] + width[:, None] * NODES, rows)
        value, error = _panel_sums(logs, width)
        total = settled.copy()
        np.logaddexp.at(total, rows, value)
        split = error > total[rows] + np.log(_TOLERANCE + 1e-15 * _size(total[rows]))
        split &= np.bincount(rows, split)[rows] <= (_MAX_OPEN_PANELS if rounds_left else 0)
        np.logaddexp.at(settled, rows[~split], value[~split])
        rows, start, width = rows[split], start[split], width[split] / 2
        rows, start, width = np.tile(rows, 2), np.append(start, start + width), np.tile(width, 2)
    return settled


def _panel_sums(logs: np.ndarray, width: np.ndarray) -> Any:
    """Return the logs of each panel's integral and of its estimated error."""
    peak = np.maximum(logs.max(axis=1, keepdims=True), -np.finfo(float).max)
    with np.errstate(divide="ignore"):
        return (np.log(np.abs(np.exp(logs - peak) @ WEIGHTS) * width[:, None]) + peak).T


def _size(logs: np.ndarray) -> np.ndarray:
    """Return |logs|, which sets their rounding error, and zero for an empty integral."""
    return np.where(np.isfinite(logs), np.abs(logs), 0)
