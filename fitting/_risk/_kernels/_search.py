"""Climb the GARCH likelihood by quasi-Newton steps that keep to the stationary region.

It is compiled because a backtest climbs thousands of times, and a whole climb takes less time than
one iteration of SciPy's SLSQP.
"""

import numpy as np

from gammagn._jit import bulk, kernel, summed

from ._likelihood import (
    ARCH,
    GARCH,
    LEVERAGE,
    LOG_C,
    LOG_XI,
    SIZE,
    log_likelihood,
    slopes,
    standardisation,
)

MOST_PERSISTENT = 0.9999
# After each parameter's two bounds come these limits. The persistence is held below 1 both as it
# is, and as the usual formula has it, in which falls carry half of the variance.
_FALLS, _PERSISTENCE, _USUAL_PERSISTENCE = range(2 * SIZE, 2 * SIZE + 3)
_LIMITS = 2 * SIZE + 3
_RESTART = 25  # Steps, after which the curvature of a far-off start is better forgotten

_dot = summed(lambda a, b: [a * b])


@bulk(3e-4)
def climb(
    y: np.ndarray,
    steps: np.ndarray,
    theta: np.ndarray,
    bounds: np.ndarray,
    blur: float,
    tolerance: float,
    iterations: int,
    work: np.ndarray,
) -> tuple[float, float, tuple[float, float, float]]:
    """Move `theta` uphill. Return the log-likelihood, the gain in sight, and `standardisation`.

    `bounds` has a row of lower and a row of upper ends, which are equal for a fixed parameter. With
    no `iterations` it only evaluates. Either way `work` describes the last `theta`.
    """
    gradient, new_gradient, trial = np.zeros(SIZE), np.zeros(SIZE), np.zeros(SIZE)
    move, inverse = np.zeros(SIZE), np.zeros((SIZE, SIZE))
    if iterations:
        _confine(theta, bounds)
    value = log_likelihood(y, steps, theta, blur, work, gradient)
    promise, age = np.inf, 0
    for _ in range(iterations):
        if age == 0:
            _invert_outer_product(work, bounds, inverse)
        slope = _best_move(theta, bounds, gradient, inverse, move)
        promise = abs(slope) / 2
        if not promise > tolerance:
            break
        length, reached = 0.5 / max(abs(move[LOG_C]), abs(move[LOG_XI]), 0.5), -np.inf
        for _ in range(12):
            for i in range(SIZE):
                trial[i] = theta[i] + length * move[i]
            _confine(trial, bounds)
            reached = log_likelihood(y, steps, trial, blur, work, new_gradient)
            shortfall = length * slope - (reached - value)
            if reached - value > 1e-4 * length * abs(slope):
                break
            length *= min(max(length * slope / (2 * shortfall), 0.1), 0.5) if shortfall > 0 else 0.1
        else:
            value = log_likelihood(y, steps, theta, blur, work, gradient)
            if age == 0:
                break
            age = 0  # Start the curvature afresh.
            continue
        for i in range(SIZE):
            move[i], theta[i] = trial[i] - theta[i], trial[i]
            trial[i], gradient[i] = gradient[i] - new_gradient[i], new_gradient[i]
        _update(inverse, move, trial, new_gradient)
        value, age = reached, (age + 1) % _RESTART
    return value, promise, standardisation(theta[LOG_C], theta[LOG_XI])


@kernel
def _confine(theta: np.ndarray, bounds: np.ndarray) -> None:
    """Move a point that is just outside the region onto its edge."""
    for i in range(SIZE):
        theta[i] = min(max(theta[i], bounds[0, i]), bounds[1, i])
    theta[LEVERAGE] = max(theta[LEVERAGE], 0.0 - theta[ARCH])
    falls = standardisation(theta[LOG_C], theta[LOG_XI])[2]
    persistence = theta[ARCH] + theta[GARCH] + max(theta[LEVERAGE] * falls, theta[LEVERAGE] / 2)
    if persistence > MOST_PERSISTENT:
        for i in range(ARCH, GARCH + 1):
            theta[i] *= MOST_PERSISTENT / persistence


@kernel
def _invert_outer_product(work: np.ndarray, bounds: np.ndarray, inverse: np.ndarray) -> None:
    """Estimate the inverse curvature from the scores (Berndt, Hall, Hall and Hausman, 1974)."""
    for i in range(SIZE):
        for j in range(i + 1):
            free = bounds[0, i] < bounds[1, i] and bounds[0, j] < bounds[1, j]
            product = _dot(0, work.shape[1] - 1, (work[i], work[j]))[0]
            inverse[i, j] = inverse[j, i] = product if free else 0.0
        inverse[i, i] *= 1 + 1e-7  # Without clustering, omega and garch cannot be told apart.
    _invert(inverse)


