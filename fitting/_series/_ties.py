"""What `step="auto"` makes of tied returns: cells where they are rounded, nothing where stale.

`gammagn._estimation._steps` answers this for any sample, but takes longer than a whole refit. Here
its verdict is asked only for ties that look too many for the gap around them.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from gammagn._estimation import WORTH_NAMING, Tie, classify_ties, local_steps, observe

from ._containers import Array

Mask = NDArray[np.bool_]
# Both are in units of the mean absolute move.
_NOISE = 1e-3  # Adjusted prices are rounded too, so a flat day's return can miss zero by this.
_COARSE = 0.5  # Under a finer step only the tie needs its cell: elsewhere the density is as good.
_BEYOND_ROUNDING = 3  # Times the gap. Even at β = 1/2 rounding ties only half of that share.
# Among days of which under a quarter are tied, a run of ten has a chance of one in a million.
_SHORTEST_HALT, _MOST_TIED, _AROUND = 10, 0.25, 61


class Cells(NamedTuple):
    """How a fit takes each return."""

    steps: Array  # 0 for an exact one
    traded: Mask  # The others are left out.
    tie: Tie | None = None  # Its size does not count the halts.
    stale: bool = False  # Whether the whole tie is left out, and not only its halts
    crowded: bool = False  # Whether it is large for the gap around it

    @property
    def left_out(self) -> int:
        """How many days are taken to have had no trading."""
        return self.traded.size - int(np.count_nonzero(self.traded))

    def skips(self, later: float) -> bool:
        """Tell whether a return that comes after these would be left out too."""
        if self.tie is None or (self.traded[-1] and not self.stale):
            return False
        return abs(later - self.tie.centre) <= self.tie.radius


def cells_of(values: Array, step: Any) -> Cells:
    """Apply a checked `step` to returns that are not all equal, looking at no others."""
    steps, traded = np.zeros(values.size), np.ones(values.size, bool)
    if not isinstance(step, str):
        return Cells(steps if step is None else steps + step, traded)
    if (tie := find_tie(values)) is None:
        return Cells(steps, traded)
    distances = np.abs(values - tie.centre)
    tied = distances <= tie.radius
    if (halted := _halts(tied)) is not None:
        traded, values, distances = ~halted, values[~halted], distances[~halted]
        tie = tie._replace(size=int(np.count_nonzero(tied & traded)))
    if not tie.size:
        return Cells(steps, traded, tie)
    move, local, at_tie = _mean_move(distances), local_steps(values, tie), distances <= tie.radius
    # Rounding a Laplace law ties a smaller share than this gap: half as large, if the step is fine.
    gap = local[at_tie].mean() / (move * values.size / (values.size - tie.size))
    share = tie.size / values.size
    crowded = bool(share > max(WORTH_NAMING, gap))
    if crowded and (share > _BEYOND_ROUNDING * gap or not is_explained(values, tie)):
        return Cells(steps, ~tied, tie, stale=True)
    steps[traded] = local * (at_tie | (local > _COARSE * move))
    return Cells(steps, traded, tie, crowded=crowded)


def _mean_move(distances: Array) -> float:
    """Return the mean distance, with a few absurd ones held to ten times the next."""
    rank = distances.size - 1 - max(int(WORTH_NAMING * distances.size), 1)
    return float(np.minimum(distances, 10 * np.partition(distances, rank)[rank] or np.inf).mean())


def _halts(tied: Mask) -> Mask | None:
    """Return the runs of ties that are too long for chance, given the ties around them."""
    places = np.flatnonzero(tied)
    apart = _SHORTEST_HALT - 1
    if not (places[apart:] - places[:-apart] == apart).any():
        return None
    run = np.cumsum(~tied)
    long = tied & (np.bincount(run, tied)[run] >= _SHORTEST_HALT)
    shares = ndimage.uniform_filter1d(tied[~long].astype(float), _AROUND)
    return long & (shares[np.maximum(np.cumsum(~long) - 1, 0)] < _MOST_TIED)


def find_tie(values: Array) -> Tie | None:
    """Return the ties at zero, or a large tie elsewhere, as subtracting the mean leaves."""
    many = max(int(WORTH_NAMING * values.size), 3)
    ordered = np.sort(values)
    centre, repeated = 0.0, ordered[many:][ordered[many:] == ordered[:-many]]
    if repeated.size and repeated.any():
        levels, counts = np.unique(repeated, return_counts=True)
        centre = 0.0 if 0 in levels else float(levels[counts.argmax()])
    distances = np.abs(values - centre)
    radius = _NOISE * _mean_move(distances)
    exact, near = (int(np.count_nonzero(distances <= reach)) for reach in (0, radius))
    if near > max(many, exact):
        return Tie(centre, radius, near)
    return Tie(centre, 0.0, exact) if exact > 1 else None


def is_explained(values: Array, tie: Tie) -> bool:
    """Tell whether rounding accounts for the whole of a tie."""
    snapped = np.where(np.abs(values - tie.centre) <= tie.radius, tie.centre, values)
    return any(each.cause == "rounded" for each in classify_ties(observe(snapped)))
