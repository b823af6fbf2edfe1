"""Searches on the profile likelihood: BFGS, and the exact steps that finish it among kinks.

This BFGS for two parameters is kept beside `_quasi_newton` because every plain fit must compile it.
The general search took 1.9 s to compile against 0.4 s for this one, which would add a quarter to
the first fit, and it was 20% slower on 256 values.
"""

import math

import numpy as np

from ..._jit import kernel
from ._groups import Data
from ._likelihood import KINKED, ProfilePoint, Restrictions, profile
from ._observations import best_observation

_GAIN = 1e-12  # A search ends when it can add no more than this to the log-likelihood.
_GRID = 32  # A skewed fit tries as loc the quantiles at multiples of 1 over this.
_IN_LOC, _IN_C = np.True_, np.False_  # Numba would compile once for each Python literal.


@kernel
def _information(c: float) -> tuple[float, float]:
    """Return rough Fisher informations of loc/scale and log c. They only size steps."""
    return 1.0 if c > 0.5 else 0.5 / c, c / (1.55 + 2 * c)


@kernel
def bfgs(
    data: Data, loc: float, log_c: float, fixed: Restrictions, known: tuple[float, float]
) -> tuple[ProfilePoint, bool]:
    """Descend from one start. Also return whether it reached a smooth, stationary point.

    `known` is the loc and log c where another search ended. A step to within a few standard errors
    of that returns those two, and NaN for the rest.
    """
    data.scratch[-1] = np.nan
    x, at = data.x, profile(data, loc, log_c, fixed)
    unit = min(math.exp(at.log_scale), x[-1] - x[0])
    loc_information, shape_information = _information(math.exp(log_c))
    h00 = 1 / loc_information if math.isnan(fixed.loc) else 0.0
    h11 = 1 / shape_information if fixed.min_log_c < fixed.max_log_c else 0.0
    near = 6 / math.sqrt(data.n) if data.n > 200 else 0.0  # A short sample can have close maxima.
    # h is the inverse Hessian, g the gradient, d the direction, s the step and y the change in g.
    h01, first_h00, first_h11 = 0.0, h00, h11
    for _ in range(60):
        g0, g1 = at.by_loc * unit, at.by_log_c
        d0, d1 = -(h00 * g0 + h01 * g1), -(h01 * g0 + h11 * g1)
        slope = g0 * d0 + g1 * d1
        has_kinks = at.log_c > KINKED and h00 > 0
        if not -slope * data.n > (0.1 if has_kinks else _GAIN):
            # A gradient that falls by many orders can collapse the inverse Hessian, so convergence
            # is confirmed by the Newton decrement under the first one.
            decrement = g0 * g0 * first_h00 + g1 * g1 * first_h11
            return at, not has_kinks and decrement * data.n < 1e4 * _GAIN
        # Short steps cannot leap the valley between a maximum and the degenerate one at β = 0.
        length = min(1.0, 0.5 / max(abs(d0), abs(d1)))
        for _ in range(2 if has_kinks else 6):
            loc = min(max(at.loc + length * d0 * unit, x[0]), x[-1]) if h00 > 0 else at.loc
            log_c = min(max(at.log_c + length * d1, fixed.min_log_c), fixed.max_log_c)
            if abs(log_c - known[1]) < near and abs(loc - known[0]) < near * unit / 2:
                return ProfilePoint(
                    known[0], known[1], np.nan, np.nan, np.nan, np.nan, np.nan
                ), False
            trial = profile(data, loc, log_c, fixed)
            if trial.cost <= at.cost + 1e-4 * length * slope + 2e-15 * (1 + abs(at.cost)):
                break
            length /= 3
        else:
            break
        s0, s1 = (trial.loc - at.loc) / unit, trial.log_c - at.log_c
        y0, y1 = (trial.by_loc * unit - g0) * (h00 > 0), (trial.by_log_c - g1) * (h11 > 0)
        at = trial
        if (s0 == 0 and s1 == 0) or (h11 > 0 and not fixed.min_log_c < log_c < fixed.max_log_c):
            break
        curvature = s0 * y0 + s1 * y1
        if curvature > 0:
            v0, v1 = h00 * y0 + h01 * y1, h01 * y0 + h11 * y1
            weight = 1 + (y0 * v0 + y1 * v1) / curvature
            h00 += (weight * s0 * s0 - 2 * s0 * v0) / curvature
            h01 += (weight * s0 * s1 - s0 * v1 - s1 * v0) / curvature
            h11 += (weight * s1 * s1 - 2 * s1 * v1) / curvature
    return at, False


