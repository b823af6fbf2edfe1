"""The limits of censoring and truncation: checking them, and applying them to values."""

import math
from typing import Any

import numpy as np
from scipy import stats

from .._problem import Problem, Term

Limits = tuple[float, float]
NO_LIMITS: Limits = (-math.inf, math.inf)
CENSOR, TRUNCATE = Term("censor"), Term("truncate")

# The kinds of observation. 0 is an exact or a rounded value.
LEFT, RIGHT, INTERVAL = -1, 1, 2

ON_GRID = 1e-4  # A limit this share of a step from a rounded value differs only by float error.
_SINGLE = 2.0**-22  # The relative error of a few operations in single precision


def checked_limits(pair: Any, name: str) -> Limits:
    """Return `censor` or `truncate` as two floats. None stands for no limit, at one end or both."""
    if pair is None:
        return NO_LIMITS
    try:
        ends = zip(() if isinstance(pair, str) else pair, NO_LIMITS, strict=True)
        low, high = (float(default if end is None else end) for end, default in ends)
    except (TypeError, ValueError):
        low = high = math.nan
    if not low < high:
        cause = [Term(name), f" must be a lower and a higher limit, got {pair!r}"]
        raise ValueError(Problem(cause, "give two numbers, with -inf or inf for an open end"))
    return low, high


def reached_limits(x: np.ndarray, steps: Any, censor: Limits) -> Limits:
    """Return the limits as the data records them.

    A saturated value may have been rounded to just short of its limit, by single precision or to
    the middle of the limit's own cell. If no value reaches a limit, that value takes its place.
    """
    if not x.size:
        return censor
    extremes, limits = (float(x.min()), float(x.max())), list(censor)
    for side, sign in enumerate((-1, 1)):
        slack = min(_SINGLE * abs(censor[side]), ON_GRID * (extremes[1] - extremes[0]))
        if steps is not None and not np.ndim(steps):
            slack = (0.5 - ON_GRID) * steps
        if 0 < sign * (censor[side] - extremes[side]) < slack:
            limits[side] = extremes[side]
    return (limits[0], limits[1]) if limits[0] < limits[1] else censor


def apply_censoring(x: np.ndarray, steps: Any, censor: Limits) -> np.ndarray:
    """Move the values beyond each limit onto it.

    If they are rounded and the limit is not on the grid, they go to the first point of the grid
    beyond it, since that point's cell is where their half-line begins.
    """
    x = x.astype(float)
    is_inside = (x > censor[0]) & (x < censor[1])
    for limit, sign in zip(censor, (-1, 1), strict=True):
        if math.isinf(limit):
            continue
        beyond = sign * x >= sign * limit
        if steps is None:
            x[beyond] = limit
            continue
        with np.errstate(all="ignore"):
            phases = sign * (x - limit) / steps
            phases -= np.floor(phases)
        # A value may have been set to the limit, or be infinite, so the others show the grid best.
        shared = _grid_phase(sign * x[is_inside], phases[is_inside])
        phase = np.round(phases[beyond] if shared is None else shared, 9)
        phase = np.where((phase > ON_GRID) & (phase < 1 - ON_GRID), phase, 0.0)
        x[beyond] = limit + sign * phase * (steps[beyond] if np.ndim(steps) else steps)
    return x


def _grid_phase(x: np.ndarray, phases: np.ndarray) -> float | None:
    """Return how many steps beyond a limit the grid goes on, if the values below it show that.

    They do if they share one grid, or if the limit is an edge of the bins next to it.
    """
    if not x.size:
        return None
    nearest = float(phases[x.argmax()])
    is_an_edge = abs(nearest - 0.5) < ON_GRID
    return nearest if is_an_edge or (np.abs(phases - nearest) < ON_GRID).all() else None


def check_censoring(x: np.ndarray, censor: Limits) -> None:
    """Refuse limits that would censor every value on the same side."""
    low, high = float(x.min()), float(x.max())
    if low < high and (high <= censor[0] or low >= censor[1]):
        cause = [f"the values run from {low:g} to {high:g}, so all lie beyond one limit of "]
        cause += [CENSOR, f" ({censor[0]!r} to {censor[1]!r})"]
        raise ValueError(Problem(cause, "give the limits in the units of the fitted values"))


def check_truncation(x: np.ndarray, counts: Any, steps: Any, truncate: Limits) -> None:
    """Refuse values that truncation would not have let through."""
    if (outside := (x < truncate[0]) | (x > truncate[1])).any():
        count = outside.sum() if counts is None else counts[outside].sum()
        cause = [
            f"{count:.12g} of the values, such as {float(x[outside.argmax()])!r}, lie outside ",
            TRUNCATE,
            f" ({truncate[0]!r} to {truncate[1]!r}), where none can have been recorded",
        ]
        remedy = ["widen the limits, drop those values, or use ", CENSOR, " to count them"]
        excess = np.abs(x[outside] - np.clip(x[outside].astype(float), *truncate))
        if steps is not None and (excess < np.broadcast_to(steps, x.shape)[outside] / 2).all():
            remedy = [
                "if rounding took them there, drop them and give the outer edges of the last "
                "cells that remain; otherwise widen the limits"
            ]
        raise ValueError(Problem(cause, remedy))


def is_censored(data: Any) -> bool:
    """Tell whether `data` is SciPy's `CensoredData`, with at least one censored value."""
    return isinstance(data, stats.CensoredData) and data.num_censored() > 0


def unpack_censored(data: stats.CensoredData) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each observation's value, width and kind. An interval's value is its middle."""
    low, high = data._interval.T
    parts = data._uncensored, data._left, data._right, low / 2 + high / 2
    x = np.concatenate(parts).astype(float)
    kinds = np.repeat([0.0, LEFT, RIGHT, INTERVAL], [part.size for part in parts])
    widths = np.zeros(x.size)
    widths[kinds == INTERVAL] = high - low
    nearer = np.where(np.abs(low) < np.abs(high), low, high)
    size = np.abs(np.concatenate([*parts[:3], nearer])).max(initial=0.0)
    if size and widths.max(initial=0.0) > 1e9 * size:  # Its middle would lose the nearer end.
        widest = (high - low).argmax()
        raise ValueError(
            f"the interval from {low[widest]:g} to {high[widest]:g} is too wide for double "
            "precision beside the other values; make its far end infinite"
        )
    return x, widths, kinds
