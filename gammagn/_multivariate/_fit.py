"""Maximum likelihood estimation: checking the data, whitening it, and explaining a failure."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._estimation import C_MAX, Model, classify_ties, estimate, observe
from .._estimation._ties import largest_tie
from .._labels import agreed, column_labels
from .._problem import Problem, Term
from .._shape import c_to_gamma, checked_c
from . import _checks, _radial
from ._likelihood import Iterate, Likelihood, thinned
from ._search import C_MIN, is_degenerate, maximize, rows_at_center

_TYLER_STEPS = 4
# The starting values come from about this many rows, or from 20 a dimension if that is more.
_STARTING_ROWS = 2000
_X, _FIX_GAMMA = Term("x"), Term("fix_gamma")

Fitted = tuple[np.ndarray, np.ndarray, float, list[str]]


def estimate_elliptical(x: ArrayLike, loc: Any, shape: Any, gamma: float | None) -> Fitted:
    """Return loc, shape, gamma and any warnings; a parameter given as None is free."""
    rows = _checked_rows(x, loc is None, shape is None, gamma is None)
    dim = rows.shape[1]
    if dim > 1:
        of_shape = _checks.shape_labels(shape, "fix_shape")
        agreed(("x", column_labels(x)), ("fix_loc", column_labels(loc)), ("fix_shape", of_shape))
    loc = (
        None if loc is None else _checks.vector(_checks.points(loc, dim, "fix_loc"), dim, "fix_loc")
    )
    shape, factor = (None, None) if shape is None else _checks.shape_matrix(shape, dim, "fix_shape")
    c = None if gamma is None else checked_c(gamma)

    if dim == 1:
        center, scale = (None if v is None else v.item() for v in (loc, factor))
        fitted = estimate(observe(rows[:, 0]), Model(c, loc=center, scale=scale))
        found_loc, found_factor, c = np.array([fitted.loc]), np.array([[fitted.scale]]), fitted.c
        converged, messages = fitted.converged or fitted.bound is not None, list(fitted.warnings)
    else:
        found_loc, found_factor, c, converged, messages = _fit_whitened(rows, loc, factor, c)
    if not converged:
        messages.append(
            "the search for the maximum did not converge, so the estimates may be inexact. "
            "Use more rows, or fix a parameter."
        )
    if shape is None:
        with np.errstate(over="ignore"):
            shape = found_factor @ found_factor.T
        if not np.all((np.diag(shape) > 1e-305) & (np.diag(shape) < np.inf)):
            raise ValueError(
                f"at gamma = {c_to_gamma(c):g} the fitted shape matrix is beyond the range of "
                "floating point. Rescale the data, or fix gamma further from 0."
            )
    return found_loc, shape, float(c_to_gamma(c) if gamma is None else gamma), messages


def _checked_rows(x: ArrayLike, free_loc: bool, free_shape: bool, free_gamma: bool) -> np.ndarray:
    if not (free_loc or free_shape or free_gamma):
        raise ValueError("loc, shape and gamma are all fixed; leave at least one to estimate.")
    rows = _checks.finite_array(x, "x")
    if rows.ndim == 1:
        rows = rows[:, None]
    if rows.ndim != 2 or rows.shape[1] == 0:
        raise ValueError(
            f"x must have observations in rows and dimensions in columns, got shape {rows.shape}."
        )
    n, dim = rows.shape
    needed = free_loc + dim * free_shape + free_gamma
    if n < needed:
        raise ValueError(
            f"too few rows: this fit in {dim} dimensions needs at least {needed}, got {n}. "
            "Add rows, or transpose x if its observations are in columns."
        )
    return rows


def _fit_whitened(
    rows: np.ndarray, loc: np.ndarray | None, factor: np.ndarray | None, c: float | None
) -> tuple[np.ndarray, np.ndarray, float, bool, list[str]]:
    """Whiten the rows, maximize the likelihood there, and map the result back."""
    dim = rows.shape[1]
    free_shape, some_rows = factor is None, thinned(rows, max(_STARTING_ROWS, 20 * dim))
    try:
        center, factor = _starting_values(some_rows, loc, factor, c)
    except ValueError:  # Only all the rows can show that there is nothing to fit.
        center, factor = _starting_values(rows, loc, factor, c)
    # The shape matrix shrinks as dim^(-2c), and must stay within floating point.
    c_range = (C_MIN, min(C_MAX, 280 / np.log(dim)))
    white, inverse = np.empty(rows.shape, order="F"), _checks.inverse_factor(factor)
    for block, deviations in _radial.centered_blocks(rows, center):
        white[block] = (inverse @ deviations).T
    problem = Likelihood(white, loc is None, free_shape, c is None, c_range)

    with np.errstate(all="ignore"):
        best = maximize(problem, c)
        stretch = np.exp(problem.log_scale(best)) if free_shape else 1.0
    # At a cusp the likelihood is sensitive to the last bit of loc, so return the row itself.
    on_row = rows_at_center(problem, best)
    if loc is None:
        loc = rows[on_row[0]].copy() if on_row.size else center + factor @ best.loc
    found = stretch * factor @ _checks.inverse_factor(best.inverse)
    messages = _bound_warnings(problem, best, rows) if c is None else []
    return loc, found, best.c, best.converged or bool(messages), messages


def _starting_values(
    rows: np.ndarray, loc: np.ndarray | None, factor: np.ndarray | None, c: float | None
) -> tuple[np.ndarray, np.ndarray]:
    """Return a center and a Cholesky factor that make the rows roughly spherical."""
    center = np.median(rows, axis=0) if loc is None else loc
    if np.all(rows == center):
        cause = [f"all {len(rows)} rows of ", _X, " equal the center"]
        raise ValueError(Problem(cause, "a fit needs some spread."))
    if factor is None:
        return center, _robust_factor(rows, center, loc is None)
    if c is None:
        return center, factor
    # With only loc free, the overall scale does not affect the estimate.
    return center, factor * np.exp(_typical_log_radius(_whiten(rows - center, factor)))


def _whiten(deviations: np.ndarray, factor: np.ndarray) -> np.ndarray:
    return (_checks.inverse_factor(factor) @ deviations.T).T


def _typical_log_radius(z: np.ndarray) -> float:
    """Return the median log radius, less that of a point whose coordinates are all 1."""
    log_r = _radial.log_norm(z)
    return np.median(log_r[np.isfinite(log_r)]) - np.log(z.shape[1]) / 2


def _direction_scatter(z: np.ndarray) -> np.ndarray:
    """Return the scatter matrix of the rows' directions, which no outlier can dominate."""
    log_r = _radial.log_norm(z)
    directions = z[np.isfinite(log_r)] * np.exp(-log_r[np.isfinite(log_r), None])
    return directions.T @ directions


