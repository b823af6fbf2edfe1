"""The γ-order generalized normal distributions as innovations of `arch` volatility models.

Both have mean 0 and variance 1. The shape parameter is the exponent β, because the optimizer of
`arch` needs the valid values to form one interval, and those of γ do not.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator, RandomState

from . import skew_gammagn
from ._arrays import as_floats, as_labelled_floats
from ._extras import requires
from ._kernels import standardized_partial_moment
from ._shape import beta_to_gamma, log_radial_moment

with requires("arch"):
    from arch.univariate.distribution import Distribution

__all__ = ["GammaGN", "SkewGammaGN"]

_BOUNDS = {"beta": (0.1, 500.0), "xi": (0.05, 20.0)}


def _arguments(beta: float, xi: float = 1.0) -> tuple[float, float, float, float]:
    """Return the arguments of `skew_gammagn` that give mean 0 and variance 1."""
    # Seeded simulations are reproducible to the last bit only if this arithmetic stays as it is.
    # That is why the two moments are not taken from the kernels, which round differently.
    first, second = (np.exp(log_radial_moment(order, 1 / beta)) for order in (1, 2))
    left, right = 1 + xi**2, 1 + xi**-2
    mean = first * (-1 / xi) / left + first * xi / right
    scale = (second * (-1 / xi) ** 2 / left + second * xi**2 / right - mean**2) ** -0.5
    return beta_to_gamma(beta), xi, -mean * scale, scale


def _partial_moment(order: int, z: float, beta: float, xi: float = 1.0) -> float:
    return standardized_partial_moment(order, float(z), 1 / float(beta), float(xi))


class _Innovations(Distribution):
    """The base of both distributions. The symmetric one is the skewed one with xi = 1."""

    _title: str
    _start: dict[str, float]
    _beta_name = "beta"  # The default for objects that were pickled without this attribute.

    def __init__(
        self, *, seed: int | RandomState | Generator | None = None, beta_name: str = "beta"
    ) -> None:
        super().__init__(seed=seed)
        if not isinstance(beta_name, str) or beta_name in ("", *list(self._start)[1:]):
            raise ValueError(
                f"beta_name must be a name of its own, such as 'nu', got {beta_name!r}."
            )
        self._beta_name = beta_name
        self._name = self._title
        self.num_params = len(self._start)

    def parameter_names(self) -> list[str]:
        """Return the names of the shape parameters."""
        return [self._beta_name, *list(self._start)[1:]]

    def starting_values(self, std_resid: Any) -> Any:
        """Return starting values between the normal and Laplace, where the likelihood is smooth."""
        return np.array(list(self._start.values()))

    def bounds(self, resids: Any) -> list[tuple[float, float]]:
        """Return the range of each shape parameter."""
        return [_BOUNDS[name] for name in self._start]

    def constraints(self) -> tuple[Any, Any]:
        """Return the bounds as A and b of ``A @ parameters >= b``."""
        lower, upper = np.transpose(self.bounds(None))
        identity = np.eye(self.num_params)
        return np.vstack([identity, -identity]), np.concatenate([lower, -upper])

    def loglikelihood(
        self, parameters: Any, resids: Any, sigma2: Any, individual: bool = False
    ) -> Any:
        """Return the log-likelihood of residuals whose conditional variances are `sigma2`."""
        # Numerical derivatives step just outside the bounds, so only the length is checked.
        if len(parameters) != self.num_params:
            raise ValueError(f"parameters must be {self.parameter_names()}, got {parameters}.")
        sigma2 = as_labelled_floats(sigma2, "sigma2")
        z = as_labelled_floats(resids, "resids") / np.sqrt(sigma2)
        terms = (
            skew_gammagn.logpdf(z, *_arguments(*as_floats(parameters, "parameters")))
            - np.log(sigma2) / 2
        )
        return terms if individual else np.sum(np.asarray(terms))

    def cdf(self, resids: Any, parameters: Any = None) -> Any:
        """Return the distribution function at standardized residuals."""
        return skew_gammagn.cdf(
            as_floats(resids, "resids"), *_arguments(*self._checked(parameters))
        )

    def ppf(self, pits: Any, parameters: Any = None) -> Any:
        """Return the quantiles at the probabilities `pits`."""
        pits = as_floats(pits, "pits")
        wrong = pits[~((pits >= 0) & (pits <= 1))]
        if wrong.size:
            raise ValueError(f"pits must be probabilities from 0 to 1, got {wrong[0]}.")
        return skew_gammagn.ppf(pits, *_arguments(*self._checked(parameters)))

    def moment(self, n: int, parameters: Any = None) -> float:
        """Return the moment of order `n`, or NaN for a negative order."""
        return self.partial_moment(n, np.inf, parameters)

    def partial_moment(self, n: int, z: float = 0.0, parameters: Any = None) -> float:
        """Return the integral of x^n times the density up to `z`, or NaN for a negative order."""
        order, shapes = operator.index(n), self._checked(parameters)
        return np.nan if order < 0 else _partial_moment(order, z, *shapes)

    def simulate(self, parameters: Any) -> Callable[[int | tuple[int, ...]], Any]:
        """Return a function that takes a size and draws that many innovations."""
        self._parameters = self._checked(parameters)
        return self._simulator

    def _simulator(self, size: int | tuple[int, ...]) -> Any:
        arguments = _arguments(*self._checked(self._parameters))
        return skew_gammagn.rvs(*arguments, size=size, random_state=self.generator)

    def _checked(self, parameters: Any) -> Any:
        values = np.atleast_1d(as_floats(() if parameters is None else parameters, "parameters"))
        # The bounds are checked here because the error message of arch 8 misnames the parameter.
        for name, (low, high), value in zip(
            self.parameter_names(), self.bounds(None), values, strict=False
        ):
            if not low <= value <= high:
                raise ValueError(f"{name} must be from {low:g} to {high:g}, got {value}.")
        return self._check_constraints(values)


class GammaGN(_Innovations):
    """Symmetric γ-order generalized normal innovations.

    The only parameter is the exponent ``beta``, from 0.1 to 500. This is the generalized error
    distribution (GED) of `arch.univariate.GeneralizedError`, with ``nu = beta``, extended to tails
    heavier than Laplace's.

    Parameters
    ----------
    seed : int, Generator or RandomState, optional
        The source of random numbers for simulations and simulated forecasts.
    beta_name : str, optional
        The name of the exponent in the results. With FIGARCH, which has a parameter of its own
        called ``beta``, pass another name, such as "nu".

    Examples
    --------
    >>> from arch import arch_model
    >>> from arch.data import sp500
    >>> from gammagn.arch import GammaGN
    >>> model = arch_model(100 * sp500.load()["Adj Close"].pct_change().dropna())
    >>> model.distribution = GammaGN()
    >>> print(f"{model.fit(disp='off').params['beta']:.2f}")
    1.33
    """

    _title = "Gamma-Order Generalized Normal"
    _start = {"beta": 1.5}  # noqa: RUF012


class SkewGammaGN(_Innovations):
    """Two-piece skewed γ-order generalized normal innovations.

    The parameters are the exponent ``beta``, from 0.1 to 500, and the skewness parameter ``xi`` of
    `skew_gammagn`, from 0.05 to 20. If ``xi`` is below 1, the left tail is the longer one.

    Parameters
    ----------
    seed : int, Generator or RandomState, optional
        The source of random numbers for simulations and simulated forecasts.
    beta_name : str, optional
        The name of the exponent in the results. With FIGARCH, which has a parameter of its own
        called ``beta``, pass another name, such as "nu".

    Examples
    --------
    >>> from gammagn.arch import SkewGammaGN
    >>> print(f"skewness {SkewGammaGN().moment(3, [1.0, 0.9]):.3f}")
    skewness -0.440
    """

    _title = "Skewed Gamma-Order Generalized Normal"
    _start = {"beta": 1.5, "xi": 1.0}  # noqa: RUF012
