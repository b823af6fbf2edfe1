"""Kernels: functions that run as plain Python until the work repays compiling them.

Both ways do the same IEEE operations in the same order and give the same bits, so the choice may
depend on the clock and on the cache. If compiling with the help of Numba's internals fails, a
kernel falls back on Numba's public interface, and then on plain Python.
"""

import math
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial, update_wrapper
from time import perf_counter
from types import FunctionType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _cache, _plain
from ._guard import undisturbed

# Seconds of plain Python that a kernel is allowed. Compiling takes a few times PATIENCE, but serves
# later processes too. Loading from disk costs little more than importing Numba.
PATIENCE, _PATIENCE_IF_ON_DISK = 0.6, 0.1
# Both options are explicit, because a callee inherits from its caller any that it leaves unset.
_STRICT: dict[str, Any] = {"error_model": "numpy", "fastmath": False}
_DOUBLE = np.dtype(float)
_failures: list[str] = []


class Operation:
    """A step that kernels can call, with a form in Python and one in LLVM instructions."""

    def __init__(self, python: Callable[..., Any], make_intrinsic: Callable[[], Any]) -> None:
        self.python, self._intrinsic = python, cache(make_intrinsic)

    def __call__(self, *args: Any) -> Any:
        return self.python(*args)

    def native(self, use_internals: bool = False) -> Any:
        """Return what compiled callers call."""
        return self._intrinsic()


