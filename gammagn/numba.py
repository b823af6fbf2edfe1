"""The distribution for use inside functions that Numba compiles.

These functions work in `numba.njit` code, with `prange` and `cache=True`, and in plain Python. They
take the parameters of `gammagn.gammagn`, one number each, and give NaN where those are invalid.

Examples
--------
>>> import numba
>>> from gammagn.numba import cdf
>>> @numba.njit
... def probability_between(low, high, gamma):
...     return cdf(high, gamma) - cdf(low, gamma)
>>> print(f"{probability_between(-1.96, 1.96, 2):.3f}")
0.950
"""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numba import TypingError, types
from numba.extending import overload
from numpy.typing import ArrayLike

from ._evaluation import FUNCTIONS
from ._jit import Kernel, inlined, kernel
from ._kernels._drawing._strips import standard_draw
from ._kernels._evaluating._density import density_for_one_shape
from ._kernels._evaluating._functions import PPF, log_density, placement, prepare, value
from ._kernels._evaluating._vectorized import MAX_C, MIN_C, probabilities, quantiles
from ._sampling import MAX_SCALE
from ._shape import NEAREST_TO_ZERO
from ._univariate import gammagn

__all__ = ["cdf", "logpdf", "pdf", "ppf", "rvs", "sf"]

_Function = TypeVar("_Function", bound=Callable[..., Any])
_REAL = (types.Float, types.Integer, types.Boolean)
_NO_GENERATOR = "rng must be a NumPy Generator, got {}. Make one with np.random.default_rng(seed)."


@inlined
def _gamma_to_c(gamma: float) -> float:
    if abs(gamma) == np.inf:
        return 1.0
    return (gamma - 1) / gamma if gamma > 1 or gamma < NEAREST_TO_ZERO else np.nan


@kernel
def _density_at(x: float, gamma: float, loc: float, scale: float, log: bool) -> float:
    if not scale > 0:
        return np.nan
    standard = log_density(abs(x - loc), scale, _gamma_to_c(gamma))
    return standard - math.log(scale) if log else math.exp(standard) / scale


@kernel
def _value_at(x: float, gamma: float, loc: float, scale: float, kind: int, mirrored: bool) -> float:
    c = _gamma_to_c(gamma)
    if not (c > 0 and scale > 0):
        return np.nan
    before, after = placement(kind, mirrored, loc, scale)
    z = (x - before[0]) / before[1]
    return after[0] + after[1] * value(kind, z, prepare(c, 1.0, False, mirrored))


@kernel
def _fill_densities(
    out: np.ndarray, x: np.ndarray, c: float, loc: float, scale: float, log: bool
) -> None:
    density_for_one_shape(out, x, c, 1.0, False, loc, scale, log)


@kernel
def _fill_values(
    out: np.ndarray, x: np.ndarray, c: float, loc: float, scale: float, kind: int, mirrored: bool
) -> None:
    if MIN_C <= c <= MAX_C:
        if kind == PPF:
            quantiles(out, x, (c, 1.0, False, mirrored), loc, scale, kind)
        else:
            probabilities(out, x, (c, 1.0, False, mirrored), loc, scale, kind)


def _check_numbers(name: str, **parameters: Any) -> None:
    """Refuse, at compile time, a parameter that is not one real number."""
    for parameter, kind in parameters.items():
        if not isinstance(kind, (*_REAL, types.Omitted, float)):
            raise TypingError(
                f"gammagn.numba.{name} takes one real number as {parameter}, got {kind}. For "
                "several values, call it in a loop."
            )


def _compiled_as(
    at_number: Kernel, fill: Kernel, *options: Any
) -> Callable[[_Function], _Function]:
    """Tell Numba how to compile a function. What `fill` leaves as NaN goes to `at_number`."""

    def register(function: _Function) -> _Function:
        name = function.__name__

        @overload(function, jit_options={"fastmath": False})
        def choose(x, gamma, loc=0.0, scale=1.0):  # type: ignore[no-untyped-def]
            _check_numbers(name, x=getattr(x, "dtype", x), gamma=gamma, loc=loc, scale=scale)
            one, many, to_c = at_number.native(), fill.native(), _gamma_to_c.native()

            def of_number(x, gamma, loc=0.0, scale=1.0):  # type: ignore[no-untyped-def]
                x, gamma = np.float64(x), np.float64(gamma)
                return one(x, gamma, np.float64(loc), np.float64(scale), *options)

            def of_array(x, gamma, loc=0.0, scale=1.0):  # type: ignore[no-untyped-def]
                order, origin, unit = np.float64(gamma), np.float64(loc), np.float64(scale)
                points, out = np.empty(x.size), np.empty(x.size)
                for i, point in enumerate(x.flat):
                    points[i], out[i] = point, np.nan
                if to_c(order) > 0 and 1 / MAX_SCALE < unit < MAX_SCALE and math.isfinite(origin):
                    many(out, points, to_c(order), origin, unit, *options)
                for i in range(out.size):
                    if math.isnan(out[i]):
                        out[i] = one(points[i], order, origin, unit, *options)
                return out.reshape(x.shape)

            chosen = of_array if isinstance(x, types.Array) else of_number
            # Numba links by name, so cached code could confuse two closures that share one.
            chosen.__qualname__ = f"{name}_{chosen.__name__}"
            return chosen

        return function

    return register


