"""The radius R = |Z| of the standard distribution, and the radii of data.

The density is proportional to exp(-c R^β). Throughout this package c R^β is called the energy, and
it has the distribution Gamma(dim c). Radii and energies are handled as logarithms, because near the
uniform distribution the energy underflows well inside the unit ball, and under very heavy tails the
radius overflows.
"""

from collections.abc import Iterator
from typing import Any, Literal

import numpy as np
from scipy import special

# Below this log energy, the energy is under 1e-16, so the first term of the power series for the
# incomplete gamma function P(a, energy) is exact in double precision.
_SERIES = -37.0
# Long arrays are worked through in blocks of about this many numbers, which stay in the processor's
# cache. In many dimensions a block is larger, so that its matrix product remains efficient.
_BLOCK, _FEWEST_BLOCK_ROWS = 49_152, 1024
_NOWHERE = np.empty(0, np.intp)


def log_energy(log_radius: Any, c: Any) -> Any:
    """Return log(c r^β)."""
    return np.log(c) + log_radius / c


def log_radius(log_energy: Any, c: Any) -> Any:
    """Invert `log_energy`."""
    return c * (log_energy - np.log(c))


def log_norm(z: np.ndarray) -> np.ndarray:
    """Return the log of the length of each row, even where its square is out of range."""
    with np.errstate(all="ignore"):
        result = np.einsum("ij,ij->i", z, z)
        if (extreme := _take_log_root(result)).size:
            result[extreme] = np.log(np.hypot.reduce(np.abs(z[extreme]), axis=1))
    return result


def log_distances(rows: np.ndarray, loc: np.ndarray, inverse: np.ndarray) -> np.ndarray:
    """Return the log of the length of ``inverse @ (row - loc)``, for each row."""
    result = np.empty(len(rows))
    with np.errstate(all="ignore"):
        for block, deviations in centered_blocks(rows, loc):
            z = inverse @ deviations
            np.einsum("ij,ij->j", z, z, out=result[block])
        if (extreme := _take_log_root(result)).size:
            # Each row is divided by its largest entry, so that the matrix product stays in range.
            deviations = rows[extreme] - loc
            size = np.abs(deviations).max(axis=1, initial=np.finfo(float).smallest_subnormal)
            again = np.log(size) + log_norm(deviations / size[:, None] @ inverse.T)
            # An infinite coordinate gives NaN in the matrix product, as a missing one does.
            again[np.isnan(again)] = np.inf
            result[extreme] = np.where(np.isnan(rows[extreme]).any(axis=1), np.nan, again)
    return result


def _take_log_root(squares: np.ndarray) -> np.ndarray:
    """Replace squares by the logs of their roots, and return where they were out of range."""
    np.log(squares, out=squares)
    squares *= 0.5
    if not squares.size or (squares.min() > -300 and squares.max() < 300):
        return _NOWHERE
    return np.flatnonzero(~(np.abs(squares) < 300))


def centered_blocks(rows: np.ndarray, loc: np.ndarray) -> Iterator[tuple[slice, np.ndarray]]:
    """Yield the position of each block of rows, and the transpose of the block less `loc`."""
    n, dim = rows.shape
    size = max(_BLOCK // (dim + 4), _FEWEST_BLOCK_ROWS)
    # NumPy loops slowly over a short innermost axis, so few coordinates are laid out as rows.
    order: Literal["C", "K"] = "C" if dim <= 16 else "K"
    for start in range(0, n, size):
        block = slice(start, start + size)
        yield block, np.subtract(rows[block].T, loc[:, None], order=order)


def mass(log_inner: np.ndarray, log_outer: np.ndarray, c: float, dim: int) -> np.ndarray:
    """Return P(inner < R < outer), subtracting within the smaller tail to avoid cancellation."""
    a = dim * c
    ends = log_energy(np.stack([log_inner, log_outer]), c)
    far = ends[0] > np.log(a)
    result = np.empty(far.shape)
    with np.errstate(over="ignore"):
        result[far] = -np.diff(special.gammaincc(a, np.exp(ends[:, far])), axis=0)[0]
        near = ends[:, ~far]
        below = np.where(
            near < _SERIES, np.exp(_log_first_term(a, near)), special.gammainc(a, np.exp(near))
        )
    result[~far] = below[1] - below[0]
    return np.maximum(result, 0)


def log_survival(log_radius: np.ndarray, c: Any, dim: Any) -> np.ndarray:
    """Return log P(R > radius), even where the probability underflows."""
    a, t = np.broadcast_arrays(dim * c, log_energy(log_radius, c))
    with np.errstate(all="ignore"):
        energy = np.exp(t)
        above = -np.expm1(_log_first_term(a, t))
        # Below 1.1, SciPy's upper incomplete gamma function Q is ten times slower than its lower
        # one P. There 1 - P is accurate, unless `a` is so small that P is close to 1.
        easy = (t >= _SERIES) & (energy <= 1.1) & (a > 0.02)
        hard = (t >= _SERIES) & ~easy
        above[easy] = 1 - special.gammainc(a[easy], energy[easy])
        above[hard] = special.gammaincc(a[hard], energy[hard])
        result = np.log(above)
    lost = (above < 1e-280) & (energy < np.inf)
    if lost.any():
        result[lost] = _log_far_tail(a[lost], energy[lost])
    return result


def _log_first_term(a: Any, log_energy: np.ndarray) -> np.ndarray:
    return a * log_energy - special.gammaln(1 + a)


def _log_far_tail(a: np.ndarray, x: np.ndarray) -> np.ndarray:
    """Return log Q(a, x) where Q underflows, by Legendre's continued fraction."""
    rest = np.zeros_like(x)
    for k in range(12, 0, -1):
        rest = k * (k - a) / (x + 2 * k + 1 - a - rest)
    return a * np.log(x) - x - special.gammaln(a) - np.log(x + 1 - a - rest)
