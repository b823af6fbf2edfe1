"""Tests of a record of forecasts: how often they were breached, in what order, and by how much."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special, stats

from .._series import Array

Breaches = NDArray[np.bool_]
BASEL_DAYS = 250
# The normal's mean excess over its 99% quantile, as a share of it. No market's tail is lighter.
_NORMAL_EXCESS = 0.146


class ShortfallScores(NamedTuple):
    """Z2 with its p-value, the shortfall ratio with its interval, and the FZ0 loss."""

    test: tuple[float, float] = (math.nan, math.nan)
    ratio: float = math.nan
    interval: tuple[float, float] = (math.nan, math.nan)
    fz_loss: float = math.nan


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


def fz_loss(losses: Array, value_at_risk: Array, expected: Array, tail: float) -> float:
    """Return the mean FZ0 loss, which the true value at risk and shortfall together make least.

    It is the member of Fissler and Ziegel's (2016) family whose differences do not depend on the
    units (Patton, Ziegel and Chen, 2019).
    """
    realized = value_at_risk + np.maximum(losses - value_at_risk, 0) / tail
    return float(np.mean(realized / expected + np.log(expected) - 1))


def shortfall_ratio(
    losses: Array, value_at_risk: Array, expected: Array, tail: float
) -> tuple[float, float, float]:
    """Return the realized shortfall over the forecast one, and the ends of its 95% interval.

    With loss L, value at risk v and expected shortfall e, it is the mean of (v + (L - v)⁺/tail)/e.
    Its error comes from a few breaches, so a symmetric interval would be too low. Their sum is a
    weighted count of rare events, for which Fay and Feuer's (1997) interval takes the quantiles of
    a gamma distribution with the sum's mean and variance. The upper end allows for one more breach,
    whose weight is E[w²]/E[w] among those seen, or what an exponential tail forecasts if larger.
    """
    known = float(np.mean(value_at_risk / expected))
    weights = np.maximum(losses - value_at_risk, 0) / (expected * tail * losses.size)
    total, variance = float(weights.sum()), float(weights @ weights)
    unseen = 2 * max(1 - known, _NORMAL_EXCESS * known) / (tail * losses.size)
    further = max(variance / total if total else 0.0, unseen)

    def quantile(probability: float, mean: float, variance: float) -> float:
        if not variance:
            return 0.0
        return float(special.gammaincinv(mean * mean / variance, probability)) * variance / mean

    high = quantile(0.975, total + further, variance + further * further)
    return known + total, known + quantile(0.025, total, variance), known + high


def shortfall_scores(forecasts: pd.DataFrame, tail: float) -> ShortfallScores:
    """Score the days whose forecast shortfall is positive, since each score divides by it."""
    table = forecasts.iloc[:, :3].to_numpy()
    returns, value_at_risk, expected = table[table[:, 2] > 0].T
    if not returns.size:
        return ShortfallScores()
    record = -returns, value_at_risk, expected, tail
    ratio, low, high = shortfall_ratio(*record)
    return ShortfallScores(shortfall(*record), ratio, (low, high), fz_loss(*record))
