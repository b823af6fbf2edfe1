"""Filling one block with draws: from a Ziggurat table, without one, or in many dimensions.

The Ziggurat method is Marsaglia and Tsang's (2000). A skewed distribution needs no table of its
own. Its layer is the symmetric layer with the two halves stretched, so one uniform number, shifted
by the left half's mass, picks both the side and the position.
"""

import math

import numpy as np
from numpy import uint64

from ..._jit import bulk, inlined, kernel, lowest_set_bit
from .._radius import log_half_area, log_radius
from ._bits import (
    BATCH,
    LANE_WORDS,
    RADIUS_STREAM,
    REJECTION_STREAM,
    Word,
    next_batch,
    next_uniform,
    next_word,
    open_lanes,
    open_stream,
    to_uniform,
)
from ._layers import CONSTANTS, EDGE, HEIGHT, LAYERS, SLACK, TAIL, C
from ._proposals import propose

BLOCK = 1 << 16  # Draws that share streams. Changing it changes what every seed gives.
TILE = 64  # Rows that the multivariate kernel transforms side by side.
HALF_STEP = 2.0**-53  # Centers the 52-bit uniforms, so that draws at xi = 1 are exactly symmetric.


@inlined
def _halves(xi: float) -> tuple[float, float]:
    """Return the smaller half's mass, and the signed factor that gives the halves their widths."""
    if xi < 1:
        return xi * xi / (1 + xi * xi), -(xi + 1 / xi)
    return 1 / (1 + xi * xi), xi + 1 / xi


@kernel
def _tail(table: np.ndarray, u: float) -> float:
    """Return a draw beyond the cut-off by inversion (the paper's equation 8)."""
    c, q = table[CONSTANTS, C], u * table[CONSTANTS, TAIL]
    return math.exp(log_radius(1 - q, q, c, log_half_area(c)))


@inlined
def _accept_or_reject(word: Word, table: np.ndarray, left: float, state: np.ndarray) -> float:
    """Return the draw that `word` proposes, times its half's mass, or NaN if it is rejected."""
    layer = word & uint64(table.shape[1] - 2)
    above = layer + uint64(1)
    position = to_uniform(word) - (left - HALF_STEP)
    mass = 1 - left if position > 0 else -left
    outer, inner = table[EDGE, layer], table[EDGE, above]
    x = position * outer
    if abs(x) < abs(mass) * inner:
        return x
    if layer == 0:
        return mass * _tail(table, next_uniform(state))
    if layer >= table[CONSTANTS, LAYERS]:
        return np.nan
    z, up = x / mass, next_uniform(state)
    under_diagonal = (outer - z) - up * (outer - inner)
    if abs(under_diagonal) > table[SLACK, layer] * (outer - inner):
        return x if under_diagonal > 0 else np.nan
    c, floor = table[CONSTANTS, C], table[HEIGHT, layer]
    height = floor + up * (table[HEIGHT, above] - floor)
    return x if height < math.exp(-c * z ** (1 / c)) else np.nan


@inlined
def _accepted(word: Word, table: np.ndarray, left: float, state: np.ndarray) -> float:
    """Return the first proposal that is accepted, starting with that of `word`."""
    while True:
        x = _accept_or_reject(word, table, left, state)
        if not math.isnan(x):
            return x
        word = next_word(state)


@kernel
def count_rejections(key: np.ndarray, table: np.ndarray, proposals: int) -> int:
    """Return how many of so many proposals are rejected."""
    state, rejected = np.empty(4, uint64), 0
    open_stream(state, key, 0, REJECTION_STREAM)
    for _ in range(proposals):
        word = next_word(state)
        while word & uint64(table.shape[1] - 2) >= table[CONSTANTS, LAYERS]:
            word = next_word(state)
        rejected += math.isnan(_accept_or_reject(word, table, 0.5, state))
    return rejected


@bulk(3e-7)
def fill_from_table(
    out: np.ndarray,
    key: np.ndarray,
    block: int,
    table: np.ndarray,
    xi: float,
    loc: float,
    scale: float,
) -> None:
    """Fill `out`, of single or double precision, with blocks of draws from number `block` on.

    A pass without branches writes every proposal. The few that are not certainly under the density
    are then tested in order, and redrawn if rejected, so a shorter output is the start of a longer
    one.
    """
    left, stretch = _halves(xi)
    form = (left - HALF_STEP, left, 1 - left, loc, scale * stretch)
    words, last = np.empty(LANE_WORDS + 8, uint64), np.empty(BATCH, out.dtype)
    _fill_blocks(out, key, block, table, form, words, last)


