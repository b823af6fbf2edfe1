"""Maximize a log-likelihood by BFGS, within bounds and linear inequality constraints.

Each step goes toward the maximum of a quadratic model within the constraints, and is shortened
until the function rises enough (Armijo's rule). The model starts from the outer product of the
scores (BHHH: Berndt, Hall, Hall and Hausman, 1974), so the parameters need no common scale. Nocedal
and Wright, Numerical Optimization, chapters 3, 6 and 16, describe the parts.

We do not use `scipy.optimize` because kernels cannot call it, and one of its iterations takes
longer than a whole search here. Kernels take no functions as arguments either, so the caller keeps
the loop, and `advance` says what to evaluate next::

    search = new_search(size, constraints)
    ...                                  # Fill point, and any of low, high and longest.
    request = begin(search, tolerance, iterations)
    while request != FINISHED:
        value = ...                      # at search.point. Fill gradient, normals and slack.
        if request == WITH_INFORMATION:
            ...                          # Fill information too.
        request = advance(search, value)

The last evaluation is always at the point where the search ends, so `value` and the caller's own
work arrays describe the result.
"""

import math
from typing import NamedTuple

import numpy as np

from .._jit import kernel

FINISHED, WITH_GRADIENT, WITH_INFORMATION = range(3)

_ARMIJO = 1e-4  # A step must gain this share of what its slope predicts; the customary value.
_TRIALS = 12  # Each shortens a step by a factor of 2 to 10.
_MEMORY = 25  # After so many steps, the curvature met near a distant start is better forgotten.
_ROUNDING = 1e-14  # The relative error of a log-likelihood that sums many terms

# The places in `Search.state`. `_LENGTH` is the share of the step on trial, or 0 if none is.
_TOLERANCE, _STEPS_LEFT, _AGE, _FAILURES, _LENGTH, _VALUE, _SLOPE = range(7)
# The rows of `Search.vectors`. The base is the best point so far.
_BASE, _BASE_GRADIENT, _STEP, _NEWTON, _CHANGE = range(5)
# The last columns of `Search.active`. The excess is the violation by the unconstrained step.
_NUMBER, _EXCESS, _MULTIPLIER, _TARGET = range(-4, 0)


class Search(NamedTuple):
    """The arrays through which a caller and the search talk, followed by the search's own.

    A parameter is fixed by making its `low` and `high` equal. The start must meet the constraints.
    Those may be the tangents of curved ones, if the caller moves `point` back inside them before it
    evaluates there.
    """

    point: np.ndarray
    low: np.ndarray
    high: np.ndarray
    longest: np.ndarray  # No parameter moves further than this in one step.
    gradient: np.ndarray
    information: np.ndarray  # The sum of the scores' outer products; the lower triangle is read.
    normals: np.ndarray  # A step from `point` is allowed if normals @ step <= slack.
    slack: np.ndarray
    state: np.ndarray
    vectors: np.ndarray
    inverse: np.ndarray  # The estimate of the inverse of minus the Hessian
    active: np.ndarray  # A row for each active constraint
    coupling: np.ndarray


@kernel
def new_search(size: int, constraints: int) -> Search:
    """Return a search without bounds, which may be begun any number of times.

    A kernel that calls this must be a `bulk` one or make an array itself, or nothing frees it.
    """
    return Search(
        np.zeros(size),
        np.full(size, -np.inf),
        np.full(size, np.inf),
        np.full(size, np.inf),
        np.zeros(size),
        np.zeros((size, size)),
        np.zeros((constraints, size)),
        np.zeros(constraints),
        np.zeros(_SLOPE + 1),
        np.zeros((_CHANGE + 1, size)),
        np.zeros((size, size)),
        np.zeros((2 * size + constraints, 2 * size + 4)),
        np.zeros((2 * size + constraints, 2 * size + constraints)),
    )


@kernel
def begin(search: Search, tolerance: float, iterations: int) -> int:
    """Start from `search.point`, to end when `expected_gain` is at most `tolerance`."""
    state, point = search.state, search.point
    state[_TOLERANCE], state[_STEPS_LEFT], state[_LENGTH] = tolerance, iterations, 0.0
    for i in range(point.size):
        point[i] = min(max(point[i], search.low[i]), search.high[i])
    return WITH_INFORMATION


