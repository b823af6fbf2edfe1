"""Evaluation of many points under one shape, by piecewise polynomials with a checked error.

A point's distance from the nearest singularity (the center; for quantiles also 0 and 1) is cut
into 64 intervals per octave (16 for quantiles), so its leading bits index its interval. An interval
gets its polynomial when a point first lands in it. If that misses the exact function by more than
`_TOLERANCE`, the interval's points are evaluated exactly.
"""

import numpy as np
from numpy import uint64

from ..._jit import ONE_BITS, bulk, fma, from_bits, inlined, kernel, to_bits
from ._functions import CDF, PPF, Constants, placement, prepare, value

_TOLERANCE = 2e-13  # A fiftieth of the relative error that the tests allow against mpmath
_FIRST, _OCTAVES = 1023 - 16, 32  # Distances from 2^-16 to 2^16
_INTERVALS = 64 * _OCTAVES
_TERMS = 8
_UNBUILT, _ACCEPTED, _REJECTED = range(3)

# Chebyshev nodes on (-1/2, 1/2), rounded so that a node near 1/2 or 1 is still an exact double.
_NODES = np.array([2009, 1703, 1138, 400, -400, -1138, -1703, -2009]) / 4096
# The inverse of their Vandermonde matrix. It is written out because LAPACK's last bits vary.
_NODES_TO_COEFFICIENTS = np.array([
    [-0.02489812660649874, 0.08369540603885262, -0.18751321482803737, 0.6287159353956825,
     0.6287159353956857, -0.18751321482803698, 0.08369540603885449, -0.02489812660649884],
    [-0.05076293010463721, 0.2013014580946204, -0.6749157538977525, 6.438051178451798,
     -6.438051178451804, 0.6749157538977454, -0.20130145809462538, 0.05076293010463851],
    [3.077342940910112, -10.208274065856317, 21.526374277984154, -14.395443153037872,
     -14.395443153038123, 21.526374277984303, -10.208274065856394, 3.077342940910132],
    [6.2741646022736735, -24.552607500732524, 77.47981462444925, -147.40933788710888,
     147.40933788710893, -77.47981462444923, 24.552607500732556, -6.274164602273678],
    [-50.79091640449888, 154.68149551802586, -199.98336637512514, 96.0927872615976,
     96.09278726159955, -199.98336637512642, 154.68149551802648, -50.79091640449906],
    [-103.55380467537475, 372.0348829370729, -719.799533104143, 983.9901415587684,
     -983.9901415587684, 719.7995331041428, -372.0348829370728, 103.55380467537465],
    [195.65572318214848, -472.603494094371, 472.8053862063997, -195.85761529417604,
     -195.85761529418008, 472.80538620640243, -472.60349409437237, 195.65572318214888],
    [398.9078358158696, -1136.690494310363, 1701.7670139731279, -2005.5819806123825,
     2005.581980612382, -1701.767013973127, 1136.6904943103623, -398.9078358158692],
])  # fmt: skip


def empty_pieces() -> tuple[np.ndarray, np.ndarray]:
    """Return room for the state and the polynomial of each interval."""
    states = np.full(4 * _INTERVALS + 1, _UNBUILT, np.uint8)
    states[-1] = _REJECTED
    return states, np.empty((4 * _INTERVALS, _TERMS))


@bulk(3e-5)
def interpolate(
    out: np.ndarray,
    x: np.ndarray,
    shape: tuple[float, float, bool, bool],
    loc: float,
    scale: float,
    kind: int,
    states: np.ndarray,
    pieces: np.ndarray,
) -> None:
    """Do as `values_for_one_shape`, building the pieces that are needed and not yet there."""
    constants = prepare(*shape)
    before, after = placement(kind, shape[3], loc, scale)
    center = constants.left.mass if kind == PPF else 0.0
    ceiling = 1.0 if kind == CDF else np.inf
    slots, offsets = np.empty(256, np.uint64), np.empty(256)
    for start in range(0, x.size, 256):
        points, results = x[start : start + 256], out[start : start + 256]
        # Locating the points is a loop of its own so that it vectorizes.
        for i in range(points.size):
            slots[i], offsets[i] = _locate((points[i] - before[0]) / before[1], center, kind == PPF)
        for i in range(points.size):
            slot = slots[i]
            if states[slot] == _UNBUILT:
                states[slot] = _build(kind, constants, center, slot, pieces)
            if states[slot] == _ACCEPTED:
                y = min(_polynomial(pieces, slot, offsets[i]), ceiling)
            else:
                y = value(kind, (points[i] - before[0]) / before[1], constants)
            results[i] = after[0] + after[1] * y


