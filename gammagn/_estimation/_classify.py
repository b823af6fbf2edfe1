"""The one classifier of ties: whether values are rounded, stale, clipped or a missing-value code.

Every fit and backtest asks it, so that no two of them give opposite advice on the same data.
"""

from typing import Any, Literal, NamedTuple

import numpy as np
from scipy import stats

from . import _steps
from ._limits import NO_LIMITS
from ._sample import Sample, observe
from ._ties import WORTH_NAMING, Crowding, Tie, crowding, largest_tie, piles_at_the_ends, tie_at

Cause = Literal["rounded", "stale", "clipped", "code", "weight", "cluster"]
"""Why values are tied. The last two are no ties.

A "weight" is one value or a few that carry a heavy weight. A "cluster" is a crowd of values that
may well be real, as the narrow component of a mixture is.
"""

# Near-ties are taken for one blurred value if they are this narrow beside the other values. Prices
# in single precision blur daily returns of 1% by 1e-5 of their size, which leaves a wide margin.
_BLURRED = 3e-4
# They are also taken so if the median move from each to the next is under this share of their
# median distance from the centre, as it is for zeros less a drifting interest rate. For independent
# values that share is about 1.4.
_DRIFTING = 0.5


class Verdict(NamedTuple):
    """A tie and its cause.

    For rounded values, `step` is one number or one for each value as given, unless the sample came
    with steps of its own. `has_excess` means that rounding accounts for only a part of the tie.
    """

    tie: Tie
    cause: Cause
    step: Any = None
    has_excess: bool = False


def classify_ties(sample: Sample, crowd: Crowding | None = None) -> list[Verdict]:
    """Explain the largest tie, and then any pile at either end of the data.

    `crowd` is the `crowding` of the sample's sketch, if that is at hand.
    """
    if sample.kinds.size:  # Censored values are equal for a known reason.
        seen = sample.uncensored()
        return classify_ties(seen) if seen.x.size > 1 else []
    piles = piles_at_the_ends(sample)
    if piles:
        rest = sample.sketch[~np.isin(sample.sketch, [pile.centre for pile in piles])]
        crowd = crowding(rest[None]) if rest.size > 1 else crowd
    tie = largest_tie(sample, crowd)
    verdicts = [] if tie is None or tie in piles else [_verdict(sample, tie)]
    verdicts += [Verdict(pile, _other_cause(sample, pile)) for pile in piles]
    return [each for each in verdicts if _is_worth_naming(sample, each)]


def _is_worth_naming(sample: Sample, verdict: Verdict) -> bool:
    if verdict.cause == "cluster":  # In one stretch of a series, it is only a quiet spell.
        return not _is_one_stretch(sample, verdict.tie)
    return verdict.cause != "weight" or verdict.tie.size >= WORTH_NAMING * sample.n


def _verdict(sample: Sample, tie: Tie) -> Verdict:
    if sample.steps.size:
        has_uneven_bins = sample.weights is not None and np.ptp(sample.steps) > 0
        if has_uneven_bins or _steps.could_explain(sample, tie, sample.steps):
            has_excess = not (has_uneven_bins or _steps.explains(sample, tie, sample.steps))
            return Verdict(tie, "rounded", None, has_excess)
        return Verdict(tie, _other_cause(sample, tie))

    # A cluster in one stretch of a series may be a quiet spell, as of a pegged currency, in which
    # rounding has made an exact tie.
    core = tie_at(sample, tie.centre) if tie.radius and _is_one_stretch(sample, tie) else None
    for candidate in filter(None, (core, tie)):
        if (step := _rounding_step(sample, candidate)) is not None:
            return Verdict(candidate, "rounded", step, _has_excess(sample, candidate, step))
    return Verdict(tie, _other_cause(sample, tie))


def _has_excess(sample: Sample, tie: Tie, step: Any) -> bool:
    try:
        rounded = _with_step(sample, step) if np.ndim(step) else sample
    except ValueError:  # All the values lie within one step, so there is nothing to compare.
        return False
    return not _steps.explains(rounded, tie, rounded.steps if np.ndim(step) else step)


def _rounding_step(sample: Sample, tie: Tie) -> Any:
    """Return the step that could have made a tie, or None if there is none."""
    grid = _steps.grid_step(sample)
    if grid is not None and _steps.could_explain(sample, tie, grid):
        return grid
    if not _is_in_the_body(sample, tie):
        return None
    steps = _steps.step_around(sample, tie)
    # A gap of a step or two is that of the grid itself, which has just been ruled out.
    return None if steps is None or (grid and np.median(steps) < 2.5 * grid) else steps