class Kernel:
    """A function in the subset of Python that Numba compiles."""

    def __init__(self, function: Any, pace: float = 0.0, inline: bool = False) -> None:
        """`pace` is plain Python's time, in seconds, for each element of the first array."""
        update_wrapper(self, function)
        self.function, self.pace, self.inline = function, pace, inline
        self.name = _cache.name_of(function)
        self.run: Callable[..., Any] = self._decide  # Hot paths call it directly.
        self._spent = 0.0
        # Not `cached_property`, whose lock in Python 3.11 could stay held in a forked child.
        self._python = cache(lambda: self._bound(lambda step: step.python, _plain.math))
        self._on_disk = cache(lambda: any(self.name in _cache.stored(f) for f in _cache.folders()))
        self.native = cache(self._native)

    def __call__(self, *args: Any) -> Any:
        return self.run(*args)

    @property
    def python(self) -> Callable[..., Any]:
        """What plain callers call."""
        return self._python()

    @property
    def is_compiled(self) -> bool:
        """Whether calls go to machine code, or would if compiling had not failed."""
        return self.run != self._decide

    def compile(self) -> None:
        """Send every further call to machine code, unless NUMBA_DISABLE_JIT forbids it."""
        if not self.is_compiled and not _jit_is_disabled():
            self.run = self._entry_point(use_internals=True)

    def expect(self, size: float) -> None:
        """Compile if a job of so many elements, which may come in parts, would repay it."""
        if not self.is_compiled and self._spent + self.pace * size >= self._patience():
            self.compile()

    def twin(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """Give plain Python a NumPy version of a loop that would be slow there."""
        self._python = cache(lambda: function)
        return function

    def interpret(self, *args: Any) -> Any:
        """Run as plain Python."""
        with np.errstate(all="ignore"):
            return _plain.leave(self.python(*_plain.enter(args)))

    def _decide(self, *args: Any) -> Any:
        self.expect(next((arg.size for arg in args if isinstance(arg, np.ndarray)), 1))
        if self.is_compiled:
            return self.run(*args)
        start = perf_counter()
        result = self.interpret(*args)
        self._spent += perf_counter() - start
        return result

    def _patience(self) -> float:
        if not self._on_disk():
            return PATIENCE
        return 0.0 if "numba" in sys.modules else min(PATIENCE, _PATIENCE_IF_ON_DISK)

    def _entry_point(self, use_internals: bool) -> Any:
        """Return Numba's dispatcher, which calls its `compile` for each new type of arguments."""

        def attempt(step: Callable[..., Any], *args: Any) -> Any:
            with undisturbed():
                try:
                    return step(*args)
                except Exception as error:
                    _report(self.function.__name__, error)
                    self.run = self._entry_point(False) if use_internals else self.interpret
                    return self.run

        def dispatcher() -> Any:
            made = self._native(use_internals, is_entry_point=True)
            made.compile = partial(attempt, made.compile)
            return made

        return attempt(dispatcher)

    def _native(self, use_internals: bool = False, is_entry_point: bool = False) -> Any:
        """Return what compiled callers call or, as an entry point, what Python calls."""
        from numba import njit as jit

        if use_internals:
            from ._internals import callee, entry_point

            jit = partial(entry_point, name=self.name) if is_entry_point else callee
        options = {"nogil": True} if is_entry_point else {"forceinline": self.inline}
        return jit(self._bound(lambda step: step.native(use_internals), math), **options, **_STRICT)

    def _bound(self, form: Callable[[Any], Any], mathematics: Any) -> Any:
        """Return a copy of the function that calls the given `form` of each callee."""
        function = self.function
        names = {**function.__globals__, "math": mathematics}
        for name in function.__code__.co_names:
            if isinstance(names.get(name), Kernel | Operation):
                names[name] = form(names[name])
        return FunctionType(function.__code__, names, function.__name__)


def kernel(function: Callable[..., Any]) -> Kernel:
    """Mark a function for strict IEEE arithmetic. Compiled, it releases the GIL.

    It may not raise or define functions. It may make arrays only with `np.empty`, `np.zeros` or
    `np.full`, and take integer powers only by multiplying, as Python would round them otherwise.
    Its global constants become part of the cached code, so they must not come from BLAS, SciPy or
    NumPy's transcendental functions, whose last bits vary with the processor and the version.
    """
    return Kernel(function)


def bulk(pace: float) -> Callable[[Callable[..., Any]], Kernel]:
    """Mark a `kernel` whose work grows with its first array, so that a large job is not tried."""
    return partial(Kernel, pace=pace)


def inlined(function: Callable[..., Any]) -> Kernel:
    """Mark a step of a hot loop, to be compiled into its caller so that the loop can vectorize."""
    return Kernel(function, inline=True)


def _report(name: str, error: Exception) -> None:
    """Warn of the first failure in this process."""
    _failures.append(f"gammagn could not compile {name} ({type(error).__name__}: {error})")
    if len(_failures) == 1:
        warnings.warn(
            f"{_failures[0]}. It falls back on Numba's public interface, and then on plain Python, "
            "which give the same results more slowly. Upgrade gammagn, or install an older Numba.",
            RuntimeWarning,
            stacklevel=2,
        )


def _jit_is_disabled() -> bool:
    if config := sys.modules.get("numba.core.config"):
        return bool(getattr(config, "DISABLE_JIT", False))
    return os.environ.get("NUMBA_DISABLE_JIT", "0").strip() not in ("", "0")


@contextmanager
def filling_the_cache() -> Iterator[list[str]]:
    """Compile every kernel at its first call. At the end, the list holds the cache's folders."""
    global PATIENCE
    if _jit_is_disabled():
        raise ValueError("NUMBA_DISABLE_JIT is set, so nothing can be compiled; unset it")
    used: list[str] = []
    patience, PATIENCE = PATIENCE, 0
    _cache.unsaved.clear()
    try:
        yield used
    finally:
        PATIENCE = patience
    folders = [str(folder) for folder in _cache.folders()]
    if _failures:
        raise OSError(f"{_failures[0]}; upgrade gammagn, or install an older Numba")
    if _cache.unsaved:
        raise OSError(
            f"the compiled code could not be saved in {' or '.join(folders)}; make room there, or "
            "set NUMBA_CACHE_DIR to a folder that you can write to and other users cannot, both "
            "now and when the code is used"
        )
    used += [str(folder) for folder in _cache.folders() if _cache.stored(folder)] or folders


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
