"""Maximum likelihood: the starts, and the choice among what they reach.

The likelihood grows without limit as β → 0 with loc on an observation. That spike is no estimate,
so any other maximum is preferred to it. The uniform limit, β → ∞, is a true law and competes on
equal terms.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._kernels._fitting._groups import Data, grouped
from .._kernels._fitting._likelihood import (
    MAX_LOG_XI,
    Model,
    Point,
    log_scale_of_unit_variance,
    profile,
)
from .._kernels._fitting._search import best_loc, bfgs, settle, tie
from .._kernels._jit import as_input
from ._checks import check_fixed, sorted_sample
from ._diagnosis import diagnose
from ._estimate import C_MAX, C_MIN, Bound, Estimate, Start

_SKETCH = 2000  # Starts explore this many order statistics before they meet all the data.


class _Summit(NamedTuple):
    point: Point
    at_rest: bool


def estimate(
    values: ArrayLike,
    *,
    c: float | None = None,
    loc: float | None = None,
    scale: float | None = None,
    xi: float | None = 1.0,
    c_max: float = C_MAX,
    guess: tuple[float, float] | None = None,
    unit_variance: bool = False,
) -> Estimate:
    """Maximise the likelihood over the parameters that are None.

    `guess` = (loc, c) is one more start. With `unit_variance`, scales are standard deviations.
    """
    x = as_input(sorted_sample(values))
    data = grouped(x)
    check_fixed(loc, scale, xi)
    model = Model(
        math.nan if loc is None else float(loc),
        math.nan if scale is None else math.log(scale),
        math.nan if xi is None else math.log(xi),
        math.log(c or C_MIN),
        math.log(c or c_max),
        unit_variance,
    )
    origins = _origins(x, model, guess)
    symmetric = None if xi else estimate(x, c=c, loc=loc, scale=scale, c_max=c_max)
    if symmetric:
        origins.append((symmetric.loc, min(math.log(symmetric.c), model.max_log_c)))
    summits = _climb(data, origins, model)
    best, at_rest = _choose(data, summits, model)
    # The skewed law contains the symmetric one, so a bound that falls short of it is no maximum.
    if symmetric and _bound(best, model) and -x.size * best.cost < symmetric.loglik - 1e-6:
        best, at_rest = min(summits, key=_cost)

    bound = _bound(best, model)
    notes = diagnose(x, best, bound, at_rest, c is None)
    starts = tuple(
        Start(math.exp(log_c), start, *_parameters(point, model, x.size), _bound(point, model))
        for (start, log_c), (point, _) in zip(origins, summits, strict=True)
    )
    fitted_c, fitted_loc, fitted_scale, fitted_xi, loglik = _parameters(best, model, x.size)
    converged = at_rest and bound in (None, "laplace")
    return Estimate(
        c or fitted_c,
        fitted_loc,
        scale or fitted_scale,
        xi or fitted_xi,
        loglik,
        converged,
        bound,
        notes,
        starts,
    )


def _origins(
    x: np.ndarray, model: Model, guess: tuple[float, float] | None
) -> list[tuple[float, float]]:
    """Return starts (loc, log c) on both sides of the normal, and a sharp one at the mode."""
    n, window = x.size, max(x.size // 10, 1)
    mode = x[np.argmin(x[window:] - x[:-window]) + window // 2]
    starts = [(x[n // 2], 0.7), (x[n // 2], 0.3), (mode, 3.0)]
    if math.isnan(model.log_xi):
        starts += [(x[n // 4], 0.3), (x[3 * n // 4], 1.4)]
    if guess is not None:
        starts.append((min(max(guess[0], x[0]), x[-1]), guess[1]))
    clipped = (
        (
            float(loc) if math.isnan(model.loc) else model.loc,
            min(max(math.log(c), model.min_log_c), model.max_log_c),
        )
        for loc, c in starts
    )
    return list(dict.fromkeys(clipped))


def _climb(data: Data, origins: list[tuple[float, float]], model: Model) -> list[_Summit]:
    """Return the maximum that each start leads to. Starts that meet share the rest of the way."""
    x, sketch = data.x, data
    if x.size > 2 * _SKETCH:
        few = as_input(x[((np.arange(_SKETCH) + 0.5) * (x.size / _SKETCH)).astype(int)])
        sketch = grouped(few) if few[0] < few[-1] else data

    paths: list[tuple[Point, _Summit]] = []
    summits = []
    for origin in origins:
        point, smooth = bfgs(sketch, *origin, model)
        summit = next((end for seen, end in paths if _near(seen, point, sketch.x.size)), None)
        if summit is None:
            end = point
            if sketch is not data:
                onward = origin if _bound(point, model) else (point.loc, point.log_c)
                end, smooth = bfgs(data, *onward, model)
            finished = smooth and not math.isnan(model.log_xi)
            summit = _Summit(end, True) if finished else _Summit(*settle(data, end, model))
            paths.append((point, summit))
        summits.append(summit)
    return summits


def _near(a: Point, b: Point, n: int) -> bool:
    """Tell whether two points are within about a standard error of each other."""
    error = 2 / math.sqrt(n)
    return abs(a.log_c - b.log_c) < error and abs(a.loc - b.loc) < error * math.exp(a.log_scale)


def _choose(data: Data, summits: list[_Summit], model: Model) -> _Summit:
    if model.min_log_c == model.max_log_c:
        return min(summits, key=_cost)
    proper = [summit for summit in summits if _bound(summit.point, model) != "spike"]
    proper = proper or _scan(data, model)
    if not proper:
        return min(summits, key=_cost)
    return _try_neighbours(data, min(*proper, _uniform_limit(data, model), key=_cost), model)


def _cost(summit: _Summit) -> float:
    return summit.point.cost


def _uniform_limit(data: Data, model: Model) -> _Summit:
    x, loc = data.x, model.loc
    if math.isnan(loc):
        left_share = 0.5 if math.isnan(model.log_xi) else (1 - math.tanh(model.log_xi)) / 2
        loc = x[0] + left_share * (x[-1] - x[0])
    return _Summit(profile(data, loc, model.min_log_c, model), True)


def _scan(data: Data, model: Model) -> list[_Summit]:
    """Look along the whole profile for a shallow maximum that every start passed by."""
    x, found = data.x, []
    loc = float(x[x.size // 2]) if math.isnan(model.loc) else model.loc
    rising = False
    for log_c in np.arange(-3.0, model.max_log_c, 0.05):
        point = best_loc(data, profile(data, loc, log_c, model), model)
        if rising and point.by_log_c > 0:
            found.append(_Summit(*settle(data, point, model)))
        loc, rising = point.loc, point.by_log_c < 0
    return [summit for summit in found if _bound(summit.point, model) != "spike"]


def _try_neighbours(data: Data, best: _Summit, model: Model) -> _Summit:
    """See whether an observation that is the best loc at some nearby β ≤ 1 is the best overall.

    What that can gain falls as 1/n, so it is worth the passes only on small samples.
    """
    centre, reach = best.point, 2 / math.sqrt(data.x.size)
    low, high = max(centre.log_c - reach, 0.0), min(centre.log_c + reach, model.max_log_c)
    if low > high or data.x.size > 2 * _SKETCH or not math.isnan(model.loc):
        return best

    def winner(log_c: float) -> Point:
        return best_loc(data, profile(data, centre.loc, log_c, model), model)

    pending = [(winner(low), winner(high))]
    rivals = {point.loc: point for point in pending[0]}
    while pending:
        left, right = pending.pop()
        if left.loc == right.loc:
            continue
        middle = winner(tie(data, left, right, model))  # Any third winner shows there.
        if middle.loc not in rivals:
            rivals[middle.loc] = middle
            pending += [(left, middle), (middle, right)]
    for loc, start in rivals.items():
        rival = settle(data, start, model._replace(loc=loc))[0]
        if rival.cost < best.point.cost and _bound(rival, model) != "spike":
            summit = _Summit(*settle(data, rival, model))
            best = best if _bound(summit.point, model) == "spike" else summit
    return best


def _parameters(point: Point, model: Model, n: int) -> tuple[float, float, float, float, float]:
    c, scale, xi = (math.exp(v) for v in (point.log_c, point.log_scale, point.log_xi))
    if model.unit_variance:
        scale /= math.exp(log_scale_of_unit_variance(c))
    return c, point.loc, scale, xi, -n * point.cost


def _bound(point: Point, model: Model) -> Bound:
    if model.min_log_c < model.max_log_c:
        if point.log_c <= model.min_log_c:
            return "uniform"
        if point.log_c >= model.max_log_c:
            return "laplace" if model.max_log_c == 0 else "spike"
    if math.isnan(model.log_xi) and abs(point.log_xi) > MAX_LOG_XI - 1e-9:
        return "one-sided"
    return None
