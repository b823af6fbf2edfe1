"""From a seed to a filled array: the key, the choice of path, blocks and threads."""

import math
import operator
import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from typing import Any

import numpy as np

from ._jit import as_input
from ._kernels._drawing import _draw, _layers
from ._kernels._drawing._draw import BLOCK, TILE
from ._scipy import check_random_state

LAYERS = 1024
PIECE = 16 * BLOCK  # Draws held at once by `draws_in_pieces`: a block for each of 16 threads
MAX_TABLE_C = 500.0  # Beyond it the layers' edges and heights leave the range of doubles.
MAX_SCALE = 1e200  # Leaves the kernels room to multiply it by a half's width.
_PLAIN = (float, int)  # np.ndim takes a microsecond to call these scalars.

BlockFiller = Callable[[np.ndarray, int], None]
"""Fills a contiguous array of floats with consecutive blocks, given the first one's number."""


def new_key(random_state: Any) -> np.ndarray:
    """Take 159 bits from a seed, a Generator, a RandomState or NumPy's global state (None)."""
    if not isinstance(random_state, np.random.Generator):  # SciPy's check is slow to say so.
        random_state = check_random_state(random_state)
    return random_state.random(3)


@lru_cache(maxsize=128)
def table_for(c: float, layers: int) -> np.ndarray:
    """Return the Ziggurat table, shared and read-only."""
    table = _layers.build(c, layers)
    table.flags.writeable = False
    return table


def layers_for(c: float, draws: int) -> int:
    """Return how many layers repay their building for so many draws; 0 means no table."""
    if draws < 1 << 10 or c > MAX_TABLE_C:
        return 0
    return 128 if draws < 1 << 15 else LAYERS


def filler(
    key: np.ndarray,
    c: float,
    layers: int,
    xi: float = 1.0,
    loc: float = 0.0,
    scale: float = 1.0,
    log_stretch: float = 0.0,
) -> BlockFiller:
    """Return the filler for one shape, from a table of `layers` layers or, at 0, from none."""
    if layers:
        table, scale = table_for(c, layers), scale * math.exp(log_stretch)
        return lambda out, block: _draw.fill_from_table.run(out, key, block, table, xi, loc, scale)
    shape = as_input(c), as_input(xi), as_input(log_stretch)
    return table_free_filler(key, lambda start, stop: shape, loc, scale)


def from_table(
    size: int, random_state: Any, c: float, layers: int, loc: float, scale: float
) -> np.ndarray:
    """Return what `filler` would put in a new array, without the microsecond that it costs."""
    out, key = np.empty(size), new_key(random_state)
    _draw.fill_from_table.run(out, key, 0, table_for(c, layers), 1.0, loc, scale)
    return out


