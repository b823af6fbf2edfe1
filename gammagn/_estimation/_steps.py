"""The step to which values were rounded, and whether that step accounts for a tie.

Rounding empties the space around a tie and piles values up one step away. A stale value, such as a
holiday's price filled forward, is a tie in the midst of ordinary values.
"""

import math
from typing import Any

import numpy as np
from scipy import ndimage

from . import _ratio
from ._model import Model
from ._sample import Sample
from ._ties import NEIGHBOURS, WORTH_NAMING, Tie, long_runs

# Values up to this multiple of the local step are one step from the tie. It allows for a price that
# moves among the neighbours, and stays short of 1.5, where the second step begins.
_ONE_STEP = 1.4
# The moment-ratio estimate of β is lowered by this factor before it bounds the size of a tie. That
# is three of its standard errors in a sample of 500.
_CAUTION = 0.75
# A tie may exceed what rounding gives by so many Poisson standard deviations. It is the fullest of
# many cells, so 3 would condemn up to 3% of clean rounded samples of 256, and 5 condemns 0.1%.
_DEVIATIONS = 5
_NARROW_MARGIN = 0.2  # The relative margin of `explains`


def is_auto(step: Any) -> bool:
    """Tell whether `step`, which may be an array, is "auto"."""
    return isinstance(step, str) and step == "auto"


def step_around(sample: Sample, tie: Tie) -> Any:
    """Return the step that the gap around a tie shows, or None if there is no gap."""
    return (_local_steps_if_piled if is_in_time_order(sample, tie) else _one_step)(sample, tie)


def is_in_time_order(sample: Sample, tie: Tie) -> bool:
    """Tell a series from values that were sorted, by size or by distance from the tie.

    From one value to the next, the log distance moves about 1.4 times its mean deviation if the
    values are independent, and a small fraction of it if they are sorted.
    """
    distances = np.abs(sample.given - np.float64(tie.centre))
    distances = distances[distances > tie.radius]
    if distances.size < 10:
        return True
    moves = np.abs(np.diff(np.log(distances)))
    return bool(moves.mean() >= 0.25 * np.abs(np.log(distances / np.median(distances))).mean())


def local_steps(given: np.ndarray, tie: Tie) -> np.ndarray:
    """Return, for a series in time order, the least distance from the tie among the neighbours."""
    distances = np.abs(given - np.float64(tie.centre))
    present = np.flatnonzero(np.isfinite(distances))
    distances = np.where(distances > tie.radius, distances, np.inf)[present]
    steps = ndimage.minimum_filter1d(distances, NEIGHBOURS, mode="nearest")
    known = np.isfinite(steps)  # A long run of ties takes the steps on either side of it.
    return np.interp(np.arange(given.size), present[known], steps[known])


def mean_move(distances: np.ndarray) -> float:
    """Return the mean distance, in which a few absurd ones count as ten times the next."""
    rank = distances.size - 1 - max(int(WORTH_NAMING * distances.size), 1)
    return float(np.minimum(distances, 10 * np.partition(distances, rank)[rank] or np.inf).mean())


def _local_steps_if_piled(sample: Sample, tie: Tie) -> np.ndarray | None:
    """Return the local steps, if they account for the tie or values pile up one step from it."""
    distances = np.abs(sample.given - np.float64(tie.centre))
    steps = local_steps(sample.given, tie)
    # Rounding a Laplace distribution ties about step/(2 mean move) of it. Twice that is allowed.
    move = mean_move(np.abs(sample.sketch - tie.centre)) / (1 - tie.size / sample.n)
    # A long run has too few neighbours to show a step, so it gets no credit for one.
    tied = distances <= tie.radius
    if tie.size / sample.n <= np.where(long_runs(tied), 0, steps)[tied].mean() / move:
        return steps
    piled = (distances > tie.radius) & (distances <= _ONE_STEP * steps)
    pile = piled.sum() if sample.weights is None else sample.weights[piled].sum()
    by_chance = _ONE_STEP / NEIGHBOURS * sample.n  # One value in each window is its least.
    # Rounding alone would put up to twice the tie's own number there. Thinly traded stocks have
    # half of it, and dropping their ties does more harm than taking all as rounded. The pile must
    # also exceed chance by two Poisson standard deviations.
    needed = max(0.25 * tie.size * (1 - tie.size / sample.n), 2 * math.sqrt(by_chance))
    return steps if pile - by_chance > needed else None


def _one_step(sample: Sample, tie: Tie) -> float | None:
    """Return one step for values in no useful order: the middle of the pile next to the tie."""
    distances = np.abs(sample.sketch - tie.centre)
    share = tie.size / sample.n
    near, middle = np.quantile(distances[distances > tie.radius], [share / 5, min(share, 0.5)])
    # The ratio of these two quantiles is 1/5 with no gap, and near 1 with a pile.
    return float(middle) if near > 0.4 * middle else None


