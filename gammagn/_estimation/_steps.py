"""Why values are tied, and the step of the rounding if that is why.

Rounding empties the space around a tie and piles values up one step away. A stale value, such as a
holiday's price filled forward, is a tie in the midst of ordinary values.
"""

import math
from typing import Any, Literal

import numpy as np
from scipy import ndimage, stats

from ._sample import Sample, observe
from ._ties import WORTH_NAMING, Tie, largest_tie

_NEIGHBOURS = 61  # Few enough that a price, and so tick/price, changes little among them.
_PILE = 1.4  # Values up to this multiple of the local step count as one step from the tie.

Cause = Literal["rounded", "stale", "clipped", "code"]


def is_auto(step: Any) -> bool:
    """Tell whether `step`, which may be an array, is "auto"."""
    return isinstance(step, str) and step == "auto"


def observe_rounded(data: Any, weights: Any, step: Any) -> Sample:
    """Do `observe`, where `step` may also be "auto"."""
    if not is_auto(step):
        return observe(data, weights, step)
    sample = observe(data, weights)
    found = auto_step(sample)
    return sample if found is None else _with_step(sample, found)


def _with_step(sample: Sample, step: Any) -> Sample:
    """Return a plain sample as a rounded one."""
    if sample.counts.size and not np.ndim(step):  # It is sorted and counted already.
        return observe(sample.x, sample.counts, step)._replace(
            given=sample.given, weights=sample.weights
        )
    return observe(np.ma.masked_invalid(sample.given), sample.weights, step)


def auto_step(sample: Sample) -> Any:
    """Return the step of a plain sample: one number, one for each value as given, or None."""
    tie = largest_tie(sample)
    step = None if tie is None else _rounding_step(sample, tie)
    step = grid_step(sample) if step is None else step
    few_zeros = Tie(0.0, 0.0, sample.count_between(0, 0))
    if step is None and tie is None and few_zeros.size > 1:
        usable = _is_in_the_body(sample, few_zeros) and _is_in_time_order(sample, few_zeros)
        return local_steps(sample.given, few_zeros) if usable else None
    return step


def is_rounded(sample: Sample, tie: Tie) -> bool:
    """Tell whether rounding explains the tie of a plain sample."""
    return _rounding_step(sample, tie) is not None


def other_cause(sample: Sample, tie: Tie) -> Cause:
    """Say what has made a tie that rounding has not."""
    if _is_in_the_body(sample, tie):
        return "stale"
    distances = np.abs(sample.sketch - tie.centre)
    rest = sample.sketch[distances > tie.radius]
    if rest.size and distances[distances > tie.radius].min() > stats.iqr(rest):
        return "code"
    at_an_end = min(tie.centre - sample.x[0], sample.x[-1] - tie.centre) <= tie.radius
    return "clipped" if at_an_end else "stale"


def _rounding_step(sample: Sample, tie: Tie) -> Any:
    """Return the step that explains a tie, or None if none does."""
    grid = grid_step(sample)
    if grid is not None and explains(sample, tie, grid):
        return grid
    if not _is_in_the_body(sample, tie):
        return None
    find = _steps_if_piled if _is_in_time_order(sample, tie) else _step_across_the_gap
    steps = find(sample, tie)
    return None if steps is None or (grid and np.median(steps) < 2.5 * grid) else steps


def _is_in_the_body(sample: Sample, tie: Tie) -> bool:
    below = sample.count_between(-np.inf, np.nextafter(tie.centre - tie.radius, -np.inf))
    rest = sample.n - tie.size
    return 0.1 * rest < below < 0.9 * rest


def _is_in_time_order(sample: Sample, tie: Tie) -> bool:
    """Tell a series from values that were sorted, by size or by distance, and so move little."""
    distances = np.abs(sample.given - np.float64(tie.centre))
    distances = distances[distances > tie.radius]
    if distances.size < 10:
        return True
    moves = np.abs(np.diff(np.log(distances)))
    return bool(moves.mean() >= 0.25 * np.abs(np.log(distances / np.median(distances))).mean())


