"""Evaluation of many points under one shape, by polynomial pieces that check themselves.

A point's distance from the nearest singularity (the centre; for quantiles also 0 and 1) is cut
into 64 intervals an octave (16 for quantiles), so its bits are its interval's index. An interval
gets its polynomial when a point first lands in it. If that misses the exact function by more than
`_TOLERANCE`, the interval's points are evaluated exactly.
"""

import numpy as np
from numpy import uint64

from ..._jit import ONE_BITS, bulk, fma, from_bits, inlined, kernel, to_bits
from ._functions import CDF, PPF, Law, placement, prepare, value

_FEWEST_POINTS = 20_000  # About where building the pieces starts to pay.
_TOLERANCE = 2e-13
_FIRST, _OCTAVES = 1023 - 16, 32  # Distances from 2^-16 to 2^16
_INTERVALS = 64 * _OCTAVES
_TERMS = 8
_UNBUILT, _FAITHFUL, _UNFAITHFUL = range(3)

# Chebyshev nodes on (-1/2, 1/2), rounded so that a node near 1/2 or 1 is still an exact double.
_NODES = np.round(2048 * np.cos(np.pi * (np.arange(_TERMS) + 0.5) / _TERMS)) / 4096
_NODES_TO_COEFFICIENTS = np.linalg.inv(np.vander(_NODES, increasing=True))


def pieces_for(points: int) -> tuple[np.ndarray, ...]:
    """Return room for the state and the polynomial of each interval, if they will repay it."""
    if points < _FEWEST_POINTS:
        return ()
    states = np.full(4 * _INTERVALS + 1, _UNBUILT, np.uint8)
    states[-1] = _UNFAITHFUL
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
    law = prepare(*shape)
    before, after = placement(kind, shape[3], loc, scale)
    centre = law.left.mass if kind == PPF else 0.0
    ceiling = 1.0 if kind == CDF else np.inf
    slots, offsets = np.empty(256, np.uint64), np.empty(256)
    for start in range(0, x.size, 256):
        points, results = x[start : start + 256], out[start : start + 256]
        # Locating the points is a loop of its own so that it vectorises.
        for i in range(points.size):
            slots[i], offsets[i] = _locate((points[i] - before[0]) / before[1], centre, kind == PPF)
        for i in range(points.size):
            slot = slots[i]
            if states[slot] == _UNBUILT:
                states[slot] = _build(kind, law, centre, slot, pieces)
            if states[slot] == _FAITHFUL:
                y = min(_polynomial(pieces, slot, offsets[i]), ceiling)
            else:
                y = value(kind, (points[i] - before[0]) / before[1], law)
            results[i] = after[0] + after[1] * y


@inlined
def _fine_bits(quantile: bool) -> int:
    """Return log2 of the intervals an octave. Quantiles vary slowly, and are dear to tabulate."""
    return 4 if quantile else 6


@inlined
def _locate(z: float, centre: float, quantile: bool) -> tuple[uint64, float]:
    """Return the slot of `z`'s interval, or the last slot, and its offset in [-1/2, 1/2)."""
    distance, zone = abs(z - centre), uint64(z < centre)
    from_end = z if z < centre else 1 - z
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
def _build(kind: int, law: Law, centre: float, slot: int, pieces: np.ndarray) -> int:
    zone, interval = divmod(np.int64(slot), _INTERVALS)
    origin, direction = ((centre, 1.0), (centre, -1.0), (1.0, -1.0), (0.0, 1.0))[zone]
    fine = _fine_bits(kind == PPF)
    near = from_bits(uint64(((_FIRST << fine) + interval) << (52 - fine)))
    far = from_bits(uint64(((_FIRST << fine) + interval + 1) << (52 - fine)))
    middle, width = origin + direction * (near + far) / 2, direction * (far - near)

    # Interpolating differences from one node keeps the rounding of the solve negligible.
    base = value(kind, middle + width * _NODES[0], law)
    for k in range(_TERMS):
        pieces[slot, k] = 0.0
    for node in range(1, _TERMS):
        rise = value(kind, middle + width * _NODES[node], law) - base
        for k in range(_TERMS):
            pieces[slot, k] += _NODES_TO_COEFFICIENTS[k, node] * rise
    pieces[slot, 0] += base

    # The error of Chebyshev interpolation peaks at the ends. A piece that crosses zero has no
    # relative accuracy there.
    for t in (-0.5, 0.5):
        exact = value(kind, middle + width * t, law)
        error = abs(_polynomial(pieces, slot, t) - exact)
        if not (error <= _TOLERANCE * abs(exact) and abs(exact - base) <= 8 * abs(exact)):
            return _UNFAITHFUL
        if exact * np.sign(base) < 0 or abs(exact) == np.inf:
            return _UNFAITHFUL
    return _FAITHFUL
