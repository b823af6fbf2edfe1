"""A fit's data: checked, sorted, and reduced to distinct values with counts where that pays."""

import math
from typing import Any, NamedTuple

import numpy as np

from .._arrays import as_floats
from .._kernels._fitting._maximum import SHORT
from .._problem import Problem, Term

NONE = np.empty(0)
_SKETCH = 2000
STEP = Term("step")


class Sample(NamedTuple):
    """Sorted values with their frequencies and steps. Either is empty where there are none."""

    x: np.ndarray
    counts: np.ndarray
    steps: np.ndarray
    n: float
    sketch: np.ndarray  # Evenly spaced order statistics; `x` itself if that is short and plain.
    given: np.ndarray  # The values in their own order, with NaN for a masked one
    weights: np.ndarray | None  # likewise

    def frequencies(self) -> np.ndarray:
        """Return the count of each of `x`."""
        return self.counts if self.counts.size else np.ones(self.x.size)

    def count_between(self, low: float, high: float) -> float:
        """Return how many observations lie from `low` to `high`."""
        start, stop = self.x.searchsorted(low), self.x.searchsorted(high, "right")
        return float(self.counts[start:stop].sum() if self.counts.size else stop - start)


def observe(data: Any, weights: Any = None, step: Any = None) -> Sample:
    """Prepare data for a fit, or say why it cannot be fitted. `step` is None or numbers."""
    shape, given = _real_numbers(data)
    if weights is not None:
        weights = checked_weights(weights, shape)
    steps = None if step is None else checked_steps(step, shape)
    x, counts = given, weights
    if weights is not None or np.ma.is_masked(data):
        kept = ~np.ma.getmaskarray(data).ravel() if np.ma.is_masked(data) else True
        kept = kept if weights is None else kept & (weights > 0)
        x, counts, steps = take(kept, x, counts, steps)
    if not x.size:
        raise ValueError("the data is empty; there is nothing to fit")
    if steps is not None and not np.isfinite(steps).all():
        raise ValueError(Problem([STEP, " is missing for some values"], "give each a step, or 0"))

    x, counts, steps = _sorted(x, counts, None if steps is None or not np.any(steps) else steps)
    _check_spread(x, counts, steps)
    n = float(counts.sum()) if counts.size else float(x.size)
    if n <= SHORT and not (counts.size and (counts % 1).any()):
        sketch = np.repeat(x, counts.astype(int)) if counts.size else x
        if not steps.size:
            x, counts = sketch, NONE
    else:
        sketch = x[evenly_ranked(counts, n, _SKETCH)]
    return Sample(x, counts, steps, n, sketch, given, weights)


def evenly_ranked(counts: np.ndarray, n: float, size: int) -> np.ndarray:
    """Return the places of `size` evenly spaced order statistics. Empty `counts` stand for ones."""
    ranks = (np.arange(size) + 0.5) * (n / size)
    return counts.cumsum().searchsorted(ranks, "right") if counts.size else ranks.astype(int)


def checked_weights(weights: Any, shape: tuple[int, ...]) -> np.ndarray:
    """Return frequencies as a flat array."""
    weights = _one_each(as_floats(weights, "weights"), shape, "weights")
    if (bad := ~((weights >= 0) & (weights < math.inf))).any():
        raise ValueError(
            f"weights are frequencies, and must be finite and not negative, got "
            f"{weights[bad.argmax()]:g} at position {bad.argmax()}; use 0 to leave a value out"
        )
    with np.errstate(over="ignore"):
        if weights.size and not 0 < weights.sum() < math.inf:
            raise ValueError(f"the weights sum to {weights.sum():g}; give each value its count")
    return weights


