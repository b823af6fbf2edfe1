"""A fit's data: checked, sorted, and reduced to distinct values with counts where that pays."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from .._arrays import as_floats
from .._kernels._fitting._maximum import SHORT
from .._problem import Problem, Term
from . import _limits
from ._limits import CENSOR, LEFT, NO_LIMITS, RIGHT, TRUNCATE, Limits
from ._sorting import sorted_floats, sorting_order

NONE = np.empty(0)
SKETCH_SIZE = 2000
STEP = Term("step")


class Sample(NamedTuple):
    """Sorted values with their frequencies, steps and kinds, each empty where there are none.

    A censored value stands at its limit, and a censored interval at its middle, with its width for
    a step.
    """

    x: np.ndarray
    counts: np.ndarray
    steps: np.ndarray
    n: float
    sketch: np.ndarray  # Evenly spaced order statistics; `x` itself if that is short and plain.
    given: np.ndarray  # The values in their own order, with NaN for a masked one
    weights: np.ndarray | None  # The weights in that order
    kinds: np.ndarray = NONE  # 0 for an exact or rounded value, or LEFT, RIGHT or INTERVAL
    censor: Limits = NO_LIMITS
    truncate: Limits = NO_LIMITS

    @property
    def is_complete(self) -> bool:
        """Whether nothing is censored or truncated."""
        return not self.kinds.size and self.truncate == NO_LIMITS

    @property
    def is_plain(self) -> bool:
        """Whether the sample is complete and its values are exact."""
        return self.is_complete and not self.steps.size

    def frequencies(self) -> np.ndarray:
        """Return the count of each of `x`."""
        return self.counts if self.counts.size else np.ones(self.x.size)

    def count_between(self, low: float, high: float) -> float:
        """Return how many observations lie from `low` to `high`."""
        start, stop = self.x.searchsorted(low), self.x.searchsorted(high, "right")
        return float(self.counts[start:stop].sum() if self.counts.size else stop - start)

    def intervals(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the ends of the interval that each of `x` stands for, within `truncate`."""
        half = self.steps / 2 if self.steps.size else 0.0
        low, high = self.x - half, self.x + half
        if self.kinds.size:
            low[self.kinds == LEFT], high[self.kinds == RIGHT] = -math.inf, math.inf
        return np.maximum(low, self.truncate[0]), np.minimum(high, self.truncate[1])

    def divisors(self) -> np.ndarray:
        """Return what each interval's probability is divided by: a rounded value's step, or 1."""
        if not self.steps.size:
            return np.ones(self.x.size)
        is_rounded = (self.steps > 0) & (self.kinds == 0 if self.kinds.size else True)
        return np.where(is_rounded, self.steps, 1.0)

    def log_steps(self) -> float:
        """Return what those divisors take from the log-likelihood."""
        return float(self.frequencies() @ np.log(self.divisors()))

    def uncensored(self) -> "Sample":
        """Return the exact and rounded values alone, of which there may be none."""
        if not self.kinds.size:
            return self
        kept = self.kinds == 0
        steps = self.steps[kept] if self.steps.size and self.steps[kept].any() else NONE
        x, counts = self.x[kept], self.counts[kept]
        given = np.where(np.isin(self.given, x), self.given, np.nan)
        n, sketch = _sketch(x, counts)
        return Sample(x, counts, steps, n, sketch, given, self.weights, truncate=self.truncate)


def observe(
    data: Any, weights: Any = None, step: Any = None, censor: Any = None, truncate: Any = None
) -> Sample:
    """Prepare data for a fit, or say why it cannot be fitted. `step` is None or numbers."""
    censor = _limits.checked_limits(censor, CENSOR)
    truncate = _limits.checked_limits(truncate, TRUNCATE)
    if _limits.is_censored(data):
        given, x, counts, steps, kinds = _from_censored_data(data, weights, step, censor, truncate)
    else:
        given, weights, x, counts, steps = _from_values(data, weights, step)
        if truncate != NO_LIMITS:
            _limits.check_truncation(x, counts, steps, truncate)
        if censor != NO_LIMITS:
            censor = _limits.reached_limits(x, steps, censor)
            _limits.check_censoring(x, censor)
            x = _limits.apply_censoring(x, steps, censor)
        x, counts, steps = _sorted(x, counts, steps)
        kinds = NONE
        if x[0] <= censor[0] or x[-1] >= censor[1] or truncate != NO_LIMITS:
            if not counts.size:
                x, counts, steps = _merged(x, None, steps if steps.size else None)
            kinds = _kinds(x, censor)
            kinds = kinds if kinds.any() else NONE

    _check_spread(x, counts)
    n, sketch = _sketch(x, counts)
    sample = Sample(x, counts, steps, n, sketch, given, weights, kinds, censor, truncate)
    if not sample.is_plain:
        _check_intervals(sample)
    elif counts.size and n <= SHORT and not (counts % 1).any():
        return sample._replace(x=sketch, counts=NONE)
    return sample


