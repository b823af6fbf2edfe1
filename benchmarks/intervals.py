"""Measure how often the 95% intervals of `fitting.fit` hold the true value.

    python -m benchmarks.intervals --replications 2000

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

import fitting
from gammagn import beta_to_gamma, gammagn, skew_gammagn

BETAS = (0.6, 0.75, 0.9, 1.0, 1.25, 1.5, 2.0, 3.0, 4.0)
TARGET = (92, 97)
LOC, SCALE = 0.0003, 0.015


def covered(options: argparse.Namespace, beta: float, replication: int) -> dict[str, bool]:
    """Fit one sample. A fit with no interval counts as a miss."""
    rng = np.random.default_rng([options.seed, round(1000 * beta), replication])
    x = skew_gammagn.rvs(
        beta_to_gamma(beta), options.xi or 1, LOC, SCALE, size=options.n, random_state=rng
    )
    step = None
    if options.zeros:  # Whole multiples of the step that rounds this share of the values to zero
        step = 2 * gammagn.ppf((1 + options.zeros) / 2, beta_to_gamma(beta), 0, SCALE)
        x = step * np.round(x / step)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        result = fitting.fit(
            x, skew=options.xi is not None, cov_type=options.cov_type, rng=rng, step=step
        )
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
    parser.add_argument("--xi", type=float, help="draw from and fit the skewed law")
    parser.add_argument("--zeros", type=float, help="round so that this share of values is 0")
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