@kernel
def expected_gain(search: Search) -> float:
    """Return half the squared Newton decrement: what the quadratic model says is left to gain.

    It is infinite if the function or its gradient was not finite at the start.
    """
    return abs(search.state[_SLOPE]) / 2


@kernel
def advance(search: Search, value: float) -> int:
    """Take the evaluation at `search.point`, move that point, and return the next request."""
    state, point, gradient, vectors = search.state, search.point, search.gradient, search.vectors
    length, is_finite = state[_LENGTH], math.isfinite(value + _dot(gradient, gradient))
    if length == 0 and not is_finite:
        state[_SLOPE] = np.inf
        return FINISHED
    gain, predicted = value - state[_VALUE], length * abs(state[_SLOPE])
    # The last steps gain less than rounding can show, and are taken on the gradient's word.
    is_hidden = state[_FAILURES] == 0 and predicted + abs(gain) < _ROUNDING * abs(value)

    if length == 0 or (is_finite and (gain > _ARMIJO * predicted or is_hidden)):
        if length == 0 or state[_AGE] == _MEMORY - 1:
            _invert_information(search)
            state[_AGE] = 0.0
        else:
            _update_inverse(search)
            state[_AGE] += 1
        state[_VALUE], state[_FAILURES], state[_SLOPE] = value, 0.0, _find_step(search)
        if not expected_gain(search) > state[_TOLERANCE] or state[_STEPS_LEFT] <= 0:
            return FINISHED
        state[_STEPS_LEFT] -= 1
        length = 1.0
        for i in range(point.size):
            vectors[_BASE, i], vectors[_BASE_GRADIENT, i] = point[i], gradient[i]
            if length * abs(vectors[_STEP, i]) > search.longest[i]:
                length = search.longest[i] / abs(vectors[_STEP, i])
    elif state[_FAILURES] < _TRIALS - 1:
        state[_FAILURES] += 1
        # Go to the top of the parabola through the two values and the slope at the base.
        share = predicted / (2 * (predicted - gain))
        length *= min(share, 0.5) if share > 0.1 else 0.1
    else:  # Return to the base and start the curvature afresh, or stop if it is fresh already.
        length = 0.0
        if state[_AGE] == 0:
            state[_STEPS_LEFT] = 0.0

    state[_LENGTH] = length
    for i in range(point.size):
        step = length * vectors[_STEP, i] if length > 0 else 0.0
        point[i] = min(max(vectors[_BASE, i] + step, search.low[i]), search.high[i])
    return WITH_INFORMATION if length == 0 or state[_AGE] == _MEMORY - 1 else WITH_GRADIENT


@kernel
def _invert_information(search: Search) -> None:
    """Set `inverse` to that of the information, with zeros for the fixed parameters."""
    inverse, low, high = search.inverse, search.low, search.high
    for i in range(low.size):
        for j in range(i + 1):
            is_free = low[i] < high[i] and low[j] < high[j]
            inverse[i, j] = inverse[j, i] = search.information[i, j] if is_free else 0.0
        inverse[i, i] *= 1 + 1e-7  # The data may be unable to tell two parameters apart.
    _invert(inverse, low.size)


@kernel
def _update_inverse(search: Search) -> None:
    """Apply the BFGS formula to the step from the base to `point`."""
    inverse, vectors, size = search.inverse, search.vectors, search.point.size
    step, change, image = vectors[_STEP], vectors[_CHANGE], vectors[_NEWTON]
    for i in range(size):
        step[i] = search.point[i] - vectors[_BASE, i]
        change[i] = vectors[_BASE_GRADIENT, i] - search.gradient[i]
    for i in range(size):
        image[i] = _dot(inverse[i], change)
    curvature = _dot(step, change)
    weight = 1 + _dot(image, change) / curvature
    for i in range(size):
        for j in range(size):
            if curvature > 0:
                cross = step[i] * image[j] + image[i] * step[j]
                inverse[i, j] += (weight * step[i] * step[j] - cross) / curvature
            else:  # The function is convex along this step, so the next may be longer.
                inverse[i, j] *= 2


