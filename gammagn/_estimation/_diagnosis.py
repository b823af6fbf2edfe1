"""Reasons to doubt a maximum, in words."""

import math

import numpy as np

from .._kernels._fitting._likelihood import Point
from ._estimate import Bound

_TIES_WORTH_NAMING = 0.03


def diagnose(
    x: np.ndarray, best: Point, bound: Bound, at_rest: bool, shape_is_free: bool
) -> tuple[str, ...]:
    """Return the warnings for a fit of the sorted `x` that ended at `best`."""
    notes = []
    beta = math.exp(-best.log_c)
    if bound == "spike":
        count = int(np.count_nonzero(x == best.loc))
        cause = (
            f"{_ties(count, best.loc, x.size)}. Remove the ties (such as days without trading)"
            if count > 1
            else f"there are no ties there, but only {x.size} observations. Use more data"
        )
        notes.append(
            f"The likelihood has no interior maximum: it grows without limit as beta falls to 0 "
            f"with loc at {best.loc:g}, and {cause}, or fix the shape. These values are the "
            f"search's bound, beta = {beta:g}, and no estimate."
        )
    elif shape_is_free and (tied := _commonest(x)):
        notes.append(
            f"{_ties(*tied, x.size)}. A continuous law has no ties, and they can bias the shape; "
            "compare with a fit without them."
        )
    if bound == "uniform":
        notes.append(
            f"The maximum is on the uniform bound (beta = {beta:g}, gamma near 1): the data has no "
            f"tails that {x.size} observations can show. Use a uniform law, more data, or fix the "
            "shape."
        )
    elif bound == "laplace":
        notes.append(
            "The maximum is on the bound of the range gamma > 1, at Laplace (gamma = inf): the "
            "data's tails are heavier than that. Lift the restriction to fit them."
        )
    elif bound == "one-sided":
        notes.append(
            f"The maximum is on a bound of xi ({math.exp(best.log_xi):g}): the data lies on one "
            "side of loc. Use a one-sided law, more data, or fix xi."
        )
    if not at_rest:
        notes.append("The search stopped at its iteration limit; try another guess or fix loc.")
    return tuple(notes)


def _commonest(x: np.ndarray) -> tuple[int, float] | None:
    """Return the count and value of the largest tie in sorted data, if it is worth naming."""
    gap = max(math.ceil(_TIES_WORTH_NAMING * x.size), 3) - 1
    tied = x[gap:][x[gap:] == x[:-gap]]
    if not tied.size:
        return None
    values, counts = np.unique(tied, return_counts=True)
    return int(counts.max()) + gap, float(values[counts.argmax()])


def _ties(count: int, value: float, n: int) -> str:
    return f"{count} of the {n} values ({count / n:.0%}) are ties at {value:g}"
