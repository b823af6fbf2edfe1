"""Kernels: functions that run as plain Python until the work repays compiling them.

Both ways do the same IEEE operations in the same order, so they give the same bits, and which one
runs may depend on the clock and on the cache.
"""

import math
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial, update_wrapper
from time import perf_counter
from types import FunctionType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _cache, _plain

# Seconds of plain Python that a kernel is allowed. Compiling takes a few times PATIENCE, but serves
# later processes too. Loading from disk costs little more than importing Numba.
PATIENCE, _PATIENCE_IF_ON_DISK = 0.6, 0.1


class Operation:
    """A step that kernels can call, which has a Python form and a form for Numba."""

    def __init__(self, python: Callable[..., Any], for_numba: Callable[[Any], Any]) -> None:
        """`for_numba` is given the module `_compiler`."""
        self.python, self._for_numba = python, for_numba

    def __call__(self, *args: Any) -> Any:
        with np.errstate(all="ignore"):
            return self.python(*args)

    @cached_property
    def native(self) -> Any:
        """What compiled callers call."""
        return self._for_numba(_compiler())


class Kernel:
    """A function in the subset of Python that Numba compiles."""

    def __init__(self, function: Any, pace: float = 0.0, inline: bool = False) -> None:
        """`pace` is plain Python's time, in seconds, for each element of the first array."""
        update_wrapper(self, function)
        self.function, self.pace, self.inline = function, pace, inline
        package, _, module = function.__module__.rpartition(".")
        self.name = f"{module}-{function.__name__}"
        if package.endswith("._kernels") and package != "gammagn._kernels":
            self.name += f"-{_cache.fingerprint(package)}"  # The cache's own key omits its source.
        self.run: Callable[..., Any] = self._decide  # Hot paths call it directly.
        self._spent = 0.0

    def __call__(self, *args: Any) -> Any:
        return self.run(*args)

    @property
    def is_compiled(self) -> bool:
        """Whether calls now go to machine code."""
        return self.run != self._decide

    def compile(self) -> None:
        """Send every further call to machine code, unless NUMBA_DISABLE_JIT forbids it."""
        if not self.is_compiled and not jit_is_disabled():
            bound = self._bound("native", math)
            self.run = _compiler().entry(bound, self.name)

    def expect(self, size: float) -> None:
        """Compile if a job of so many elements, which may come in parts, would repay it."""
        if not self.is_compiled and self._spent + self.pace * size >= self._patience():
            self.compile()

    def twin(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """Give plain Python a NumPy version of a loop that would be slow there."""
        self.__dict__["python"] = function
        return function

    def interpret(self, *args: Any) -> Any:
        """Run as plain Python."""
        with np.errstate(all="ignore"):
            return _plain.leave(self.python(*_plain.enter(args)))

    @cached_property
    def python(self) -> Callable[..., Any]:
        """What plain callers call."""
        return self._bound("python", _plain.math)

    @cached_property
    def native(self) -> Any:
        """What compiled callers call."""
        return _compiler().part(self._bound("native", math), self.inline)

    def _decide(self, *args: Any) -> Any:
        self.expect(next((arg.size for arg in args if isinstance(arg, np.ndarray)), 1))
        if self.is_compiled:
            return self.run(*args)
        start = perf_counter()
        result = self.interpret(*args)
        self._spent += perf_counter() - start
        return result

    def _patience(self) -> float:
        if not self._on_disk:
            return PATIENCE
        return 0.0 if "numba" in sys.modules else min(PATIENCE, _PATIENCE_IF_ON_DISK)

    @cached_property
    def _on_disk(self) -> bool:
        return any(self.name in _cache.stored(folder) for folder in _cache.folders())

    def _bound(self, form: str, mathematics: Any) -> Any:
        """Return a copy of the function whose callees are all in that `form`."""
        function = self.function
        names = {**function.__globals__, "math": mathematics}
        for name in function.__code__.co_names:
            if isinstance(names.get(name), Kernel | Operation):
                names[name] = getattr(names[name], form)
        return FunctionType(function.__code__, names, function.__name__)


def kernel(function: Callable[..., Any]) -> Kernel:
    """Mark a function for strict IEEE arithmetic. Compiled, it releases the GIL.

    It may make arrays only with `np.empty`, `np.zeros` or `np.full`, and take integer powers only
    by multiplying, because Python would round them otherwise.
    """
    return Kernel(function)


def bulk(pace: float) -> Callable[[Callable[..., Any]], Kernel]:
    """Mark a `kernel` whose work grows with its first array, so that a large job is not tried."""
    return partial(Kernel, pace=pace)


def inlined(function: Callable[..., Any]) -> Kernel:
    """Mark a step of a hot loop, to be compiled into its caller so that the loop can vectorise."""
    return Kernel(function, inline=True)


def instruction(function: Callable[..., Any]) -> Operation:
    """Mark the Python form of the machine operation of the same name in `_instructions`."""
    return Operation(function, lambda compiler: compiler.instruction(function.__name__))


def jit_is_disabled() -> bool:
    """Tell whether the user has switched Numba off."""
    if config := sys.modules.get("numba.core.config"):
        return bool(getattr(config, "DISABLE_JIT", False))
    return os.environ.get("NUMBA_DISABLE_JIT", "0").strip() not in ("", "0")


@contextmanager
def filling_the_cache() -> Iterator[list[str]]:
    """Compile every kernel at its first call. At the end, the list holds the cache's folders."""
    global PATIENCE
    if jit_is_disabled():
        raise ValueError("NUMBA_DISABLE_JIT is set, so nothing can be compiled; unset it")
    used: list[str] = []
    patience, PATIENCE = PATIENCE, 0
    _cache.unsaved.clear()
    try:
        yield used
    finally:
        PATIENCE = patience
    folders = [str(folder) for folder in _cache.folders()]
    if _cache.unsaved:
        raise OSError(
            f"the compiled code could not be saved in {' or '.join(folders)}; make room there, or "
            "set NUMBA_CACHE_DIR to a writable folder, both now and when the code is used"
        )
    used += [str(folder) for folder in _cache.folders() if _cache.stored(folder)] or folders


def _compiler() -> Any:
    from . import _compiler

    return _compiler


def as_input(values: ArrayLike) -> np.ndarray:
    """Return `values` as a flat, contiguous, read-only array of doubles.

    Numba compiles a kernel anew for each layout and for read-only arrays, so all get this one.
    """
    flat = np.asarray(values)
    if flat.dtype != _DOUBLE or not flat.flags.aligned:
        flat = flat.astype(float, casting="same_kind")
    flat = flat.ravel()
    flat.setflags(write=False)
    return flat


_DOUBLE = np.dtype(float)
