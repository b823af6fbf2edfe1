"""Validation of what users pass to the multivariate distribution."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import lapack

from .._arrays import as_floats
from .._labels import Labels, agreed, column_labels, row_labels


def finite_array(value: ArrayLike, name: str) -> np.ndarray:
    """Return a copy of `value` as finite floats."""
    array = as_floats(value, name).copy()
    if not np.isfinite(array).all():
        bad = array[~np.isfinite(array)]
        what = "nan, or a missing or masked value" if np.isnan(bad[0]) else bad[0]
        raise ValueError(
            f"{name} must be finite, got {what} ({bad.size} of {array.size} values); "
            "drop or replace them."
        )
    return array


def vector(value: ArrayLike, dim: int, name: str) -> np.ndarray:
    """Return a finite vector with one entry for each dimension."""
    array = np.atleast_1d(finite_array(value, name))
    if array.shape != (dim,):
        raise ValueError(
            f"{name} must be a vector of length {dim}, one entry for each dimension, "
            f"got shape {np.shape(value)}."
        )
    return array


def shape_matrix(value: ArrayLike, dim: int, name: str) -> tuple[np.ndarray, np.ndarray]:
    """Return the matrix that a number, a diagonal or a matrix stands for, and its lower factor."""
    matrix = finite_array(value, name)
    if matrix.ndim == 0 or matrix.shape == (dim,):
        matrix = matrix * np.eye(dim)
    if matrix.shape != (dim, dim):
        raise ValueError(
            f"{name} must be a {dim} x {dim} matrix, its diagonal or one number, to match the "
            f"{dim} dimensions; got shape {matrix.shape}."
        )
    if not (matrix == matrix.T).all():
        matrix = _symmetrized(matrix, name)
    factor = cholesky_or_none(matrix)
    if factor is None:
        eigenvalues = np.linalg.eigvalsh(matrix)
        raise ValueError(
            f"{name} must be positive definite, but its eigenvalues run from {eigenvalues[0]:.3g} "
            f"to {eigenvalues[-1]:.3g}. Drop redundant coordinates or add to the diagonal."
        )
    return matrix, factor


def _symmetrized(matrix: np.ndarray, name: str) -> np.ndarray:
    """Mirror the lower triangle of a matrix that is symmetric up to rounding errors."""
    # The entries are compared as correlations, so that the coordinates' units do not matter.
    units = np.sqrt(np.abs(np.diag(matrix)))
    uneven = np.argwhere(np.abs(matrix - matrix.T) > 1e-8 * np.outer(units, units))
    if uneven.size:
        i, j = uneven[0]
        raise ValueError(
            f"{name} must be symmetric, but entry [{i}, {j}] is {matrix[i, j]} and [{j}, {i}] is "
            f"{matrix[j, i]}. If it is a factor L, pass L @ L.T."
        )
    return np.tril(matrix) + np.tril(matrix, -1).T


def cholesky_or_none(matrix: np.ndarray, tolerance: float = 1e-15) -> np.ndarray | None:
    """Return the lower Cholesky factor, or None if the matrix is indefinite or nearly singular."""
    try:
        factor = np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        return None
    return factor if (factor.diagonal() ** 2 / matrix.diagonal() > tolerance).all() else None


def inverse_factor(factor: np.ndarray) -> np.ndarray:
    """Return the inverse of a lower triangular matrix."""
    return lapack.dtrtri(factor, lower=True)[0]


def parameters(loc: Any, shape: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return `loc`, `shape` and the factor, with the defaults of `scipy.stats.multivariate_t`."""
    shape = as_floats(1.0 if shape is None else shape, "shape")
    loc = np.zeros(len(shape) if shape.ndim else 1) if loc is None else as_floats(loc, "loc")
    dim = np.size(loc)
    if dim == 0:
        raise ValueError("loc and shape must have at least one dimension, got an empty array.")
    return vector(np.ravel(loc) if dim == 1 else loc, dim, "loc"), *shape_matrix(
        shape, dim, "shape"
    )


def points(value: ArrayLike, dim: int, name: str) -> np.ndarray:
    """Return points whose last axis holds the coordinates; a number stands for all of them."""
    array = as_floats(value, name)
    if array.ndim == 0:
        return np.full(dim, array)
    if dim == 1 and array.shape[-1] != 1:
        return array[..., None]
    if array.shape[-1] != dim:
        raise ValueError(
            f"the last axis of {name} must hold the {dim} coordinates, got shape {array.shape}."
        )
    return array


def shape_labels(shape: Any, name: str) -> Labels:
    """Return the labels of a shape matrix or of its diagonal."""
    return agreed((f"{name}'s columns", column_labels(shape)), ("its rows", row_labels(shape)))


def positions(dimensions: Any, dim: int) -> np.ndarray:
    """Return the distinct positions in `dimensions`, of which negative ones count from the end."""
    chosen = np.atleast_1d(dimensions)
    if not chosen.size:
        raise ValueError("dimensions is empty; name at least one coordinate to keep.")
    if chosen.ndim > 1 or chosen.dtype.kind not in "iu" or np.ma.is_masked(chosen):
        raise ValueError(
            f"dimensions must be an integer or a list of integers, got {chosen.tolist()}; give the "
            "positions of the coordinates to keep, counted from 0."
        )
    if outside := [i for i in chosen.tolist() if not -dim <= i < dim]:
        raise ValueError(f"dimensions must be from {-dim} to {dim - 1}, got {outside[0]}.")
    kept = np.asarray(chosen, dtype=np.intp) % dim
    if len(set(kept)) < len(kept):
        raise ValueError(f"dimensions must name each coordinate once, got {chosen.tolist()}.")
    return kept
