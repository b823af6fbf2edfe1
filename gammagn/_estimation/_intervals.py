"""Maximum likelihood where some values are rounded or censored, or the sample is truncated.

An exact value counts as its density, a rounded one as the mean density over its cell, and a
censored one as the probability of its interval. Under truncation, each is divided by the
probability of the range. This module chooses the starts of the search and the best of its ends, for
one sample or for many at once.
"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._kernels._fitting import _intervals as kernel
from .._kernels._fitting._intervals import CONVERGED, LOC, LOG_C, LOG_SCALE, LOG_XI, LOGLIK
from .._kernels._fitting._likelihood import MAX_LOG_XI
from .._kernels._fitting._maximum import DEGENERATE, INTERIOR, LAPLACE, ONE_SIDED, SHORT, UNIFORM
from . import _exact
from ._estimate import BOUNDS, Estimate, Start
from ._limits import NO_LIMITS
from ._model import Model
from ._sample import SKETCH_SIZE, Sample, evenly_ranked
from ._scores import anchored, edges_and_widths

_C_MIN = 1e-3  # No sample of a usual size can tell this distribution from the uniform.
_MAX_LOG_SCALE = 200.0
FINEST = 1e12  # A step serves as the unit of data that spans fewer steps than this.
_LARGEST_N = 1e9  # With more observations, rounding would hide the gains that the search asks for.


class _Samples(NamedTuple):
    """Samples laid end to end for the kernel, each measured from its origin, in a common unit."""

    x: np.ndarray
    edges: np.ndarray
    widths: np.ndarray
    counts: np.ndarray
    ends: np.ndarray  # Sample k is x[ends[k]:ends[k + 1]].
    window: tuple[float, float]  # The edge and the width of the range of truncation, or NaN
    sketches: np.ndarray  # A row of evenly spaced order statistics for each sample
    origins: np.ndarray
    unit: float
    is_complete: bool


def maximum(sample: Sample, model: Model) -> Estimate:
    """Maximize the likelihood of one sample."""
    sketch, n = sample.sketch, sample.n
    spread = sketch[3 * sketch.size // 4] - sketch[sketch.size // 4] or sample.x[-1] - sample.x[0]
    origin = float(_exact.origin_of(sketch, model) if model.loc is None else model.loc)
    # A common step is the unit, as it is in `maxima`, so that both give the same digits.
    step = sample.steps[0] if sample.steps.size and not np.ptp(sample.steps) else 0.0
    unit = _power_of_two(step if spread < FINEST * step else spread)
    edges, widths, adjustments = edges_and_widths(sample, origin)
    window = math.nan, math.nan
    if sample.truncate != NO_LIMITS:
        low, high = np.array(sample.truncate)
        edge, width = anchored(low, high, origin)
        window = float(edge / unit), float(width / unit)
    # The search takes the total count as the precision that is wanted.
    inflation = min(max(n, sample.x.size), _LARGEST_N) / n
    with np.errstate(over="ignore"):
        x, sketches = (sample.x - origin) / unit, (sketch[None] - origin) / unit
        arrays = x, edges / unit, widths / unit, sample.counts * inflation, np.array([0, x.size])
    samples = _Samples(*arrays, window, sketches, np.array([origin]), unit, sample.is_complete)
    offset = sample.counts @ (adjustments - math.log(unit) * np.isfinite(widths))

    def outcome(start: np.ndarray, end: np.ndarray) -> Start:
        c, xi, loc, scale = _parameters(samples, end, model)[:, 0].tolist()
        first = math.exp(start[0, LOG_C]), float(origin + unit * start[0, LOC])
        loglik = float(end[0, LOGLIK] / inflation + offset)
        return Start(*first, c, loc, scale, xi, loglik, BOUNDS[_bounds_reached(end, model)[0]])

    best, searches = _best(samples, model, np.array([True]))
    starts = tuple(outcome(*search) for search in searches)
    return model.result(outcome(best, best), bool(best[0, CONVERGED]), starts)


def maxima(
    rows: np.ndarray, step: float, model: Model
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Do as `_exact.maxima`, for short sorted rows that are rounded to one step."""
    count, length = rows.shape
    origins = _exact.origin_of(rows.T, model) if model.loc is None else np.full(count, model.loc)
    unit = _power_of_two(step)
    sketches = (rows - origins[:, None]) / unit
    first = np.flatnonzero(np.diff(sketches, prepend=np.nan) != 0)
    x, counts = sketches.ravel()[first], np.diff(first, append=rows.size).astype(float)
    widths, ends = np.full(x.size, step / unit), first.searchsorted(np.arange(count + 1) * length)
    arrays = x, x - widths / 2, widths, counts, ends
    samples = _Samples(*arrays, (math.nan, math.nan), sketches, origins, unit, True)
    best, _ = _best(samples, model, np.ones(count, bool))
    return _parameters(samples, best, model), _bounds_reached(best, model), best[:, CONVERGED] == 1


