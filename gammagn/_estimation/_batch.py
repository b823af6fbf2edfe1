"""One estimate for each sample along an axis, a few thousand values at a time."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple

from .._arrays import as_floats
from .._kernels._fitting._intervals import maximize_intervals
from .._kernels._fitting._maximum import DEGENERATE, SHORT, maximize
from .._sampling import share
from . import _exact, _incomplete, _intervals, _ratio, _steps, _tails, _ties
from ._estimate import Estimate
from ._limits import NO_LIMITS, Limits, check_truncation
from ._model import Model
from ._sample import checked_steps, checked_weights, take
from ._steps import is_auto

_CHUNK = 1 << 16  # So many values are converted and sorted at a time, which bounds the memory.
_NAMED = 3  # The warning gives the indices of so many samples.
_FINE, _DOUBTFUL, _FAILED = range(3)

FitOne = Callable[[Any, Any, Any], Estimate]
"""Fits one sample, given its values, weights and step."""


def fit_along(
    data: Any,
    axis: Any,
    model: Model,
    method: str,
    weights: Any,
    step: Any,
    fit_one: FitOne,
    workers: int,
    limits: tuple[Limits, Limits],
) -> tuple[np.ndarray, list[str]]:
    """Return c, xi, loc and scale along a new first axis, and at most one warning.

    `limits` are those of censoring and of truncation, which `fit_one` applies.
    """
    data = _table(data)
    axes = normalize_axis_tuple(axis, data.ndim, "axis")
    if weights is not None:
        weights = _spread(weights, "weights", checked_weights, data.shape, axes)
    if np.ndim(step):
        step = _spread(step, "step", checked_steps, data.shape, axes)
    elif step is not None and not is_auto(step):
        step = checked_steps(step, ())
    has_limits = limits != (NO_LIMITS, NO_LIMITS)
    if limits[1] != NO_LIMITS:  # A value outside is a fault of the limits, not of one sample.
        values = np.ma.compressed(data if weights is None else data[weights > 0])
        check_truncation(values, None, step if isinstance(step, float) else None, limits[1])
    last = range(-len(axes), 0)
    data, weights, step = (
        np.moveaxis(v, axes, last) if np.ndim(v) else v for v in (data, weights, step)
    )
    shape, length = data.shape[: -len(axes)], math.prod(data.shape[-len(axes) :])
    count = math.prod(shape)
    if not length:
        raise ValueError(f"the samples along axis {axis} are empty; there is nothing to fit")
    found, state = np.full((4, count), np.nan), np.full(count, _FAILED, np.int8)

    def alone(k: int) -> list[str]:
        index = np.unravel_index(k, shape)
        try:
            one = fit_one(*take(index, data, weights, step))
        except ValueError as error:
            found[:, k], state[k] = np.nan, _FAILED
            return [f"{error}."]
        failed = one.is_degenerate
        found[:, k] = np.nan if failed else (one.c, one.xi, one.loc, one.scale)
        state[k] = _FAILED if failed else _DOUBTFUL if one.warnings else _FINE
        return list(one.warnings)

    together: Any = None
    has_one_step = isinstance(step, float) and step > 0
    if shape and weights is None and not has_limits and not np.ma.is_masked(data):
        if method == "ratio":
            together = _by_ratio
        elif method == "mle" and length <= SHORT and (step is None or has_one_step):
            together = partial(_by_likelihood, step=step or 0.0)
    if method == "mle":
        (maximize if step is None and not has_limits else maximize_intervals).expect(data.size)
    rows_at_once = max(_CHUNK // length, 1)

    def work(start: int, stop: int) -> None:
        for at in range(start, stop, rows_at_once):
            part = slice(at, min(at + rows_at_once, stop))
            left = np.arange(part.start, part.stop)
            if together:
                rows = data[part] if len(shape) == 1 else data[np.unravel_index(left, shape)]
                rows = np.ascontiguousarray(rows, dtype=float).reshape(left.size, length)
                left = left[together(rows, model, found[:, part], state[part])]
            for k in left.tolist():
                alone(k)

    share(work, count, rows_at_once if together else 1, workers)
    return found.reshape(4, *shape), _summary(state, shape, alone)


def _by_ratio(rows: np.ndarray, model: Model, found: np.ndarray, state: np.ndarray) -> np.ndarray:
    """Fill in `found` and `state`, and return which rows must be fitted alone."""
    found[:], bound = _ratio.estimates(rows, model)
    state[:] = np.where(np.isnan(found[0]), _FAILED, np.where(bound, _DOUBTFUL, _FINE))
    return np.zeros(len(rows), bool)


def _by_likelihood(
    rows: np.ndarray, model: Model, found: np.ndarray, state: np.ndarray, step: float
) -> np.ndarray:
    """Do likewise, screening the rows for all that `estimate` would warn of."""
    rows = np.sort(rows, axis=1)
    with np.errstate(all="ignore"):
        spread = rows[:, -1] - rows[:, 0]
    usable = (spread > max(1e-305, 1.5 * step)) & (spread < (_intervals.FINEST * step or np.inf))
    again = ~usable & (step > 0)
    if not usable.any():
        return again
    rows, n = rows if usable.all() else rows[usable], rows.shape[1]
    fits, bound, converged = (
        _intervals.maxima(rows, step, model) if step else _exact.maxima(rows, model)
    )
    c, xi, loc, scale = fits
    scale = scale / _exact.deviation(c, model)
    crowd = _ties.crowding(rows)
    expected = scale[:, None] * _tails.fitted_distances(c)
    distances = _tails.sorted_distances(rows, xi, loc)
    slack = step / 2 * np.maximum(xi, 1 / xi)[:, None]
    doubtful = _tails.contradicted(distances, expected, n, slack).any(axis=1)
    doubtful |= (bound != 0) | ~converged
    unclear = crowd.isolated.any(axis=1) | _tails.has_leap(crowd.distances).any(axis=1)
    if step:
        unclear |= _are_unclear_if_rounded(rows, step, crowd, (c, xi, loc, scale))
    else:
        doubtful |= crowd.exact & (model.c is None)
        pile = min(_ties.SMALLEST_PILE, n)
        unclear |= (rows[:, pile - 1] == rows[:, 0]) | (rows[:, -pile] == rows[:, -1])
    found[:, usable] = np.where(bound == DEGENERATE, np.nan, fits)
    state[usable] = np.where(bound == DEGENERATE, _FAILED, np.where(doubtful, _DOUBTFUL, _FINE))
    again[usable] = unclear
    return again


def _are_unclear_if_rounded(
    rows: np.ndarray, step: float, crowd: _ties.Crowding, parameters: tuple[np.ndarray, ...]
) -> np.ndarray:
    """Tell which sorted rows may have too large a tie, too few cells, a pile or an abrupt end."""
    unclear = crowd.exact & ~_steps.surely_explains(crowd.distances, step)
    unclear |= np.count_nonzero(rows[:, 1:] != rows[:, :-1], axis=1) < 4
    ends = rows[:, [0, -1]].T
    counts = (rows == ends[..., None]).sum(axis=2)
    if counts.max() < _incomplete.FULL_END:
        return unclear
    inwards = np.array([[step], [-step]])
    next_counts = (np.abs(rows - (ends + inwards)[..., None]) < 1e-6 * step).sum(axis=2)
    unclear |= ((counts >= _ties.SMALLEST_PILE) & (counts > next_counts)).any(axis=0)
    missing = _incomplete.missing_values(ends - inwards / 2, counts, rows.shape[1], parameters)
    return unclear | missing.any(axis=0)


def _summary(
    state: np.ndarray, shape: tuple[int, ...], alone: Callable[[int], list[str]]
) -> list[str]:
    """Count the samples that failed and those in doubt, and give the reason for the first."""
    parts = []
    for kind, fate in ((_FAILED, "could not be fitted, and are NaN"), (_DOUBTFUL, "are in doubt")):
        if (which := np.flatnonzero(state == kind)).size:
            indices = (tuple(map(int, np.unravel_index(k, shape))) for k in which[:_NAMED])
            named = ", ".join(str(index[0] if len(index) == 1 else index) for index in indices)
            named += ", ..." * (which.size > _NAMED)
            reason = " ".join(alone(which[0]))
            parts.append(
                f"{which.size} of {state.size} samples {fate} ({named}). The first: {reason}"
            )
    return [" ".join(parts)] if parts else []


def _table(data: Any) -> np.ndarray:
    """Return an array of real numbers, without converting one that is so already."""
    if not isinstance(data, np.ndarray):
        kinds = getattr(data, "dtypes", [getattr(data, "dtype", None)])
        kinds = kinds if np.iterable(kinds) else [kinds]
        if all(isinstance(kind, np.dtype) and kind.kind in "iuf" for kind in kinds):
            data = np.asarray(data)
    if isinstance(data, np.ndarray) and data.dtype.kind in "iuf":
        return data if np.ma.is_masked(data) else np.asarray(data)
    floats = as_floats(data)
    return np.ma.array(floats, mask=data.mask) if np.ma.is_masked(data) else floats


def _spread(
    values: Any, name: str, check: Callable[..., Any], shape: tuple[int, ...], axes: tuple[int, ...]
) -> np.ndarray:
    """Broadcast weights or steps to the data. One dimension of them runs along the samples."""
    values = as_floats(values, name)
    check(values, values.shape)
    if values.ndim == 1 and len(axes) == 1:
        values = values.reshape([-1 if k == axes[0] else 1 for k in range(len(shape))])
    fits = values.ndim == len(shape) and all(
        m in (1, n) for m, n in zip(values.shape, shape, strict=False)
    )
    if not fits or (name == "weights" and any(values.shape[k] != shape[k] for k in axes)):
        raise ValueError(
            f"{name} does not match the data's shape {shape}; give an array of that shape, or one "
            "value for each position along the axis"
        )
    return np.broadcast_to(values, shape)
