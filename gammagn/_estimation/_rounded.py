"""Maximum likelihood for rounded values, each of which counts as the mean density of its cell.

That is bounded, so there is no spike. The scale has no closed form, and the search moves in all of
(log c, log xi, loc, log scale).
"""

import math
from dataclasses import replace

import numpy as np

from .._kernels._fitting._cells import fill_scores
from .._kernels._fitting._likelihood import MAX_LOG_XI
from .._shape import log_radial_moment
from . import _exact
from ._ascent import ascend
from ._estimate import Bound, Estimate, Start
from ._model import Model
from ._sample import NONE, Sample

_C_MIN = 1e-3  # Cells cannot tell this law from the uniform.


def cell_scores(
    x: np.ndarray, steps: np.ndarray, c: float, xi: float, loc: float, scale: float
) -> np.ndarray:
    """Return each cell's log-likelihood, and its derivatives as `fill_scores` has them."""
    out = np.empty((5, x.size))
    fill_scores(x, steps, float(c), float(xi), float(loc), float(scale), out)
    return out


def maximum(sample: Sample, model: Model) -> Estimate:
    """Climb from a smooth start and, where the cells are fine, from the plain estimate."""
    ends = [_climb(sample, model, start) for start in _starts(sample, model)]
    best, at_rest = max(ends, key=lambda end: (end[0].bound != "spike", end[0].loglik))
    # Toward the uniform the likelihood is a plateau, and in a short sample it can be the summit.
    if model.c is None and (best.c < 0.1 or sample.n < 200):
        limit = maximum(sample, replace(model, c=_C_MIN))
        if limit.loglik > best.loglik - 1e-6:
            return replace(limit, converged=False, bound="uniform")
    return model.result(best, at_rest, tuple(end for end, _ in ends))


def _starts(sample: Sample, model: Model) -> list[tuple[float, float, float]]:
    """Return c, xi and loc for each start."""
    sketch = sample.sketch
    middle = float(sketch[sketch.size // 4 : 3 * sketch.size // 4 + 1].mean())
    if model.c is not None and model.c < 0.05:
        middle = float(sample.x[0] + sample.x[-1]) / 2
    starts = [(0.7, 1.0, middle)]
    if model.xi is None:
        inner = maximum(sample, replace(model, xi=1.0))
        starts = [(min(max(inner.c, 0.1), 5.0), 1.0, inner.loc)]
    if model.guess:
        loc, c = model.guess
        starts.append((c, 1.0, middle if math.isnan(loc) else loc))
    # Fine cells leave a cusp at every value, and the plain search finds the best of them.
    tenth = sketch.size // 10 + 1
    if model.loc is None and not np.any(sketch[tenth:] == sketch[:-tenth]):
        plain = _exact.maximum(sample._replace(steps=NONE), model)
        if plain.bound != "spike":
            starts.append((plain.c, plain.xi, plain.loc))
    return [
        (
            model.c or min(max(c, _C_MIN), model.c_max),
            model.xi or xi,
            loc if model.loc is None else model.loc,
        )
        for c, xi, loc in starts
    ]


def _climb(sample: Sample, model: Model, start: tuple[float, float, float]) -> tuple[Start, bool]:
    first_c, first_xi, origin = start
    x, shares = sample.x - origin, sample.counts / sample.n
    # The closed-form scale, with each value a little way into its cell: an outer bin can be huge.
    near = np.sign(x) * np.maximum(np.abs(x) - sample.steps / 2, 0)
    d = np.maximum(-near * first_xi, near / first_xi)
    d += np.minimum(sample.steps, np.median(sample.steps)) / 4
    unit = d.max() * float(shares @ (d / d.max()) ** (1 / first_c)) ** first_c

    def law(point: np.ndarray) -> tuple[float, float, float, float]:
        c, scale = model.c or math.exp(point[0]), unit * math.exp(point[3])
        if model.scale:
            scale = model.scale / _exact.deviation(c, model)
        return c, math.exp(point[1]), unit * point[2], scale

    def scores(point: np.ndarray) -> np.ndarray:
        c, xi, loc, scale = law(point)
        rows = cell_scores(x, sample.steps, c, xi, loc, scale)
        rows[3] *= unit / scale
        if model.scale and model.unit_variance:  # The scale moves with c.
            ends = log_radial_moment(2, c * np.exp([-1e-5, 1e-5]))
            rows[1] -= rows[4] * (ends[1] - ends[0]) / 4e-5
        return rows

    high = np.array([math.log(model.c_max), MAX_LOG_XI, np.inf, 200])
    low = np.array([math.log(_C_MIN), -MAX_LOG_XI, -np.inf, -200])
    point, free = np.array([math.log(first_c), math.log(first_xi), 0, 0]), model.free
    precision = max(sample.n, x.size)
    point, value, at_rest = ascend(scores, shares, point, free, low, high, precision)
    if not at_rest and free[2] and point[0] > -0.5:  # On a cusp, the slope in loc never vanishes.
        free[2] = False
        point, value, at_rest = ascend(scores, shares, point, free, low, high, precision)

    bound: Bound = None
    if model.c is None and point[0] >= high[0]:
        bound = "laplace" if model.c_max == 1 else "spike"
    elif model.xi is None and abs(point[1]) >= MAX_LOG_XI:
        bound = "one-sided"
    c, xi, loc, scale = law(point)
    scale *= _exact.deviation(c, model)
    end = Start(first_c, origin, c, float(origin + loc), float(scale), xi, sample.n * value, bound)
    return end, at_rest
