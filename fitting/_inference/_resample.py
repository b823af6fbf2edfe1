"""Samples of a fitted law, rounded as the data was."""

from typing import Any

import numpy as np

from gammagn._estimation import Sample, evenly_ranked, observe

from .._series import Array


def resample(
    like: Sample, family: Any, args: tuple[float, ...], size: int, rng: Any
) -> Sample | None:
    """Draw `size` values. Give None if rounding leaves nothing to fit."""
    x = family.rvs(*args, size=size, random_state=rng)
    if not like.steps.size:
        return observe(x)
    steps, origin = typical_steps(like, size), grid_origin(like)
    with np.errstate(divide="ignore", invalid="ignore"):
        x = np.where(steps > 0, origin + steps * np.round((x - origin) / steps), x)
    try:
        return observe(x, step=steps)
    except ValueError:
        return None


def typical_steps(sample: Sample, size: int) -> Array:
    """Return evenly spaced quantiles of the steps."""
    order = np.argsort(sample.steps)
    return sample.steps[order[evenly_ranked(sample.counts[order], sample.n, size)]]


def grid_origin(sample: Sample) -> float:
    """Return the commonest value, through which the grid of every step is taken to pass."""
    values, first = np.unique(sample.x, return_index=True)
    return float(values[np.add.reduceat(sample.counts, first).argmax()])