def could_explain(sample: Sample, tie: Tie, steps: Any) -> bool:
    """Tell whether any distribution of the family, rounded by `steps`, could give so large a tie.

    `steps` is one number, or one for each of `sample.x`. The margin of 40% is for real data that is
    more peaked than any such distribution.
    """
    return bool(is_within_rounding(*_counts_around(sample, tie, steps), 0.01, 0.4))


def explains(sample: Sample, tie: Tie, steps: Any) -> bool:
    """Do as `could_explain`, for distributions no more peaked than the sample itself suggests.

    Excess ties lower that estimate of β, so this errs on the side of rounding too. Its margin is
    narrower because it decides only on a warning, never on an estimate.
    """
    counts = sample.counts if sample.counts.size else None
    c = _ratio.estimates(sample.x[None], Model(loc=tie.centre), counts)[0][0, 0]
    beta = min(max(_CAUTION / c, 0.01), 1.0) if c > 0 else 0.01
    return bool(is_within_rounding(*_counts_around(sample, tie, steps), beta, _NARROW_MARGIN))


def surely_explains(distances: np.ndarray, step: float) -> np.ndarray:
    """Tell for each row of distances from a tie whether `explains` holds even at its highest β."""
    cells = ((distances <= (k + 0.5) * step).sum(axis=1) for k in (0, 1, 2, 5))
    central, to_one, to_two, to_five = cells
    size = (distances == 0).sum(axis=1)
    neighbours = to_one - central, to_two - to_one, to_five - to_one
    return is_within_rounding(size, distances.shape[1], neighbours, 1.0, _NARROW_MARGIN)


def _counts_around(sample: Sample, tie: Tie, steps: Any) -> tuple[float, float, tuple[float, ...]]:
    """Return the first three arguments of `is_within_rounding`."""
    longest = np.max(steps)
    if tie.radius > longest:
        return math.inf, sample.n, (0.0, 0.0, 0.0)
    near = slice(*sample.x.searchsorted([tie.centre - 6 * longest, tie.centre + 6 * longest]))
    distances, counts = np.abs(sample.x[near] - tie.centre), sample.frequencies()[near]
    steps = steps[near] if np.ndim(steps) else steps
    neighbours = (
        counts[(distances > (first - 0.5) * steps) & (distances <= (last + 0.5) * steps)].sum()
        for first, last in ((1, 1), (2, 2), (2, 5))
    )
    return tie.size, sample.n, tuple(neighbours)


def is_within_rounding(
    size: Any, n: float, neighbours: tuple[Any, ...], beta: float, margin: float
) -> Any:
    """Tell whether the counts of the cells next to a tie, extrapolated, account for its `size`.

    `neighbours` counts the values one step away, two steps away, and two to five steps away. The
    log of a cell's count is nearly a - b m, where m is the cell's mean of |k|^β in steps k from the
    mode. That mean is 2^-β/(1 + β) in the central cell, and about 1 and 2^β in the next two. Each
    count gets the benefit of one Poisson standard deviation. The tie may exceed the result by a
    relative `margin`, by an amount too small to name, or by chance.
    """
    one, two, four = neighbours
    # With fewer neighbours than this, the tie's cell would be over 16 times as full as theirs.
    has_neighbours = one + 1 >= 0.12 * size * (1 - size / n)
    one = one + np.sqrt(one) + 1
    two, four = (np.maximum(count - np.sqrt(count), 1e-9) for count in (two, four))
    # The fall to the mean of the next four cells is less noisy, and at least 5/3 as far in logs.
    fall = np.minimum(one / two, (4 * one / four) ** 0.6)
    most = one / 2 * np.maximum(fall, 1) ** ((1 - 2**-beta / (1 + beta)) / (2**beta - 1))
    allowance = np.maximum(
        np.maximum(margin * most, WORTH_NAMING * n), _DEVIATIONS * np.sqrt(most + 1)
    )
    return has_neighbours & (size < most + allowance)


def grid_step(sample: Sample) -> float | None:
    """Return the spacing of a uniform grid that holds every value, if values recur on one.

    Single precision can move a level by 1% of the step, and cannot tell more than 1e7 levels apart.
    """
    gaps, counts = np.diff(sample.x), sample.frequencies()
    sizes = np.sort(gaps[gaps > 0])
    # Arithmetic spreads each level of a grid over nearby numbers. A hundredfold leap in the sizes
    # of the gaps may be where that noise ends.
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
