"""Measure how often the 95% intervals of `fitting.fit` hold the true value.

    python -m benchmarks.intervals --replications 2000
    python -m benchmarks.intervals --censored 0.3 --side upper --betas 0.7 1 2 4
    python -m benchmarks.intervals --truncated 0.3 --betas 0.7 1 2 4

Prints a Markdown table, and exits with status 1 if any coverage is outside 92-97%. With few
replications chance alone can do that: the table is followed by its Monte Carlo error.
"""

import argparse
import math
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

import fitting
from gammagn import beta_to_gamma, gammagn, skew_gammagn

BETAS = (0.6, 0.75, 0.9, 1.0, 1.25, 1.5, 2.0, 3.0, 4.0)
TARGET = (92, 97)
LOC, SCALE = 0.0003, 0.015


def limits(dist, share: float, side: str) -> tuple[float, float]:
    """Return the limits beyond which this share of the distribution lies."""
    return dist.interval(1 - share) if side == "both" else (-math.inf, dist.isf(share))


def covered(options: argparse.Namespace, beta: float, replication: int) -> dict[str, bool]:
    """Fit one sample. A fit with no interval counts as a miss."""
    rng = np.random.default_rng([options.seed, round(1000 * beta), replication])
    dist = skew_gammagn(beta_to_gamma(beta), options.xi or 1, LOC, SCALE)
    censor = truncate = None
    if options.truncated:
        truncate = limits(dist, options.truncated, options.side)
        x = dist.ppf(rng.uniform(*dist.cdf(truncate), options.n))
    else:
        x = dist.rvs(options.n, rng)
    step = None
    if options.zeros:  # Whole multiples of the step that rounds this share of the values to zero
        step = 2 * gammagn.ppf((1 + options.zeros) / 2, beta_to_gamma(beta), 0, SCALE)
        x = step * np.round(x / step)
    if options.censored and options.side == "random":
        # A limit at the quantile U^k is exceeded with probability k/(k + 1).
        own = dist.ppf(rng.random(options.n) ** (options.censored / (1 - options.censored)))
        x = stats.CensoredData.right_censored(np.minimum(x, own), x > own)
    elif options.censored:
        censor = limits(dist, options.censored, options.side)
        censor = step * np.round(np.divide(censor, step)) if step else censor
    model = {"skew": options.xi is not None, "step": step, "censor": censor, "truncate": truncate}
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        result = fitting.fit(x, cov_type=options.cov_type, rng=rng, **model)
    # The interval for γ is that for β, mapped, so they cover together.
    intervals = result.conf_int().drop("gamma")
    intervals.loc["beta"] = result.beta_interval()
    truth = {"beta": beta, "xi": options.xi, "loc": LOC, "scale": SCALE}
    return {
        name: intervals.loc[name, 0] <= value <= intervals.loc[name, 1]
        for name, value in truth.items()
        if value is not None
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--replications", type=int, default=2000, help="samples for each beta")
    parser.add_argument("--n", type=int, default=850, help="observations in a sample")
    parser.add_argument("--betas", type=float, nargs="+", default=BETAS)
    parser.add_argument("--xi", type=float, help="draw from and fit the skewed distribution")
    parser.add_argument("--zeros", type=float, help="round so that this share of values is 0")
    parser.add_argument("--censored", type=float, help="censor this share of the values")
    parser.add_argument("--truncated", type=float, help="cut off this share of the distribution")
    parser.add_argument(
        "--side",
        choices=["both", "upper", "random"],
        default="both",
        help="where the limits lie; random gives each value its own upper limit, as CensoredData",
    )
    parser.add_argument("--cov-type", default="auto")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int, default=1, help="processes")
    options = parser.parse_args()

    names = ["β and γ", *(["xi"] if options.xi else []), "loc", "scale"]
    print("| true β |", " | ".join(names), "|\n|" + "---|" * (len(names) + 1))
    outside = 0
    with ProcessPoolExecutor(options.workers) as pool:
        for beta in options.betas:
            one = partial(covered, options, beta)
            rates = 100 * pd.DataFrame(pool.map(one, range(options.replications))).mean()
            outside += (~rates.between(*TARGET)).sum()
            print(f"| {beta:g} |", " | ".join(f"{rate:.1f}%" for rate in rates), "|", flush=True)
    error = 100 * math.sqrt(0.95 * 0.05 / options.replications)
    print(
        f"\nn = {options.n}, {options.replications} replications, standard error {error:.1f} "
        f"points; {outside} outside {TARGET[0]}-{TARGET[1]}%."
    )
    return int(outside > 0)


if __name__ == "__main__":
    sys.exit(main())
