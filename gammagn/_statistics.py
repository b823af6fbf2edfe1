"""Moments and entropy of the standard two-piece distribution. Every function broadcasts.

The two-piece form is that of Fernández and Steel (1998). With R = |Z| for the symmetric variable Z,
its moment of order n is E[R^n] (xi^(n+1) + (-1)^n xi^-(n+1)) / (xi + 1/xi). `unit_variance`
rescales the symmetric distribution to that of `ggd`. Callers silence NumPy's warnings of overflow.
"""

import math
from collections.abc import Container
from typing import Any

import numpy as np

from . import _shape


def log_stretch(c: Any, unit_variance: bool) -> Any:
    """Return the log of the distribution's scale in units of `gammagn`'s."""
    return -_shape.log_radial_moment(2, c) / 2 if unit_variance else 0.0


def entropy(c: Any, xi: Any, unit_variance: bool) -> Any:
    """Return the differential entropy."""
    return _shape.entropy(c) + np.log((xi + 1 / xi) / 2) + log_stretch(c, unit_variance)


def moment(
    order: int, c: Any, xi: Any, unit_variance: bool, loc: Any = 0.0, scale: Any = 1.0
) -> Any:
    """Return E[(loc + scale U)^order] for the standard variable U, by the binomial theorem."""
    orders = range(1, order + 1) if np.any(loc) else range(max(order, 1), order + 1)
    if _is_symmetric(xi):
        orders = orders[orders.start % 2 :: 2]
    total, log_xi, log_unit = loc**order, np.log(xi), log_stretch(c, unit_variance)
    for n, log_moment in zip(orders, _shape.log_radial_moments(orders, c), strict=True):
        balance = (np.sinh if n % 2 else np.cosh)((n + 1) * log_xi) / np.cosh(log_xi)
        size = np.exp(log_moment + n * log_unit) * scale**n
        total = total + _product(size, balance * math.comb(order, n) * loc ** (order - n))
    return total


def summary(c: Any, xi: Any, unit_variance: bool, wanted: Container[str]) -> dict[str, Any]:
    """Return the mean, variance, skewness and excess kurtosis under SciPy's letters "mvsk".

    Those that are not `wanted` may be left out.
    """
    if _is_symmetric(xi):
        return _symmetric_summary(c, unit_variance, wanted)
    d = 2 * np.sinh(np.log(xi))
    if not any(letter in wanted for letter in "vsk"):
        log_size = _shape.log_radial_moment(1, c) + log_stretch(c, unit_variance)
        return {"m": _product(np.exp(log_size), d)}
    orders = (2, 1, 3, 4) if "s" in wanted or "k" in wanted else (2, 1)
    log_second, *logs = _shape.log_radial_moments(orders, c)
    # In units of the symmetric standard deviation, the moments are the last to overflow.
    m1, *higher = (np.exp(v - k / 2 * log_second) for k, v in zip(orders[1:], logs, strict=True))
    unit = 1.0 if unit_variance else np.exp(log_second / 2)
    mean, second = m1 * d, 1 + d * d
    square = mean * mean
    variance = second - square
    found = {"m": _product(unit, mean), "v": unit * unit * variance}
    if higher:
        third = _product(higher[0], d * (2 + d * d))
        fourth = higher[1] * (1 + d * d * (3 + d * d))
        central3 = third - mean * (3 * second - 2 * square)
        central4 = fourth + square * (6 * second - 3 * square) - _product(4 * third, mean)
        central4 = np.where(fourth == np.inf, fourth, central4)
        found["s"] = central3 / (variance * np.sqrt(variance))
        found["k"] = central4 / (variance * variance) - 3
    return found


def _symmetric_summary(c: Any, unit_variance: bool, wanted: Container[str]) -> dict[str, Any]:
    found = {"m": 0.0, "v": 1.0, "s": 0.0}
    if "k" in wanted or ("v" in wanted and not unit_variance):
        log_second, *log_fourth = _shape.log_radial_moments((2, 4) if "k" in wanted else (2,), c)
        if not unit_variance:
            found["v"] = np.square(np.exp(log_second / 2))
        if log_fourth:
            found["k"] = np.exp(log_fourth[0] - 2 * log_second) - 3
    return found


def _is_symmetric(xi: Any) -> bool:
    return isinstance(xi, float) and xi == 1


def _product(size: Any, factor: Any) -> Any:
    """Multiply, keeping a zero factor's product zero when `size` has overflowed."""
    if isinstance(factor, float) and factor:  # This saves a scalar call a few microseconds.
        return size * factor
    return np.where(factor == 0, 0.0, size) * factor