@kernel
def _invert(matrix: np.ndarray) -> None:
    """Invert a positive semi-definite matrix in place, with zeros for a row that adds nothing."""
    size = matrix.shape[0]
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
def _update(inverse: np.ndarray, move: np.ndarray, change: np.ndarray, image: np.ndarray) -> None:
    """Apply the BFGS formula for a `move` that lowered the gradient by `change`."""
    curvature = length = 0.0
    for i in range(SIZE):
        image[i] = 0.0
        for j in range(SIZE):
            image[i] += inverse[i, j] * change[j]
        curvature, length = curvature + move[i] * change[i], length + image[i] * change[i]
    for i in range(SIZE):
        for j in range(SIZE):
            if curvature > 0:
                cross = move[i] * image[j] + image[i] * move[j]
                inverse[i, j] += ((1 + length / curvature) * move[i] * move[j] - cross) / curvature
            else:  # The surface bends upwards here, so be bolder.
                inverse[i, j] *= 2


@kernel
def _limits(theta: np.ndarray, bounds: np.ndarray, normals: np.ndarray, room: np.ndarray) -> None:
    """Describe the region near `theta` as normals @ move ≤ room."""
    for i in range(SIZE):
        normals[i, i], room[i] = -1.0, theta[i] - bounds[0, i]
        normals[SIZE + i, i], room[SIZE + i] = 1.0, bounds[1, i] - theta[i]
    normals[_FALLS, ARCH] = normals[_FALLS, LEVERAGE] = -1.0
    room[_FALLS] = theta[ARCH] + theta[LEVERAGE]
    falls = standardisation(theta[LOG_C], theta[LOG_XI])[2]
    for k in range(_PERSISTENCE, _USUAL_PERSISTENCE + 1):
        share = falls if k == _PERSISTENCE else 0.5
        normals[k, ARCH], normals[k, LEVERAGE], normals[k, GARCH] = 1.0, share, 1.0
        room[k] = MOST_PERSISTENT - theta[ARCH] - share * theta[LEVERAGE] - theta[GARCH]
    normals[_PERSISTENCE, LOG_C] = theta[LEVERAGE] * slopes(theta, LOG_C)[2]
    normals[_PERSISTENCE, LOG_XI] = theta[LEVERAGE] * slopes(theta, LOG_XI)[2]


@kernel
def _best_move(
    theta: np.ndarray,
    bounds: np.ndarray,
    gradient: np.ndarray,
    inverse: np.ndarray,
    move: np.ndarray,
) -> float:
    """Fill `move` with the top of the quadratic model within the region, and return its slope.

    The limits that bind are found one at a time: let go of one that pulls, or else take up the one
    that is most overstepped.
    """
    normals, room = np.zeros((_LIMITS, SIZE)), np.zeros(_LIMITS)
    _limits(theta, bounds, normals, room)
    images, newton, excess = np.zeros((_LIMITS, SIZE)), np.zeros(SIZE), np.zeros(_LIMITS)
    for i in range(SIZE):
        for j in range(SIZE):
            newton[i] += inverse[i, j] * gradient[j]
    binding, count = np.zeros(_LIMITS, np.int64), 0
    for _ in range(3 * _LIMITS):
        coupling = np.zeros((count, count))
        for a in range(count):
            for b in range(count):
                coupling[a, b] = _inner(normals[binding[a]], images[binding[b]])
            coupling[a, a] *= 1 + 1e-12
        _invert(coupling)
        for i in range(SIZE):
            move[i] = newton[i]
        weakest, least = -1, 0.0
        for a in range(count):
            force = 0.0
            for b in range(count):
                force += coupling[a, b] * excess[binding[b]]
            for i in range(SIZE):
                move[i] -= force * images[binding[a], i]
            if force < least:
                weakest, least = a, force
        if weakest >= 0:
            count -= 1
            binding[weakest] = binding[count]
            continue
        worst, most = -1, 1e-11
        for k in range(_LIMITS):
            over = _inner(normals[k], move) - room[k]
            for a in range(count):
                over = 0.0 if binding[a] == k else over
            if over > most:
                worst, most = k, over
        if worst < 0:
            break
        binding[count], count = worst, count + 1
        excess[worst] = _inner(normals[worst], newton) - room[worst]
        for i in range(SIZE):
            images[worst, i] = _inner(inverse[i], normals[worst])
    return _inner(gradient, move)


@kernel
def _inner(a: np.ndarray, b: np.ndarray) -> float:
    total = 0.0
    for i in range(SIZE):
        total += a[i] * b[i]
    return total
