"""The distribution of one coordinate of the standard distribution, and so of any weighted sum.

The coordinate is R cos θ, and θ has a density proportional to sin(θ)^(dim - 2). A tail
probability is one integral over w = log tan θ, in which the integrand is log-concave.
"""

from functools import partial
from typing import Any

import numpy as np
from scipy import special
from scipy.optimize import elementwise

from .._expect import Integrable, Profile
from .._quadrature import log_integrals
from .._shape import gamma_to_c, log_normaliser, log_radial_moment
from . import _marginal, _radial
from ._marginal import log_secant, log_tangent


def _log_tail(log_x: np.ndarray, c: np.ndarray, dim: np.ndarray) -> np.ndarray:
    """Average P(R > x / cos θ) over the angle; the arguments are columns."""

    def log_integrand(w: np.ndarray, rows: np.ndarray) -> np.ndarray:
        stretch = log_secant(w)
        log_weight = -(dim[rows] - 1) * log_secant(-w) - stretch
        return log_weight + _radial.log_survival(log_x[rows] + stretch, c[rows], dim[rows])

    levels = _marginal.energy_levels(log_x, c, dim) - log_x
    left = -log_tangent(log_secant(-levels[:, :1]) + _marginal.LOG_DECAYS / (dim - 1))
    log_total = special.betaln((dim[:, 0] - 1) / 2, 0.5)
    result = log_integrals(log_integrand, np.hstack([levels, left])) - log_total
    return np.minimum(result, np.log(0.5))


def _log_peak(c: Any, dim: Any) -> Any:
    return log_normaliser(c, dim - 1) - log_normaliser(c, dim)


def _logsf(log_x: Any, c: Any, dim: Any) -> Any:
    return _marginal.evaluate(_log_tail, log_x, c, dim, np.log(0.5))


def log_survival(x: Any, c: Any, dim: Any) -> Any:
    """Return log P(X > x)."""
    log_tail = _logsf(_log_abs(x), c, dim)
    return np.where(x >= 0, log_tail, np.log1p(-np.exp(log_tail)))


def _log_isf(log_q: Any, c: Any, dim: Any) -> Any:
    """Return the log of the point whose upper tail probability is exp(log_q), below one half."""
    # The lower end of the bracket follows from the density being highest at 0, and the upper end
    # from Chernoff's bound on the energy.
    low = np.log(-np.expm1(np.minimum(log_q + np.log(2), -1e-17)) / 2) - _log_peak(c, dim)
    high = _radial.log_radius(np.log(2 * (dim * c * np.log(2) - log_q)), c) + 1e-15

    def excess(log_x: Any, log_q: Any, c: Any, dim: Any) -> Any:
        # Taking the logarithm twice makes the far tail a straight line in log x.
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


class gammagn_projection_gen(Integrable):
    """One coordinate of the standard γ-order distribution in `dim` dimensions, two or more."""

    def _argcheck(self, gamma: Any, dim: Any) -> Any:
        return np.isfinite(gamma_to_c(gamma)) & (dim >= 2) & (dim == np.floor(dim))

    def _logpdf(self, x: Any, gamma: Any, dim: Any) -> Any:
        return _marginal.log_density(_log_abs(x), gamma_to_c(gamma), dim, 1)

    def _pdf(self, x: Any, gamma: Any, dim: Any) -> Any:
        return np.exp(self._logpdf(x, gamma, dim))

    def _logsf(self, x: Any, gamma: Any, dim: Any) -> Any:
        return log_survival(x, gamma_to_c(gamma), dim)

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
        return _marginal.entropy(gamma_to_c(gamma), dim, 1)

    def _profile(self, gamma: float, dim: float) -> Profile:  # type: ignore[override]
        c = float(gamma_to_c(gamma))
        log_factor = partial(_marginal.log_factor, c=c, dropped=dim - 1)
        log_mode = (c - 0.5) * np.log(dim)
        return Profile(c, log_normaliser(c, int(dim)), log_mode=log_mode, log_factor=log_factor)

    def _rvs(self, gamma: Any, dim: Any, size: Any = None, random_state: Any = None) -> Any:
        normal = np.asarray(random_state.standard_normal(size))[None]
        return _marginal.from_normals(normal, gamma_to_c(gamma), dim, random_state)[0]


gammagn_projection = gammagn_projection_gen(name="gammagn_projection", shapes="gamma, dim")
