"""GJR-GARCH(1,1) with two-piece errors: which parameters are free, and what they forecast."""

import math
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from gammagn._shape import checked_c

from .._inference._model import law
from .._inference._risk import standard_tail
from .._series import Array
from ._kernels._likelihood import LEVERAGE, LOG_C, LOG_XI

NAMES = ("mu", "omega", "arch", "leverage", "garch", "beta", "xi")
BETAS, MOST_SKEWED = (0.2, 50.0), 10.0


@dataclass(frozen=True)
class Model:
    """The options of `fit_garch`. A `c` of None is estimated."""

    skew: bool
    leverage: bool
    c: float | None

    @cached_property
    def bounds(self) -> Array:
        """Both ends of each of the kernel's parameters, for returns of mean 0 and variance 1."""
        log_xi = math.log(MOST_SKEWED)
        bounds = np.array(
            [
                [-10, 1e-8, 0, -5, 0, -math.log(BETAS[1]), -log_xi],
                [10, 1e3, 5, 5, 2, -math.log(BETAS[0]), log_xi],
            ]
        )
        if not self.leverage:
            bounds[:, LEVERAGE] = 0
        if not self.skew:
            bounds[:, LOG_XI] = 0
        if self.c is not None:
            bounds[:, LOG_C] = math.log(self.c)
        return bounds

    @cached_property
    def free(self) -> np.ndarray:
        """Whether each parameter is estimated."""
        return self.bounds[0] < self.bounds[1]


def checked_model(skew: Any, leverage: Any, gamma: Any) -> Model:
    """Build the model that the options describe."""
    for name, value in (("skew", skew), ("leverage", leverage)):
        if not isinstance(value, bool | np.bool_):
            raise TypeError(f"{name} must be True or False, got {value!r}")
    if gamma is not None and not isinstance(gamma, Real):
        raise TypeError(f"gamma must be one number, or None to estimate it, got {gamma!r}")
    return Model(bool(skew), bool(leverage), None if gamma is None else checked_c(float(gamma)))


class Process(NamedTuple):
    """The parameters, with variances in units of `unit` squared so that none can overflow.

    An error is (u - mean)/deviation, where u follows the standard two-piece law. `falls` is the
    share of its variance that lies below 0.
    """

    mu: float
    unit: float
    omega: float
    arch: float
    leverage: float
    garch: float
    c: float
    xi: float
    mean: float
    deviation: float
    falls: float

    @property
    def persistence(self) -> float:
        """The share of a shock to the variance that is expected to last another day."""
        return self.arch + self.leverage * self.falls + self.garch

    def next_variance(self, variance: Any, shock: Any) -> Any:
        """Return tomorrow's variance after a `shock` of (return - mu)/unit."""
        news = (self.arch + self.leverage * (shock < 0)) * shock * shock
        return self.omega + news + self.garch * variance

    def risk(self, variance: Any, tail: float) -> tuple[Any, Any]:
        """Return one day's value at risk and expected shortfall. All fields may be arrays."""
        scale = self.unit * np.sqrt(variance) / self.deviation
        quantile, tail_mean = standard_tail(self.c, self.xi, tail)
        return scale * (self.mean - quantile) - self.mu, scale * (self.mean - tail_mean) - self.mu


class Paths(NamedTuple):
    """The days that follow one with this `variance` forecast."""

    process: Process
    variance: float
    horizon: int

    def days(self, size: int, rng: np.random.Generator) -> Any:
        """Yield each day's returns on `size` paths."""
        process, variance = self.process, self.variance
        family, shapes = law(process.c, process.xi)
        standard = -process.mean / process.deviation, 1 / process.deviation
        for _ in range(self.horizon):
            shocks = family.rvs(*shapes, *standard, size=size, random_state=rng)
            shocks *= np.sqrt(variance)
            variance = process.next_variance(variance, shocks)
            yield process.mu + process.unit * shocks

    def rvs(self, size: int, random_state: np.random.Generator) -> Array:
        """Draw returns over the whole horizon."""
        return sum(self.days(size, random_state), np.zeros(size))
