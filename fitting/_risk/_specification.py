"""The options of the GARCH model, and the range that they leave to each parameter."""

import math
from functools import lru_cache
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from .._arguments import checked_shape
from .._series import Array
from . import _equation

# Returns have β from about 0.7 to 2 and xi from about 0.8 to 1.2, so an estimate that reaches one
# of these bounds shows that the values are something else.
BETA_RANGE, MAX_XI = (0.2, 50.0), 10.0
TAILS = ("gpd", "model")


class Specification(NamedTuple):
    """Which model is fitted, and where its forecasts take their tails. A `c` of None is free."""

    skew: bool = True
    leverage: bool = True
    c: float | None = None
    realized: bool = False
    tail: str = "gpd"

    @property
    def equation(self) -> ModuleType:
        """The variance equation. All other Python code reaches it through this property."""
        return _equation

    @property
    def names(self) -> tuple[str, ...]:
        """The parameters, in the order of the kernels' `theta`."""
        return ("mu", "beta", "xi", *self.equation.NAMES)

    @property
    def bounds(self) -> Array:
        """A row of lower and a row of upper ends for `theta`; equal for a fixed parameter."""
        return _bounds(self)

    @property
    def free(self) -> np.ndarray:
        """Whether each parameter is estimated."""
        return self.bounds[0] < self.bounds[1]

    @property
    def title(self) -> str:
        """The model's name."""
        innovations = "skewed " * self.skew + ("normal" if self.c == 0.5 else "generalized normal")
        tails = " and GPD tails" * (self.tail == "gpd")
        equation = self.equation.title(self.leverage, self.realized)
        return f"{equation} with {innovations} innovations{tails}"


@lru_cache(maxsize=64)
def _bounds(specification: Specification) -> Array:
    skew, leverage, c, realized, _ = specification
    log_c = -np.log(BETA_RANGE[::-1]) if c is None else [math.log(c)] * 2
    log_xi = math.log(MAX_XI) * skew
    return np.column_stack(
        [[-10, 10], log_c, [0 - log_xi, log_xi], specification.equation.bounds(leverage, realized)]
    )


def checked_specification(
    skew: Any, leverage: Any, gamma: Any, beta: Any, realized: Any, tail: Any
) -> Specification:
    """Check the options that `fit_garch` and `backtest` share."""
    for name, value in (("skew", skew), ("leverage", leverage)):
        if not isinstance(value, bool | np.bool_):
            raise TypeError(f"{name} must be True or False, got {value!r}")
    if not isinstance(tail, str) or tail not in TAILS:
        raise ValueError(
            'tail must be "gpd" for generalized Pareto tails, or "model" for those of the fitted '
            f"distribution, got {tail!r}"
        )
    c = checked_shape(gamma, beta)
    return Specification(bool(skew), bool(leverage), c, realized is not None, tail)
