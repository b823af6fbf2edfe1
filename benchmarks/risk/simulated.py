"""Forecasts, intervals and tests on series whose model is known."""

from itertools import product

import numpy as np
import pandas as pd
from scipy import stats

import fitting
from fitting._risk import risk_figures
from gammagn import beta_to_gamma, skew_gammagn

from .report import show

TRUTH = {"mu": 0.03, "omega": 0.04, "arch": 0.05, "leverage": 0.08, "garch": 0.87, "xi": 0.93}
BURN_IN = 500


def innovations(beta: float):
    shapes = beta_to_gamma(beta), TRUTH["xi"]
    mean, deviation = skew_gammagn.mean(*shapes), skew_gammagn.std(*shapes)
    return skew_gammagn(*shapes, -mean / deviation, 1 / deviation)


def simulate(distribution, days: int, series: int, rng: np.random.Generator):
    """Return the returns and their true volatilities, a row a series."""
    z = distribution.rvs((BURN_IN + days, series), random_state=rng)
    variances = np.ones_like(z)
    for t in range(1, len(z)):
        variances[t] = _next_variance(variances[t - 1], z[t - 1])
    volatility = np.sqrt(variances[BURN_IN:].T)
    return TRUTH["mu"] + volatility * z[BURN_IN:].T, volatility


def _next_variance(variance, z):
    news = (TRUTH["arch"] + TRUTH["leverage"] * (z < 0)) * z**2
    return TRUTH["omega"] + (news + TRUTH["garch"]) * variance


def bias(replications: int, seed: int, horizon: int = 10, paths: int = 100_000) -> None:
    """Score each fit's 99% figures against many paths of the true model from the same day."""
    shapes = {"normal": stats.norm(), "t(5)": stats.t(5), "skewed t": stats.jf_skew_t(2.7, 3.5)}
    rows = []
    for (name, shape), days in product(shapes.items(), (100, 1000)):
        rng, deviation = np.random.default_rng([seed, days]), shape.std()
        standard = shape.dist(*shape.args, -shape.mean() / deviation, 1 / deviation)
        z, scores = standard.rvs((horizon, paths), random_state=rng), {1: [], horizon: []}
        histories = simulate(standard, days + 1, replications, rng)
        for returns, volatility in zip(*histories, strict=True):
            fit = fitting.fit_garch(returns[:-1])
            variance, losses = volatility[-1] ** 2, np.zeros(paths)
            for day, draws in enumerate(z, 1):
                losses -= TRUTH["mu"] + variance**0.5 * draws
                variance = _next_variance(variance, draws)
                if day in scores:
                    var, shortfall, *_ = risk_figures(fit, 0.99, day, paths // 5, rng)
                    beyond = var + np.maximum(losses - var, 0).mean() / 0.01
                    scores[day].append((np.mean(losses > var), beyond / shortfall))
        for day, found in scores.items():
            rate, ratio = np.mean(found, axis=0)
            setting = {"innovations": name, "returns": days, "days ahead": day}
            rows.append(setting | {"breaches": f"{rate:.2%}", "shortfall ratio": f"{ratio:.2f}"})
    show(rows)


def coverage(replications: int, seed: int, days: int = 2000) -> None:
    """Count an estimate without an interval, as on a bound, as a miss."""
    names = ["mu", "omega", "arch", "leverage", "garch", "beta", "xi"]
    print("| true β |", " | ".join(names), "|\n|" + "---|" * 8)
    for beta in (0.8, 1.0, 1.3, 2.0):
        rng = np.random.default_rng([seed, round(100 * beta)])
        truth, held = pd.Series(TRUTH | {"beta": beta})[names], []
        for returns in simulate(innovations(beta), days, replications, rng)[0]:
            ends = fitting.fit_garch(returns).conf_int()
            held.append((ends[0] <= truth) & (truth <= ends[1]))
        print(
            f"| {beta:g} |", " | ".join(f"{p:.1%}" for p in np.mean(held, axis=0)), "|", flush=True
        )
    print(f"\nEach has a Monte Carlo error of {(0.95 * 0.05 / replications) ** 0.5:.1%}.")


def size(replications: int, seed: int, beta: float = 1.3) -> None:
    """Test the true value at risk and expected shortfall at 5%."""
    distribution = innovations(beta)
    names = "Kupiec", "independence", "conditional coverage", "shortfall", "the verdict"
    names += ("the ratio's interval",)
    print("| level | days |", " | ".join(names), "|\n|" + "---|" * 8)
    for level, days in ((0.99, 500), (0.99, 1000), (0.99, 7000), (0.95, 1000), (0.95, 7000)):
        rng = np.random.default_rng([seed, round(100 * level), days])
        quantile, rejected = distribution.ppf(1 - level), []
        tail_mean = distribution.expect(ub=quantile, conditional=True)
        for done in range(0, replications, 500):
            batch = simulate(distribution, days, min(500, replications - done), rng)
            for returns, volatility in zip(*batch, strict=True):
                result = fitting.backtest(
                    returns,
                    level,
                    value_at_risk=-TRUTH["mu"] - volatility * quantile,
                    expected_shortfall=-TRUTH["mu"] - volatility * tail_mean,
                )
                low, high = result.to_dict()["shortfall_ratio_interval"]
                tests = result.tests["pvalue"] < 0.05
                rejected.append([*tests, not result.passed, not low < 1 < high])
        rates = " | ".join(f"{p:.1%}" for p in np.mean(rejected, axis=0))
        print(f"| {level:.0%} | {days:,} | {rates} |", flush=True)
    print(f"\nEach has a Monte Carlo error of {(0.95 * 0.05 / replications) ** 0.5:.1%}.")
