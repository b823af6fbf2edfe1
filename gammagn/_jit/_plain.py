"""What plain Python needs to compute as compiled code does.

Python's floats and its `math` raise where IEEE gives an infinity or NaN. NumPy's scalars do not, so
every float becomes one on the way in. NumPy's own `exp` and `log` are not used, because their last
bits differ from those of the C library, which compiled code calls.
"""

import ctypes
import math as _math
from collections.abc import Callable
from contextlib import suppress
from types import SimpleNamespace
from typing import Any

import numpy as np


def enter(value: Any) -> Any:
    """Turn the floats among a kernel's arguments into NumPy's."""
    return _converted(value, float, np.float64)


def leave(value: Any) -> Any:
    """Turn the scalars among a kernel's results into Python's, as Numba does."""
    return _converted(value, np.generic, np.generic.item)


def _converted(value: Any, kind: type, convert: Callable[[Any], Any]) -> Any:
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)([_converted(part, kind, convert) for part in value])
    return convert(value) if isinstance(value, kind) else value


def _without_exceptions(name: str) -> Callable[..., Any]:
    exact, at_limits = getattr(_math, name), getattr(np, name)

    def function(x: float) -> Any:
        try:
            return np.float64(exact(x))
        except (ValueError, OverflowError):
            return at_limits(x)

    return function


def _c_lgamma() -> Callable[[float], float]:
    """Return the C library's lgamma. Python has its own, and a table would show the difference."""
    for library in ("libm.so.6", "ucrtbase", None):
        with suppress(OSError, AttributeError, TypeError):
            function = ctypes.CDLL(library).lgamma
            function.argtypes, function.restype = [ctypes.c_double], ctypes.c_double
            return function
    return _math.lgamma


_lgamma = _c_lgamma()

math = SimpleNamespace(
    **{name: _without_exceptions(name) for name in ("exp", "expm1", "log", "log1p", "sqrt")},
    lgamma=lambda x: np.float64(_lgamma(x)),
    erfc=lambda x: np.float64(_math.erfc(x)),
    tanh=lambda x: np.float64(_math.tanh(x)),
    copysign=np.copysign,
    isnan=_math.isnan,
    isfinite=_math.isfinite,
    pi=_math.pi,
)
