"""Marginals of the standard distribution, as functions of the radius r of the kept coordinates.

The dropped coordinates enter only through their own radius s, so each quantity is one integral over
log s. Radii are handled as logarithms, and the energy is c times the radius to the power β, as in
`_radial`.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from .._quadrature import log_integrals
from .._shape import log_normaliser
from . import _radial

_CHUNK = 512  # Integrals that are computed together, which bounds the memory used.
# Left of the lowest energy level, break points lie where the log of the integrand has fallen by
# these amounts. What lies beyond the last is under 1e-16 of the integral.
LOG_DECAYS = np.array([3.0, 14.0, 38.0])


def log_secant(log_tangent: np.ndarray) -> np.ndarray:
    """Return log sec θ from log tan θ."""
    # This is logaddexp(0, 2 log tan θ)/2, but NumPy does not vectorize that function.
    return np.maximum(log_tangent, 0) + np.log1p(np.exp(-2 * np.abs(log_tangent))) / 2


def log_tangent(log_secant: np.ndarray) -> np.ndarray:
    """Invert `log_secant`."""
    return log_secant + np.log(-np.expm1(-2 * log_secant)) / 2


def energy_levels(log_r: np.ndarray, c: Any, dim: Any) -> np.ndarray:
    """Return break points in log s, at energies from just above that at r to far in the tail."""
    top = np.log(50 + dim * np.maximum(2 * c, 1)) + np.zeros_like(log_r)
    rises = np.hstack([np.tile([-30.0, -12.0, -4.0], (len(top), 1)), top * np.linspace(0, 1, 5)])
    log_energy = _radial.log_energy(log_r, c)
    stretch = np.maximum(c * np.logaddexp(0, rises - log_energy), 1e-320)
    log_joint = np.where(np.isinf(stretch), _radial.log_radius(rises, c), log_r + stretch)
    return log_joint + np.log(-np.expm1(-2 * stretch)) / 2


def evaluate(integral: Callable[..., np.ndarray], log_r: Any, c: Any, dim: Any, zero: Any) -> Any:
    """Apply `integral` to broadcast arguments, as columns; `zero` is its value at r = 0."""
    log_r, c, dim = np.broadcast_arrays(log_r, c, dim)
    result = np.where(log_r == -np.inf, zero, np.where(np.isnan(log_r), np.nan, -np.inf))
    # Beyond this log energy, the energy overflows, and with it the logarithm of the result.
    inside = np.isfinite(log_r) & (_radial.log_energy(log_r, c) < 709)
    result[inside] = _in_chunks(integral, log_r[inside], c[inside], dim[inside])
    return result


def log_factor(log_r: Any, c: Any, dropped: Any) -> Any:
    """Return the log of the integral of exp(-energy) over `dropped` axes, plus the energy at r."""
    return evaluate(_log_factor, log_r, c, dropped, log_normaliser(c, dropped))


def log_density(log_r: Any, c: Any, dim: Any, kept: int) -> Any:
    """Return the log density of `kept` of the `dim` coordinates."""
    with np.errstate(over="ignore"):
        energy = np.exp(_radial.log_energy(log_r, c))
    return log_factor(log_r, c, dim - kept) - energy - log_normaliser(c, dim)


def ring_mass(log_inner: np.ndarray, log_outer: np.ndarray, c: float, dim: int) -> np.ndarray:
    """Return P(inner < r < outer) for the radius of two of the `dim` coordinates.

    Integration by parts turns P(r > a) into an integral of the density's formula over `dim` further
    coordinates, at the distance a. The two limits then share one positive integrand, and nothing
    cancels.
    """

    def log_mass(inner: np.ndarray, outer: np.ndarray) -> np.ndarray:
        log_area = 2 * outer + np.log(-np.expm1(2 * (inner - outer)))

        def log_integrand(log_s: np.ndarray, rows: np.ndarray) -> np.ndarray:
            log_joint = np.logaddexp(2 * inner[rows], 2 * log_s) / 2
            gap = _energy_increase(log_joint, log_area[rows] / 2, c)
            energy = np.exp(_radial.log_energy(log_joint, c))
            return dim * log_s - energy + np.log(-np.expm1(-gap))

        near, far = energy_levels(inner, c, dim), energy_levels(outer, c, dim)
        far[~(far < near[:, -1:])] = np.nan
        edges = np.hstack([near, far, near[:, :1] - LOG_DECAYS / dim])
        return log_integrals(log_integrand, edges) + _log_sphere(dim) - log_normaliser(c, dim)

    result = np.zeros(log_inner.shape)
    live = (log_inner < log_outer) & (_radial.log_energy(log_inner, c) < 20)
    result[live] = np.exp(_in_chunks(log_mass, log_inner[live], log_outer[live]))
    return result


def entropy(c: float, dim: Any, kept: int) -> float:
    """Return the entropy of `kept` coordinates, from the mean log density relative to its peak."""
    log_peak = log_normaliser(c, dim - kept) - log_normaliser(c, dim)

    def log_integrand(log_r: np.ndarray, rows: np.ndarray) -> np.ndarray:
        logs = log_density(log_r, c, dim, kept)
        return np.log(np.clip(log_peak - logs, 0, 1e300)) + logs + kept * log_r

    # r is the joint radius times the root of a beta variable, which gives the moments of log r.
    halves = np.array([kept, dim]) / 2
    mean = _radial.log_radius(special.digamma(dim * c), c) - np.diff(special.digamma(halves)) / 2
    variance = c**2 * special.polygamma(1, dim * c) - np.diff(special.polygamma(1, halves)) / 4
    edges = mean + np.sqrt(variance) * np.array([-40, -12, -4, -1, 0, 1, 2, 4, 8, 16])
    with np.errstate(all="ignore"):
        edges = np.append(edges, energy_levels(np.array([[-np.inf]]), c, dim))
        log_fall = log_integrals(log_integrand, edges[None])[0] + _log_sphere(kept)
    return float(np.exp(log_fall) - log_peak)


def from_normals(normal: np.ndarray, c: Any, dim: Any, rng: Any) -> np.ndarray:
    """Turn standard normal draws into draws of a marginal, with coordinates on the first axis."""
    # A point uniform on the sphere in dim + 2 dimensions projects to one uniform in the ball in dim
    # dimensions. That is then multiplied by (G/c)^c, where G ~ Gamma(1 + dim c).
    kept, size = len(normal), normal.shape[1:]
    in_ball = normal / np.sqrt((normal**2).sum(axis=0) + rng.chisquare(dim - kept + 2, size))
    return in_ball * (rng.standard_gamma(1 + dim * c, size) / c) ** c


def _log_factor(log_r: np.ndarray, c: np.ndarray, dropped: np.ndarray) -> np.ndarray:
    def log_integrand(log_s: np.ndarray, rows: np.ndarray) -> np.ndarray:
        return dropped[rows] * log_s - _energy_increase(log_r[rows], log_s, c[rows])

    edges = energy_levels(log_r, c, dropped + 1)
    edges = np.hstack([edges, edges[:, :1] - LOG_DECAYS / dropped])
    return log_integrals(log_integrand, edges) + _log_sphere(dropped[:, 0])


def _energy_increase(log_r: np.ndarray, log_s: np.ndarray, c: Any) -> np.ndarray:
    """Return the energy at the radius √(r² + s²) less that at r, without cancellation."""
    log_tan = log_s - log_r
    excess = log_secant(-np.abs(log_tan))  # The log of the joint radius over the larger of r and s
    log_joint, log_ratio = np.maximum(log_r, log_s) + excess, np.maximum(log_tan, 0) + excess
    return np.exp(_radial.log_energy(log_joint, c)) * -np.expm1(-log_ratio / c)


def _log_sphere(dim: Any) -> Any:
    """Return the log of the area of the unit sphere in `dim` dimensions."""
    return np.log(2) + dim / 2 * np.log(np.pi) - special.gammaln(dim / 2)


def _in_chunks(integral: Callable[..., np.ndarray], *arrays: np.ndarray) -> np.ndarray:
    result = np.empty(len(arrays[0]))
    with np.errstate(all="ignore"):
        for start in range(0, len(result), _CHUNK):
            chunk = slice(start, start + _CHUNK)
            result[chunk] = integral(*(array[chunk, None] for array in arrays))
    return result