def _best(
    samples: _Samples, model: Model, wanted: np.ndarray
) -> tuple[np.ndarray, list[tuple[np.ndarray, np.ndarray]]]:
    """Return the best end for each `wanted` sample, and the start and the end of each search.

    Any other maximum is preferred to the degenerate one at β = 0.
    """
    best, searches = np.full((wanted.size, kernel.COLUMNS), np.nan), []

    def search_from(c: Any, xi: Any, loc: Any, where: Any = True) -> None:
        if not (where := wanted & where).any():
            return
        start = np.full(best.shape, np.nan)
        start[:, LOG_C] = np.where(
            where, np.log(model.c or np.clip(c, _C_MIN, model.c_max)), np.nan
        )
        start[:, LOG_XI], start[:, LOC] = np.log(model.xi or xi), loc if model.loc is None else 0
        end = _search(samples, start, model)
        was, now = (_bounds_reached(each, model) == DEGENERATE for each in (best, end))
        is_better = np.where(was == now, end[:, LOGLIK] > best[:, LOGLIK], was)
        taken = where & (is_better | np.isnan(best[:, LOG_C]))
        best[taken] = end[taken]
        searches.append((start, end))

    sketches, size = samples.sketches, samples.sketches.shape[1]
    middle = sketches[:, size // 4 : 3 * size // 4 + 1].mean(axis=1)
    if model.c is not None and model.c < 0.05:
        middle = (samples.x[samples.ends[:-1]] + samples.x[samples.ends[1:] - 1]) / 2
    (c, xi, loc), has_plain_fit = _plain_fits(samples, model, wanted)
    search_from(c, xi, loc, has_plain_fit)
    if model.xi is None:
        inner, _ = _best(samples, replace(model, xi=1.0), wanted)
        search_from(np.clip(np.exp(inner[:, LOG_C]), 0.1, 5.0), 1.0, inner[:, LOC])
    else:
        search_from(0.7, 1.0, middle, ~has_plain_fit)
    if model.guess:
        guess = (model.guess[0] - samples.origins) / samples.unit
        search_from(model.guess[1], 1.0, np.where(np.isnan(guess), middle, guess))
    if not math.isnan(samples.window[0]) and model.loc is None:
        for c, loc in _starts_under_truncation(samples, best, model):
            search_from(c, 1.0, loc)
    if model.c is None:
        mode, is_missed = _sharp_modes(samples, best)
        search_from(3.0, 1.0, mode, is_missed & ~has_plain_fit)
        search_from(0.3, 1.0, middle, _bounds_reached(best, model) == DEGENERATE)
        # Toward the uniform the likelihood is a plateau, and in a short sample it can be highest.
        n = np.add.reduceat(samples.counts, samples.ends[:-1])
        in_doubt = wanted & ((best[:, LOG_C] < math.log(0.1)) | (n < 200))
        if in_doubt.any():
            limit, _ = _best(samples, replace(model, c=_C_MIN), in_doubt)
            taken = limit[:, LOGLIK] > best[:, LOGLIK] - 1e-6
            best[taken] = limit[taken]
    return best, searches


def _starts_under_truncation(
    samples: _Samples, best: np.ndarray, model: Model
) -> list[tuple[float, float]]:
    """Return more starts (c, loc) for one truncated sample, given the `best` end so far.

    Such a sample can be the middle of one distribution or the flank of another, and each is a local
    maximum. A fixed scale that is far too large or too small for the middle can suit a flank.
    """
    low, high = samples.x[[0, -1]]
    starts = []
    if not low <= best[0, LOC] <= high:
        starts.append((1.5, float(_sharp_modes(samples, best)[0][0])))
    edge, width = samples.window
    for limit in filter(math.isfinite, (edge, edge + width)):
        sign, far_end = (1, low) if limit > (low + high) / 2 else (-1, high)
        if model.scale:
            scale = model.scale / samples.unit
            starts += [(0.2, far_end + sign * scale), (1.5, limit + sign * (high - low))]
        elif best[0, LOG_C] < math.log(0.2):  # A flat top can take the limit for its own edge.
            starts.append((0.2, limit))
    return starts


def _plain_fits(
    samples: _Samples, model: Model, wanted: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return c, xi and loc for the values taken as exact, and whether they make a good start.

    They do where the cells are so fine that most values differ. The exact search then finds the
    best of the likelihood's many local maxima.
    """
    rows, tenth = samples.sketches, samples.sketches.shape[1] // 10 + 1
    found = np.ones((3, len(rows)))
    usable = wanted & (2 * np.diff(samples.ends) > rows.shape[1]) & samples.is_complete
    if model.loc is not None or not usable.any():
        return found, np.zeros(len(rows), bool)
    usable &= ~(rows[:, tenth:] == rows[:, :-tenth]).any(axis=1) & np.isfinite(np.ptp(rows, axis=1))
    if usable.any():
        in_units = replace(model, scale=model.scale and model.scale / samples.unit, guess=None)
        fits, bounds, _ = _exact.maxima(rows[usable], in_units)
        found[:, usable] = fits[:3]
        usable[usable] = (bounds != DEGENERATE) & (bounds != UNIFORM)
    return found, usable


def _sharp_modes(samples: _Samples, best: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the middle of each sample's densest tenth, and whether the `best` fit has missed it.

    It has if that tenth is more than twice as dense as the fitted density is at its peak.
    """
    rows, tenth = samples.sketches, max(samples.sketches.shape[1] // 10, 1)
    spans = rows[:, tenth:] - rows[:, :-tenth]
    each, densest = np.arange(len(rows)), spans.argmin(axis=1)
    mode = rows[each, densest + tenth // 2]
    steps = np.minimum.reduceat(np.abs(samples.widths), samples.ends[:-1])
    # The fitted peak is 1/(2 scale area), and the area is between 1 and 1.27 for β ≥ 1.
    is_dense = spans[each, densest] + steps < 0.1 * np.exp(best[:, LOG_SCALE])
    is_at_an_end = (mode == rows[:, 0]) | (mode == rows[:, -1])  # Censored values pile up there.
    return mode, is_dense & ~is_at_an_end


def _search(samples: _Samples, starts: np.ndarray, model: Model) -> np.ndarray:
    """Return the local maximum that each start leads to, after filling in its scale."""
    ends = starts.copy()
    if len(starts) == 1 and samples.x.size > SHORT:  # Most of the way is found on a selection.
        n = samples.counts.sum()
        chosen = evenly_ranked(samples.counts, n, SKETCH_SIZE)
        few = samples._replace(
            x=samples.x[chosen],
            edges=samples.edges[chosen],
            widths=samples.widths[chosen],
            counts=np.ones(SKETCH_SIZE),
            ends=np.array([0, SKETCH_SIZE]),
        )
        near = _search(few, starts, model)
        if _bounds_reached(near, model)[0] == INTERIOR and np.isfinite(near[0, LOGLIK]):
            ends = near
            if near[0, LOG_C] < math.log(0.1):  # Values beyond the selection could be impossible.
                ends[:, LOG_SCALE] = np.nan
    bounds = _bounds(model, samples.unit)
    if model.scale:
        ends[:, LOG_SCALE] = bounds[0, LOG_SCALE]
    elif np.isnan(ends[0, LOG_SCALE]):
        ends[:, LOG_SCALE] = _first_log_scales(samples, ends)
    is_deviation = model.unit_variance and model.scale is not None
    kernel.maximize_intervals(*samples[:6], bounds, is_deviation, ends)
    return ends


def _first_log_scales(samples: _Samples, starts: np.ndarray) -> np.ndarray:
    """Return the closed-form scale of exact values, with each a little way into its interval.

    The middle would not do, because the outer bins of a histogram can be huge.
    """
    firsts, sizes = samples.ends[:-1], np.diff(samples.ends)
    log_c, log_xi, loc = (np.repeat(starts[:, k], sizes) for k in (LOG_C, LOG_XI, LOC))
    x, widths = samples.x - loc, np.where(np.isinf(samples.widths), 0.0, np.abs(samples.widths))
    with np.errstate(all="ignore"):
        d = np.maximum(np.abs(x) - widths / 2, 0) * np.exp(-np.sign(x) * log_xi)
        d += np.minimum(widths, np.partition(widths, widths.size // 2)[widths.size // 2]) / 4
        largest = np.maximum.reduceat(d, firsts)
        powers = (d / np.repeat(largest, sizes)) ** np.exp(-log_c)
        total, n = (np.add.reduceat(samples.counts * each, firsts) for each in (powers, 1.0))
        found = np.log(largest) + np.exp(starts[:, LOG_C]) * np.log(total / n)
    return np.where(np.isfinite(found), found, 0.0)


def _bounds(model: Model, unit: float) -> np.ndarray:
    """Return the lower and the upper bounds of the search. A fixed loc is the origin."""
    ranges = [
        (math.log(model.c or _C_MIN), math.log(model.c or model.c_max)),
        (math.log(model.xi),) * 2 if model.xi else (-MAX_LOG_XI, MAX_LOG_XI),
        (-math.inf, math.inf) if model.loc is None else (0.0, 0.0),
        (math.log(model.scale / unit),) * 2 if model.scale else (-_MAX_LOG_SCALE, _MAX_LOG_SCALE),
    ]
    return np.array(ranges).T.copy()


def _bounds_reached(ends: np.ndarray, model: Model) -> np.ndarray:
    """Return each end's place in `BOUNDS`."""
    reached, slack = np.full(len(ends), INTERIOR), 1e-9
    if model.xi is None:
        reached[np.abs(ends[:, LOG_XI]) > MAX_LOG_XI - slack] = ONE_SIDED
    if model.c is None:
        at_top = ends[:, LOG_C] > math.log(model.c_max) - slack
        reached[at_top] = LAPLACE if model.c_max == 1 else DEGENERATE
        reached[ends[:, LOG_C] < math.log(_C_MIN) + slack] = UNIFORM
    return reached


def _parameters(samples: _Samples, ends: np.ndarray, model: Model) -> np.ndarray:
    """Return c, xi, loc and scale as four rows, in the terms of the data and of the model."""
    c, xi, scale = np.exp(ends[:, [LOG_C, LOG_XI, LOG_SCALE]].T)
    c[np.abs(c - model.c_max) < 1e-9 * model.c_max] = model.c_max
    scale *= samples.unit * (1.0 if model.scale else _exact.deviation(c, model))
    return np.array([c, xi, samples.origins + samples.unit * ends[:, LOC], scale])


def _power_of_two(size: float) -> float:
    """Return a unit near `size`, by which numbers can be divided exactly."""
    return math.ldexp(0.5, math.frexp(size)[1])
