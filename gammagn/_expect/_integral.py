"""Adaptive quadrature of a function over the two sides of a distribution.

The range is divided into subintervals, called panels, and those with the largest errors are halved.
SciPy's `quad` is not used because it has no node near the ends of a panel. It can therefore miss a
jump there, such as that of an indicator or a payoff, and still report success. It also evaluates
the density at one point at a time.
"""

from collections import deque
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from .._quadrature import NODES, WEIGHTS
from ._side import Side

# The end nodes lie just inside the panel, so that a jump on a break point belongs to neither panel.
_NODES = np.clip(NODES, 1e-13, 1 - 1e-13)
# No more panels are added once the log density has fallen this far (to below rounding error) and
# the last panel has added nothing. Further out, a func such as exp could only overflow.
_LOG_NEGLIGIBLE = -40.0
# Below this log density, the density times any finite value of func underflows to zero.
_LOG_UNDERFLOW = -1450.0


class Sums(NamedTuple):
    """The integrals of func, of |func| and of 1, and the errors of the first and the last."""

    value: Any
    size: Any
    mass: Any
    error: Any
    mass_error: Any


class _Panel(NamedTuple):
    side: Side
    start: float
    stop: float
    log_height: float
    sums: Sums


def integrate(
    func: Callable[[float], Any],
    sides: list[Side],
    points: Sequence[float],
    epsabs: float,
    epsrel: float,
    limit: int,
) -> tuple[Sums, float]:
    """Return the integrals divided by a factor that prevents underflow, and that factor's log."""
    log_unit = max(side.log_unit for side in sides)

    def panel(side: Side, start: float, stop: float) -> _Panel:
        u = start + (stop - start) * _NODES
        with np.errstate(all="ignore"):
            logs = side.log_weights(u)
        nonzero = logs > _LOG_UNDERFLOW
        values = side.values(func, u[nonzero])
        with np.errstate(all="ignore"):
            root = np.exp((logs[nonzero] + (side.log_unit - log_unit)) / 2)
            terms, rules = values * root * root, WEIGHTS[nonzero] * abs(stop - start)
            (value, error), (mass, mass_error) = terms @ rules, root**2 @ rules
            sums = Sums(value, abs(terms) @ rules[:, 0], mass, abs(error), abs(mass_error))
        return _Panel(side, start, stop, logs.max(), sums)

    panels = _initial_panels(panel, sides, points)
    while True:
        each = Sums(*map(np.array, zip(*(one.sums for one in panels), strict=True)))
        with np.errstate(all="ignore"):
            total = Sums(*map(np.sum, each))
            allowed = max(epsrel * total.size, epsabs * total.mass, 5e-324)
            excess = each.error / allowed + each.mass_error / (epsrel * total.mass)
        if not excess.sum() > 1 or len(panels) >= limit:
            return total, log_unit
        worst = np.flatnonzero(excess >= max(excess.max() / 30, 1 / len(panels)))
        for i in worst:
            side, start, stop, *_ = panels[i]
            panels[i] = panel(side, start, (start + stop) / 2)
            panels.append(panel(side, (start + stop) / 2, stop))


def _initial_panels(
    panel: Callable[..., _Panel], sides: list[Side], points: Sequence[float]
) -> list[_Panel]:
    """Add panels on both sides of each mode, moving away until their integrals are negligible."""
    directions = deque(
        (side, pairwise(cuts)) for side in sides for cuts in side.break_points(points)
    )
    panels, size = [], 0.0
    while directions:
        side, steps = directions.popleft()
        if ends := next(steps, None):
            panels.append(last := panel(side, *ends))
            size += last.sums.size
            negligible = last.log_height < _LOG_NEGLIGIBLE and last.sums.size < 1e-15 * size
            if not negligible and last.log_height > _LOG_UNDERFLOW:
                directions.append((side, steps))
    return panels
