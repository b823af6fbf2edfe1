"""Box probabilities in any dimension: SciPy's conventions, and the choice of method."""

import warnings
from typing import Any

import numpy as np

from . import _bivariate, _projection, _qmc, _radial

_CHUNK = 256  # Rectangles that are integrated together, which bounds the memory used.
_POINTS_PER_DIMENSION = 2_000_000


def box_probabilities(
    lower: np.ndarray,
    upper: np.ndarray,
    correlation: np.ndarray,
    c: float,
    joint_dim: int,
    abseps: float,
    maxpts: int | None,
    random_state: Any,
) -> np.ndarray:
    """Return the signed probability between each pair of rows of standardized limits.

    The coordinates are some or all of those of a distribution in `joint_dim` dimensions.
    """
    dim = len(correlation)
    if not abseps > 0:
        raise ValueError(f"abseps must be positive, got {abseps}; the default is 1e-4.")
    if maxpts is not None and not 1000 <= maxpts < np.inf:
        raise ValueError(f"maxpts must be a finite number, 1000 or more, got {maxpts}.")
    sign = (-1.0) ** np.sum(upper < lower, axis=1)
    lower, upper = np.minimum(lower, upper), np.maximum(lower, upper)

    result = np.where(np.isnan(lower).any(axis=1), np.nan, 0.0)
    everything = ((lower == -np.inf) & (upper == np.inf)).all(axis=1)
    result[everything] = 1
    proper = np.flatnonzero((lower < upper).all(axis=1) & ~everything)
    if joint_dim == 1:
        result[proper] = _interval(lower[proper, 0], upper[proper, 0], c)
    elif dim == 1:
        result[proper] = _marginal_interval(lower[proper, 0], upper[proper, 0], c, joint_dim)
    elif dim == 2:
        result[proper] = _rectangles(lower[proper], upper[proper], correlation[0, 1], c, joint_dim)
    elif proper.size:
        budget = _POINTS_PER_DIMENSION * min(dim, 10) if maxpts is None else int(maxpts)
        # One seed for all the points makes each result independent of the others in the call.
        seed = 0 if random_state is None else int.from_bytes(random_state.bytes(16))
        errors = np.zeros_like(result)
        for i in proper:
            result[i], errors[i] = _qmc.box_probability(
                lower[i], upper[i], correlation, c, joint_dim, abseps, budget, seed
            )
        if missed := np.count_nonzero(errors > abseps):
            warnings.warn(
                f"cdf missed abseps={abseps:g} at {missed} of {len(result)} points: the estimated "
                f"error is up to {errors.max():.2g} with maxpts={budget}. Raise maxpts or abseps.",
                RuntimeWarning,
                stacklevel=4,
            )
    return sign * np.minimum(result, 1)


def _interval(lower: np.ndarray, upper: np.ndarray, c: float) -> np.ndarray:
    """Return the probability of an interval under the univariate distribution."""
    with np.errstate(divide="ignore"):
        right = _radial.mass(np.log(np.maximum(lower, 0)), np.log(np.maximum(upper, 0)), c, 1)
        left = _radial.mass(np.log(np.maximum(-upper, 0)), np.log(np.maximum(-lower, 0)), c, 1)
    return (left + right) / 2


def _marginal_interval(
    lower: np.ndarray, upper: np.ndarray, c: float, joint_dim: int
) -> np.ndarray:
    """Return the probability of an interval under the marginal distribution of one coordinate.

    It is a difference of two tail probabilities. Where that would lose over three digits, the
    interval is integrated as a rectangle that is unbounded in a second coordinate.
    """
    flip = lower < -upper
    near, far = np.where(flip, -upper, lower), np.where(flip, -lower, upper)
    first, second = np.exp(_projection.log_survival(np.stack([near, far]), c, joint_dim))
    result = first - second
    thin = result < 1e-3 * first
    edge = np.full(thin.sum(), np.inf)
    result[thin] = _rectangles(np.c_[near[thin], -edge], np.c_[far[thin], edge], 0.0, c, joint_dim)
    return result


def _rectangles(
    lower: np.ndarray, upper: np.ndarray, rho: float, c: float, joint_dim: int
) -> np.ndarray:
    result = np.empty(len(lower))
    for start in range(0, len(lower), _CHUNK):
        rows = slice(start, start + _CHUNK)
        result[rows] = _bivariate.box_probability(lower[rows], upper[rows], rho, c, joint_dim)
    return result