def _other_cause(sample: Sample, tie: Tie) -> Cause:
    """Say what has made a tie that rounding has not."""
    in_the_body = _is_in_the_body(sample, tie)
    if sample.weights is not None and not sample.steps.size:
        rows = np.count_nonzero(tie.holds(sample.given) & (sample.weights > 0))
        are_few = rows < max(WORTH_NAMING * np.count_nonzero(sample.weights), 3)
        if are_few and (in_the_body or (sample.weights % 1).any()):
            return "weight"
    if tie.radius and not _is_one_blurred_value(sample, tie):
        return "cluster"
    if in_the_body:
        return "stale"
    rest = sample.sketch[~tie.holds(sample.sketch)]
    is_remote = rest.size and np.abs(rest - tie.centre).min() > stats.iqr(rest)
    at_an_end = min(tie.centre - sample.x[0], sample.x[-1] - tie.centre) <= tie.radius
    return "clipped" if at_an_end and not is_remote else "code"


def _is_one_blurred_value(sample: Sample, tie: Tie) -> bool:
    """Tell near-ties that stand for one value from a crowd of independent small values."""
    tied, sketched = tie.holds(sample.given), tie.holds(sample.sketch)
    if sketched.all() or not sketched.any():
        return True
    distances = np.abs(sample.sketch - np.median(sample.sketch[sketched]))
    width = np.median(distances[sketched])
    if np.count_nonzero(tied) < 2 or width < _BLURRED * np.median(distances[~sketched]):
        return True
    moves = np.abs(np.diff(sample.given[tied].astype(float)))
    return bool(np.median(moves) < _DRIFTING * width) and _steps.is_in_time_order(sample, tie)


def _is_in_the_body(sample: Sample, tie: Tie) -> bool:
    """Tell whether a tie lies between the first and the last decile of the other values."""
    below = sample.count_between(-np.inf, np.nextafter(tie.centre - tie.radius, -np.inf))
    rest = sample.n - tie.size
    return 0.1 * rest < below < 0.9 * rest


def _is_one_stretch(sample: Sample, tie: Tie) -> bool:
    """Tell whether nine in ten of a tie's values follow another, in a series that is not sorted."""
    tied = tie.holds(sample.given)
    in_runs = np.count_nonzero(tied[1:] & tied[:-1]) > 0.9 * np.count_nonzero(tied)
    return bool(in_runs) and _steps.is_in_time_order(sample, tie)


def observe_rounded(
    data: Any, weights: Any, step: Any, censor: Any = None, truncate: Any = None
) -> Sample:
    """Do `observe`, where `step` may also be "auto"."""
    if not _steps.is_auto(step):
        return observe(data, weights, step, censor, truncate)
    sample = observe(data, weights, None, censor, truncate)
    found = auto_step(sample)
    if found is None:
        return sample
    if sample.censor == sample.truncate == NO_LIMITS and sample.is_complete:
        return _with_step(sample, found)
    return observe(data, weights, _one_or_each(data, found), censor, truncate)


def _one_or_each(data: Any, step: Any) -> Any:
    """Shape the steps that were found as the data is shaped. `CensoredData` takes only one."""
    if isinstance(data, stats.CensoredData) or not np.ndim(step):
        return float(np.median(step))
    return step.reshape(np.shape(data))


def _with_step(sample: Sample, step: Any) -> Sample:
    """Return a plain sample as a rounded one."""
    if sample.counts.size and not np.ndim(step):  # It is sorted and counted already.
        return observe(sample.x, sample.counts, step)._replace(
            given=sample.given, weights=sample.weights
        )
    return observe(np.ma.masked_invalid(sample.given), sample.weights, step)


def auto_step(sample: Sample) -> Any:
    """Return the step of a sample that has none: a number, one for each value as given, or None."""
    sample = sample.uncensored()
    if sample.x.size < 2:
        return None
    verdicts = classify_ties(sample)
    if verdicts and verdicts[0].cause == "rounded":
        return verdicts[0].step
    if (grid := _steps.grid_step(sample)) is not None or verdicts:
        return grid
    zeros = Tie(0.0, 0.0, sample.count_between(0, 0))  # They are too few to be classified.
    if zeros.size > 1 and _is_in_the_body(sample, zeros) and _steps.is_in_time_order(sample, zeros):
        return _steps.local_steps(sample.given, zeros)
    return None
