"""Whether a sample contradicts the tails fitted to it, and the values that stand far apart."""

from functools import cache, lru_cache
from typing import Any

import numpy as np
from scipy import special, stats

from ._sample import Sample

# `python -m benchmarks.diagnosis` measures how often samples of the distribution fail these checks.
LEVELS = np.array([0.02, 0.1])  # The probabilities beyond the distances that are compared
_CHANCE = 1e-4  # How often each comparison would fail under the true distribution, with no margin
_MARGIN = 1.5  # Real tails seldom match a model exactly, so only a miss by this factor counts.
_APART = 8.0  # An outlier is this many times as far out as the next value.


def fitted_distances(c: Any) -> np.ndarray:
    """Return the |z| beyond which the probability is each of `LEVELS`, along a new last axis."""
    log_c, table = _table()  # Good to 0.1%, which is ample, and ten times as fast as the inverse.
    at = np.log(c)
    return np.exp([np.interp(at, log_c, row) for row in table]).T


@cache
def _table() -> tuple[np.ndarray, np.ndarray]:
    c = np.geomspace(0.003, 1000, 1000)  # Nearer the uniform, SciPy's inverse underflows.
    return np.log(c), c * np.log(special.gammainccinv(c, LEVELS[:, None]) / c)


def sorted_distances(rows: np.ndarray, xi: Any, loc: Any) -> np.ndarray:
    """Return each row's distances from its loc, with the stretch of the halves undone."""
    d = rows - np.asarray(loc)[..., None]
    xi = np.asarray(xi)[..., None]
    d = np.abs(d, out=d) if (xi == 1).all() else np.maximum(-d * xi, d / xi)
    d.sort(axis=1)
    return d


def contradicted(
    distances: np.ndarray, fitted: np.ndarray, n: float, slack: Any = 0.0
) -> np.ndarray:
    """Tell, for each row and level, whether the fitted distance is far outside the sample's range.

    That range is the distribution-free one between two order statistics. The rows stand for `n`
    observations, each of which rounding may have moved by `slack`.
    """
    ranks, limits = _ranks(distances.shape[1], max(min(round(n), distances.shape[1]), 1))
    ends = distances[:, ranks] + limits
    return (fitted * _MARGIN < ends[:, 0] - slack) | (fitted > (ends[:, 1] + slack) * _MARGIN)


@lru_cache(maxsize=64)
def _ranks(size: int, n: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the ends of each range, and infinities for those that so few values cannot give."""
    beyond = np.array(
        [stats.binom.isf(_CHANCE, n, LEVELS) + 1, stats.binom.ppf(_CHANCE, n, LEVELS)]
    )
    limits = np.where(beyond > n, -np.inf, np.where(beyond < 1, np.inf, 0.0))
    return np.clip(size - np.round(beyond * size / n), 0, size - 1).astype(int), limits


def most_outliers(n: int) -> int:
    """Return how many of `n` values can be outliers rather than a tail. More make a tie."""
    return max(n // 32, 2) if n >= 10 else 0


def has_leap(distances: np.ndarray) -> np.ndarray:
    """Tell, for each of the largest sorted distances, whether it dwarfs the one before."""
    top = distances[..., -1 - most_outliers(distances.shape[-1]) :]
    return top[..., 1:] / _APART > top[..., :-1]


def outlying_distance(sample: Sample) -> float | None:
    """Return the distance from the median at which the values that stand far apart begin."""
    x, middle = sample.x, sample.sketch[sample.sketch.size // 2]
    most = most_outliers(max(x.size, round(sample.n)))
    if not sample.counts.size and x.size > 4 * most:
        # No leap is possible if the farthest value is under _APART times as far as the nearest of
        # those that are compared. That spares most long samples the sorting below.
        nearest = max(middle - x[most], x[-1 - most] - middle)
        if max(middle - x[0], x[-1] - middle) / _APART <= nearest:
            return None
    ends = np.r_[: most + 1, x.size - most - 1 : x.size] if x.size > 2 * most + 2 else slice(None)
    distances = np.abs(x[ends] - middle)
    order = np.argsort(distances)[::-1][: most + 1]
    beyond = (
        sample.counts[ends][order].cumsum() if sample.counts.size else np.arange(order.size) + 1
    )
    top = distances[order]
    leaps = (top[:-1] / _APART > top[1:]) & (top[1:] > 0) & (beyond[:-1] <= most)
    return float(top[np.flatnonzero(leaps)[-1]]) if leaps.any() else None
