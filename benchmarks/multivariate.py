"""Time the multivariate cdf and fit, each beside the nearest thing that SciPy offers.

Run as: OMP_NUM_THREADS=1 python -m benchmarks.multivariate

SciPy has no such law. The cdf's peers are `dblquad` of the density in two dimensions, and beyond
that `multivariate_normal.cdf` at the same tolerance, on a box of about the same probability.
The fit's peer is `multivariate_normal.fit`, which is a closed form.
"""

import math
import time
import timeit
import warnings
from functools import partial

import numpy as np
from scipy import integrate, stats

from gammagn import multivariate_gammagn

GAMMAS = (1.01, 2, 4, -1)


def best(call, repeat=3):
    return min(timeit.repeat(call, timer=time.process_time, number=1, repeat=repeat))


def show(task, gamma, ours, peer):
    print(f"| {task} | {gamma:g} | {ours * 1e3:,.1f} | {peer * 1e3:,.1f} | {ours / peer:.2g} |")


def correlation(dim):
    factor = np.random.default_rng(0).normal(size=(dim, 2 * dim))
    return np.corrcoef(factor)


def by_dblquad(law, upper):
    c, peak, rho = 1 - 1 / law.gamma, law.pdf([0, 0]), law.shape[0, 1]

    def density(y, x):
        square = (x * x - 2 * rho * x * y + y * y) / (1 - rho * rho)
        return peak * math.exp(-c * min(square, 700 ** (2 * c) * c ** (-2 * c)) ** (0.5 / c))

    # It cannot always reach the tolerance; only its time is wanted here.
    with warnings.catch_warnings(action="ignore", category=integrate.IntegrationWarning):
        return integrate.dblquad(density, -np.inf, upper, -np.inf, upper, epsabs=0, epsrel=1e-8)


def time_cdf(dim, gamma):
    law = multivariate_gammagn(shape=correlation(dim), gamma=gamma)
    upper = law.project(np.eye(dim)[0]).ppf(0.9)
    if dim == 2:
        peer = partial(by_dblquad, law, upper)
    else:
        limits = np.full(dim, stats.norm.ppf(0.9))
        peer = partial(stats.multivariate_normal.cdf, limits, cov=law.shape, abseps=1e-4)
    show(f"cdf, {dim} dimensions", gamma, best(partial(law.cdf, upper)), best(peer))


def time_fit(gamma):
    x = multivariate_gammagn.rvs(None, correlation(10), gamma, size=100_000, random_state=0)
    ours, peer = (
        best(partial(f.fit, x)) for f in (multivariate_gammagn, stats.multivariate_normal)
    )
    show("fit, 10 × 100,000", gamma, ours, peer)


if __name__ == "__main__":
    print("| task | γ | ours, ms | peer, ms | ratio |\n|---|---|---|---|---|")
    for dim in (2, 3, 10):
        for gamma in GAMMAS:
            time_cdf(dim, gamma)
    for gamma in GAMMAS:
        time_fit(gamma)
