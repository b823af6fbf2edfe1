"""Sums of |x - loc|^β, where a fit spends its time.

The logarithms have a loop of their own. Two short loops overlap more in the processor than one long
one, and a step in β alone need not repeat the first.
"""

from typing import Any

import numpy as np

from ..._jit import at_least, at_most, kernel, log_ratio, mapped, moderate_exp, summed


def _distance(x: Any, loc: Any, shrink: Any) -> Any:
    return at_most(at_least(abs(x - loc) * shrink, 1e-300), 1.0)


@mapped
def _logs(x: Any, loc: Any, shrink: Any) -> Any:
    return log_ratio(_distance(x, loc, shrink))


def _power(log_d: Any, beta: Any) -> Any:
    exponent = beta * log_d
    return np.where(exponent > -700, moderate_exp(exponent), 0.0)


def _terms(log_d: Any, x: Any, loc: Any, shrink: Any, beta: Any) -> tuple[Any, Any, Any]:
    term = _power(log_d, beta)
    return term, term / _distance(x, loc, shrink), term * log_d


_totals = summed(lambda log_d, beta: [_power(log_d, beta)])
_plain_sums = summed(_terms)


@summed
def _weighted_sums(weight: Any, log_d: Any, x: Any, loc: Any, shrink: Any, beta: Any) -> list[Any]:
    return [weight * term for term in _terms(log_d, x, loc, shrink, beta)]


@kernel
def power_sums(
    x: np.ndarray,
    weights: np.ndarray,
    logs: np.ndarray,
    logs_are_known: bool,
    start: int,
    stop: int,
    loc: float,
    reach: float,
    beta: float,
) -> tuple[float, float, float]:
    """Return the sums of d^β, d^(β-1) and d^β log d, for d = |x[start:stop] - loc|/reach ≤ 1.

    Empty `weights` stand for ones. The logs of d are in logs[start:stop], or are put there.
    """
    if not logs_are_known:
        _logs(logs[start:stop], (x[start:stop], loc, 1 / reach))
    if weights.size:
        return _weighted_sums(start, stop, (weights, logs, x, loc, 1 / reach, beta))
    return _plain_sums(start, stop, (logs, x, loc, 1 / reach, beta))


@kernel
def power_total(
    x: np.ndarray, logs: np.ndarray, start: int, stop: int, loc: float, reach: float, beta: float
) -> float:
    """Return the first of `power_sums` alone, without weights."""
    _logs(logs[start:stop], (x[start:stop], loc, 1 / reach))
    return _totals(start, stop, (logs, beta))[0]