@bulk(5e-6)
def is_clustered(
    x: np.ndarray, shape: tuple[float, float, bool, bool], loc: float, scale: float, kind: int
) -> bool:
    """Return whether `interpolate` would need fewer exact values than there are points."""
    before = placement(kind, shape[3], loc, scale)[0]
    center = prepare(*shape).left.mass if kind == PPF else 0.0
    is_used, evaluations = np.zeros(4 * _INTERVALS + 1, np.uint8), 0
    for i in range(x.size):
        slot = _locate((x[i] - before[0]) / before[1], center, kind == PPF)[0]
        if slot == 4 * _INTERVALS:
            evaluations += 1
        elif not is_used[slot]:
            is_used[slot] = 1
            evaluations += _TERMS + 2
        if evaluations >= x.size:
            return False
    return True


@inlined
def _fine_bits(quantile: bool) -> int:
    """Return log2 of the intervals in an octave. Quantiles vary slowly, and cost more to fit."""
    return 4 if quantile else 6


@inlined
def _locate(z: float, center: float, quantile: bool) -> tuple[uint64, float]:
    """Return the slot of `z`'s interval, or the last slot, and its offset in [-1/2, 1/2)."""
    distance, zone = abs(z - center), uint64(z < center)
    from_end = z if z < center else 1 - z
    if quantile & (from_end < distance):
        distance, zone = from_end, zone + uint64(2)
    bits, fine = to_bits(distance), _fine_bits(quantile)
    interval = (bits >> uint64(52 - fine)) - uint64(_FIRST << fine)
    slot = zone * uint64(_INTERVALS) + interval
    offset = from_bits(bits << uint64(12 + fine) >> uint64(12) | uint64(ONE_BITS)) - 1.5
    return slot if interval < uint64(_OCTAVES << fine) else uint64(4 * _INTERVALS), offset


@inlined
def _polynomial(pieces: np.ndarray, slot: int, t: float) -> float:
    total = pieces[slot, _TERMS - 1]
    for k in range(_TERMS - 2, -1, -1):
        total = fma(total, t, pieces[slot, k])
    return total


@kernel
def _build(kind: int, constants: Constants, center: float, slot: int, pieces: np.ndarray) -> int:
    """Interpolate on one interval, and return whether the polynomial is accepted or rejected."""
    zone, interval = divmod(np.int64(slot), _INTERVALS)
    origin, direction = ((center, 1.0), (center, -1.0), (1.0, -1.0), (0.0, 1.0))[zone]
    fine = _fine_bits(kind == PPF)
    near = from_bits(uint64(((_FIRST << fine) + interval) << (52 - fine)))
    far = from_bits(uint64(((_FIRST << fine) + interval + 1) << (52 - fine)))
    middle, width = origin + direction * (near + far) / 2, direction * (far - near)

    # Interpolating differences from one node keeps the rounding of the solve negligible.
    base = value(kind, middle + width * _NODES[0], constants)
    for k in range(_TERMS):
        pieces[slot, k] = 0.0
    for node in range(1, _TERMS):
        rise = value(kind, middle + width * _NODES[node], constants) - base
        for k in range(_TERMS):
            pieces[slot, k] += _NODES_TO_COEFFICIENTS[k, node] * rise
    pieces[slot, 0] += base

    # The error of Chebyshev interpolation peaks at the ends. A piece that crosses zero has no
    # relative accuracy there.
    for t in (-0.5, 0.5):
        exact = value(kind, middle + width * t, constants)
        error = abs(_polynomial(pieces, slot, t) - exact)
        if not (error <= _TOLERANCE * abs(exact) and abs(exact - base) <= 8 * abs(exact)):
            return _REJECTED
        if exact * np.sign(base) < 0 or abs(exact) == np.inf:
            return _REJECTED
    return _ACCEPTED