@_compiled_as(_density_at, _fill_densities, False)
def pdf(x: ArrayLike, gamma: float, loc: float = 0.0, scale: float = 1.0) -> Any:
    """Return the probability density.

    Parameters
    ----------
    x : float or ndarray
        The points.
    gamma, loc, scale : float
        The parameters of `gammagn.gammagn`.

    Returns
    -------
    float or ndarray
        Doubles in the shape of `x`.

    Examples
    --------
    >>> from gammagn.numba import pdf
    >>> print(f"{pdf(0.0, 2.0):.4f}")
    0.3989
    """
    return gammagn.pdf(x, gamma, loc, scale)


@_compiled_as(_density_at, _fill_densities, True)
def logpdf(x: ArrayLike, gamma: float, loc: float = 0.0, scale: float = 1.0) -> Any:
    """Return the logarithm of the probability density.

    Parameters
    ----------
    x : float or ndarray
        The points.
    gamma, loc, scale : float
        The parameters of `gammagn.gammagn`.

    Returns
    -------
    float or ndarray
        Doubles in the shape of `x`.

    Examples
    --------
    >>> from gammagn.numba import logpdf
    >>> print(f"{logpdf(0.0, 2.0):.4f}")
    -0.9189
    """
    return gammagn.logpdf(x, gamma, loc, scale)


@_compiled_as(_value_at, _fill_values, *FUNCTIONS["cdf"])
def cdf(x: ArrayLike, gamma: float, loc: float = 0.0, scale: float = 1.0) -> Any:
    """Return the cumulative distribution function, P(X ≤ x).

    Parameters
    ----------
    x : float or ndarray
        The points.
    gamma, loc, scale : float
        The parameters of `gammagn.gammagn`.

    Returns
    -------
    float or ndarray
        Doubles in the shape of `x`.

    Examples
    --------
    >>> from gammagn.numba import cdf
    >>> print(f"{cdf(1.96, 2.0):.4f}")
    0.9750
    """
    return gammagn.cdf(x, gamma, loc, scale)


@_compiled_as(_value_at, _fill_values, *FUNCTIONS["sf"])
def sf(x: ArrayLike, gamma: float, loc: float = 0.0, scale: float = 1.0) -> Any:
    """Return the survival function, P(X > x), to full relative accuracy in the right tail.

    Parameters
    ----------
    x : float or ndarray
        The points.
    gamma, loc, scale : float
        The parameters of `gammagn.gammagn`.

    Returns
    -------
    float or ndarray
        Doubles in the shape of `x`.

    Examples
    --------
    >>> from gammagn.numba import sf
    >>> print(f"{sf(1.96, 2.0):.4f}")
    0.0250
    """
    return gammagn.sf(x, gamma, loc, scale)


@_compiled_as(_value_at, _fill_values, *FUNCTIONS["ppf"])
def ppf(x: ArrayLike, gamma: float, loc: float = 0.0, scale: float = 1.0) -> Any:
    """Return the quantile function, which is the inverse of `cdf`.

    Parameters
    ----------
    x : float or ndarray
        The probabilities. One outside [0, 1] gives NaN.
    gamma, loc, scale : float
        The parameters of `gammagn.gammagn`.

    Returns
    -------
    float or ndarray
        Doubles in the shape of `x`.

    Examples
    --------
    >>> from gammagn.numba import ppf
    >>> print(f"{ppf(0.975, 2.0):.4f}")
    1.9600
    """
    return gammagn.ppf(x, gamma, loc, scale)


@inlined
def _draw(rng: np.random.Generator, gamma: float, loc: float, scale: float) -> float:
    c = _gamma_to_c(gamma)
    return loc + scale * standard_draw(rng, c) if c > 0 and scale >= 0 else np.nan


def rvs(rng: np.random.Generator, gamma: float, loc: float = 0.0, scale: float = 1.0) -> float:
    """Draw one random variate.

    It needs no set-up, so the parameters may change with every call at no cost. Compiled and plain
    calls give the same draws, but not those that `gammagn.rvs` gives for the same seed.

    Parameters
    ----------
    rng : numpy.random.Generator
        The source of randomness, which is advanced. Threads must not share one.
    gamma, loc, scale : float
        The parameters of `gammagn.gammagn`.

    Returns
    -------
    float
        The draw.

    Examples
    --------
    >>> import numpy as np
    >>> from gammagn.numba import rvs
    >>> rng = np.random.default_rng(0)
    >>> print(f"{np.mean([rvs(rng, 4.0, 10.0, 0.1) for _ in range(100)]):.0f}")
    10
    """
    if not isinstance(rng, np.random.Generator):
        raise TypeError(_NO_GENERATOR.format(type(rng).__name__))
    return _draw.interpret(rng, float(gamma), float(loc), float(scale))


# Unless it is inlined, Numba counts references to the Generator, which costs as much as the draw.
@overload(rvs, jit_options={"forceinline": True})
def _choose_rvs(rng, gamma, loc=0.0, scale=1.0):  # type: ignore[no-untyped-def]
    if not isinstance(rng, types.NumPyRandomGeneratorType):
        raise TypingError(_NO_GENERATOR.format(rng))
    _check_numbers("rvs", gamma=gamma, loc=loc, scale=scale)
    draw = _draw.native()

    def of_generator(rng, gamma, loc=0.0, scale=1.0):  # type: ignore[no-untyped-def]
        return draw(rng, np.float64(gamma), np.float64(loc), np.float64(scale))

    return of_generator
