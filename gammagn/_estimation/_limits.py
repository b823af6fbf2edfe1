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


def apply_censoring(x: np.ndarray, steps: Any, censor: Limits) -> np.ndarray:
    """Move the values beyond each limit onto it.

    If they are rounded and the limit is not on their grid, they go to the first point of the grid
    beyond it, since that point's cell is where their half-line begins.
    """
    x = x.astype(float)
    for limit, sign in zip(censor, (-1, 1), strict=True):
        if math.isinf(limit):
            continue
        beyond = np.flatnonzero(sign * x >= sign * limit)
        overshoot = np.zeros(beyond.size)
        if steps is not None:
            step = steps[beyond] if np.ndim(steps) else steps
            with np.errstate(all="ignore"):
                share = (sign * (x[beyond] - limit) / step % 1).round(9)
            overshoot = np.where((share > ON_GRID) & (share < 1 - ON_GRID), share * step, 0.0)
        x[beyond] = limit + sign * overshoot
    return x


def check_truncation(x: np.ndarray, counts: Any, truncate: Limits) -> None:
    """Refuse values that truncation would not have let through."""
    if (outside := (x < truncate[0]) | (x > truncate[1])).any():
        count = outside.sum() if counts is None else counts[outside].sum()
        cause = [
            f"{count:.12g} of the values, such as {float(x[outside.argmax()])!r}, lie outside ",
            TRUNCATE,
            f" ({truncate[0]!r} to {truncate[1]!r}), where none can have been recorded",
        ]
        remedy = ["widen the limits, drop those values, or use ", CENSOR, " to count them"]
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
