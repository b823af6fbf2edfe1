"""The analytical results of the paper's section 2, and the Fisher information.

Throughout, β = γ/(γ - 1) is the exponent of the density, and c = 1/β. The paper considers only
γ > 1; these functions also cover γ < 0 and the Laplace distribution, at which γ is infinite. Each
takes a single γ, and raises ValueError if it is invalid.
"""

import math
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from ._arrays import as_floats, as_labelled_floats
from ._shape import checked_c, log_normaliser, log_radial_moment

__all__ = [
    "concave_radius",
    "fisher_information",
    "generalized_erf",
    "inverse_density",
    "kotz_parameters",
    "optimal_gamma",
    "scale_estimate",
    "smoothness",
]

_EPS = float(np.finfo(float).eps)


def inverse_density(
    y: ArrayLike, gamma: float, loc: float = 0.0, scale: float = 1.0
) -> tuple[Any, Any]:
    """Return the two points at which the density has height `y` (Theorem 2).

    They are loc ± scale (β log(peak/y))^c, where peak is the density at `loc`.

    Parameters
    ----------
    y : array_like
        Heights from 0 to the peak.
    gamma, loc, scale : float
        Parameters of `gammagn`.

    Returns
    -------
    left, right : float or ndarray
        The points on either side of `loc`, or NaN for a height that is negative or above the peak.

    Examples
    --------
    >>> from scipy.stats import norm
    >>> from gammagn.theory import inverse_density
    >>> print("%.4f %.4f" % inverse_density(norm.pdf(1.5), 2))
    -1.5000 1.5000
    """
    c = checked_c(gamma)
    loc, scale = as_labelled_floats(loc, "loc"), _positive("scale", scale)
    log_peak = -log_normaliser(c) - math.log(scale)
    with np.errstate(all="ignore"):
        depth = log_peak - np.log(as_floats(y, "y"))
        # A caller's own value of the peak may exceed ours by a rounding error, which is allowed.
        depth = np.where(depth > -8 * _EPS * (1 + abs(log_peak)), np.maximum(depth, 0), np.nan)
        radius = scale * (depth / c) ** c
    return loc - radius, loc + radius


def concave_radius(gamma: float, scale: float = 1.0) -> float:
    """Return the distance from `loc` within which the density is concave (section 2.4).

    It is scale (β - 1)^(1/β), half the paper's diameter q(γ). The second derivative printed in
    section 2.5 is too small by the factor c², which does not move its zero.

    Parameters
    ----------
    gamma, scale : float
        Parameters of `gammagn`.

    Returns
    -------
    float
        The distance. It is zero for β ≤ 1, where the density is convex on each side of its cusp.

    Examples
    --------
    >>> from gammagn.theory import concave_radius
    >>> concave_radius(2, scale=3)
    3.0
    """
    c = checked_c(gamma)
    scale = _positive("scale", scale)
    return float(scale * (float(gamma) - 1) ** -c) if 1 < gamma < math.inf else 0.0


def optimal_gamma() -> float:
    """Return 1 + W(1/e), the γ with the widest concave region (section 2.4).

    The region's diameter is then 2.64220 times the scale, for which the paper prints 2.6423. W is
    Lambert's function.

    Returns
    -------
    float
        The root of γ + log(γ - 1).

    Examples
    --------
    >>> from gammagn.theory import concave_radius, optimal_gamma
    >>> print(f"{optimal_gamma():.5f} {2 * concave_radius(optimal_gamma()):.4f}")
    1.27846 2.6422
    """
    return 1 + float(special.lambertw(1 / math.e).real)


def smoothness(gamma: float) -> float:
    """Return how many continuous derivatives the density has at `loc` (Proposition 1).

    Part (iii) of the proposition takes β to be negative for every γ < 1. For γ < 0 it lies
    between 0 and 1, and the density is continuous, with a cusp.

    Parameters
    ----------
    gamma : float
        The order. If β differs from an integer only through the rounding of `gamma`, it counts as
        that integer.

    Returns
    -------
    int or float
        Infinity if β is an even integer, and otherwise the largest integer below β.

    Examples
    --------
    >>> from gammagn.theory import smoothness
    >>> [smoothness(gamma) for gamma in (4 / 3, 1.5, 2, 4, -1)]
    [inf, 2, inf, 1, 0]
    """
    beta = 1 / checked_c(gamma)
    if not 1 < gamma < math.inf:
        return 0
    nearest = round(beta)
    if nearest > 1 and math.isclose(gamma, nearest / (nearest - 1), rel_tol=2 * _EPS):
        return nearest - 1 if nearest % 2 else math.inf
    return math.floor(beta)


def generalized_erf(x: ArrayLike, a: float) -> Any:
    """Return the generalized error function Γ(a + 1)/√π ∫₀ˣ exp(-|t|^a) dt (section 2.5).

    The paper defines it for x ≥ 0; it is continued as an odd function. Equation (5) is then
    F(z) = 1/2 + √π Erf_β(c^c z) / (2 Γ(c) Γ(β)).

    Parameters
    ----------
    x : array_like
        The upper limit.
    a : float
        The exponent, positive. Above about 170 the factor Γ(a + 1) overflows.

    Returns
    -------
    float or ndarray
        At a = 2, the ordinary error function.

    Examples
    --------
    >>> import math
    >>> from gammagn.theory import generalized_erf
    >>> print(f"{generalized_erf(0.5, 2):.6f} {math.erf(0.5):.6f}")
    0.520500 0.520500
    """
    a = _positive("a", a)
    x = as_floats(x, "x")
    with np.errstate(all="ignore"):
        power = np.abs(x) ** a
        # The power can underflow where the integrand is 1 to the last digit.
        integral = np.where(
            power < _EPS, np.abs(x), special.gamma(1 + 1 / a) * special.gammainc(1 / a, power)
        )
        value = special.gamma(a + 1) / math.sqrt(math.pi) * integral
    return np.where(x == 0, x, np.copysign(value, x))[()]


