"""Lazy samples as Dask arrays, for simulations that outgrow one machine.

A sample consists of blocks of a fixed size, each with its own random streams. A chunk computes the
blocks that it overlaps. The array therefore equals the result of `rvs` for the same seed, however
it is divided into chunks, and a lost chunk is recomputed with the same values.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _sampling, _shape
from ._extras import requires
from ._multivariate import multivariate_gammagn

with requires("dask"):
    import dask.array as da
    from dask.base import tokenize

__all__ = ["multivariate_rvs", "rvs"]


def rvs(
    gamma: float,
    loc: float = 0.0,
    scale: float = 1.0,
    size: int | tuple[int, ...] = 1,
    random_state: Any = None,
    chunks: Any = "auto",
) -> Any:
    """Return `gammagn.rvs` with the same arguments as a lazy array.

    Parameters
    ----------
    gamma, loc, scale : float
        The parameters of `gammagn`. Each must be a single number.
    size : int or tuple of int, optional
        The shape of the array.
    random_state : int, Generator, RandomState or None, optional
        It is used only during this call, so the array has the same values each time it is computed.
    chunks : optional
        As for any Dask array. Chunks that divide only the first axis are the most efficient.

    Returns
    -------
    dask.array.Array
        The draws.

    Examples
    --------
    >>> from gammagn import gammagn
    >>> from gammagn.dask import rvs
    >>> x = rvs(4, size=10**6, random_state=0, chunks=300_000)
    >>> bool((x.compute() == gammagn.rvs(4, size=10**6, random_state=0)).all())
    True
    """
    c, shape = _shape.checked_c(gamma), _sampling.shape_of(size)
    loc, scale = _sampling.checked_loc_scale(loc, scale)
    key, layers = _sampling.new_key(random_state), _sampling.layers_for(c, math.prod(shape))
    make_filler = partial(_sampling.filler, key, c, layers, 1.0, loc, scale)
    return _lazy(make_filler, (_sampling.BLOCK,), shape, chunks)


def multivariate_rvs(
    loc: ArrayLike | None,
    shape: ArrayLike,
    gamma: float,
    size: int | tuple[int, ...] = 1,
    random_state: Any = None,
    chunks: Any = "auto",
) -> Any:
    """Return `multivariate_gammagn.rvs` with the same arguments as a lazy array.

    Parameters
    ----------
    loc, shape, gamma
        As for `gammagn.multivariate_gammagn`.
    size : int or tuple of int, optional
        How many vectors to draw.
    random_state : int, Generator, RandomState or None, optional
        It is used only during this call, so the array has the same values each time it is computed.
    chunks : optional
        As for any Dask array. If chunks are given only for the axes of `size`, no vector is split.

    Returns
    -------
    dask.array.Array
        The draws, with shape ``(*size, dim)``. As in SciPy, axes of length 1 are removed.

    Examples
    --------
    >>> from gammagn.dask import multivariate_rvs
    >>> x = multivariate_rvs([0, 0], [[1, 0.5], [0.5, 1]], 4, 10**9, chunks=10**6)
    >>> x.shape, x.chunksize
    ((1000000000, 2), (1000000, 2))
    """
    dist, size = multivariate_gammagn(loc, shape, gamma), _sampling.shape_of(size)
    if not isinstance(chunks, tuple | list | dict):
        chunks = (chunks,) * len(size)
    if not isinstance(chunks, dict) and len(chunks) == len(size):
        chunks = (*chunks, -1)
    key = _sampling.new_key(random_state)
    make_filler = partial(_sampling.elliptical_filler, key, dist._c, dist.loc, dist._cholesky)
    block = (_sampling.rows_per_block(dist.dim), dist.dim)
    draws = _lazy(make_filler, block, (*size, dist.dim), chunks)
    # Under Dask's query planning an array has no `squeeze`.
    return draws[tuple(0 if length == 1 else slice(None) for length in draws.shape)]


def _lazy(
    make_filler: Callable[[], _sampling.BlockFiller],
    block: tuple[int, ...],
    shape: tuple[int, ...],
    chunks: Any,
) -> Any:
    if not shape:
        return _lazy(make_filler, block, (1,), 1)[0]
    if chunks == "auto":
        chunks = ("auto",) + (-1,) * (len(shape) - 1) if math.prod(shape[1:]) < 2**24 else chunks
    chunks = da.core.normalize_chunks(chunks, shape, dtype=float)
    compute = partial(_chunk, make_filler, block, shape)
    name = f"gammagn-rvs-{tokenize(compute, chunks)}"
    return da.map_blocks(compute, chunks=chunks, meta=np.empty((0,) * len(shape)), name=name)


def _chunk(
    make_filler: Callable[[], _sampling.BlockFiller],
    block: tuple[int, ...],
    shape: tuple[int, ...],
    block_info: dict[Any, Any] | None = None,
) -> np.ndarray:
    """Return one chunk. It consists of runs of consecutive values of the flattened sample."""
    assert block_info is not None
    starts = [start for start, _ in block_info[None]["array-location"]]
    out = np.empty(block_info[None]["chunk-shape"])
    if not out.size:
        return out
    # A run covers the last axis that the chunk divides, and all the axes after that one.
    cut = max((k for k, length in enumerate(shape) if out.shape[k] < length), default=0)
    strides = [math.prod(shape[k + 1 :]) for k in range(len(shape))]
    origin = sum(start * stride for start, stride in zip(starts, strides, strict=True))

    fill, scratch, held = make_filler(), np.empty(block), None
    for index in np.ndindex(out.shape[:cut]):
        run = out[index].reshape(-1)
        at = origin + sum(i * stride for i, stride in zip(index, strides, strict=False))
        while run.size:
            number, skip = divmod(at, scratch.size)
            if number != held:
                fill(scratch, number)
                held = number
            part = scratch.reshape(-1)[skip : skip + run.size]
            run[: part.size] = part
            run, at = run[part.size :], at + part.size
    return out