def _robust_factor(rows: np.ndarray, center: np.ndarray, free_loc: bool) -> np.ndarray:
    """Return a rough Cholesky factor of the shape, by a few steps of Tyler's (1987) estimator."""
    deviations = rows - center
    units = np.quantile(np.abs(deviations), 0.75, axis=0)
    units = np.where(units > 0, units, np.abs(deviations).max(axis=0))
    if not units.all():
        raise ValueError(
            Problem([f"column {np.argmin(units)} of ", _X, " is constant"], "drop it.")
        )
    # If a hyperplane holds every row, it need not hold their medians, so measure from a row.
    anchor = rows[np.argmin(_radial.log_norm(deviations / units))] if free_loc else center
    if _lie_on_hyperplane((rows - anchor) / units, np.spacing(anchor) / units):
        cause = [
            f"the {rows.shape[1]} columns of ",
            _X,
            " are linearly dependent, so the fitted shape would be singular.",
        ]
        raise ValueError(Problem(cause, "Drop a column that is a combination of the others."))
    factor = np.diag(units)
    for _ in range(_TYLER_STEPS):
        step = _checks.cholesky_or_none(_direction_scatter(_whiten(deviations, factor)))
        if step is None:
            break
        factor = factor @ step
    return factor * np.exp(_typical_log_radius(_whiten(deviations, factor)))


