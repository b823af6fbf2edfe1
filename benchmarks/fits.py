"""The speed of univariate fits as ratios in one run: `python -m benchmarks.fits`.

Each time is the best of several calls, taken in turn with the other's, warm and on one thread.
"""

import time
import warnings
from functools import partial

import numpy as np
from scipy import stats

from gammagn import gammagn, ggd
from gammagn._jit import _kernel

rng = np.random.default_rng(0)


def ratio(first, second, rounds=4):
    """Return the best processor time of each call. The first round warms them up."""
    times = np.empty((rounds, 2))
    for row in times:
        for k, call in enumerate((first, second)):
            start = time.process_time()
            call()
            row[k] = time.process_time() - start
    return times[1:].min(axis=0)


def faster(job, ours, peer, target):
    mine, theirs = ratio(ours, peer)
    print(f"| {job} | {1e3 * mine:.3g} ms | {theirs / mine:.3g}x `gennorm.fit` | {target}x |")


def slower(job, rounded, unrounded, target):
    mine, plain = ratio(rounded, unrounded)
    print(f"| {job} | {1e3 * mine:.3g} ms | {mine / plain:.2g} times unrounded | {target} times |")


def main():
    _kernel.PATIENCE = 0
    warnings.simplefilter("ignore", RuntimeWarning)
    print("| job | time | ratio | target |\n|---|---|---|---|")
    x = gammagn.rvs(4, 1, 2, size=10**5, random_state=rng)
    faster("1e5 values, γ = 4", partial(gammagn.fit, x), partial(stats.gennorm.fit, x), 20)
    x = x[:1000]
    ours = partial(gammagn.fit, x, method="MM")
    faster('1,000 values, `method="MM"`', ours, partial(stats.gennorm.fit, x), 5)

    for beta in (0.8, 1.3, 3):
        x = ggd.rvs(beta, size=1000, random_state=rng)
        limit = np.quantile(x, 0.85)
        data = stats.CensoredData.right_censored(np.minimum(x, limit), x >= limit)
        ours, peer = partial(gammagn.fit, data), partial(stats.gennorm.fit, data)
        faster(f"1,000 values, 15% censored, β = {beta}", ours, peer, 15)

    for beta, deviation in ((0.8, 3), (0.8, 10), (1.3, 1), (1.3, 3), (1.3, 10), (1.3, 50), (2, 10)):
        x = ggd.rvs(beta, 0, deviation, size=(500, 256), random_state=rng)
        job = f"500 samples of 256, `step=1`, β = {beta}, deviation {deviation}"
        rounded = partial(ggd.fit, x.round(), step=1, axis=1)
        slower(job, rounded, partial(ggd.fit, x, axis=1), 3)

    for beta, size in ((0.8, 0.1), (1.3, 0.001), (1.3, 0.01), (1.3, 0.1), (1.3, 1), (2, 0.1)):
        x = ggd.rvs(beta, size=10**5, random_state=rng)
        steps = size * rng.uniform(0.5, 1.5, x.size)
        job = f"1e5 values, steps near {size} deviations, β = {beta}"
        rounded = partial(ggd.fit, steps * np.round(x / steps), step=steps)
        slower(job, rounded, partial(ggd.fit, x), 10)


if __name__ == "__main__":
    main()
