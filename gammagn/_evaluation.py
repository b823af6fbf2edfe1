"""From the arguments of `pdf`, `cdf` and their kin to the kernels, in bounded memory."""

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
from ._kernels._evaluating._interpolate import interpolate, pieces_for

_PDF, _LOGPDF = -1, -2
_CHUNK = 1 << 14  # Its temporaries stay in the processor's cache.

Law = tuple[float, float]  # c and xi


class Function(NamedTuple):
    """One of SciPy's methods. The survival is the cdf of the mirror image."""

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


def for_one_law(
    function: Function, x: np.ndarray, law: Law, unit_variance: bool, loc: float, scale: float
) -> Any:
    """Evaluate where every parameter is one valid number."""
    pieces = pieces_for(x.size) if function.kind >= 0 else ()
    if x.size <= _CHUNK or (x.dtype == np.float64 and x.flags.c_contiguous):
        out = np.empty(x.size)
        _fill(out, as_input(x), function, law, unit_variance, loc, scale, pieces)
        return out if x.ndim == 1 else out.reshape(x.shape)[()]

    def fill(out: np.ndarray, x: np.ndarray) -> None:
        _fill(out, as_input(x), function, law, unit_variance, loc, scale, pieces)

    return _in_chunks(_kernel(function, pieces), fill, [x])


def for_arrays(
    function: Function,
    x: np.ndarray,
    shapes: list[np.ndarray],
    loc: np.ndarray,
    scale: np.ndarray,
    law_of: Callable[..., tuple[Any, Any]],
    unit_variance: bool,
) -> Any:
    """Evaluate with parameters that broadcast. As in SciPy, invalid ones give NaN."""
    kind, law = function.kind, None
    if all(shape.size == 1 for shape in shapes):
        c, xi = map(float, law_of(*(shape.item() for shape in shapes)))
        law = (c, xi) if c > 0 and xi > 0 else None
    pieces = pieces_for(np.broadcast(x, loc, scale).size) if law and kind >= 0 else ()
    is_standard = loc.size == scale.size == 1 and (loc.item(), scale.item()) == (0, 1)

    def fill(out: np.ndarray, x: Any, loc: Any, scale: Any, *shapes: np.ndarray) -> None:
        z = as_input(x if kind == PPF or is_standard else (x - loc) / scale)
        if law:
            _fill(out, z, function, law, unit_variance, 0.0, 1.0, pieces)
        else:
            c, xi = (as_input(np.broadcast_to(value, z.shape)) for value in law_of(*shapes))
            if kind < 0:
                density_for_many_shapes(out, z, c, xi, unit_variance, kind == _LOGPDF)
            else:
                values_for_many_shapes(out, z, c, xi, kind, unit_variance, function.mirrored)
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
        many = density_for_many_shapes if kind < 0 else values_for_many_shapes
        return _in_chunks(
            _kernel(function, pieces) if law else many, fill, [x, loc, scale, *shapes]
        )


def _kernel(function: Function, pieces: tuple[np.ndarray, ...]) -> Kernel:
    if function.kind < 0:
        return density_for_one_shape
    return interpolate if pieces else values_for_one_shape


def _fill(
    out: np.ndarray,
    x: np.ndarray,
    function: Function,
    law: Law,
    unit_variance: bool,
    loc: float,
    scale: float,
    pieces: tuple[np.ndarray, ...],
) -> None:
    kind, mirrored = function
    if kind < 0:
        density_for_one_shape.run(out, x, *law, unit_variance, loc, scale, kind == _LOGPDF)
    else:
        kernel = _kernel(function, pieces)
        kernel.run(out, x, (*law, unit_variance, mirrored), loc, scale, kind, *pieces)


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