def table_free_filler(
    key: np.ndarray,
    shapes_between: Callable[[int, int], tuple[np.ndarray, ...]],
    loc: float = 0.0,
    scale: float = 1.0,
) -> BlockFiller:
    """Return the filler for draws whose c, xi and log stretch vary with their position."""
    normal = table_for(0.5, LAYERS)

    def fill(out: np.ndarray, block: int) -> None:
        _draw.fill_without_table.expect(out.size)
        for at in range(0, out.size, BLOCK):
            part, start = out[at : at + BLOCK], block * BLOCK + at
            shapes = shapes_between(start, start + part.size)
            _draw.fill_without_table(part, key, start // BLOCK, normal, *shapes, loc, scale)

    return fill


def rows_per_block(dim: int) -> int:
    """Return how many rows of a multivariate sample share their streams."""
    return TILE * max(1, BLOCK // (TILE * dim))


def elliptical_filler(
    key: np.ndarray, c: float, loc: np.ndarray, cholesky: np.ndarray
) -> BlockFiller:
    """Return the filler for rows of the multivariate distribution."""
    normal, dim = table_for(0.5, LAYERS), len(cholesky)
    loc, cholesky, step = as_input(loc), as_input(cholesky), rows_per_block(dim)
    blocks_of_normals = math.ceil(step * dim / BLOCK)

    def fill(out: np.ndarray, block: int) -> None:
        _draw.fill_elliptical.expect(out.size)
        scratch = np.empty((math.ceil(min(step, len(out)) / TILE), dim, TILE))
        for number, at in enumerate(range(0, len(out), step), block):
            first = number * blocks_of_normals
            _draw.fill_from_table(scratch.reshape(-1), key, first, normal, 1.0, 0.0, 1.0)
            _draw.fill_elliptical(
                out[at : at + step], key, first, normal, c, loc, cholesky, scratch
            )

    return fill


def draw_elliptical(
    c: float, loc: np.ndarray, cholesky: np.ndarray, rows: int, random_state: Any, workers: int = 1
) -> np.ndarray:
    """Return `rows` multivariate draws, given the lower Cholesky factor `cholesky`."""
    out = np.empty((rows, len(cholesky)))
    fill = elliptical_filler(new_key(random_state), float(c), loc, cholesky)
    step = rows_per_block(len(cholesky))
    share(lambda start, stop: fill(out[start:stop], start // step), rows, step, workers)
    return out


def fill_array(out: np.ndarray, fill: BlockFiller, workers: int = 1, first_block: int = 0) -> None:
    """Fill `out`, of any layout and floating type, in C order."""
    flags = out.flags
    direct = flags.c_contiguous and flags.aligned
    if direct and type(workers) is int and workers == 1:  # This saves a small call a microsecond.
        return fill(out if out.ndim == 1 else out.reshape(-1), first_block)

    def in_place(start: int, stop: int) -> None:
        fill(out.reshape(-1)[start:stop], first_block + start // BLOCK)

    def through_scratch(start: int, stop: int) -> None:
        scratch = np.empty(min(BLOCK, stop - start))
        target = out.reshape(-1) if out.flags.c_contiguous or out.ndim == 1 else out.flat
        for at in range(start, stop, BLOCK):
            part = scratch[: stop - at]
            fill(part, first_block + at // BLOCK)
            target[at : at + part.size] = part

    share(in_place if direct else through_scratch, out.size, BLOCK, workers)


def draws_in_pieces(
    c: float, xi: float, loc: float, scale: float, size: int, random_state: Any, workers: int
) -> Iterator[np.ndarray]:
    """Return the draws of `rvs` as arrays of up to `PIECE`, each overwriting the one before."""
    key, buffer = new_key(random_state), np.empty(min(size, PIECE))
    fill = filler(key, c, layers_for(c, size), xi, *checked_loc_scale(loc, scale))

    def piece(start: int) -> np.ndarray:
        out = buffer[: size - start]
        fill_array(out, fill, workers, first_block=start // BLOCK)
        return out

    return map(piece, range(0, size, PIECE))


def share(work: Callable[[int, int], None], length: int, step: int, workers: int) -> None:
    """Run `work(start, stop)` over `range(length)`, cut at multiples of `step`, on threads."""
    blocks = -(-length // step)
    threads = min(thread_count(workers), blocks)
    if threads <= 1:
        return work(0, length)
    # Several tasks a thread even out a busy core. A pool that outlived the call would not
    # survive a fork.
    task = step * -(-blocks // (8 * threads))
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(lambda start: work(start, min(start + task, length)), range(0, length, task)))


def thread_count(workers: int) -> int:
    """Return how many threads `workers` asks for."""
    try:
        count = operator.index(workers)
    except TypeError:
        raise TypeError(f"workers must be an integer, got {workers!r}") from None
    if count == -1:
        return os.cpu_count() or 1
    if count < 1:
        raise ValueError(f"workers must be at least 1, or -1 for every core, got {count}")
    return count


def shape_of(size: Any) -> tuple[int, ...]:
    """Return `size` as the shape of an array."""
    if type(size) is int and size >= 0:  # This avoids an exception inside np.iterable.
        return (size,)
    try:
        shape = tuple(map(operator.index, size if np.iterable(size) else (size,)))
    except TypeError:
        raise TypeError(
            f"size must be an integer or a tuple of integers, got {size!r}; "
            "write a million as 10**6, not 1e6"
        ) from None
    if min(shape, default=0) < 0:
        raise ValueError(f"size cannot be negative, got {size!r}")
    return shape


def checked_loc_scale(loc: Any, scale: Any) -> tuple[float, float]:
    """Return one location and one scale as floats, or say what is wrong with them."""
    if not (isinstance(loc, _PLAIN) and isinstance(scale, _PLAIN)) and (
        np.ndim(loc) or np.ndim(scale)
    ):
        raise ValueError("loc and scale must be single numbers here; gammagn.rvs takes arrays")
    if not (math.isfinite(loc) and 0 <= scale <= MAX_SCALE):
        raise ValueError(
            f"loc must be finite, and scale from 0 to {MAX_SCALE:g}, got {loc} and {scale}"
        )
    return float(loc), float(scale)


def measured_rejection_rate(c: float, layers: int, proposals: int, random_state: Any) -> float:
    """Return the share of `proposals` proposals that the sampler rejects."""
    table = table_for(float(c), layers)
    _draw.count_rejections.compile()  # A rate takes millions of proposals.
    return _draw.count_rejections(new_key(random_state), table, proposals) / proposals