@kernel
def _find_step(search: Search) -> float:
    """Find the step to the constrained maximum of the quadratic model, and return its slope.

    This is Lawson and Hanson's active-set method, applied to the Lagrange multipliers. Each round
    moves them toward the solution that holds the active constraints as equalities. If one reaches
    zero on the way, its constraint is dropped. Otherwise the most violated constraint is added.
    """
    inverse, active, coupling = search.inverse, search.active, search.coupling
    size, step, newton = search.point.size, search.vectors[_STEP], search.vectors[_NEWTON]
    image = size  # A row of `active` has the normal, inverse @ normal from here, and four numbers.
    for i in range(size):
        newton[i] = step[i] = _dot(inverse[i], search.gradient)
    count = np.int64(0)  # A literal 0 would make Numba compile `_invert` a second time.
    for _ in range(3 * len(active)):
        for a in range(count):
            for b in range(count):
                coupling[a, b] = _dot(active[a, :size], active[b, image:])
            coupling[a, a] *= 1 + 1e-12  # At a corner, the normals can be dependent.
        _invert(coupling, count)
        dropped, share = -1, 1.0
        for a in range(count):
            target, multiplier = 0.0, active[a, _MULTIPLIER]
            for b in range(count):
                target += coupling[a, b] * active[b, _EXCESS]
            active[a, _TARGET] = target
            if target < 0 and multiplier / (multiplier - target) < share:
                dropped, share = a, multiplier / (multiplier - target)
        for a in range(count):
            active[a, _MULTIPLIER] += share * (active[a, _TARGET] - active[a, _MULTIPLIER])
        if dropped >= 0:
            count -= 1
            for i in range(active.shape[1]):
                active[dropped, i] = active[count, i]
            continue
        for i in range(size):
            step[i] = newton[i]
            for a in range(count):
                step[i] -= active[a, _TARGET] * active[a, image + i]

        worst, most = np.int64(-1), 1e-11  # A smaller violation is rounding error.
        for k in range(len(active)):
            violation = _violation(search, k, step)
            for a in range(count):
                violation = 0.0 if active[a, _NUMBER] == k else violation
            if violation > most:
                worst, most = np.int64(k), violation
        if worst < 0:
            break
        added = active[count]
        for i in range(size):
            bound_normal = 1.0 * (worst == size + i) - 1.0 * (worst == i)
            added[i] = bound_normal if worst < 2 * size else search.normals[worst - 2 * size, i]
        for i in range(size):
            added[image + i] = _dot(inverse[i], added)
        added[_EXCESS], added[_NUMBER] = _violation(search, worst, newton), worst
        added[_MULTIPLIER], count = 0.0, count + 1
    return _dot(search.gradient, step)


@kernel
def _violation(search: Search, k: int, step: np.ndarray) -> float:
    """Return how far a step breaks constraint `k`. The lower, then the upper bounds come first."""
    size = step.size
    if k < size:
        return search.low[k] - search.point[k] - step[k]
    if k < 2 * size:
        return search.point[k - size] + step[k - size] - search.high[k - size]
    return _dot(search.normals[k - 2 * size], step) - search.slack[k - 2 * size]


@kernel
def _invert(matrix: np.ndarray, size: int) -> None:
    """Invert the leading block of a positive semi-definite matrix, by Gauss-Jordan elimination.

    A row that adds nothing to the earlier ones becomes zeros.
    """
    for k in range(size):
        pivot = 1 / matrix[k, k] if matrix[k, k] > 0 else 0.0
        matrix[k, k] = 1.0
        for j in range(size):
            matrix[k, j] *= pivot
        for i in range(size):
            if i != k and matrix[i, k] != 0:
                factor, matrix[i, k] = matrix[i, k], 0.0
                for j in range(size):
                    matrix[i, j] -= factor * matrix[k, j]


@kernel
def _dot(a: np.ndarray, b: np.ndarray) -> float:
    """Return the inner product of `a` and the start of `b`."""
    total = 0.0
    for i in range(a.size):
        total += a[i] * b[i]
    return total
