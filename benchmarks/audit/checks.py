"""The checks, run over a stream of draws in constant memory."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numba
import numpy as np
from scipy import stats

CHUNK = 1 << 20
ALARM = 1e-5  # With about 150 p-values in a full run, one false alarm in 700 runs.
BINS = 4096
LAGS = (1, 2, 3, 4, 64, 256)  # Neighbours, one lane's next word, and the next batch.


@dataclass
class Case:
    """A sampler and the distribution that it claims, which needs `cdf`, `sf`, `ppf` and `isf`."""

    name: str
    draw: Callable[[int, int], np.ndarray]  # (size, seed)
    dist: Any
    layer_edges: np.ndarray = field(default_factory=lambda: np.empty(0))  # Of both halves.
    block: int = 1 << 16


def audit(case: Case, draws: int) -> dict[str, float]:
    """Return a p-value for each check. Chunk k is drawn with the seed k."""
    chunks = max(2, -(-draws // CHUNK))
    n, first = chunks * CHUNK, case.draw(CHUNK, 0)
    tail_levels = 10.0 ** -np.arange(2, 8.5, 0.5)
    grids = {
        "body": case.dist.ppf(np.arange(1, BINS) / BINS),
        "wedges": _quarters(np.sort(case.layer_edges)),
        "left": case.dist.ppf(tail_levels),
        "right": case.dist.isf(tail_levels),
        "sign": np.zeros(1),
    }
    if first.dtype == np.float32:
        grids = {name: _between_float32(grid) for name, grid in grids.items()}
    edges = np.unique(np.concatenate(list(grids.values())))
    below = np.r_[0, case.dist.cdf(edges), 1]

    # Two scores of mean 0 and variance 1: one sees dependence in position, the other in size.
    mass, middle = np.diff(below), (below[1:] + below[:-1] - 1) / 2
    scores = np.array([middle, middle**2 - mass @ middle**2])
    scores /= np.sqrt(scores**2 @ mass)[:, None]

    guide = _guide(edges)
    counts, lags = np.zeros(edges.size + 1, np.int64), (*LAGS, case.block)
    products, across_seeds = np.zeros((len(lags), 2)), np.zeros(2)
    previous = np.zeros((2, CHUNK))
    for seed in range(chunks):
        x = case.draw(CHUNK, seed) if seed else first
        if not np.isfinite(x).all():
            return {"finite": 0.0}
        current = _tally(x.astype(float, copy=False), edges, guide, scores, counts)
        products += [[row[lag:] @ row[:-lag] for row in current] for lag in lags]
        across_seeds += [a @ b for a, b in zip(current, previous, strict=True)]
        previous = current

    def count_below(grid: np.ndarray) -> np.ndarray:
        return np.cumsum(counts)[np.searchsorted(edges, grid)]

    def binned(grid: np.ndarray) -> float:
        return _chi_square(count_below(grid), case.dist.cdf(grid), n)

    z = products / np.sqrt(chunks * (CHUNK - np.array(lags)))[:, None]
    beyond = np.r_[count_below(grids["left"]), n - count_below(grids["right"])]
    expected = np.r_[case.dist.cdf(grids["left"]), case.dist.sf(grids["right"])]
    return {
        "bins": binned(grids["body"]),
        **({"wedges": binned(grids["wedges"])} if case.layer_edges.size else {}),
        "tails": _worst([_binomial(k, n, p) for k, p in zip(beyond, expected, strict=True)]),
        "sign": _binomial(count_below(grids["sign"])[0], n, case.dist.cdf(0.0)),
        "serial": _normal(z[:-1]),
        "blocks": _normal(z[-1]),
        "seeds": _normal(across_seeds / np.sqrt(n - CHUNK)),
        "repeats": _repeats(first, grids["body"]),
    }


def alarms(p_values: dict[str, float]) -> list[str]:
    return [check for check, p in p_values.items() if not p > ALARM]


def _quarters(edges: np.ndarray) -> np.ndarray:
    """Cut the span of every wedge in four, so that a wrong slope inside one shows."""
    return np.unique(edges[:-1] + np.linspace(0, 1, 5)[:, None] * np.diff(edges))


def _between_float32(grid: np.ndarray) -> np.ndarray:
    """Move edges to where rounding to single precision carries no draw across them."""
    single = grid.astype(np.float32)
    return (single.astype(float) + np.nextafter(single, np.float32(np.inf))) / 2


def _guide(edges: np.ndarray) -> np.ndarray:
    """For each value of a double's top 20 bits, the range of bins that it can lie in."""
    top = np.arange(1 << 20, dtype=np.uint64) << np.uint64(44)
    ends = np.array([top, top | np.uint64((1 << 44) - 1)]).view(float)
    return np.sort(np.searchsorted(edges, ends).T).astype(np.int32).copy()


@numba.njit
def _tally(x, edges, guide, scores, counts):
    out, bits = np.empty((2, x.size)), x.view(np.uint64)
    for i in range(x.size):
        low, high = guide[bits[i] >> np.uint64(44)]
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if edges[middle] < x[i] else (low, middle)
        counts[low] += 1
        out[0, i], out[1, i] = scores[0, low], scores[1, low]
    return out


def _chi_square(count_below: np.ndarray, probability_below: np.ndarray, n: int) -> float:
    # Bins are merged until each expects about 50 draws.
    _, keep = np.unique(np.floor(n * probability_below / 50), return_index=True)
    keep = keep[(n * probability_below[keep] > 50) & (n * (1 - probability_below[keep]) > 50)]
    observed = np.diff(np.r_[0, count_below[keep], n])
    return stats.chisquare(observed, n * np.diff(np.r_[0, probability_below[keep], 1])).pvalue


def _binomial(count: int, n: int, p: float) -> float:
    return min(1.0, 2 * min(stats.binom.cdf(count, n, p), stats.binom.sf(count - 1, n, p)))


def _normal(z: np.ndarray) -> float:
    return _worst(2 * stats.norm.sf(abs(z)))


def _worst(p_values: Any) -> float:
    """Bonferroni's bound for the smallest of several p-values."""
    return min(1.0, np.size(p_values) * np.min(p_values))


def _repeats(x: np.ndarray, body: np.ndarray) -> float:
    """Test for more equal draws than rounding explains, the mark of too few independent bits."""
    density = 1 / (BINS * np.diff(body))
    expected = x.size**2 / 2 * np.mean(density * np.spacing(abs(body[1:]).astype(x.dtype)))
    return stats.poisson.sf(x.size - np.unique(x).size - 1, 1.1 * expected)
