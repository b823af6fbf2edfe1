"""The univariate distributions: three ways to name the parameters of one distribution."""

from typing import Any

import numpy as np

from . import _shape
from ._docstrings import Documentation
from ._family import Family
from ._scipy import ShapeInfo

# `stats.fit` and `make_distribution` read one interval for a shape. `ggd` spans the whole family.
_GAMMA = ShapeInfo("gamma", False, (1, np.inf), (False, False))
_ORDER = "The order β/(β - 1): above 1, below 0, or infinite. 2 is the normal, inf is Laplace."
_SCALE = "The scale, which is the standard deviation only for the normal."


def _between(value: Any, low: float, high: float) -> Any:
    """Return `value`, with NaN outside limits that keep the formulas from overflowing."""
    if isinstance(value, float | int) and low <= value <= high:  # This saves a scalar call 5 µs.
        return np.float64(value)
    value = np.asarray(value, dtype=float)
    return np.where((value >= low) & (value <= high), value, np.nan)[()]


@Documentation("gammagn", {"gamma": _ORDER}, "The centre.", _SCALE, normal="2")
class gammagn_gen(Family):
    """The gamma-order generalized normal distribution.

    With c = 1 - 1/γ, β = 1/c and z = (x - loc)/scale, the density is::

        exp(-c |z|^β) / (2 scale c^(-c) Γ(1 + c))

    It is uniform as γ falls to 1, normal at γ = 2, Laplace at γ = ±inf, and has heavier tails
    still for γ < 0. It has every method of `scipy.stats.rv_continuous`.

    Parameters
    ----------
    gamma : array_like
        The order: above 1, below 0, or infinite.
    loc, scale : array_like, optional
        The centre and the scale. The scale is the standard deviation only at γ = 2.

    See Also
    --------
    ggd : The same family by its exponent and standard deviation.

    References
    ----------
    Kitsos, Oliveira and Nyamsi (2025), "Tail-adaptive generation of random numbers from a
    gamma-order normal distribution using the Ziggurat algorithm with a multivariate extension",
    Chilean Journal of Statistics 16(1), doi:10.32372/ChJS.16-01-05.

    Examples
    --------
    >>> from gammagn import gammagn
    >>> print(f"{gammagn.cdf(-3, 4):.4f}")
    0.0112
    >>> frozen = gammagn(4, loc=0, scale=2)
    >>> print(f"{frozen.std():.3f}", frozen.rvs(5, random_state=0).shape)
    2.386 (5,)
    """

    def _shape_info(self) -> list[ShapeInfo]:
        return [_GAMMA]

    def _c_xi(self, gamma: Any) -> tuple[Any, Any]:  # type: ignore[override]
        return _shape.gamma_to_c(gamma), 1.0

    def _shapes(self, c: float, xi: float) -> tuple[float, ...]:
        return (_shape.c_to_gamma(c),)

    def _domain_error(self, gamma: float) -> str:  # type: ignore[override]
        return _shape.domain_error(gamma)


@Documentation(
    "ggd",
    {"alpha": "The exponent β > 0. 2 is the normal, 1 is Laplace."},
    "The mean.",
    "The standard deviation.",
    normal="2",
)
class ggd_gen(Family):
    """The generalized Gaussian distribution in Wicklin's form, with unit variance.

    The standard density is proportional to ``exp(-|A x|^alpha)``, with A² = Γ(3/alpha)/Γ(1/alpha).
    It has every method of `scipy.stats.rv_continuous`.

    Parameters
    ----------
    alpha : array_like
        The exponent β > 0: 2 is the normal and 1 is Laplace.
    loc, scale : array_like, optional
        The mean and the standard deviation.

    Examples
    --------
    >>> from gammagn import ggd
    >>> print(f"{ggd.cdf(-5, 0.5):.7f} {ggd.ppf(0.975, 0.5):.7f} {ggd.std(0.5, scale=3):g}")
    0.0025654 2.0543476 3
    """

    _unit_variance = True

    def _shape_info(self) -> list[ShapeInfo]:
        return [ShapeInfo("alpha", False, (0, np.inf), (False, False))]

    def _c_xi(self, alpha: Any) -> tuple[Any, Any]:  # type: ignore[override]
        return 1 / _between(alpha, 1e-300, 1e300), 1.0

    def _shapes(self, c: float, xi: float) -> tuple[float, ...]:
        return (1 / c,)

    def _domain_error(self, alpha: float) -> str:  # type: ignore[override]
        return f"alpha must be positive, from 1e-300 to 1e300 (2 is the normal), got {alpha}."


@Documentation(
    "skew_gammagn",
    {"gamma": _ORDER, "xi": "The skewing, above 0. 1 is symmetric; less has a longer left tail."},
    "The mode.",
    _SCALE,
    normal="2, 1",
)
class skew_gammagn_gen(Family):
    """The two-piece skewed form of `gammagn`.

    The right half is stretched by `xi` and the left by 1/`xi`. With f the density of `gammagn`::

        2 / (xi + 1/xi) * (f(z / xi) if z >= 0 else f(z * xi))

    It has every method of `scipy.stats.rv_continuous`.

    Parameters
    ----------
    gamma : array_like
        The order: above 1, below 0, or infinite.
    xi : array_like
        Positive. 1 is symmetric, and the mass left of `loc` is 1/(1 + xi²).
    loc, scale : array_like, optional
        The mode and the scale.

    References
    ----------
    Fernández and Steel (1998), "On Bayesian modeling of fat tails and skewness", Journal of the
    American Statistical Association 93(441).

    Examples
    --------
    >>> from gammagn import skew_gammagn
    >>> print(f"{skew_gammagn.cdf(0, 4, 2):.2f} {skew_gammagn.mean(4, 2):.3f}")
    0.20 1.346
    """

    def _shape_info(self) -> list[ShapeInfo]:
        return [_GAMMA, ShapeInfo("xi", False, (0, np.inf), (False, False))]

    def _c_xi(self, gamma: Any, xi: Any) -> tuple[Any, Any]:  # type: ignore[override]
        return _shape.gamma_to_c(gamma), _between(xi, 1e-50, 1e50)

    def _shapes(self, c: float, xi: float) -> tuple[float, ...]:
        return _shape.c_to_gamma(c), xi

    def _domain_error(self, gamma: float, xi: float) -> str:  # type: ignore[override]
        if np.isnan(_shape.gamma_to_c(gamma)):
            return _shape.domain_error(gamma)
        return f"xi must be positive, from 1e-50 to 1e50 (1 is symmetric), got {xi}."


gammagn = gammagn_gen(name="gammagn", shapes="gamma")
ggd = ggd_gen(name="ggd", shapes="alpha")
skew_gammagn = skew_gammagn_gen(name="skew_gammagn", shapes="gamma, xi")