def kotz_parameters(gamma: float) -> tuple[float, float, float]:
    """Return the parameters of the distribution as a member of the Kotz family (section 2.6).

    A Kotz density is proportional to Q^(m-1) exp(-r Q^s), where Q is the squared Mahalanobis
    distance from the centre.

    Parameters
    ----------
    gamma : float
        The order.

    Returns
    -------
    m, r, s : float
        1, c and β/2, in any number of dimensions.

    Examples
    --------
    >>> from gammagn.theory import kotz_parameters
    >>> kotz_parameters(2)
    (1.0, 0.5, 1.0)
    """
    c = checked_c(gamma)
    return 1.0, c, 1 / (2 * c)


def scale_estimate(x: ArrayLike, gamma: float, loc: float = 0.0) -> float:
    """Return the maximum-likelihood scale when γ and `loc` are known (section 2.7).

    It is (mean |x - loc|^β)^(1/β), the square root of the paper's expression.

    Parameters
    ----------
    x : array_like
        Finite observations. Masked ones are left out, as by `gammagn.fit`.
    gamma, loc : float
        The known parameters.

    Returns
    -------
    float
        The estimate; at γ = 2, the root mean square about `loc`.

    Examples
    --------
    >>> from gammagn.theory import scale_estimate
    >>> print(f"{scale_estimate([-1, 7], 2):.4f}")
    5.0000
    """
    c = checked_c(gamma)
    if not math.isfinite(as_floats(loc, "loc")):
        raise ValueError(f"loc must be finite, got {loc}")
    distance = np.abs(
        as_floats(x.compressed() if isinstance(x, np.ma.MaskedArray) else x, "x") - loc
    )
    if not distance.size:
        raise ValueError("x is empty; pass at least one observation")
    if bad := np.count_nonzero(~np.isfinite(distance)):
        raise ValueError(f"x holds {bad} NaN, missing or infinite values; drop them first")
    # Relative to the largest distance, no power overflows and the sum cannot underflow.
    largest = distance.max()
    return float(largest * np.mean((distance / largest) ** (1 / c)) ** c) if largest else 0.0


def fisher_information(
    gamma: float,
    scale: float = 1.0,
    *,
    xi: float | None = None,
    shape: Literal["gamma", "beta"] = "gamma",
) -> NDArray[np.float64]:
    """Return the expected Fisher information matrix of one observation.

    Parameters
    ----------
    gamma, scale : float
        Parameters of `gammagn`. The information does not depend on `loc`.
    xi : float, optional
        The skewness parameter, for `skew_gammagn`.
    shape : {"gamma", "beta"}
        The shape parameter that the first row and column refer to. At the Laplace distribution
        the information about γ is zero, so only the matrix for β can be inverted there.

    Returns
    -------
    ndarray
        In the order (shape, loc, scale), or with `xi` (shape, xi, loc, scale). The entry for
        `loc` is c^(2c-2) Γ(2 - c) / (Γ(c) scale²), and infinite for β ≤ 1/2.

    Examples
    --------
    >>> from gammagn.theory import fisher_information
    >>> fisher_information(2)[1:, 1:].round(12)
    array([[1., 0.],
           [0., 2.]])
    """
    c = checked_c(gamma)
    beta = 1 / c
    scale = _positive("scale", scale)
    if shape not in ("gamma", "beta"):
        raise ValueError(f"shape must be 'gamma' or 'beta', got {shape!r}")
    log_xi = 0.0 if xi is None else math.log(_positive("xi", xi))

    # With T = |z|^β and S the side of loc, the scores of c, log xi and log scale are, up to
    # constants, T (log T - 1), S T and T. S is independent of T, and c T is Gamma(c).
    d = special.digamma(1 + c) - math.log(c)
    side = math.tanh(log_xi)
    c_c = beta * (d**2 - 1 + (1 + c) * special.polygamma(1, 1 + c))
    loc_loc = np.exp(log_radial_moment(2 * beta - 2, c)) if c < 2 else np.inf
    xi_loc = np.exp(log_radial_moment(2 * beta - 1, c)) / math.cosh(log_xi)
    information = np.array(
        [
            [c_c, side * beta * d, 0, beta * d],
            [side * beta * d, 1 + beta - side**2, xi_loc, side * beta],
            [0, xi_loc, loc_loc, 0],
            [beta * d, side * beta, 0, beta],
        ]
    )
    c_slope = (1 / float(gamma)) ** 2 if shape == "gamma" else -(c**2)
    slopes = np.array([c_slope, math.exp(-log_xi), 1 / scale, 1 / scale])
    keep = [0, 2, 3] if xi is None else [0, 1, 2, 3]
    return (information * slopes * slopes[:, None])[np.ix_(keep, keep)]


def _positive(name: str, value: float) -> float:
    if np.ndim(value) or not 0 < as_floats(value, name) < math.inf:
        raise ValueError(f"{name} must be one positive finite number, got {value}")
    return float(value)
