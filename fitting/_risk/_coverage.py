"""Tests of a record of forecasts: how often they were breached, in what order, and by how much."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import special, stats

from .._series import Array

Breaches = NDArray[np.bool_]
BASEL_DAYS = 250


def _ratio_statistic(observed: np.ndarray, expected: Array) -> float:
    """Return twice the log-likelihood ratio of counts, as a sum of logs that cannot underflow."""
    return max(2 * float(special.rel_entr(observed, expected).sum()), 0.0)


def kupiec(breaches: Breaches, tail: float) -> float:
    """Return Kupiec's (1995) statistic for a breach rate of `tail`. It has 1 degree of freedom."""
    observed = np.bincount(breaches, minlength=2)
    return _ratio_statistic(observed, breaches.size * np.array([1 - tail, tail]))


def independence(breaches: Breaches) -> float:
    """Return Christoffersen's (1998) statistic for breaches that do not follow each other."""
    pairs = np.bincount(2 * breaches[:-1] + breaches[1:], minlength=4).reshape(2, 2)
    return _ratio_statistic(pairs, np.outer(pairs.sum(1), pairs.sum(0)) / max(pairs.sum(), 1))


def shortfall(
    losses: Array, value_at_risk: Array, expected: Array, tail: float
) -> tuple[float, float]:
    """Return Acerbi and Szekely's (2014) Z2, and the chance of one as low if forecasts are right.

    Z2 is 1 less the sum of loss/expected shortfall over the breaches, divided by their expected
    number. That number is binomial, and each ratio has mean 1. The ratios' spread matters little
    beside the number's, so it is taken from an exponential tail, and their sum as gamma.
    """
    if not (expected > 0).all():
        return math.nan, math.nan
    days, total = losses.size, float((losses / expected)[losses > value_at_risk].sum())
    statistic = 1 - total / (days * tail)
    if total <= 0:
        return statistic, 1.0
    variance = max(float(np.mean((1 - value_at_risk / expected) ** 2)), 1e-8)
    counts = np.arange(1, days + 1)
    beyond = special.gammaincc(counts / variance, total / variance)
    return statistic, min(float(stats.binom.pmf(counts, days, tail) @ beyond), 1.0)


def zone(breaches: Breaches, tail: float) -> str | None:
    """Return the Basel Committee's (1996) zone of the last 250 days, if there are so many."""
    if breaches.size < BASEL_DAYS:
        return None
    count = breaches[-BASEL_DAYS:].sum()
    chance = stats.binom.cdf(count, BASEL_DAYS, tail)
    return "green" if chance < 0.95 or count == 0 else "yellow" if chance < 0.9999 else "red"


def quantile_loss(losses: Array, value_at_risk: Array, tail: float) -> float:
    """Return the mean pinball loss, which the true quantile makes least."""
    excess = losses - value_at_risk
    return float(np.mean(excess * ((excess > 0) - tail)))
