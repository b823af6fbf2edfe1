"""Maximum likelihood for values taken as exact: from samples to the kernel, and back."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .._kernels._fitting import _maximum as kernel
from .._kernels._fitting._groups import Data, node_weights, scratch_for
from .._kernels._fitting._likelihood import fill_sides
from .._shape import log_radial_moment
from ._estimate import BOUNDS, C_MIN, Estimate, Start
from ._model import Model
from ._sample import NONE, Sample

_FAR = 1e3  # Data this many spreads from zero is moved there, or loc could not take small steps.
_NO_NODES = node_weights(NONE, NONE)


def maximum(sample: Sample, model: Model) -> Estimate:
    """Maximize the likelihood of one sample."""
    x, counts, sketch, n = sample.x, sample.counts, sample.sketch, sample.n
    if counts.size and n < x.size:  # The searches take n as the precision that is wanted.
        counts, n = counts * (x.size / n), float(x.size)
    origin = float(origin_of(sketch, model))
    if sketch is x or sketch[0] == sketch[-1]:
        sketch = NONE
    if origin:
        x, sketch = x - origin, sketch - origin
    records = _records(x[None], counts, node_weights(x, counts), n, sketch, model, origin)

    def outcome(row: list[float]) -> Start:
        c, scale, xi = (math.exp(row[k]) for k in (kernel.LOG_C, kernel.LOG_SCALE, kernel.LOG_XI))
        return Start(
            math.exp(row[kernel.START_LOG_C]),
            origin + row[kernel.START_LOC],
            c,
            origin + row[kernel.LOC],
            float(scale * deviation(c, model)),
            xi,
            -sample.n * row[kernel.COST],
            BOUNDS[int(row[kernel.BOUND])],
        )

    best, *rows = records[0].tolist()
    starts = tuple(outcome(row) for row in rows if not math.isnan(row[kernel.START_LOC]))
    return model.result(outcome(best), bool(best[kernel.CONVERGED]), starts)


def maxima(rows: np.ndarray, model: Model) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Do as `maximum` for short, sorted rows.

    Return c, xi, loc and scale as four rows, each fit's place in `BOUNDS`, and if it converged.
    """
    origins = origin_of(rows.T, model)
    if np.any(origins):
        rows = rows - origins[:, None]
    best = _records(rows, NONE, _NO_NODES, float(rows.shape[1]), NONE, model, 0.0)[:, 0].T
    c, xi, scale = np.exp(best[[kernel.LOG_C, kernel.LOG_XI, kernel.LOG_SCALE]])
    found = np.array([c, xi, origins + best[kernel.LOC], scale * deviation(c, model)])
    return found, best[kernel.BOUND].astype(int), best[kernel.CONVERGED] != 0


def side_sums(sample: Sample, c: float) -> Callable[[np.ndarray], np.ndarray]:
    """Return the function that gives c log(Σ |x - loc|^β / n), left and right of each loc."""
    x, counts = sample.x, sample.counts
    data = Data(x, counts, node_weights(x, counts), sample.n, scratch_for(x.size))

    def sides(locs: np.ndarray) -> np.ndarray:
        out = np.empty((2, locs.size))
        fill_sides(x, data, locs, c, out)
        return out

    return sides


def deviation(c: Any, model: Model) -> Any:
    """Return the scale that the model reports, over that of `gammagn`."""
    return np.exp(log_radial_moment(2, c) / 2) if model.unit_variance else 1.0


def origin_of(x: np.ndarray, model: Model) -> Any:
    """Return where to put zero, for samples sorted along the first axis."""
    n = len(x)
    if model.loc is not None:
        return 0.0
    return x[n // 2] * (abs(x[n // 2]) / _FAR > x[3 * n // 4] - x[n // 4])


def _records(
    rows: np.ndarray,
    counts: np.ndarray,
    nodes: np.ndarray,
    n: float,
    sketch: np.ndarray,
    model: Model,
    origin: float,
) -> np.ndarray:
    fields = (
        math.nan if model.loc is None else float(model.loc),
        math.nan if model.scale is None else math.log(model.scale),
        math.nan if model.xi is None else math.log(model.xi),
        math.log(model.c or C_MIN),
        math.log(model.c or model.c_max),
        model.unit_variance,
    )
    loc, c = model.guess or (math.nan, math.nan)
    records = np.zeros((len(rows), kernel.ROWS, kernel.COLUMNS))
    guess, scratch = (loc - origin, math.log(c)), scratch_for(rows.shape[1])
    kernel.maximize(rows, counts, nodes, n, sketch, fields, guess, scratch, records)
    return records
