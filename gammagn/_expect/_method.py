"""The interface of `expect`, which follows SciPy in its arguments, conventions and warnings."""

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats
from scipy.integrate import IntegrationWarning

from .._arrays import as_floats
from ._integral import integrate
from ._side import Profile, Side

_STATED_ACCURACY = 1e-8  # The relative error that the docstring of `expect` allows
_MIN_PANELS = 2000
_OSCILLATING_WEIGHTS = {"cos": math.cos, "sin": math.sin}
_NO_EFFECT = {"complex_func", "full_output", "limlst", "maxp1"}
_OPTIONS = {"points", "epsabs", "epsrel", "limit", "weight", "wvar"}


class Integrable(stats.rv_continuous):
    """A SciPy distribution whose `expect` follows from its `Profile`."""

    def _profile(self, *shapes: float) -> Profile:
        """Describe the standard distribution with these valid shapes."""
        raise NotImplementedError

    def expect(
        self,
        func: Callable[[float], Any] | None = None,
        args: tuple[float, ...] = (),
        loc: float = 0,
        scale: float = 1,
        lb: float | None = None,
        ub: float | None = None,
        conditional: bool = False,
        **kwds: Any,
    ) -> Any:
        """Return the expected value of a function, by numerical integration.

        The error is at most 1e-8 times the expected value of ``abs(func)`` over the same range.

        Parameters
        ----------
        func : callable, optional
            A function that takes one number and returns a real or complex number. The default is
            the identity, which gives the mean.
        args : tuple of float
            The shape parameters.
        loc, scale : float, optional
            The location and the scale.
        lb, ub : float, optional
            The lower and upper bounds of integration. The default is the whole real line. If
            ``ub < lb``, the integral changes sign.
        conditional : bool, optional
            If true, return the expectation conditional on lying between the bounds. It is accurate
            however small the probability of that range is.
        **kwds
            Options of `scipy.integrate.quad`. `points` marks the ends of a feature of `func` that
            is too narrow to be found, `epsabs` and `epsrel` set the error to aim for, and `limit`
            allows more than 2,000 subintervals. With a `weight` other than "cos" or "sin", the call
            is passed to SciPy's own `expect`, and has only its accuracy.

        Returns
        -------
        float or complex
            The expected value, or NaN if a parameter is invalid.

        Warns
        -----
        IntegrationWarning
            If the estimated error is too large, or the result is not finite.

        Examples
        --------
        >>> from gammagn import gammagn
        >>> frozen = gammagn(4, scale=1e-4)
        >>> print(f"{frozen.expect(ub=frozen.ppf(0.01), conditional=True):.4e}")
        -3.6901e-04
        """
        if unknown := set(kwds) - _OPTIONS - _NO_EFFECT:
            raise TypeError(f"expect takes the options of quad, and {min(unknown)!r} is not one.")
        if kwds.get("weight") not in (None, *_OSCILLATING_WEIGHTS):
            return super().expect(func, args, loc, scale, lb, ub, conditional, **kwds)
        if not np.iterable(args) or len(args) != self.numargs:
            raise TypeError(f"args must be a tuple of the shapes, ({self.shapes},), got {args!r}.")
        lb, ub = -math.inf if lb is None else lb, math.inf if ub is None else ub
        names = [*self.shapes.split(", "), "loc", "scale", "lb", "ub"]
        *shapes, loc, scale, lb, ub = map(_one_number, names, [*args, loc, scale, lb, ub])
        valid = self._argcheck(*shapes) and math.isfinite(loc) and 0 < scale < math.inf
        if not valid or math.isnan(lb) or math.isnan(ub):
            return np.float64(np.nan)

        function = func or float
        if weight := _OSCILLATING_WEIGHTS.get(kwds.get("weight", "")):
            function = _weighted(function, weight, kwds["wvar"])
        low, high = sorted([lb, ub])
        result = _between(
            function, self._profile(*shapes), loc, scale, low, high, conditional, kwds
        )
        if conditional and function is float:  # Rounding must not take a mean outside its bounds.
            return np.clip(result, low, high)
        return -result if ub < lb and not conditional else result


def _between(
    func: Callable[[float], Any],
    profile: Profile,
    loc: float,
    scale: float,
    low: float,
    high: float,
    conditional: bool,
    options: dict[str, Any],
) -> Any:
    halves = [(max(low, loc), high)] * (high > loc) + [(min(high, loc), low)] * (low < loc)
    if low == high:
        return np.float64(np.nan if conditional else 0)
    with np.errstate(all="ignore"):
        sides = [Side(profile, loc, scale, *ends) for ends in halves]
    if sides[0].is_point:
        return np.multiply(func(halves[0][0]), 1.0) if conditional else np.float64(0)
    if not conditional and max(side.log_unit for side in sides) < -1500:
        return np.float64(0)

    points = [] if options.get("points") is None else as_floats(options["points"]).ravel().tolist()
    epsabs, epsrel = options.get("epsabs", 0.0), max(options.get("epsrel", 1e-11), 1e-13)
    limit = max(options.get("limit", 0), _MIN_PANELS)
    sums, log_unit = integrate(func, sides, points, epsabs, epsrel, limit)
    with np.errstate(all="ignore"):
        root = sums.mass**-0.5 if conditional else np.exp(log_unit / 2)
        result, error, size = (v * root * root for v in (sums.value, sums.error, sums.size))
    if not np.isfinite(result):
        message = f"expect came to {result}: the integral diverges, or func overflows or is NaN."
        warnings.warn(f"{message} Set lb and ub, or rescale func.", IntegrationWarning, 3)
    elif error > max(epsabs, max(epsrel, _STATED_ACCURACY) * size):
        warnings.warn(
            f"expect may be off by {error:.2g}: func is singular, noisy or oscillates too fast for "
            f"limit={limit} panels. Raise limit, or give the places of its jumps as points.",
            IntegrationWarning,
            stacklevel=3,
        )
    return result


def _one_number(name: str, value: Any) -> float:
    array = as_floats(value, name)
    if array.size != 1:
        raise ValueError(
            f"expect takes one number as {name}, got shape {array.shape}; call it for each in turn."
        )
    return array.item()


def _weighted(func: Callable[[float], Any], weight: Callable[[float], float], rate: float) -> Any:
    return lambda x: func(x) * weight(rate * x)
