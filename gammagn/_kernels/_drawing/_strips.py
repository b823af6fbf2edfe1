"""Single draws from a NumPy Generator, with no set-up for the shape.

This is Ahrens's (1995) table method. Vertical strips of equal area cover the half density, and one
uniform number picks the sign, a strip and a point in it. Nine points in ten fall in the part of
their strip that lies wholly under the density, and need no logarithm or exponential.

One table serves a whole range of shapes, because f(z) = exp(c - c z^β) rises with c at every z: the
derivative of its log is 1 - r + r log r ≥ 0, for r = z^β. So the largest c of a range gives the
envelope, and the smallest gives the squeeze.
"""

import math
from itertools import pairwise

import numpy as np
from numpy import uint64

from ..._jit import inlined, to_bits
from .._radius import power
from ._draw import HALF_STEP, log_gamma_trial

# The ranges of c cut each octave of c + 1/4 into 16 parts, so its leading bits give the range.
_OFFSET, _BITS, _OCTAVES = 0.25, 4, 5
_FIRST_RANGE = (1023 - 2) << _BITS
_BOUNDS = [(1 + k % 16 / 16) * 2 ** (k // 16) * _OFFSET - _OFFSET for k in range(16 * _OCTAVES + 1)]
_STRIPS = 112  # Strips to the area under the density. Covering it takes a few more.


def _height(z: float, c: float) -> float:
    return math.exp(c - c * math.exp(min(math.log(z) / c, 700))) if z else math.exp(c)


def _cover(low: float, high: float) -> tuple[float, list[tuple[float, float, float]]]:
    """Return the strips' area, and each one's left edge, width and share under the squeeze.

    The widths grow so fast in the tail that a few strips reach to where the density underflows.
    """
    area = math.exp(high + math.lgamma(1 + high) - high * math.log(high)) / _STRIPS
    strips, edge = [], 0.0
    while (top := _height(edge, high)) > 1e-300:
        width = area / top
        strips.append((edge, width, _height(edge + width, max(low, 1e-300)) / top))
        edge += width
    return area, strips


def _build() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    areas, covers = zip(*(_cover(*ends) for ends in pairwise(_BOUNDS)), strict=True)
    starts = np.cumsum([0, *map(len, covers)])
    return np.array(areas), starts, np.concatenate(covers)


_AREAS, _STARTS, _TABLE = _build()


@inlined
def standard_draw(rng: np.random.Generator, c: float) -> float:
    """Return one draw of the standard symmetric distribution."""
    if c + _OFFSET >= _OFFSET * 2**_OCTAVES:  # Beyond the table, as `fill_without_table`
        d = c + 2 / 3
        spread, log_gamma = 1 / (3 * math.sqrt(d)), np.nan
        while math.isnan(log_gamma):
            log_gamma = log_gamma_trial(rng.standard_normal(), rng.random(), d, spread, c)
        return (2 * rng.random() - 1 + HALF_STEP) * math.exp(c * log_gamma)

    index = np.int64(to_bits(c + _OFFSET) >> uint64(52 - _BITS)) - _FIRST_RANGE
    first, count = _STARTS[index], _STARTS[index + 1] - _STARTS[index]
    while True:
        uniform = 2 * rng.random() - 1 + HALF_STEP
        position = abs(uniform) * count
        strip, share = uint64(first + int(position)), position - int(position)
        edge, width, squeeze = _TABLE[strip, 0], _TABLE[strip, 1], _TABLE[strip, 2]
        if share < squeeze:
            return math.copysign(edge + width * (share / squeeze), uniform)
        z = edge + width * ((share - squeeze) / (1 - squeeze))
        height = (squeeze + (1 - squeeze) * rng.random()) * (_AREAS[index] / width)
        if height < math.exp(c - power(math.log(z), c)):
            return math.copysign(z, uniform)
