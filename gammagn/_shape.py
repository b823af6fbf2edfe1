"""Conversions between the exponent β, the order γ and c = 1/β, and constants that depend on them.

γ jumps from +inf to -inf at the Laplace distribution and c does not, so the package computes in c
and converts only its arguments and results. Every function here broadcasts, and gives NaN for an
invalid shape.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ._arrays import as_floats, as_labelled_floats

DOMAIN = "gamma must be above 1, below 0 or infinite (2 is the normal, inf is Laplace)"
NEAREST_TO_ZERO = -1e-305  # Between this γ and 0, the formulas in c overflow.


def gamma_to_c(gamma: ArrayLike) -> Any:
    """Return c = 1 - 1/γ, computed as (γ - 1)/γ to avoid cancellation near γ = 1."""
    if isinstance(gamma, (float, int)) and (1 < gamma < 1e300 or -1e300 < gamma < -1e-300):
        return np.float64((gamma - 1) / gamma)  # This saves a scalar call 10 µs.
    gamma = as_floats(gamma, "gamma")
    with np.errstate(all="ignore"):
        c = (gamma - 1) / gamma
    if c.ndim and c.size and c.min() > 0 and c.max() < 1e300:  # The usual case: all are valid.
        return c
    valid = (gamma > 1) | (gamma < NEAREST_TO_ZERO)
    return np.where(valid, np.where(np.isinf(gamma), 1, c), np.nan)[()]


def checked_c(gamma: float) -> float:
    """Return c for one γ, or raise an error that states the domain."""
    if np.ndim(gamma):
        raise ValueError(f"gamma must be one number here, got an array of shape {np.shape(gamma)}")
    c = float(gamma_to_c(gamma))
    if np.isnan(c):
        raise ValueError(domain_error(gamma))
    return c


def domain_error(gamma: float) -> str:
    """Say why `gamma` is refused, and what the caller probably meant."""
    message = f"{DOMAIN}, got {gamma}."
    if 0 < as_floats(gamma) <= 1:
        message += f" If you meant the exponent beta = {gamma}, use gamma = "
        message += f"{beta_to_gamma(gamma):g} (see beta_to_gamma)."
    return message


def c_to_gamma(c: ArrayLike) -> Any:
    """Return γ = 1/(1 - c), which is +inf at Laplace."""
    if isinstance(c, float) and 0 < c < 1e300 and c != 1:
        return np.float64(1 / (1 - c))
    c = np.asarray(c, dtype=float)
    with np.errstate(divide="ignore"):
        return np.where((c > 0) & (c < np.inf), 1 / (1 - c), np.nan)[()]


def gamma_to_beta(gamma: ArrayLike) -> Any:
    """Convert the order γ to the exponent β = γ/(γ - 1).

    Parameters
    ----------
    gamma : array_like
        The order, which must be above 1, below 0, or infinite.

    Returns
    -------
    float or ndarray
        The exponent; NaN for an invalid `gamma`.

    Examples
    --------
    >>> from gammagn import gamma_to_beta
    >>> gamma_to_beta([2, float("inf"), -1])
    array([2. , 1. , 0.5])
    """
    return 1 / gamma_to_c(gamma)


def beta_to_gamma(beta: ArrayLike) -> Any:
    """Convert the exponent β to the order γ = β/(β - 1).

    Parameters
    ----------
    beta : array_like
        The exponent, which must be positive and finite.

    Returns
    -------
    float or ndarray
        The order, which is +inf at β = 1; NaN for an invalid `beta`.

    Examples
    --------
    >>> from gammagn import beta_to_gamma
    >>> beta_to_gamma([2, 1, 0.5])
    array([ 2., inf, -1.])
    """
    beta = as_floats(beta, "beta")
    with np.errstate(all="ignore"):
        return np.where(beta > 0, beta / (beta - 1), np.nan)[()]


def to_gennorm(gamma: ArrayLike, loc: Any = 0.0, scale: Any = 1.0) -> tuple[Any, Any, Any]:
    """Return the parameters of the same distribution as `scipy.stats.gennorm` takes them.

    Parameters
    ----------
    gamma, loc, scale : array_like
        Parameters of `gammagn`.

    Returns
    -------
    beta, loc, scale : float or ndarray
        Parameters of `gennorm`, whose scale is ours times β^(1/β).

    Examples
    --------
    >>> from gammagn import to_gennorm
    >>> print("beta %g, loc %g, scale %.4f" % to_gennorm(2))
    beta 2, loc 0, scale 1.4142
    """
    c = gamma_to_c(gamma)
    loc, scale = as_labelled_floats(loc, "loc"), as_labelled_floats(scale, "scale")
    return 1 / c, loc, np.multiply(scale, c**-c)


def from_gennorm(beta: ArrayLike, loc: Any = 0.0, scale: Any = 1.0) -> tuple[Any, Any, Any]:
    """Return the parameters of `gammagn` for a `scipy.stats.gennorm` distribution.

    Parameters
    ----------
    beta, loc, scale : array_like
        Parameters of `gennorm`.

    Returns
    -------
    gamma, loc, scale : float or ndarray
        Parameters of `gammagn`.

    Examples
    --------
    >>> from gammagn import from_gennorm
    >>> print("gamma %g, loc %g, scale %g" % from_gennorm(0.5))
    gamma -1, loc 0, scale 4
    """
    gamma = beta_to_gamma(beta)
    c = gamma_to_c(gamma)
    loc, scale = as_labelled_floats(loc, "loc"), as_labelled_floats(scale, "scale")
    return gamma, loc, np.multiply(scale, c**c)


def log_normaliser(c: Any, dim: int = 1) -> Any:
    """Return the log of the integral of exp(-c |z|^β) over `dim` dimensions."""
    log_ball = dim / 2 * np.log(np.pi) - special.gammaln(dim / 2 + 1)
    return log_ball + special.gammaln(1 + dim * c) - dim * c * np.log(c)


def log_radial_moment(order: Any, c: Any, dim: int = 1) -> Any:
    """Return log E[R^order] for the radius R = |Z| of the standard distribution."""
    return log_radial_moments([order], c, dim)[0]


def log_radial_moments(orders: Iterable[Any], c: Any, dim: int = 1) -> list[Any]:
    """Return `log_radial_moment` for several orders, which share half of the work."""
    # Γ(a) is written as Γ(1 + a)/a, because log Γ(a) is large near the uniform limit, a = 0.
    log_gamma, log_c = special.gammaln(1 + dim * c), np.log(c)
    return [
        special.gammaln(1 + (dim + n) * c) - log_gamma + np.log(dim / (dim + n)) - n * c * log_c
        for n in orders
    ]


def entropy(c: Any, dim: int = 1) -> Any:
    """Return the differential entropy of the standard distribution in `dim` dimensions."""
    return log_normaliser(c, dim) + dim * c
