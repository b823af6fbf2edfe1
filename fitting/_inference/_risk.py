"""Value at risk and expected shortfall: closed forms for one period, simulation for more."""

import math
from typing import Any

import numpy as np

from gammagn import gammagn, skew_gammagn
from gammagn._estimation import Estimate
from gammagn._kernels import fill_from_table
from gammagn._shape import c_to_gamma, log_radial_moment

from .._arguments import checked_count
from .._series import Array

DRAWS_AT_ONCE = 2**20
FEWEST_TAIL_PATHS = 100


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
    """Return the standard two-piece law's quantile at `tail`, and its mean below that."""
    z = skew_gammagn.ppf(tail, c_to_gamma(c), xi)
    left = 1 / (1 + xi**2)
    partial_mean = -left / xi * _moment_beyond(np.maximum(-z, 0) * xi, c)
    if np.any(z > 0):
        right = _moment_beyond(0, c) - _moment_beyond(np.maximum(z, 0) / xi, c)
        partial_mean += (1 - left) * xi * right
    return z, partial_mean / tail


def _moment_beyond(w: Any, c: Any) -> Any:
    """Return E[|Z|; |Z| > w] = E|Z| Q(2c, c w^β) for the standard symmetric law."""
    # That Q is a tail of the law with shape 2c, which stays right where w^β underflows.
    beyond = 2 * gammagn.sf((w / 2**c) ** 2, c_to_gamma(2 * c))
    return np.exp(log_radial_moment(1, c)) * beyond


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