def checked_steps(step: Any, shape: tuple[int, ...]) -> Any:
    """Return one step as a float, or a flat array of them, in which NaN marks a missing one."""
    if isinstance(step, str | bool):
        remedy = f'use a positive number, one for each value, or "auto", not {step!r}'
        raise ValueError(Problem([STEP, " is the spacing of the rounded values"], remedy))
    steps = as_floats(step, "step")
    if (bad := (steps < 0) | (steps == math.inf) | (np.isnan(steps) & (not steps.ndim))).any():
        cause = [STEP, f" must be finite and not negative, got {steps[bad].flat[0]:g}"]
        raise ValueError(Problem(cause, "it is the spacing of the rounded values, such as 1"))
    return _one_each(steps, shape, "step") if steps.ndim else float(steps)


def _one_each(values: np.ndarray, shape: tuple[int, ...], name: str) -> np.ndarray:
    if [n for n in values.shape if n != 1] != [n for n in shape if n != 1]:
        raise ValueError(
            f"{name} has shape {values.shape} and the data {shape}; give one for each value "
            "(a histogram's values are the centres of its bins, not their edges)"
        )
    return values.ravel()


def _real_numbers(data: Any) -> tuple[tuple[int, ...], np.ndarray]:
    if not (type(data) is np.ndarray and data.dtype.kind in "iuf"):
        try:
            data = as_floats(data)
        except TypeError as error:
            raise ValueError(str(error)) from None
    return data.shape, data.ravel()


def take(index: Any, *values: Any) -> list[Any]:
    """Index the arrays among `values`, and pass on the rest as they are."""
    return [value[index] if np.ndim(value) else value for value in values]


def _sorted(x: np.ndarray, counts: Any, steps: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Sort. Weighted or rounded values, and long samples with many ties, are merged as well."""
    if counts is None and not isinstance(steps, np.ndarray):
        if x.dtype.kind != "f" and x.itemsize <= 2 and x.size > SHORT:
            least = int(x.min())
            tally = np.bincount(np.subtract(x, least, dtype=np.intp))
            x, counts = np.flatnonzero(tally) + float(least), tally[tally > 0].astype(float)
            return x, counts, NONE if steps is None else np.full(x.size, steps)
        x = np.sort(x).astype(float, copy=False)
        stride = x.size // _SKETCH + 1
        if steps is None and (x.size <= SHORT or np.mean(x[:-1:stride] == x[1::stride]) < 0.75):
            return x, NONE, NONE
    else:
        order = np.lexsort((steps, x)) if np.ndim(steps) else np.argsort(x)
        x, counts, steps = take(order, x, counts, steps)
    new = x[1:] != x[:-1]
    if np.ndim(steps):
        new |= steps[1:] != steps[:-1]
    first = np.concatenate([[0], np.flatnonzero(new) + 1])
    counts = np.diff(first, append=x.size) if counts is None else np.add.reduceat(counts, first)
    steps = NONE if steps is None else np.broadcast_to(steps, x.shape)[first]
    return x[first].astype(float), counts.astype(float), steps


def _check_spread(x: np.ndarray, counts: np.ndarray, steps: np.ndarray) -> None:
    low, high = float(x[0]), float(x[-1])
    if 1e-305 < high - low < math.inf:
        if steps.size and (x - steps / 2).max() <= (x + steps / 2).min() + 1e-9 * (high - low):
            cause = [f"the values run from {low:g} to {high:g}, which is within one ", STEP]
            remedy = "the rounding hides their spread, so check the step or use finer data"
            raise ValueError(Problem(cause, remedy))
        return
    counts = counts if counts.size else np.ones(x.size)
    if not (math.isfinite(low) and math.isfinite(high)):
        raise ValueError(
            f"the data contains non-finite values ({counts[~np.isfinite(x)].sum():.12g} of "
            f"{counts.sum():.12g}); drop them first, as with x[np.isfinite(x)] or x.dropna() "
            "(a difference of prices starts with a NaN)"
        )
    if low == high:
        raise ValueError(
            f"the data is constant ({counts.sum():.12g} times {low:g}), so it has no scale or "
            "shape; pass at least two different values"
        )
    raise ValueError("the data's range is beyond double precision; change its units")