def _lie_on_hyperplane(z: np.ndarray, spacing: np.ndarray) -> bool:
    """Tell whether the rows lie on a hyperplane, to within the `spacing` of floating point."""
    factor = _checks.cholesky_or_none(_direction_scatter(z), 1e-13)
    if factor is None:
        return True
    rounding_error = np.abs(_whiten(np.diag(spacing), factor)).sum(axis=0).max()
    return bool(rounding_error > np.exp(_typical_log_radius(_whiten(z, factor))))


def _bound_warnings(problem: Likelihood, point: Iterate, rows: np.ndarray) -> list[str]:
    gamma = f"gamma = {c_to_gamma(point.c):.5g} (beta = {1 / point.c:.3g})"
    if point.c < C_MIN * 1.001:
        cause = (
            f"the fit stopped on its bound, {gamma}: the rows look uniform on an ellipsoid, or "
            "are too few to show a tail."
        )
        return [Problem(cause, ["Use more rows, or set ", _FIX_GAMMA, "."])]
    ties, stopped = rows_at_center(problem, point).size, is_degenerate(problem, point)
    if point.c > 1 and (near := _near_ties(problem, point)):
        cause = (
            f"the fit, {gamma}, is drawn to {near} of the {len(rows)} rows, which are nearly tied, "
            "so the estimates cannot be trusted."
        )
        return [_tie_problem(cause, rows, near)]
    if not stopped:
        return []
    if ties:
        cause = (
            f"the fit stopped on its bound, {gamma}: the likelihood has no interior maximum, and "
            f"keeps rising as the peak sharpens on {ties} of the {len(rows)} rows."
        )
        return [_tie_problem(cause, rows, ties)]
    return [
        f"the fit stopped on its bound, {gamma}: the rows' distances from the center vary more "
        "than the distribution allows. Look for outliers, or try Student's t."
    ]


def _near_ties(problem: Likelihood, point: Iterate) -> int:
    """Return how many rows are nearly tied at the center, or 0."""
    with np.errstate(over="ignore"):
        radii = np.linalg.norm(problem.rows - point.loc, axis=1)
    radii[::2] *= -1  # Alternating signs give a univariate sample with any such ties at 0.
    tie = largest_tie(observe(radii)) if np.isfinite(radii).all() else None
    if not (tie and abs(tie.centre) <= tie.radius > 0):
        return 0
    # The univariate test presumes β ≥ 0.3. Under heavier tails the radii spread over many powers of
    # ten without any gap, so the next 2% of the rows must also reach ten times as far out.
    distances, size = np.sort(np.abs(radii)), round(tie.size)
    further = distances[min(size + max(distances.size // 50, 10), distances.size) - 1]
    return size if further > 10 * distances[size - 1] else 0


def _tie_problem(cause: str, rows: np.ndarray, ties: int) -> Problem:
    """Return the warning with its remedy, which depends on why the rows are tied."""
    if ties == 1:
        return Problem(cause, ["Use more rows, or set ", _FIX_GAMMA, "."])
    columns = [observe(column) for column in rows.T if np.ptp(column)]
    if all(any(tie.cause == "rounded" for tie in classify_ties(each)) for each in columns):
        remedy = "Add to each value uniform noise that is one step of the rounding wide, or set "
        cause += " The values are rounded, and dropping the ties would bias the shape."
        return Problem(cause, [remedy, _FIX_GAMMA, "."])
    cause += " Rounding does not explain the ties, so they may be stale or a missing-value code."
    return Problem(cause, "Drop the tied rows.")
