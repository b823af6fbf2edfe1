"""Sorting long samples, on processors where NumPy's sort would take two thirds of their fit.

A radix sort on 16-bit keys leaves each value within a few places of its own. NumPy's stable sort
then finishes in nearly linear time, and is right whatever the keys were. On an AMD EPYC (Zen 4),
that takes 2.1 ms for 100,000 values. NumPy's own sort takes 4.1 ms there with its AVX-512 code, but
0.7 ms with its AVX2 code. So the two are timed once, and the result is the same with either.
"""

import timeit
from functools import cache, partial

import numpy as np

_SHORTEST, _LONGEST = 10_000, 2_000_000  # A longer sample has too many values for each key.
_ROW = 64  # NumPy sorts rows of this length in registers.


def sorted_floats(x: np.ndarray) -> np.ndarray:
    """Return a sorted copy of `x` as doubles."""
    if _SHORTEST <= x.size <= _LONGEST and _is_radix_faster():
        return radix_sorted(x)
    return np.sort(x).astype(float, copy=False)


@cache
def _is_radix_faster() -> bool:
    x = np.random.default_rng(0).normal(size=_SHORTEST)
    radix, usual = (
        min(timeit.repeat(partial(sort, x), number=1, repeat=4)) for sort in (radix_sorted, np.sort)
    )
    return radix < usual


def radix_sorted(x: np.ndarray) -> np.ndarray:
    """Do as `sorted_floats`, for a long sample."""
    nearly = x.take(_rough_order(x)).astype(float, copy=False)
    for start in (0, _ROW // 2):
        stop = x.size - (x.size - start) % _ROW
        nearly[start:stop].reshape(-1, _ROW).sort(axis=1)
    nearly.sort(kind="stable")
    return nearly


def sorting_order(x: np.ndarray) -> np.ndarray:
    """Return indices that sort `x`."""
    if not _SHORTEST <= x.size <= _LONGEST:
        return np.argsort(x)
    order = _rough_order(x)
    return order.take(np.argsort(x.take(order), kind="stable"))


def _rough_order(x: np.ndarray) -> np.ndarray:
    """Order by d/(|d| + interquartile range), which spreads even heavy tails evenly over ±1."""
    low, median, high = np.sort(x[:: x.size // 256]).astype(float)[[64, 128, 192]]
    with np.errstate(all="ignore"):
        d = np.subtract(x, median, out=np.empty(x.size, np.float32), casting="unsafe")
        divisor = np.abs(d)
        divisor += np.float32(high - low or 1.0)
        d /= divisor
        d *= np.iinfo(np.int16).max
        keys = d.astype(np.int16)
    return np.argsort(keys, kind="stable")
