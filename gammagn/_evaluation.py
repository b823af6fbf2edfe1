"""From the arguments of `pdf`, `cdf` and the like to the kernels, in bounded memory."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ._jit import Kernel, as_input
from ._kernels._evaluating._density import density_for_many_shapes, density_for_one_shape
from ._kernels._evaluating._functions import (
    CDF,
    LOGCDF,
    PPF,
    values_for_many_shapes,
    values_for_one_shape,
)
from ._kernels._evaluating._interpolate import empty_pieces, interpolate, is_clustered
from ._kernels._evaluating._vectorized import MAX_C, MIN_C, probabilities, quantiles

_PDF, _LOGPDF = -1, -2
_CHUNK = 1 << 14  # Its temporaries stay in the processor's cache.
# The sizes from which each method is used. Each takes over no later than where it becomes the
# faster on a sample from the distribution, so that a smaller job does not take longer than a larger
# one. `python -m benchmarks.speed sizes` checks that.
_FEWEST_VECTORIZED, _FEWEST_INTERPOLATED, _FEWEST_INTERPOLATED_QUANTILES = 4, 20_000, 3_000
_FEWEST_CLUSTERED = 500  # Fewer are not worth a look at whether they are clustered.


class Function(NamedTuple):
    """One of SciPy's methods. The survival function is the cdf of the mirror image."""

    kind: int
    mirrored: bool = False


FUNCTIONS = {
    "pdf": Function(_PDF),
    "logpdf": Function(_LOGPDF),
    "cdf": Function(CDF),
    "logcdf": Function(LOGCDF),
    "ppf": Function(PPF),
    "sf": Function(CDF, mirrored=True),
    "logsf": Function(LOGCDF, mirrored=True),
    "isf": Function(PPF, mirrored=True),
}


def for_numbers(
    function: Function,
    x: np.ndarray,
    c_xi: tuple[float, float],
    unit_variance: bool,
    loc: float,
    scale: float,
) -> Any:
    """Evaluate where every parameter is one valid number."""
    shape = (*c_xi, unit_variance, function.mirrored)
    kernel, pieces = _method(function.kind, c_xi[0], x.size)
    if x.size <= _CHUNK or (x.dtype == np.float64 and x.flags.c_contiguous):
        out = np.empty(x.size)
        _fill(kernel, out, as_input(x), shape, loc, scale, function.kind, pieces)
        return out if x.ndim == 1 else out.reshape(x.shape)[()]

    def fill(out: np.ndarray, x: np.ndarray) -> None:
        _fill(kernel, out, as_input(x), shape, loc, scale, function.kind, pieces)

    return _in_chunks(kernel, fill, [x])


def for_arrays(
    function: Function,
    x: np.ndarray,
    shapes: list[np.ndarray],
    loc: np.ndarray,
    scale: np.ndarray,
    to_c_xi: Callable[..., tuple[Any, Any]],
    unit_variance: bool,
) -> Any:
    """Evaluate with parameters that broadcast. As in SciPy, invalid ones give NaN."""
    kind, mirrored = function
    kernel, one_shape = density_for_many_shapes if kind < 0 else values_for_many_shapes, None
    if all(shape.size == 1 for shape in shapes):
        c, xi = map(float, to_c_xi(*(shape.item() for shape in shapes)))
        if c > 0 and xi > 0:
            one_shape = (c, xi, unit_variance, mirrored)
            kernel, pieces = _method(kind, c, np.broadcast(x, loc, scale).size)
    is_standard = loc.size == scale.size == 1 and (loc.item(), scale.item()) == (0, 1)

    def fill(out: np.ndarray, x: Any, loc: Any, scale: Any, *shapes: np.ndarray) -> None:
        z = as_input(x if kind == PPF or is_standard else (x - loc) / scale)
        if one_shape:
            _fill(kernel, out, z, one_shape, 0.0, 1.0, kind, pieces)
        else:
            c, xi = (as_input(np.broadcast_to(value, z.shape)) for value in to_c_xi(*shapes))
            if kind < 0:
                density_for_many_shapes(out, z, c, xi, unit_variance, kind == _LOGPDF)
            else:
                values_for_many_shapes(out, z, c, xi, kind, unit_variance, mirrored)
        if is_standard:
            return
        if kind == PPF:
            out *= scale
            out += loc
        elif kind == _PDF:
            out /= scale
        elif kind == _LOGPDF:
            out -= np.log(scale)
        if not scale.min() > 0:
            out[~(scale > 0)] = np.nan

    with np.errstate(all="ignore"):
        return _in_chunks(kernel, fill, [x, loc, scale, *shapes])


def _method(kind: int, c: float, size: int) -> tuple[Kernel, tuple[np.ndarray, ...]]:
    """Choose the kernel for one shape by the arguments alone, and make room for its pieces."""
    if kind < 0:
        return density_for_one_shape, ()
    if size < _FEWEST_VECTORIZED:
        return values_for_one_shape, ()
    if size < _FEWEST_INTERPOLATED and MIN_C <= c <= MAX_C:
        return quantiles if kind == PPF else probabilities, ()
    if size < (_FEWEST_INTERPOLATED_QUANTILES if kind == PPF else _FEWEST_INTERPOLATED):
        return values_for_one_shape, ()
    return interpolate, empty_pieces()


def _fill(
    kernel: Kernel,
    out: np.ndarray,
    x: np.ndarray,
    shape: tuple[float, float, bool, bool],
    loc: float,
    scale: float,
    kind: int,
    pieces: tuple[np.ndarray, ...],
) -> None:
    if kind < 0:
        kernel.run(out, x, *shape[:3], loc, scale, kind == _LOGPDF)
    elif kernel is values_for_one_shape:
        if x.size >= _FEWEST_CLUSTERED and is_clustered.run(x, shape, loc, scale, kind):
            kernel, pieces = interpolate, empty_pieces()
        kernel.run(out, x, shape, loc, scale, kind, *pieces)
    elif kernel.run(out, x, shape, loc, scale, kind, *pieces):  # It left some points as NaN.
        missing = np.isnan(out)
        points = as_input(x[missing])
        values = np.empty(points.size)
        _fill(values_for_one_shape, values, points, shape, loc, scale, kind, ())
        out[missing] = values


def _in_chunks(kernel: Kernel, fill: Callable[..., None], arrays: list[np.ndarray]) -> Any:
    """Call `fill(out, *arrays)` on flat pieces of the broadcast arrays, converted to doubles."""
    out = np.empty(np.broadcast(*arrays).shape)
    kernel.expect(out.size)
    chunks = np.nditer(
        arrays,
        ["external_loop", "buffered", "zerosize_ok"],
        op_dtypes=[np.float64] * len(arrays),
        order="C",
        casting="same_kind",
        buffersize=_CHUNK,
    )
    flat, at = out.reshape(-1), 0
    for chunk in chunks:
        parts: Any = chunk if len(arrays) > 1 else (chunk,)
        fill(flat[at : at + parts[0].size], *parts)
        at += parts[0].size
    return out[()]
