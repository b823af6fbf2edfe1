"""The covariance of GARCH estimates, which does not assume that the law of the errors is right."""

import numpy as np
from scipy import linalg

from .._series import Array
from ._kernels._likelihood import ARCH, GARCH, LEVERAGE, LOG_C, OMEGA, SIZE
from ._search import Point, Surface, falls_are_ignored, is_integrated

_NUDGE = 1e-4  # Of a standard error


def covariance(surface: Surface, point: Point) -> Array:
    """Return it for the kernel's parameters, with NaN for one that is fixed or on a bound."""
    directions = _directions(surface, point)
    # For β < 2 the curvature at the density's peak is infinite, and the few returns nearest to it
    # would decide the Hessian. A blur that shrinks with the sample spreads that over many.
    blur = surface.y.size**-0.4 if point.theta[LOG_C] > np.log(0.5) else 0.0
    scores = directions @ surface.at(point.theta, blur).scores
    errors = 1 / np.linalg.norm(scores, axis=1, keepdims=True)
    directions, scores = directions * errors, scores * errors

    def gradient(move: Array) -> Array:
        return directions @ surface.at(point.theta + move, blur).scores.sum(axis=1)

    hessian = np.array([gradient(-move) - gradient(move) for move in _NUDGE * directions])
    hessian = (hessian + hessian.T) / (4 * _NUDGE)
    if not np.isfinite(hessian).all() or np.linalg.eigvalsh(hessian)[0] < 1e-7:
        return np.full((SIZE, SIZE), np.nan)
    influence = directions.T @ np.linalg.solve(hessian, scores)
    influence[np.abs(directions / errors).max(axis=0) < 1e-9] = np.nan
    return influence @ influence.T


def _directions(surface: Surface, point: Point) -> Array:
    """Return rows that span the moves which leave every bound that binds as it is."""
    process = surface.process(point)
    held = ~surface.model.free | surface.on_bounds(point).any(axis=0)
    limits = np.zeros((2, SIZE))
    if falls_are_ignored(process):
        limits[0, [ARCH, LEVERAGE]] = 1
        held[[OMEGA, GARCH]] |= held[ARCH]  # With no news at all, the two cannot be told apart.
    if is_integrated(process):
        limits[1, [ARCH, LEVERAGE, GARCH]] = 1, process.falls, 1
    tied = limits.any(axis=0) & ~held
    axes = np.eye(SIZE)
    along = linalg.null_space(limits[:, tied]).T @ axes[tied] if tied.any() else axes[:0]
    return np.vstack([axes[~held & ~tied], along])
