"""From a distribution's own parameters to c and xi, and SciPy's statistics in closed form.

SciPy's generic methods spend most of their time in selecting the valid parameters. Ours compute
with all of them, and then put NaN where they are invalid.
"""

import math
from functools import wraps
from typing import Any, ClassVar

import numpy as np
from scipy.stats import rv_continuous

from . import _shape, _statistics
from ._arrays import as_floats
from ._expect import Integrable, Profile
from ._sampling import MAX_SCALE

NUMBER = (float, int, np.floating, np.integer)
_MIN_SCALE = 1 / MAX_SCALE


def _doubles(value: Any, name: str = "a shape") -> Any:
    """Return `as_floats`, but keep a number a scalar, whose arithmetic is ten times as fast."""
    return np.float64(value) if isinstance(value, NUMBER) else as_floats(value, name)


class Parametrization(Integrable):
    """One way to name the two-piece distribution. Subclasses say how their shapes give c and xi."""

    _unit_variance: ClassVar[bool] = False

    def _c_xi(self, *shapes: Any, **named: Any) -> tuple[Any, Any]:
        """Return c and xi, with NaN for what is invalid. `make_distribution` names the shapes."""
        raise NotImplementedError

    def _shapes(self, c: float, xi: float) -> tuple[float, ...]:
        """Invert `_c_xi`."""
        raise NotImplementedError

    def _domain_error(self, *shapes: float) -> str:
        """Say why these shapes are invalid."""
        raise NotImplementedError

    def _argcheck(self, *shapes: Any) -> Any:
        c, xi = self._c_xi(*shapes)
        return (c > 0) & (xi > 0)

    def _checked_c_xi(self, *shapes: Any) -> tuple[Any, Any]:
        c, xi = self._c_xi(*shapes)
        invalid = ~((c > 0) & (xi > 0))
        if np.any(invalid):
            first = (float(np.broadcast_to(v, invalid.shape)[invalid][0]) for v in shapes)
            raise ValueError(f"Domain error in arguments: {self._domain_error(*first)}")
        return c, xi

    def _scalar_c_xi(self, shapes: Any, loc: Any, scale: Any) -> tuple[float, float] | None:
        """Return c and xi if every parameter is one valid number, and far from overflow."""
        for value in (*shapes, loc, scale):
            if not isinstance(value, NUMBER):
                return None
        c, xi = self._c_xi(*shapes)
        c, xi = float(c), float(xi)
        if c > 0 and xi > 0 and _MIN_SCALE < float(scale) < MAX_SCALE and math.isfinite(loc):
            return c, xi
        return None

    def _parameters(self, args: tuple[Any, ...], kwds: dict[str, Any]) -> tuple[Any, Any, Any]:
        """Return the shapes, loc and scale of a call, or say which parameters there are."""
        try:
            return self._parse_args(*args, **kwds)
        except TypeError as error:
            problem = str(error).removeprefix("_parse_args() ")
            raise TypeError(
                f"{self.name} {problem}; its parameters are {self.shapes}, loc and scale, "
                "and rvs also takes size, random_state and workers"
            ) from None

    def _as_doubles(self, shapes: Any, loc: Any, scale: Any) -> tuple[Any, Any, Any, Any, Any]:
        """Return c, xi, loc, scale, and where they are valid: None for four valid numbers."""
        if c_xi := self._scalar_c_xi(shapes, loc, scale):
            return *c_xi, np.float64(loc), np.float64(scale), None
        c, xi = self._c_xi(*map(_doubles, shapes))
        loc, scale = _doubles(loc, "loc"), _doubles(scale, "scale")
        others = (xi > 0) & (scale > 0) & (loc == loc)  # NumPy's & is slow to broadcast a scalar.
        return c, xi, loc, scale, c > 0 if others.ndim == 0 and others else (c > 0) & others

    def _where_valid(self, valid: Any, values: Any) -> Any:
        if valid is None:
            return np.float64(values)
        out = np.empty(valid.shape)
        out[...] = values
        if np.count_nonzero(valid) < out.size:
            out[~valid] = self.badvalue
        return out[()]

    def _log_stretch(self, c: Any) -> Any:
        return _statistics.log_stretch(c, self._unit_variance)

    @wraps(rv_continuous.stats)
    @np.errstate(all="ignore")
    def stats(self, *args: Any, **kwds: Any) -> Any:
        *parameters, wanted = self._parse_args_stats(*args, **kwds)
        c, xi, loc, scale, valid = self._as_doubles(*parameters)
        found = _statistics.summary(c, xi, self._unit_variance, wanted)
        if "m" in wanted:
            found["m"] = found["m"] * scale + loc
        if "v" in wanted:
            found["v"] = found["v"] * scale * scale
        results = [self._where_valid(valid, found[key]) for key in "mvsk" if key in wanted]
        return results[0] if len(results) == 1 else tuple(results)

    @wraps(rv_continuous.median)
    @np.errstate(all="ignore")
    def median(self, *args: Any, **kwds: Any) -> Any:
        if "xi" in self.shapes:
            return self.ppf(0.5, *args, **kwds)
        *_, loc, scale, valid = self._as_doubles(*self._parameters(args, kwds))
        return self._where_valid(valid, loc + 0 * scale)  # As `ppf`, NaN for an infinite scale

    @wraps(rv_continuous.moment)
    @np.errstate(all="ignore")
    def moment(self, order: Any, *args: Any, **kwds: Any) -> Any:
        c, xi, loc, scale, valid = self._as_doubles(*self._parameters(args, kwds))
        if np.floor(order) != order:
            raise ValueError(f"Moment must be an integer, got order {order}.")
        if order < 0:
            raise ValueError(f"Moment must be positive or zero, got order {order}.")
        value = _statistics.moment(int(order), c, xi, self._unit_variance, loc, scale)
        return self._where_valid(valid, value)

    @wraps(rv_continuous.entropy)
    @np.errstate(all="ignore")
    def entropy(self, *args: Any, **kwds: Any) -> Any:
        c, xi, _, scale, valid = self._as_doubles(*self._parameters(args, kwds))
        standard = _statistics.entropy(c, xi, self._unit_variance)
        return self._where_valid(valid, standard + np.log(scale))

    @wraps(rv_continuous.support)
    @np.errstate(all="ignore")
    def support(self, *args: Any, **kwds: Any) -> tuple[Any, Any]:
        *_, loc, scale, valid = self._as_doubles(*self._parameters(args, kwds))
        low, high = self.a * scale + loc, self.b * scale + loc
        return self._where_valid(valid, low), self._where_valid(valid, high)

    # SciPy's other tools, such as `make_distribution`, call these.

    @np.errstate(all="ignore")
    def _munp(self, n: int, *shapes: Any, **named: Any) -> Any:
        c, xi = self._c_xi(*shapes, **named)
        return _statistics.moment(int(n), c, xi, self._unit_variance) + 0 * c

    @np.errstate(all="ignore")
    def _stats(self, *shapes: Any, moments: str = "", **named: Any) -> tuple[Any, ...]:
        c, xi = self._c_xi(*shapes, **named)
        found = _statistics.summary(c, xi, self._unit_variance, "mvsk")
        return tuple(found[key] + 0 * c for key in "mvsk")

    def _entropy(self, *shapes: Any, **named: Any) -> Any:
        return _statistics.entropy(*self._c_xi(*shapes, **named), self._unit_variance)

    def _profile(self, *shapes: float) -> Profile:
        c, xi = map(float, self._c_xi(*shapes))
        return Profile(c, _shape.log_normaliser(c), xi, self._log_stretch(c))