@inlined
def _fill_blocks(
    out: np.ndarray,
    key: np.ndarray,
    block: int,
    table: np.ndarray,
    form: tuple[float, float, float, float, float],
    words: np.ndarray,
    last: np.ndarray,
) -> None:
    _, left, _, loc, scale = form
    edges, layer_mask = table[EDGE], uint64(table.shape[1] - 2)
    state, flags = words[LANE_WORDS : LANE_WORDS + 4], words[LANE_WORDS + 4 :]
    for start in range(0, out.size, BATCH):
        if start % BLOCK == 0:
            open_lanes(words, key, block + start // BLOCK)
            open_stream(state, key, block + start // BLOCK, np.int64(REJECTION_STREAM))
        rest = out.size - start
        batch = out[start:] if rest >= BATCH else last
        next_batch(words)
        propose(batch, words, flags, edges, layer_mask, form)
        for group in range(BATCH // 64):
            undecided = flags[group]
            while undecided:
                at = 64 * group + lowest_set_bit(undecided)
                undecided &= undecided - uint64(1)
                batch[at] = loc + scale * _accepted(words[at], table, left, state)
        if rest < BATCH:
            for at in range(rest):
                out[uint64(start + at)] = last[uint64(at)]


@inlined
def log_gamma_trial(z: float, u: float, d: float, spread: float, c: float) -> float:
    """Return log(G / c) for G ~ Gamma(d + 1/3), or NaN if the normal z and uniform u are rejected.

    This is one trial of Marsaglia and Tsang's (2000) method, in which `spread` is 1/(3 √d).
    """
    root, square = 1 + spread * z, z * z  # Python and Numba round powers differently.
    v = root * (root * root)
    squeeze = 1 - 0.0331 * (square * square)
    if v > 0 and (u < squeeze or math.log(u) < square / 2 + d * (1 - v + math.log(v))):
        if d > 1e8:  # v has lost digits that the caller's factor c would show.
            return math.log(d / c) + 3 * math.log1p(spread * z)
        return math.log(d * v / c)
    return np.nan


@inlined
def _log_gamma_draw(shape: float, c: float, normal: np.ndarray, state: np.ndarray) -> float:
    """Return log(G / c) for G ~ Gamma(shape ≥ 1)."""
    d = shape - 1 / 3
    spread, result = 1 / (3 * math.sqrt(d)), np.nan
    while math.isnan(result):
        z = 2 * _accepted(next_word(state), normal, 0.5, state)
        if 1 + spread * z > 0:  # Only then is a uniform number taken from the stream.
            result = log_gamma_trial(z, next_uniform(state), d, spread, c)
    return result


@bulk(2e-5)
def fill_without_table(
    out: np.ndarray,
    key: np.ndarray,
    block: int,
    normal: np.ndarray,
    c: np.ndarray,
    xi: np.ndarray,
    log_stretch: np.ndarray,
    loc: float,
    scale: float,
) -> None:
    """Fill one block with V (G/c)^c, G ~ Gamma(1 + c), which cannot underflow as Gamma(c) does.

    `c`, `xi` and `log_stretch` hold one value, or one a draw. `normal` is the table for γ = 2.
    """
    state = np.empty(4, uint64)
    open_stream(state, key, block, RADIUS_STREAM)
    for i in range(out.size):
        shape = c[min(i, c.size - 1)]
        left, stretch = _halves(xi[min(i, xi.size - 1)])
        position = (to_uniform(next_word(state)) - (left - HALF_STEP)) * stretch
        log_size = shape * _log_gamma_draw(1 + shape, shape, normal, state)
        log_size += log_stretch[min(i, log_stretch.size - 1)]
        out[i] = loc + scale * (position * math.exp(log_size))


@bulk(1e-5)
def fill_elliptical(
    out: np.ndarray,
    key: np.ndarray,
    block: int,
    normal: np.ndarray,
    c: float,
    loc: np.ndarray,
    cholesky: np.ndarray,
    directions: np.ndarray,
) -> None:
    """Fill one block of rows with loc + R L u, for u the normalized columns of `directions`.

    `directions` holds standard normals with shape (tiles, dim, TILE), and `cholesky` is flat. The
    product is not left to BLAS, whose rounding varies with the processor and the number of rows.
    """
    rows, dim = out.shape
    state = np.empty(4, uint64)
    open_stream(state, key, block, RADIUS_STREAM)
    factor, total = np.empty(TILE), np.empty(TILE)
    for first in range(0, rows, TILE):
        z, count = directions[first // TILE], min(TILE, rows - first)
        factor[:] = 0.0
        for j in range(dim):
            for row in range(TILE):
                factor[row] += z[j, row] * z[j, row]
        for row in range(count):
            log_r = c * _log_gamma_draw(dim * c + 1, c, normal, state)
            log_r += math.log(next_uniform(state)) / dim
            factor[row] = math.exp(log_r) / math.sqrt(factor[row])
        for i in range(dim):
            total[:] = 0.0
            for j in range(i + 1):
                weight = cholesky[i * dim + j]
                if weight != 0:
                    for row in range(TILE):
                        total[row] += weight * z[j, row]
            for row in range(count):
                out[first + row, i] = loc[i] + factor[row] * total[row]
