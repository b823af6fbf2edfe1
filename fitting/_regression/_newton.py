"""Minimize Σ|r|^β over the coefficients by Newton's method, with the kink at zero smoothed.

Here and in `_vertices`, a search takes residuals and returns better ones. It moves along the
orthonormal columns of `basis`, so the units and the collinearity of the regressors never enter.
"""

from collections.abc import Callable

import numpy as np
from scipy import optimize
from scipy.linalg import lapack

_MOST_STEPS = 200
# From this β up, the curvature near zero is mild enough to need no gradual smoothing.
_MILD_BETA = 1.2


def typical_size(resid: np.ndarray) -> float:
    """Return the median absolute residual, kept positive when most residuals are zero."""
    sizes, middle = abs(resid), len(resid) // 2
    sizes.partition(middle)  # np.median takes five times as long on 1,000 values.
    median = (sizes[middle] + sizes[: len(resid) - middle].max()) / 2
    return float(max(median, 1e-10 * sizes.sum() / len(resid)))


def resolution(resid: np.ndarray) -> float:
    """Return the size below which a residual counts as zero."""
    return max(1e-9 * typical_size(resid), 1e-14 * abs(resid).sum() / len(resid))


def solve_normal_equations(gram: np.ndarray, moments: np.ndarray) -> np.ndarray:
    """Solve a positive semidefinite system, without the overhead of `np.linalg.solve`."""
    _, solution, failed = lapack.dposv(gram, moments)
    return np.linalg.lstsq(gram, moments)[0] if failed else solution


def minimize_convex(
    basis: np.ndarray, resid: np.ndarray, beta: float, previous: float | None = None
) -> tuple[np.ndarray, bool]:
    """Minimize for β ≥ 1, and say whether the search converged.

    `previous` is the β that `resid` minimizes, if any. Newton's method converges only from nearby,
    so a large β is reached through growing exponents, and one near 1 through shrinking smoothing.
    """
    if beta >= 2:
        exponent = max(previous or 2.0, 2.0)
        while (exponent := exponent * np.e) < beta:
            resid, _ = newton(basis, resid, exponent, 1e-3 / exponent)
        return newton(basis, resid, beta, min(1e-9, 1e-4 / beta))
    is_near = beta >= _MILD_BETA or abs(beta - (previous or 2.0)) < (beta - 1) / 2
    return newton(basis, resid, beta, 1e-10, resolution(resid) if is_near else np.mean(abs(resid)))


def newton(
    basis: np.ndarray,
    resid: np.ndarray,
    beta: float,
    tolerance: float,
    width: float = 0.0,
    narrowest: Callable[[np.ndarray], float] = resolution,
) -> tuple[np.ndarray, bool]:
    """Minimize Σ(r² + width²)^(β/2), and say whether the search converged.

    The width falls tenfold at a time until it reaches the `narrowest` for the residuals. The search
    ends when no residual moves by more than `tolerance` times the typical one.

    Below β = 2, a plain Newton step overshoots wherever a residual changes sign. The primal-dual
    form of Chan, Golub and Mulet (1999) avoids that: it carries each row's predicted influence from
    step to step, and gives a row more curvature while the prediction and the residual disagree.
    """
    predicted = None
    while True:
        is_last, enough = not width or width <= narrowest(resid), width
        if is_last:
            enough = max(tolerance * typical_size(resid), 1e-15 * abs(resid).sum() / len(resid))
        weight, converged = _weights(resid, beta, width), False
        for _ in range(_MOST_STEPS):
            influence = weight * resid
            curvature = _curvatures(resid, weight, predicted, beta, width)
            hessian = (basis.T * curvature) @ basis
            # The ridge keeps a step in directions where every weight has underflowed.
            hessian.flat[:: len(hessian) + 1] += 1e-14 * hessian.trace()
            step = basis @ solve_normal_equations(hessian, influence @ basis)
            # For β ≥ 2 the floor is a relative gain in the scale that is lost in rounding. It ends
            # a search along a ridge, as when the minimax fit is not unique.
            floor = 1e-20 * influence.dot(resid) if beta >= 2 else 0.0
            if converged := bool((descent := influence.dot(step)) <= floor):
                break
            length, resid, weight = _line_search(resid, step, descent, beta, width)
            predicted = influence - curvature * step
            if converged := bool(length * abs(step).max() <= enough):
                break
        if is_last:
            return resid, converged
        width /= 10


def _curvatures(
    resid: np.ndarray, weight: np.ndarray, predicted: np.ndarray | None, beta: float, width: float
) -> np.ndarray:
    """Return each row's second derivative, raised towards `weight` where `predicted` is off."""
    if beta >= 2:
        return (beta - 1) * weight
    squares = resid * resid
    agreed = weight * squares
    if predicted is not None:
        agreed = np.minimum(np.maximum(predicted * resid, 0), agreed)
    # Below β = 1 the negative part is left out, so that the step leads downhill.
    return weight - min(2 - beta, 1) * agreed / (squares + width**2)


def _weights(resid: np.ndarray, beta: float, width: float) -> np.ndarray:
    """Return each row's influence over its residual. From β = 2 up, only their ratios are kept."""
    if beta < 2:
        return (resid * resid + width**2) ** (beta / 2 - 1)
    sizes = abs(resid)
    return (sizes / sizes.max()) ** (beta - 2)


def _line_search(
    resid: np.ndarray, step: np.ndarray, descent: float, beta: float, width: float
) -> tuple[float, np.ndarray, np.ndarray]:
    """Return a length that leaves at most a tenth of the slope, with its residuals and weights.

    It reads slopes and not values, because one huge residual would swamp the values.
    """
    slopes, last = {0.0: descent}, (0.0, resid, resid)

    def slope(length: float) -> float:
        nonlocal last
        if length not in slopes:
            moved = resid - length * step
            last = length, moved, _weights(moved, beta, width)
            left = (last[2] * moved) @ step
            slopes[length] = left if abs(left) > descent / 10 else 0.0
        return slopes[length]

    short, long = 0.0, 1.0
    while slope(long) > 0:
        short, long = long, 4 * long
    if slope(long) < 0:
        optimize.brentq(slope, short, long, xtol=1e-30, rtol=1e-3, disp=False)
    return last
