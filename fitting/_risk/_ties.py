"""What `step="auto"` makes of tied returns: cells where they are rounded, nothing where stale.

`gammagn._estimation._ties` answers this for any sample, but takes longer than a whole refit. Here
its verdict is asked only for ties that look too many for the gap around them.
"""

from typing import Any, NamedTuple

import numpy as np

from gammagn._estimation import observe
from gammagn._estimation._ties import Tie, is_rounded, local_steps

from .._inference._sample import Array

WORTH_NAMING = 0.03  # of the returns
# Both are in units of the mean absolute move.
_NOISE = 1e-3  # Adjusted prices are rounded too, so a flat day's return can miss zero by this.
_COARSE = 0.5  # Under a finer step only the tie needs its cell: elsewhere the density is as good.


class Cells(NamedTuple):
    """Each return's step, 0 if it is taken as exact, and the tie behind them."""

    steps: Array
    tie: Tie | None = None
    stale: bool = False  # Tied days had no trading, and are left out.

    def skips(self, values: Any) -> Any:
        """Tell which returns are left out."""
        if self.tie is None or not self.stale:
            return np.zeros(np.shape(values), bool)
        return np.abs(values - self.tie.centre) <= self.tie.radius


def cells_of(values: Array, step: Any) -> Cells:
    """Apply a checked `step` to returns that are not all equal, looking at no others."""
    if not isinstance(step, str):
        return Cells(np.zeros(values.size) + (0.0 if step is None else step))
    if (tie := find_tie(values)) is None:
        return Cells(np.zeros(values.size))
    distances = np.abs(values - tie.centre)
    tied, move, steps = distances <= tie.radius, distances.mean(), local_steps(values, tie)
    share = tie.size / values.size
    # Rounding a Laplace law would tie half of this share.
    if share > max(WORTH_NAMING, steps[tied].mean() / move) and not is_explained(values, tie):
        return Cells(np.zeros(values.size), tie, stale=True)
    return Cells(steps * (tied | (steps > _COARSE * move)), tie)


def find_tie(values: Array) -> Tie | None:
    """Return the ties at zero, or a large tie elsewhere, as subtracting the mean leaves."""
    many = max(int(WORTH_NAMING * values.size), 3)
    ordered = np.sort(values)
    centre, repeated = 0.0, ordered[many:][ordered[many:] == ordered[:-many]]
    if repeated.size and repeated.any():
        levels, counts = np.unique(repeated, return_counts=True)
        centre = 0.0 if 0 in levels else float(levels[counts.argmax()])
    distances = np.abs(values - centre)
    radius = _NOISE * float(distances.mean())
    exact, near = (int(np.count_nonzero(distances <= reach)) for reach in (0, radius))
    if near > max(many, exact):
        return Tie(centre, radius, near)
    return Tie(centre, 0.0, exact) if exact > 1 else None


def is_explained(values: Array, tie: Tie) -> bool:
    """Tell whether rounding accounts for the whole of a tie."""
    snapped = np.where(np.abs(values - tie.centre) <= tie.radius, tie.centre, values)
    return is_rounded(observe(snapped), tie._replace(radius=0.0))
