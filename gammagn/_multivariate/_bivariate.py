"""Box probabilities in two dimensions, to nearly full relative accuracy.

Along a ray from the center, the box is an interval of the radius, whose distribution is known. That
leaves one integral, over the direction of the ray. The box is cut along the axes, and each part is
reflected into the first quadrant, where the variable of integration is the log slope w = log(y/x).
Unlike the angle, w resolves the rays that run close to an axis, which under heavy tails carry most
of the probability of a strip. All the terms are positive, so nothing cancels in the tails.
"""

import numpy as np

from .._quadrature import log_integrals
from . import _marginal, _radial

# Beyond this log slope, the angle between the ray and the axis underflows.
_STEEPEST = 750.0
# Further break points at these distances beyond the outermost, where the integrand falls as
# exp(-|w|). What lies beyond the last is about 1e-14 of the integral.
_TAIL_OFFSETS = np.array([3.0, 12.0, 32.0])
# Break points lie where the energy on an edge exceeds that of the box's nearest point by the
# exponentials of these. Near the uniform distribution they bracket the steep fall of the density at
# the boundary of the ellipse, which is too narrow for bisection to find.
_LOG_RISES = np.array([-25.0, -10.0, -3.0, 0.0, 2.0, 3.0])


def box_probability(
    lower: np.ndarray, upper: np.ndarray, rho: float, c: float, dim: int
) -> np.ndarray:
    """Return P(lower < X < upper) for each row, for the shape matrix [[1, rho], [rho, 1]].

    X is two of the `dim` coordinates of the distribution.
    """
    signs = np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])[:, None, :]
    near = np.maximum(np.minimum(signs * lower, signs * upper), 0)
    far = np.maximum(signs * lower, signs * upper)
    quadrant, box = np.nonzero((near < far).all(axis=-1))
    rhos = rho * signs.prod(axis=-1)[quadrant, 0]
    with np.errstate(all="ignore"):
        parts = _first_quadrant(near[quadrant, box], far[quadrant, box], rhos, c, dim)
    return np.bincount(box, parts, minlength=len(lower))


def _first_quadrant(
    near: np.ndarray, far: np.ndarray, rho: np.ndarray, c: float, dim: int
) -> np.ndarray:
    ring_mass = _radial.mass if dim == 2 else _marginal.ring_mass
    log_near, log_far = np.log(near), np.log(far)
    log_sine = np.log((1 - rho) * (1 + rho)) / 2

    def log_integrand(w: np.ndarray, rows: np.ndarray) -> np.ndarray:
        rows = rows[:, None]
        # The ray passes through (exp(-over_x), exp(-over_y)), whose larger coordinate is 1.
        over_x, over_y = np.maximum(w, 0), np.maximum(-w, 0)
        log_length = _log_length(w, rho[rows])
        enters = np.maximum(log_near[rows, 0] + over_x, log_near[rows, 1] + over_y)
        leaves = np.minimum(log_far[rows, 0] + over_x, log_far[rows, 1] + over_y)
        mass = ring_mass(enters + log_length, leaves + log_length, c, dim)
        return np.log(mass) - np.abs(w) - 2 * log_length - log_sine[rows]

    return np.exp(log_integrals(log_integrand, _break_points(near, far, rho, c, dim))) / (2 * np.pi)


def _log_length(w: np.ndarray, rho: np.ndarray) -> np.ndarray:
    """Return the log radius of the point (1, exp(-|w|)), accurately even for rho near 1."""
    square = np.expm1(-np.abs(w)) ** 2 + 2 * (1 - rho) * np.exp(-np.abs(w))
    return np.log(square / ((1 - rho) * (1 + rho))) / 2


def _break_points(
    near: np.ndarray, far: np.ndarray, rho: np.ndarray, c: float, dim: int
) -> np.ndarray:
    """Return, in one row for each box, the log slopes of its corners and of its energy levels."""
    log_near, log_far, rho = np.log(near), np.log(far), rho[:, None]
    # Each near edge is closest to the center where the other coordinate is rho times its own.
    log_other = np.log(np.clip(rho * near, near[:, ::-1], far[:, ::-1]))
    closest = np.nan_to_num(log_other - log_near, posinf=np.inf, neginf=-np.inf)
    log_closest = np.maximum(log_other, log_near) + _log_length(closest, rho)
    floor = _radial.log_energy(log_closest.min(axis=1, keepdims=True), c)
    rises = np.append(_LOG_RISES, np.log(45 + 2 * dim * c))
    log_levels = _radial.log_radius(np.logaddexp(floor, rises), c)

    points = [np.zeros_like(rho), closest * [1, -1]]
    for axis, orientation in enumerate([1, -1]):
        for log_edge in (log_near[:, [axis]], log_far[:, [axis]]):
            ends = np.hstack([log_near[:, [1 - axis]], log_far[:, [1 - axis]]]) - log_edge
            w = _crossings(log_levels - log_edge, rho)
            w[(w < ends[:, :1]) | (w > ends[:, 1:])] = np.nan
            points += [orientation * ends, orientation * w]
    inner = np.hstack(points)
    inner[np.isinf(inner)] = np.nan
    lowest, highest = np.fmin.reduce(inner, axis=1), np.fmax.reduce(inner, axis=1)
    edges = np.hstack([inner, lowest[:, None] - _TAIL_OFFSETS, highest[:, None] + _TAIL_OFFSETS])
    first, last = log_near[:, [1]] - log_far[:, [0]], log_far[:, [1]] - log_near[:, [0]]
    return np.clip(np.clip(edges, first, last), -_STEEPEST, _STEEPEST)


def _crossings(log_radius: np.ndarray, rho: np.ndarray) -> np.ndarray:
    """Return the log slopes at which the line x = 1 has each radius, or NaN."""
    middle = rho * np.exp(-log_radius)
    half_chord = np.sqrt((1 - rho) * (1 + rho) * -np.expm1(-2 * log_radius))
    return np.hstack([log_radius + np.log(middle + side * half_chord) for side in (1, -1)])