def _from_values(data: Any, weights: Any, step: Any) -> tuple[Any, ...]:
    """Return the values and weights as given, and the values, counts and steps that take part."""
    shape, given = _real_numbers(data._uncensored if isinstance(data, stats.CensoredData) else data)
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
    return given, weights, x, counts, None if steps is None or not np.any(steps) else steps


def _from_censored_data(
    data: stats.CensoredData, weights: Any, step: Any, censor: Limits, truncate: Limits
) -> tuple[np.ndarray, ...]:
    """Return the values as given, and sorted with their counts, steps and kinds.

    `step` and `censor` apply to the values that the data holds as uncensored.
    """
    if weights is not None or np.ndim(step):
        raise ValueError(
            "CensoredData does not keep its values in order, so it takes no weights and only one "
            "step; repeat values for their weights, or pass an array with censor=(low, high)"
        )
    given, steps, kinds = _limits.unpack_censored(data)
    x, seen = given.copy(), kinds == 0
    step = None if step is None else checked_steps(step, ()) or None
    _limits.check_truncation(x[seen], None, step, truncate)
    censor = _limits.reached_limits(x[seen], step, censor)
    x[seen] = _limits.apply_censoring(x[seen], step, censor)
    steps[seen], kinds[seen] = step or 0.0, _kinds(x[seen], censor)
    order = np.lexsort((steps, kinds, x))
    x, counts, steps, kinds = _merged(x[order], None, steps[order], kinds[order])
    return given, x, counts, steps if steps.any() else NONE, kinds


def _kinds(x: np.ndarray, censor: Limits) -> np.ndarray:
    return np.where(x <= censor[0], LEFT, np.where(x >= censor[1], RIGHT, 0.0))


def _sketch(x: np.ndarray, counts: np.ndarray) -> tuple[float, np.ndarray]:
    """Return the number of observations, and all of them if they are few, or else a selection."""
    n = float(counts.sum()) if counts.size else float(x.size)
    if n <= SHORT and not (counts.size and (counts % 1).any()):
        return n, np.repeat(x, counts.astype(int)) if counts.size else x
    return n, x[evenly_ranked(counts, n, SKETCH_SIZE)]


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
        advice = ["it is the spacing of the rounded values, such as 1"]
        if steps.ndim and steps[bad][0] == math.inf:
            advice = ["give an overflow bin a step of 0, and pass its finite edge to ", CENSOR]
        raise ValueError(Problem(cause, advice))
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
        x = sorted_floats(x)
        stride = x.size // SKETCH_SIZE + 1
        if steps is None and (x.size <= SHORT or np.mean(x[:-1:stride] == x[1::stride]) < 0.75):
            return x, NONE, NONE
    else:
        x, counts, steps = take(sorting_order(x), x, counts, steps)
        if np.ndim(steps) and (tied := x[1:] == x[:-1]).any():
            # Equal steps must meet within each run of equal values. This is faster than `lexsort`.
            within = np.flatnonzero(np.r_[tied, False] | np.r_[False, tied])
            runs = np.r_[0, np.cumsum(~tied)][within]
            order = within[sorting_order(runs + steps[within] / steps.max() / 2)]
            steps[within] = steps[order]
            if counts is not None:
                counts[within] = counts[order]
    x, counts, steps = _merged(x, counts, steps)
    return x, counts, steps


def _merged(x: np.ndarray, counts: Any, *labels: Any) -> list[np.ndarray]:
    """Merge neighbours that agree in value and in each label: an array, a number or None."""
    new = x[1:] != x[:-1]
    for label in labels:
        if np.ndim(label):
            new |= label[1:] != label[:-1]
    first = np.concatenate([[0], np.flatnonzero(new) + 1])
    counts = np.diff(first, append=x.size) if counts is None else np.add.reduceat(counts, first)
    kept = [
        v.take(first) if np.ndim(v) else np.full(0 if v is None else first.size, v or 0.0)
        for v in labels
    ]
    return [np.asarray(v, float) for v in (x.take(first), counts, *kept)]


def _check_intervals(sample: Sample) -> None:
    low, high = sample.intervals()
    if sample.kinds.size and (empty := (sample.kinds != 0) & (low >= high)).any():
        cause = [f"the values censored at {sample.x[empty.argmax()]:g} lie outside ", TRUNCATE]
        remedy = "values cannot be both counted and unrecorded there, so change one of the limits"
        raise ValueError(Problem(cause, remedy))
    first, last = sample.x[0], sample.x[-1]
    if low.max() <= high.min() + 1e-9 * min(last - first, np.ptp(sample.sketch) or np.inf):
        if sample.kinds.size:
            raise ValueError(
                f"every observation allows the value {low.max():g}, so the data shows no spread; "
                "use finer data or wider limits"
            )
        cause = [f"the values run from {first:g} to {last:g}, which is within one ", STEP]
        remedy = "the rounding hides their spread, so check the step or use finer data"
        raise ValueError(Problem(cause, remedy))


def _check_spread(x: np.ndarray, counts: np.ndarray) -> None:
    low, high = float(x[0]), float(x[-1])
    if 1e-305 < high - low < math.inf:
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
