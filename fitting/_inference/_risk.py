"""Value at risk and expected shortfall: closed forms for one period, simulation for more."""

import math
from typing import Any

import numpy as np

from gammagn import skew_gammagn
from gammagn._estimation import Estimate
from gammagn._kernels import fill_from_table, partial_moment
from gammagn._shape import c_to_gamma

from .._arguments import checked_count
from .._series import Array

DRAWS_AT_ONCE = 2**20
FEWEST_TAIL_PATHS = 100  # With so many, the tail's probability has a standard error of 10%.


def tail_probability(level: float) -> float:
    """Return 1 - `level`, or say what the caller probably meant."""
    if np.ndim(level) or isinstance(level, str):
        raise TypeError(f"level must be one number such as 0.99, got {level!r}")
    if 0.5 <= level < 1:
        return 1 - float(level)
    message = f"level is a confidence level from 0.5 to below 1, such as 0.99, got {level}"
    if 0 < level < 0.5:
        message += f"; for the worst {100 * level:g}% of outcomes use {1 - level:.12g}"
    elif 50 <= level < 100:
        message += f"; for {level:g}% use {level / 100:.12g}"
    raise ValueError(message)


def shortfall(fitted: Estimate, tail: float) -> float:
    """Return the mean loss in the worst fraction `tail` of single periods."""
    return float(-fitted.loc - fitted.scale * standard_tail(fitted.c, fitted.xi, tail)[1])


def standard_tail(c: Any, xi: Any, tail: float) -> tuple[Any, Any]:
    """Return the quantile at `tail` for loc 0 and scale 1, and the mean below that quantile."""
    quantile = skew_gammagn.ppf(tail, c_to_gamma(c), xi)
    shapes = np.asarray(c, dtype=float), np.asarray(xi, dtype=float)
    with np.errstate(all="ignore"):  # NumPy would report the kernel's log of 0 at the mode.
        return quantile, np.vectorize(partial_moment, [float])(1, quantile, *shapes)[()] / tail


def worst_losses(dist: Any, tail: float, horizon: int, paths: int, rng: Any) -> Array:
    """Simulate sums of `horizon` returns, and keep only the worst fraction `tail` of the losses."""
    paths = checked_count("paths", paths, 1)
    kept = round(tail * paths)
    if kept < FEWEST_TAIL_PATHS:
        raise ValueError(
            f"only {kept} of {paths} paths would lie beyond level {1 - tail:.12g}; "
            f"use paths={math.ceil(round(FEWEST_TAIL_PATHS / tail, 3))} or more"
        )
    rng = np.random.default_rng(rng)
    fill_from_table.expect(paths * horizon)
    worst = np.empty(0)
    for done in range(0, paths, DRAWS_AT_ONCE):
        size = min(DRAWS_AT_ONCE, paths - done)
        totals = np.zeros(size)
        for _ in range(horizon):
            totals += dist.rvs(size=size, random_state=rng)
        worst = np.concatenate([worst, totals])
        if worst.size > kept:
            worst = np.partition(worst, kept)[:kept]
    return -worst