def _steps_if_piled(sample: Sample, tie: Tie) -> np.ndarray | None:
    """Return the local steps, if values pile up that far from the tie."""
    distances = np.abs(sample.given - np.float64(tie.centre))
    steps = local_steps(sample.given, tie)
    piled = (distances > tie.radius) & (distances <= _PILE * steps)
    pile = piled.sum() if sample.weights is None else sample.weights[piled].sum()
    by_chance = _PILE / _NEIGHBOURS * sample.n
    # Rounding alone would put up to twice the tie's own number there. Thinly traded stocks have
    # half of it, and dropping their ties does more harm than taking all as rounded.
    needed = max(0.25 * tie.size * (1 - tie.size / sample.n), 2 * math.sqrt(by_chance))
    return steps if pile - by_chance > needed else None


def _step_across_the_gap(sample: Sample, tie: Tie) -> float | None:
    """Return one step for values in no useful order: the middle of the pile next to the tie."""
    distances = np.abs(sample.sketch - tie.centre)
    share = tie.size / sample.n
    near, middle = np.quantile(distances[distances > tie.radius], [share / 5, min(share, 0.5)])
    return float(middle) if near > 0.4 * middle else None  # With no gap the ratio is 1/5.


def explains(sample: Sample, tie: Tie, steps: Any) -> bool:
    """Tell whether some law of the family, rounded by `steps`, could have so large a tie.

    In every one, the log of the count falls less than 2.5 times as far over the first step from the
    peak as over the second. The counts get the benefit of the doubt.
    """
    distances, counts = np.abs(sample.x - tie.centre), sample.frequencies()
    one, two, four = (
        counts[(distances > (first - 0.5) * steps) & (distances <= (last + 0.5) * steps)].sum()
        for first, last in ((1, 1), (2, 2), (2, 5))
    )
    if tie.radius > np.max(steps) or one + 1 < 0.12 * tie.size * (1 - tie.size / sample.n):
        return False
    one += math.sqrt(one) + 1
    two, four = (max(count - math.sqrt(count), 1e-9) for count in (two, four))
    # The fall to the mean of the next four cells is less noisy, and at least 5/3 as far in logs.
    fall = min(one / two, (4 * one / four) ** 0.6)
    most = one / 2 * max(fall, 1) ** 2.5
    allowance = max(0.4 * most, WORTH_NAMING * sample.n, 5 * math.sqrt(most + 1))
    return bool(tie.size < most + allowance)


def local_steps(given: np.ndarray, tie: Tie) -> np.ndarray:
    """Return, for a series in time order, the least distance from the tie among the neighbours."""
    distances = np.abs(given - np.float64(tie.centre))
    present = np.flatnonzero(np.isfinite(distances))
    distances = np.where(distances > tie.radius, distances, np.inf)[present]
    steps = ndimage.minimum_filter1d(distances, _NEIGHBOURS, mode="nearest")
    known = np.isfinite(steps)  # A long run of ties takes the steps on either side of it.
    return np.interp(np.arange(given.size), present[known], steps[known])


def grid_step(sample: Sample) -> float | None:
    """Return the spacing of a uniform grid that holds every value, if values recur on one."""
    gaps, counts = np.diff(sample.x), sample.frequencies()
    sizes = np.sort(gaps[gaps > 0])
    # Arithmetic smears the levels of a grid. Each leap in the sizes may be the end of that noise.
    for least in (*sizes[1:][sizes[1:] > 100 * sizes[:-1]][::-1], sizes[0]):
        apart = gaps >= least
        tallies = np.add.reduceat(counts, np.concatenate([[0], np.flatnonzero(apart) + 1]))
        merged = tallies.size <= sizes.size
        recurs = tallies.max() >= 2 or sample.weights is not None
        if not recurs or (merged and tallies.max() > 0.95 * sample.n):
            continue
        levels = gaps[apart]
        step = levels[levels < 1.5 * least].mean()
        if levels.max() > 1e7 * step or gaps[~apart].sum() > 0.01 * step * tallies.size:
            continue
        multiples = np.round(levels / step)
        if np.all(np.abs(levels / step - multiples) < 0.01 + 1e-6 * multiples):
            return float(levels.sum() / multiples.sum())
    return None
