"""Samples of a fitted distribution that are truncated, rounded and censored as the data were."""

from typing import Any

import numpy as np
from scipy import stats

from gammagn._estimation import Sample, evenly_ranked, observe

from .._series import Array
from ._censoring import common_limits


def resample(
    like: Sample, family: Any, args: tuple[float, ...], size: int, rng: Any
) -> Sample | None:
    """Draw `size` values. Return None if rounding or censoring leaves nothing to fit."""
    if np.isfinite(like.truncate).any():
        low, high = np.reshape(like.truncate, (2, 1))
        x = _draw_between(family, args, low, high, rng.random(size))
    else:
        x = family.rvs(*args, size=size, random_state=rng)
    data, steps, censor = x, None, common_limits(like)
    if censor is None:
        data = _censored_like_neighbours(x, like, family, args, rng)
    elif like.steps.size:
        steps, origin = typical_steps(like, size), grid_origin(like)
        with np.errstate(divide="ignore", invalid="ignore"):
            rounded = np.where(steps > 0, origin + steps * np.round((x - origin) / steps), x)
        data = np.clip(rounded, *like.truncate)
    try:
        return observe(data, step=steps, censor=censor, truncate=like.truncate)
    except ValueError:
        return None


def typical_steps(sample: Sample, size: int) -> Array:
    """Return evenly spaced quantiles of the steps of the uncensored values."""
    order, counts = np.argsort(sample.steps), _uncensored_counts(sample)
    return sample.steps[order[evenly_ranked(counts[order], counts.sum(), size)]]


def grid_origin(sample: Sample) -> float:
    """Return the commonest uncensored value, through which every step's grid is taken to pass."""
    values, first = np.unique(sample.x, return_index=True)
    return float(values[np.add.reduceat(_uncensored_counts(sample), first).argmax()])


def _uncensored_counts(sample: Sample) -> Array:
    uncensored = sample.kinds == 0
    return sample.counts * uncensored if uncensored.any() else sample.counts


def _draw_between(family: Any, args: tuple[float, ...], low: Array, high: Array, u: Array) -> Array:
    """Turn uniform draws into draws within the intervals, by inverting the nearer tail."""
    below, above = family.cdf([low, high], *args), family.sf([low, high], *args)
    left, right = below[0] + u * (below[1] - below[0]), above[0] + u * (above[1] - above[0])
    x, is_left = np.empty(u.size), left < right
    x[is_left], x[~is_left] = family.ppf(left[is_left], *args), family.isf(right[~is_left], *args)
    return np.clip(x, low, high)


def _censored_like_neighbours(
    x: Array, like: Sample, family: Any, args: tuple[float, ...], rng: Any
) -> Any:
    """Censor each of `x` as an observation of about the same size was censored.

    If censoring says nothing of a value but that it lies in its interval (coarsening at random;
    Heitjan and Rubin, 1991), an interval is equally likely to be reported for each value in it. So
    every observation is given a value, drawn within its interval, and each of `x` takes the
    interval of the nearer of its two neighbours, or else of the other, if that interval holds it.
    """
    chosen = evenly_ranked(like.counts, like.n, x.size)
    low, high = (ends[chosen] for ends in like.intervals())
    imputed = _draw_between(family, args, low, high, rng.random(x.size))
    order = np.argsort(imputed)
    low, high, imputed = low[order], high[order], imputed[order]
    after = np.clip(imputed.searchsorted(x), 1, x.size - 1)
    before_is_nearer = x - imputed[after - 1] < imputed[after] - x
    nearer, farther = after - before_is_nearer, after - ~before_is_nearer
    misses = (low[nearer] < high[nearer]) & ((x < low[nearer]) | (x > high[nearer]))
    donor = np.where(misses, farther, nearer)
    holds = (low[donor] <= x) & (x <= high[donor])
    return stats.CensoredData(interval=np.where(holds, [low[donor], high[donor]], x).T)
