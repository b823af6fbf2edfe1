"""How a sample was censored and truncated, and what it says of the values within those limits."""

import math

import numpy as np

from gammagn._estimation import INTERVAL, LEFT, RIGHT, Sample

from .._series import Array

# Turnbull's iteration stops once no share moves by a thousandth of an observation. It serves only
# the plots, in which the slow last steps of a long iteration cannot be seen.
_SETTLED, _MOST_ITERATIONS = 1e-3, 500


def censored_counts(sample: Sample) -> dict[int, float]:
    """Return how many observations are of each kind: `LEFT`, `RIGHT` and `INTERVAL`."""
    counts = sample.frequencies()[: sample.kinds.size]
    return {kind: float(counts[sample.kinds == kind].sum()) for kind in (LEFT, RIGHT, INTERVAL)}


def common_limits(sample: Sample) -> tuple[float, float] | None:
    """Return the limits at which every value would have been censored, or None if they differ.

    `CensoredData` has common limits if its censored values all lie on the two ends of the sample.
    """
    x, kinds = sample.x, sample.kinds
    if not kinds.size:
        return sample.censor
    limits = list(sample.censor)
    for side, (kind, end) in enumerate(((LEFT, x[0]), (RIGHT, x[-1]))):
        censored = x[kinds == kind]
        if censored.size and (censored == end).all():
            limits[side] = float(end)
        elif (kind * censored < kind * limits[side]).any():
            return None
    return None if (kinds == INTERVAL).any() else (limits[0], limits[1])


def limit_notes(sample: Sample) -> list[str]:
    """Return the sentences that say how the limits entered the likelihood."""
    low, high = common_limits(sample) or (math.inf, math.inf)
    places = {LEFT: "on the left", RIGHT: "on the right", INTERVAL: "to an interval"}
    if low < math.inf:
        places |= {LEFT: f"at or below {low:g}", RIGHT: f"at or above {high:g}"}
    counts = {kind: count for kind, count in censored_counts(sample).items() if count}
    notes = []
    if counts:
        listed = " and ".join(f"{count:,.12g} {places[kind]}" for kind, count in counts.items())
        share = 100 * sum(counts.values()) / sample.n
        notes.append(f"The likelihood takes {share:.3g}% of the values as censored: {listed}.")
    elif np.isfinite(sample.censor).any():
        notes.append("No value reaches a censoring limit.")
    sides = zip(("below", "above"), sample.truncate, strict=True)
    if cut := " or ".join(f"{side} {end:g}" for side, end in sides if math.isfinite(end)):
        notes.append(f"The likelihood is truncated: no value {cut} could have been recorded.")
    if counts or cut:
        notes.append(
            "The estimates describe the distribution before the limits were applied, so any "
            "figure for a tail beyond them is an extrapolation."
        )
    return notes


def self_consistent_counts(sample: Sample) -> Array:
    """Pass each censored observation's count to the values that it could have had.

    This is Turnbull's (1976) estimate, which is Kaplan and Meier's under right censoring. It uses
    no model. A half-line keeps its count only if no other observation lies within it.
    """
    x, kinds, counts = sample.x, sample.kinds, sample.frequencies()
    low, high = sample.intervals()
    own = np.arange(x.size)
    first = np.where(kinds == 0, own, np.minimum(x.searchsorted(low, "right"), own))
    end = np.where(kinds == 0, own + 1, np.maximum(x.searchsorted(high), own + 1))

    def within(values: Array) -> Array:
        totals = np.r_[0, np.cumsum(values)]
        return totals[end] - totals[first]

    located = (kinds != LEFT) & (kinds != RIGHT)
    shares = np.where(located | (within(located * 1.0) == 0), counts, 0)
    for _ in range(_MOST_ITERATIONS):
        ratios = counts / within(shares)
        changes = np.bincount(first, ratios, x.size + 1) - np.bincount(end, ratios, x.size + 1)
        shares, before = shares * np.cumsum(changes)[:-1], shares
        if np.abs(shares - before).max() < _SETTLED * counts.min():
            break
    return shares
