"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable, Iterator
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any

import numba
import numpy as np
from numpy.typing import ArrayLike


def _sources(folder: Traversable) -> Iterator[bytes]:
    for file in sorted(folder.iterdir(), key=lambda file: file.name):
        if file.is_dir():
            yield from _sources(file)
        elif file.name.endswith(".py"):
            yield file.read_bytes()


def _source_digest() -> str:
    return hashlib.sha256(b"".join(_sources(files(__package__)))).hexdigest()[:8]


_DIGEST = _source_digest()


def _compile(function: Callable[..., Any], cache: bool, **options: Any) -> Any:
    # Every flag is spelled out: Numba lets a callee inherit the ones it leaves unset.
    options = {"nogil": True, "error_model": "numpy", "fastmath": False, "_nrt": True, **options}
    # Numba checks a cached kernel against its own file only, so after an upgrade it would keep
    # stale copies of callees from other files. The name is part of the cache key.
    function.__qualname__ += f"_{_DIGEST}"
    try:
        return numba.njit(function, cache=cache, **options)
    except RuntimeError:  # No cache folder is writable.
        return numba.njit(function, **options)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile with strict IEEE arithmetic, releasing the GIL, cached on disk where possible."""
    return _compile(function, cache=True)


def inlined(function: Callable[..., Any]) -> Any:
    """Compile a step of a hot loop into its caller, so that the loop can vectorise.

    It cannot allocate, and in return does not count references to its arrays, an atomic operation.
    """
    return _compile(function, cache=False, forceinline=True, _nrt=False)


def summing_kernel(function: Callable[..., Any]) -> Any:
    """Compile a `kernel` whose sums may be reordered, which vector instructions need."""
    return _compile(function, cache=True, fastmath={"reassoc", "contract"})


def fused(function: Callable[..., Any]) -> Any:
    """Compile an `inlined` polynomial that may use fused multiply-adds."""
    return _compile(function, cache=False, forceinline=True, _nrt=False, fastmath={"contract"})


def as_input(values: ArrayLike) -> np.ndarray:
    """Return `values` as a flat, contiguous, read-only array of doubles.

    Numba compiles a kernel anew for each layout and for read-only arrays, so all get this one.
    """
    flat = np.asarray(values).astype(float, casting="same_kind", copy=False).ravel()
    if not flat.flags.aligned:
        flat = flat.copy()
    flat.flags.writeable = False
    return flat
