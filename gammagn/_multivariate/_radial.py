"""The law of the radius R = |Z| of the standard law, whose energy c R^β is Gamma(dim c).

Radii and energies travel as logarithms: near the uniform end the energy underflows well inside
the unit ball, and at the heavy end the radius overflows.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import special

# Below this log energy the first term of the series for P(a, energy) is exact in doubles.
_SERIES = -37.0
# Long arrays are worked through in blocks of about this many numbers, which stay in the processor's
# cache. In many dimensions a block is larger, so that its matrix product remains efficient.
_BLOCK, _FEWEST_BLOCK_ROWS = 49_152, 1024


def log_energy(log_radius: Any, c: Any) -> Any:
    """Return log(c r^β)."""
    return np.log(c) + log_radius / c


def log_radius(log_energy: Any, c: Any) -> Any:
    """Invert `log_energy`."""
    return c * (log_energy - np.log(c))


def log_norm(z: np.ndarray) -> np.ndarray:
    """Return the log of the length of each row, even where its square is out of range."""
    with np.errstate(all="ignore"):
        result = np.log(np.einsum("ij,ij->i", z, z))
        result *= 0.5
        if not np.abs(result).max(initial=0) <= 300:
            extreme = np.abs(result) > 300
            result[extreme] = np.log(np.hypot.reduce(np.abs(z[extreme]), axis=1))
    return result


def centered_blocks(rows: np.ndarray, loc: np.ndarray) -> Iterator[tuple[slice, np.ndarray]]:
    """Yield the position of each block of rows, and the transpose of the block less `loc`."""
    n, dim = rows.shape
    size = max(_BLOCK // (dim + 4), _FEWEST_BLOCK_ROWS)
    # NumPy broadcasts slowly along a short contiguous axis, so there `loc` is repeated beforehand.
    repeated = np.tile(loc, (size, 1)) if n > size and rows.flags.c_contiguous else loc[None]
    for start in range(0, n, size):
        block = rows[start : start + size]
        yield slice(start, start + size), (block - repeated[: len(block)]).T


def log_distances(rows: np.ndarray, loc: np.ndarray, inverse: np.ndarray) -> np.ndarray:
    """Return the log of the length of ``inverse @ (row - loc)``, for each row."""
    result = np.empty(len(rows))
    with np.errstate(over="ignore", invalid="ignore"):
        for block, deviations in centered_blocks(rows, loc):
            result[block] = log_norm((inverse @ deviations).T)
    return result


def mass(log_inner: np.ndarray, log_outer: np.ndarray, c: float, dim: int) -> np.ndarray:
    """Return P(inner < R < outer), as a difference within the tail that keeps its digits."""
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
    """Return log P(R > radius), beyond the point where the probability underflows."""
    a, t = np.broadcast_arrays(dim * c, log_energy(log_radius, c))
    with np.errstate(all="ignore"):
        energy = np.exp(t)
        above = -np.expm1(_log_first_term(a, t))
        # SciPy's Q is ten times slower than its P below 1.1, and there 1 - P keeps its digits
        # unless the shape is small.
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
    """Return log Q(a, x) by Legendre's continued fraction, which is quick where Q underflows."""
    rest = np.zeros_like(x)
    for k in range(12, 0, -1):
        rest = k * (k - a) / (x + 2 * k + 1 - a - rest)
    return a * np.log(x) - x - special.gammaln(a) - np.log(x + 1 - a - rest)