@kernel
def alternate(data: Data, at: ProfilePoint, fixed: Restrictions) -> tuple[ProfilePoint, bool]:
    """Alternate exact steps in loc and in c. Also return whether they converged."""
    at = _along_one_axis(data, at, fixed, _IN_C)
    for _ in range(200):
        located = best_loc(data, at, fixed)
        at = _along_one_axis(data, located, fixed, _IN_C)
        # A new search among the observations costs a hundred passes, and could gain about as much
        # as the step in c just did.
        has_kinks = at.log_c >= 0
        gain = (located.cost - at.cost) * data.n
        if has_kinks == (located.log_c >= 0) and gain < (1e-3 if has_kinks else 1e-10):
            return at, True
    return at, False


@kernel
def best_kink(data: Data, near: float, log_c: float, fixed: Restrictions) -> ProfilePoint:
    """Return the best point at a β ≤ 1, looking first `near` a guess of its loc."""
    return profile(data, best_observation(data, near, log_c, fixed), log_c, fixed)


@kernel
def best_loc(data: Data, at: ProfilePoint, fixed: Restrictions) -> ProfilePoint:
    """Return the best point with the same c as `at`."""
    if not math.isnan(fixed.loc):
        return at
    if at.log_c >= 0:
        return best_kink(data, at.loc, at.log_c, fixed)
    at = _along_one_axis(data, at, fixed, _IN_LOC)
    if math.isnan(fixed.log_xi):
        # With xi free there can be several maxima, and each end of the data is one.
        x, falling = data.x, False
        for k in range(_GRID + 1):
            trial = profile(data, x[k * (x.size - 1) // _GRID], at.log_c, fixed)
            passed_one, falling = falling and trial.by_loc >= 0, trial.by_loc < 0
            at = trial if trial.cost < at.cost else at
            if passed_one:
                trial = _along_one_axis(data, trial, fixed, _IN_LOC)
                at = trial if trial.cost < at.cost else at
    return at


@kernel
def crossover(data: Data, left: ProfilePoint, right: ProfilePoint, fixed: Restrictions) -> float:
    """Return the log c, between those of two points, at which their locs are equally good."""
    low, high = left.log_c, right.log_c
    lead = profile(data, right.loc, low, fixed).cost - left.cost
    lag = profile(data, left.loc, high, fixed).cost - right.cost
    log_c = (low + high) / 2
    for _ in range(8):  # Regula falsi, on a difference that is nearly straight.
        if not (lead > 0 and lag > 0):
            break
        log_c = low + (high - low) * lead / (lead + lag)
        gap = profile(data, right.loc, log_c, fixed).cost
        gap -= profile(data, left.loc, log_c, fixed).cost
        if abs(gap) * data.n < 1e-6:
            break
        low, lead, high, lag = (log_c, gap, high, lag) if gap > 0 else (low, lead, log_c, -gap)
    return log_c


@kernel
def _along_one_axis(
    data: Data, at: ProfilePoint, fixed: Restrictions, along_loc: bool
) -> ProfilePoint:
    """Move along one axis to the nearest minimum of the cost, or to the end of the range."""
    x = data.x
    loc_information, shape_information = _information(math.exp(at.log_c))
    if along_loc:
        u, g, low, high = at.loc, at.by_loc, x[0], x[-1]
        unit = min(math.exp(at.log_scale), high - low)
        step = min(abs(g) * unit / loc_information, 1.0) * unit
        longest = np.inf
    else:
        u, g, low, high = at.log_c, at.by_log_c, fixed.min_log_c, fixed.max_log_c
        step, longest = 1.2 * abs(g) / shape_information, 0.25

    # Once the slope has changed sign at `far`, this is regula falsi in its Illinois form.
    # At large β the slopes at the two ends can differ by e^300, so when it stalls it bisects.
    far, far_g, bracketed, stalls = u, g, False, 0
    for _ in range(400):
        if bracketed:
            share = 0.5 if stalls > 2 else min(max(g / (g - far_g), 0.001), 0.999)
            v = u + (far - u) * share
            if abs(g * (far - u)) * data.n < _GAIN or v in (u, far):
                break
        else:
            v = min(max(u - math.copysign(min(step, longest), g), low), high)
            step *= 3
            if g == 0 or u == (low if g > 0 else high):
                break
        at = profile(data, v, at.log_c, fixed) if along_loc else profile(data, at.loc, v, fixed)
        new_g = at.by_loc if along_loc else at.by_log_c
        if (new_g > 0) != (g > 0):
            far, far_g, bracketed, stalls = u, g, True, 0
        else:
            far_g, stalls = far_g / 2, stalls + 1
        u, g = v, new_g
    return at
