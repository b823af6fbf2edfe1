"""The law of one coordinate of the standard law, and so of any weighted sum.

The coordinate is R cos θ, and θ has a density proportional to sin(θ)^(dim - 2). The density and
the tail are each one integral over w = log tan θ, in which both integrands are log-concave.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import integrate, special, stats
from scipy.optimize import elementwise

from .._shape import gamma_to_c, log_normaliser, log_radial_moment
from . import _radial
from ._quadrature import log_integrals

_CHUNK = 512
# Break points to the left of the lowest energy level, as falls in the log of the integrand.
_LOG_FALLS = np.array([3.0, 14.0, 38.0])
# `expect` works outwards, between the points where the log of the tail has fallen this far.
_EXPECT_FALLS = np.array([0.5, 3.0, 12.0, 40.0, 100.0, 250.0, 700.0])


def _log_secant(w: np.ndarray) -> np.ndarray:
    return np.logaddexp(0, 2 * w) / 2


def _log_tangent(log_secant: np.ndarray) -> np.ndarray:
    return log_secant + np.log(-np.expm1(-2 * log_secant)) / 2


def _levels(log_x: np.ndarray, c: np.ndarray, dim: np.ndarray) -> np.ndarray:
    """Return the w at which the energy has risen by set amounts, from nothing to past the peak."""
    top = np.log(50 + dim * np.maximum(2 * c, 1))
    rises = np.hstack([np.tile([-30.0, -12.0, -4.0], (len(c), 1)), top * np.linspace(0, 1, 5)])
    return _log_tangent(c * np.logaddexp(0, rises - _radial.log_energy(log_x, c)))


def _log_density(log_x: np.ndarray, c: np.ndarray, dim: Any) -> np.ndarray:
    """Integrate the joint density over the hyperplane at x; the arguments are columns."""

    def log_integrand(w: np.ndarray, rows: np.ndarray) -> np.ndarray:
        log_distance = log_x[rows] + w
        log_radius = np.logaddexp(2 * log_x[rows], 2 * log_distance) / 2
        return (dim[rows] - 1) * log_distance - np.exp(_radial.log_energy(log_radius, c[rows]))

    levels = _levels(log_x, c, dim)
    edges = np.hstack([levels, levels[:, :1] - _LOG_FALLS / (dim - 1)])
    log_sphere = np.log(2) + (dim - 1) / 2 * np.log(np.pi) - special.gammaln((dim - 1) / 2)
    return log_integrals(log_integrand, edges) + (log_sphere - log_normaliser(c, dim))[:, 0]


def _log_tail(log_x: np.ndarray, c: np.ndarray, dim: np.ndarray) -> np.ndarray:
    """Average P(R > x / cos θ) over the angle; the arguments are columns."""

    def log_integrand(w: np.ndarray, rows: np.ndarray) -> np.ndarray:
        log_secant = _log_secant(w)
        log_weight = -(dim[rows] - 1) * _log_secant(-w) - log_secant
        return log_weight + _radial.log_survival(log_x[rows] + log_secant, c[rows], dim[rows])

    levels = _levels(log_x, c, dim)
    left = -_log_tangent(_log_secant(-levels[:, :1]) + _LOG_FALLS / (dim - 1))
    log_total = special.betaln((dim[:, 0] - 1) / 2, 0.5)
    result = log_integrals(log_integrand, np.hstack([levels, left])) - log_total
    return np.minimum(result, np.log(0.5))


def _evaluate(integral: Callable[..., np.ndarray], log_x: Any, c: Any, dim: Any, zero: Any) -> Any:
    """Apply `integral` to broadcast arguments in chunks; `zero` is its value at x = 0."""
    log_x, c, dim = np.broadcast_arrays(log_x, c, dim)
    result = np.where(log_x == -np.inf, zero, -np.inf)
    # Past this the energy overflows, and with it the logarithm of the result.
    inside = np.flatnonzero(np.isfinite(log_x) & (_radial.log_energy(log_x, c) < 709))
    with np.errstate(all="ignore"):
        for start in range(0, len(inside), _CHUNK):
            chunk = inside[start : start + _CHUNK]
            result.flat[chunk] = integral(*(v.flat[chunk][:, None] for v in (log_x, c, dim)))
    return result


def _log_peak(c: Any, dim: Any) -> Any:
    return log_normaliser(c, dim - 1) - log_normaliser(c, dim)


def _logpdf(log_x: Any, c: Any, dim: Any) -> Any:
    return _evaluate(_log_density, log_x, c, dim, _log_peak(c, dim))


def _logsf(log_x: Any, c: Any, dim: Any) -> Any:
    return _evaluate(_log_tail, log_x, c, dim, np.log(0.5))


def _log_isf(log_q: Any, c: Any, dim: Any) -> Any:
    """Return the log of the point whose tail is exp(log_q), below one half."""
    # The density is highest at 0, and Chernoff's bound holds the radius.
    low = np.log(-np.expm1(np.minimum(log_q + np.log(2), -1e-17)) / 2) - _log_peak(c, dim)
    high = _radial.log_radius(np.log(2 * (dim * c * np.log(2) - log_q)), c) + 1e-15

    def excess(log_x: Any, log_q: Any, c: Any, dim: Any) -> Any:
        # The second logarithm makes the far tail a straight line.
        return np.log(np.maximum(_logsf(log_x, c, dim), -1e300) / log_q)

    tolerances = {"xatol": 1e-15, "fatol": 2e-15}
    root = elementwise.find_root(excess, (low, high), args=(log_q, c, dim), tolerances=tolerances)
    # The bracket fails only beside the median, where its lower end is the root to rounding.
    return np.where(root.status == -1, low, root.x)


def _log_abs(x: Any) -> Any:
    with np.errstate(divide="ignore"):
        return np.log(np.abs(x))


def _log_moment(order: Any, c: Any, dim: Any) -> Any:
    """Return log E|X|^order."""
    half = (dim - 1) / 2
    log_cosine_moment = special.betaln(half, (order + 1) / 2) - special.betaln(half, 0.5)
    return log_radial_moment(order, c, dim) + log_cosine_moment


def _half_expectation(
    func: Callable[[float], float], start: float, stop: float, c: float, dim: float, **options: Any
) -> tuple[float, float]:
    """Integrate func times the density over 0 <= start < x < stop.

    Returns the integral in units of P(X > start), and the log of that unit.
    """
    log_unit = float(_logsf(_log_abs(start), c, dim))
    if start >= stop or log_unit == -np.inf:
        return 0.0, -np.inf

    def integrand(log_x: float) -> float:
        weight = np.exp(_logpdf(log_x, c, dim) + log_x - log_unit)
        return func(np.exp(log_x)) * weight if weight else 0.0

    # One infinite interval would miss the mass, whose scale grows as dim^c.
    cuts = np.append(_log_abs(start), _log_isf(log_unit - _EXPECT_FALLS, c, dim))
    cuts = np.unique(np.minimum(cuts, np.log(stop)))
    total = size = 0.0
    for low, high in pairwise(cuts):
        settings = {"epsabs": 1e-11 * size, "epsrel": 1e-9, "limit": 200} | options
        piece = integrate.quad(integrand, low, high, **settings)[0]
        total, size = total + piece, size + abs(piece)
        if abs(piece) < 1e-15 * size:
            break
    return total, log_unit


class gammagn_projection_gen(stats.rv_continuous):
    """One coordinate of the standard γ-order law in `dim` dimensions, two or more."""

    def _argcheck(self, gamma: Any, dim: Any) -> Any:
        return np.isfinite(gamma_to_c(gamma)) & (dim >= 2) & (dim == np.floor(dim))

    def _logpdf(self, x: Any, gamma: Any, dim: Any) -> Any:
        return _logpdf(_log_abs(x), gamma_to_c(gamma), dim)

    def _pdf(self, x: Any, gamma: Any, dim: Any) -> Any:
        return np.exp(self._logpdf(x, gamma, dim))

    def _logsf(self, x: Any, gamma: Any, dim: Any) -> Any:
        log_tail = _logsf(_log_abs(x), gamma_to_c(gamma), dim)
        return np.where(x >= 0, log_tail, np.log1p(-np.exp(log_tail)))

    def _logcdf(self, x: Any, gamma: Any, dim: Any) -> Any:
        return self._logsf(-x, gamma, dim)

    def _sf(self, x: Any, gamma: Any, dim: Any) -> Any:
        return np.exp(self._logsf(x, gamma, dim))

    def _cdf(self, x: Any, gamma: Any, dim: Any) -> Any:
        return self._sf(-x, gamma, dim)

    def _isf(self, q: Any, gamma: Any, dim: Any) -> Any:
        log_x = _log_isf(np.log(np.minimum(q, 1 - q)), gamma_to_c(gamma), dim)
        return np.sign(0.5 - q) * np.exp(log_x)

    def _ppf(self, q: Any, gamma: Any, dim: Any) -> Any:
        return -self._isf(q, gamma, dim)

    def _munp(self, n: int, gamma: Any, dim: Any) -> Any:
        log_moment = _log_moment(n, gamma_to_c(gamma), dim)
        return np.zeros_like(log_moment) if n % 2 else np.exp(log_moment)

    def _stats(self, gamma: Any, dim: Any, moments: str = "mv") -> tuple[Any, Any, Any, Any]:
        second, fourth = (_log_moment(order, gamma_to_c(gamma), dim) for order in (2, 4))
        variance = np.exp(second) if "v" in moments else None
        kurtosis = np.exp(fourth - 2 * second) - 3 if "k" in moments else None
        return 0.0, variance, 0.0, kurtosis

    def _entropy(self, gamma: float, dim: float) -> float:
        c = gamma_to_c(gamma)
        half, _ = _half_expectation(lambda x: -_logpdf(_log_abs(x), c, dim), 0, np.inf, c, dim)
        return half

    def _rvs(self, gamma: Any, dim: Any, size: Any = None, random_state: Any = None) -> Any:
        # Two more coordinates on the sphere give a point uniform in the ball, and the radius is
        # that point's times (G/c)^c, with G ~ Gamma(1 + dim c).
        c = gamma_to_c(gamma)
        first = random_state.standard_normal(size)
        in_ball = first / np.sqrt(first**2 + random_state.chisquare(dim + 1, size))
        return in_ball * (random_state.standard_gamma(1 + dim * c, size) / c) ** c

    def expect(
        self,
        func: Callable[[float], float] | None = None,
        args: tuple[float, ...] = (),
        loc: float = 0.0,
        scale: float = 1.0,
        lb: float | None = None,
        ub: float | None = None,
        conditional: bool = False,
        **kwds: Any,
    ) -> float:
        """Return the expectation of `func`, as `scipy.stats.rv_continuous.expect` does."""
        gamma, dim = args
        c, function = gamma_to_c(gamma), func or (lambda x: x)
        low = -np.inf if lb is None else (lb - loc) / scale
        high = np.inf if ub is None else (ub - loc) / scale
        if np.isnan(low) or np.isnan(high):
            return np.nan
        sign = 1 if low <= high or conditional else -1
        low, high = sorted([low, high])

        def over_both_sides(f: Callable[[float], float]) -> Any:
            right = _half_expectation(
                lambda x: f(loc + scale * x), max(low, 0), high, c, dim, **kwds
            )
            left = _half_expectation(
                lambda x: f(loc - scale * x), max(-high, 0), -low, c, dim, **kwds
            )
            # Where both sides count, both start at 0 and share their unit.
            return right[0] + left[0], max(right[1], left[1])

        total, log_unit = over_both_sides(function)
        if not conditional:
            return sign * total * np.exp(log_unit)
        mass, _ = over_both_sides(lambda x: 1.0)
        return total / mass if mass else np.nan


gammagn_projection = gammagn_projection_gen(name="gammagn_projection", shapes="gamma, dim")
