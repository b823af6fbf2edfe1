"""Speed as ratios to peers in one run: `python -m benchmarks.speed [--plot FILE]`.

Each time is the best of several calls, taken in turn with the peer's. Everything is warm, on one
thread unless stated, with `loc` and `scale` set.
"""

import argparse
import os
import platform
import subprocess
import sys
import tempfile
import time
import tracemalloc
from functools import partial
from importlib.metadata import version

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import gennorm
from scipy.stats.sampling import NumericalInversePolynomial

from gammagn import Ziggurat, gammagn, multivariate_gammagn, skew_gammagn, to_gennorm

try:
    import mkl_random
except ImportError:
    mkl_random = None

N, LOC, SCALE = 10**6, 1.0, 2.0
rng = np.random.default_rng(0)


def best_times(*calls, budget=1.0):
    """Return the best time of each call, over at least three rounds after a warm-up."""
    best, rounds, deadline = [np.inf] * len(calls), 0, np.inf
    while rounds < 4 or time.perf_counter() < deadline:
        for i, call in enumerate(calls):
            start = time.perf_counter()
            call()
            best[i] = min(best[i], time.perf_counter() - start) if rounds else np.inf
        deadline = deadline if rounds else time.perf_counter() + budget
        rounds += 1
    return best


def show(seconds):
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size or unit == "µs":
            return f"{seconds / size:.3g} {unit}"


def row(job, ours, peer_name, peer, target=None):
    mine, theirs = best_times(ours, peer)
    ratio = theirs / mine
    aim = "" if target is None else f"{target:.2g}x" + (" (missed)" if ratio < target else "")
    print(f"| {job} | {show(mine)} | {peer_name} | {ratio:.3g}x | {aim} |", flush=True)


def our_rvs(gamma, size=N):
    return partial(gammagn.rvs, gamma, LOC, SCALE, size, random_state=rng)


def gennorm_rvs(gamma, size=N):
    return partial(gennorm.rvs, *to_gennorm(gamma, LOC, SCALE), size, random_state=rng)


def with_new_shape(family, low, high, size):
    return lambda: family.rvs(rng.uniform(low, high), LOC, SCALE, size, random_state=rng)


def inverse_polynomial(gamma):
    return NumericalInversePolynomial(gennorm(*to_gennorm(gamma, LOC, SCALE)), random_state=rng)


def sampling():
    normal = partial(rng.standard_normal, N)
    for gamma in (1.01, 2, 4, 50, -2.8):
        row(f"`rvs` 1e6, γ = {gamma}", our_rvs(gamma), "NumPy `standard_normal`", normal, 8)
    row("`rvs` 1e6, γ = 4", our_rvs(4), "`gennorm.rvs`", gennorm_rvs(4), 55)
    finest = partial(Ziggurat(4, layers=4096).sample, N, rng, LOC, SCALE)
    row("`Ziggurat(4, layers=4096)`, 1e6", finest, "our `rvs`", our_rvs(4))
    if mkl_random:
        state = mkl_random.MKLRandomState(0, brng="SFMT19937")
        peer = partial(state.normal, LOC, SCALE, N, method="ICDF")
        row("`rvs` 1e6, γ = 2", our_rvs(2), "`mkl_random` SFMT19937, ICDF", peer, 2)
    peer = partial(inverse_polynomial(4).rvs, N)
    row("`rvs` 1e6, γ = 4", our_rvs(4), "`NumericalInversePolynomial`, set-up not counted", peer)
    row("`rvs` 1e6, γ = 4", our_rvs(4), "the floor: `np.full`", partial(np.full, N, 1.0))
    row("`rvs` 1, γ = 2", our_rvs(2, 1), "NumPy `normal`", partial(rng.normal, LOC, SCALE, 1))
    for size in (100, 1024, 32768):
        ours, peer = with_new_shape(gammagn, 3, 6, size), with_new_shape(gennorm, 1.2, 1.5, size)
        row(f"`rvs` {size}, a new γ each call", ours, "`gennorm.rvs`", peer, 1)
    gammas = rng.uniform(1.1, 10, 10**5)
    row(
        "`rvs`, 1e5 different γ",
        our_rvs(gammas, None),
        "`gennorm.rvs`",
        gennorm_rvs(gammas, None),
        1,
    )
    skewed = partial(skew_gammagn.rvs, 4, 1.5, LOC, SCALE, N, random_state=rng)
    row("skewed `rvs` 1e6", skewed, "our symmetric `rvs`", our_rvs(4), 1 / 1.5)

    sample = partial(Ziggurat(4).sample, rng=rng, loc=LOC, scale=SCALE, out=np.zeros(5 * 10**7))
    row("`workers=2` into `out=`, 5e7", partial(sample, workers=2), "one worker", sample, 1.7)
    for dim, rows, target in ((10, 10**5, 2), (1000, 5000, None)):
        loc, shape = np.ones(dim), np.eye(dim) + 0.5
        row(
            f"multivariate `rvs`, {rows} × {dim}",
            partial(multivariate_gammagn.rvs, loc, shape, 4, size=rows, random_state=rng),
            "NumPy `multivariate_normal`, Cholesky",
            partial(rng.multivariate_normal, loc, shape, rows, method="cholesky"),
            target,
        )


def evaluation():
    for gamma in (4, 2, -2.8):
        x, p = our_rvs(gamma)(), rng.random(N)
        for name, points, target in (("logpdf", x, 6), ("cdf", x, 20), ("ppf", p, 30)):
            ours = partial(getattr(gammagn, name), points, gamma, LOC, SCALE)
            peer = partial(getattr(gennorm, name), points, *to_gennorm(gamma, LOC, SCALE))
            row(f"`{name}` 1e6, γ = {gamma}", ours, "`gennorm`", peer, target)
    far = np.linspace(10, 60, N)
    ours, peer = partial(gammagn.sf, far, 2), partial(gennorm.sf, far, *to_gennorm(2))
    row("`sf` 1e6, γ = 2, all beyond 10 σ", ours, "`gennorm`", peer)


def fits():
    for gamma in (4, 50, -2.8):
        for n, target in ((850, 8), (10**5, 20)):
            samples = [our_rvs(gamma, n)() for _ in range(10 if n < 1000 else 3)]
            ours, peer = (
                lambda family=family, samples=samples: [family.fit(x) for x in samples]
                for family in (gammagn, gennorm)
            )
            row(f"{len(samples)} fits, n = {n}, γ = {gamma}", ours, "`gennorm.fit`", peer, target)


def scaling():
    print("\n| job | size | time, and at ten times the size | peak memory, likewise |")
    print("|---|---|---|---|")
    law = multivariate_gammagn(np.zeros(10), np.eye(10) + 0.5, 4)
    jobs = {
        "`rvs`": (10**7, lambda n: our_rvs(4, n)),
        "multivariate `rvs`": (10**5, lambda n: partial(law.rvs, n, rng)),
        "`logpdf`": (N, lambda n: partial(gammagn.logpdf, our_rvs(4, n)(), 4)),
        "`cdf`": (N, lambda n: partial(gammagn.cdf, our_rvs(4, n)(), 4)),
        "`ppf`": (N, lambda n: partial(gammagn.ppf, rng.random(n), 4)),
        "`fit`": (10**5, lambda n: partial(gammagn.fit, our_rvs(4, n)())),
    }
    for name, (size, make) in jobs.items():
        calls, peaks = (make(size), make(10 * size)), []
        times = best_times(*calls)
        for call in calls:
            tracemalloc.start()
            call()
            peaks.append(f"{tracemalloc.get_traced_memory()[1] / 1e6:.1f} MB")
            tracemalloc.stop()
        print(f"| {name} | {size:.0e} | {', '.join(map(show, times))} | {', '.join(peaks)} |")


def first_draw():
    with tempfile.TemporaryDirectory() as cache:

        def process(code):
            environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
            return partial(
                subprocess.run, [sys.executable, "-c", code], env=environment, check=True
            )

        draw = process("import gammagn; gammagn.rvs(4, size=10**5)")
        start = time.perf_counter()
        draw()
        cold = time.perf_counter() - start
        warm, scipy = best_times(draw, process("import scipy.stats"))
    print(
        f"\nFirst draw in a new process: {cold:.1f} s with a cold cache, {warm:.2f} s with a warm"
    )
    print(f"one; importing scipy.stats alone takes {scipy:.2f} s.")


def by_size(plot):
    sizes = np.unique(np.r_[10 ** np.arange(9), 1023, 1024, 32767, 32768])
    polynomial = inverse_polynomial(4)
    makers = {
        "gammagn.rvs": lambda n: our_rvs(4, n),
        "gennorm.rvs": lambda n: gennorm_rvs(4, n),
        "NumericalInversePolynomial": lambda n: partial(polynomial.rvs, n),
        "NumPy standard_normal": lambda n: partial(rng.standard_normal, n),
        "filling the array": lambda n: partial(np.full, n, 1.0),
    }
    times = np.array(
        [best_times(*(make(int(n)) for make in makers.values()), budget=0.3) for n in sizes]
    )
    ratios = times[:, 1] / times[:, 0]
    print(f"\nFrom 1 to 1e8 draws, the least ratio to gennorm.rvs is {ratios.min():.2f}x", end=" ")
    print(f"(size {sizes[ratios.argmin()]}); at 1e8 it is {ratios[-1]:.0f}x.")
    print(f"NumPy's normal is ahead up to size {sizes[times[:, 3] < times[:, 0]].max()}.")
    if plot:
        figure = Figure(figsize=(7, 4.2), layout="constrained")
        ax = figure.subplots()
        for (name, _), column in zip(makers.items(), times.T, strict=True):
            ax.loglog(sizes, column, marker=".", label=name, lw=2.5 if "gammagn" in name else 1)
        ax.set(xlabel="draws in one call", ylabel="seconds", title="Sampling at γ = 4, one thread")
        ax.grid(alpha=0.3)
        ax.legend()
        figure.savefig(plot, dpi=110)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", metavar="FILE", help="save the plot of time against size")
    plot = parser.parse_args().plot
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "numba"))
    print(f"{platform.machine()}, Python {platform.python_version()}, {libraries}\n")
    print("| job | our time | peer | we are faster by | target |\n|---|---|---|---|---|")
    sampling()
    evaluation()
    fits()
    scaling()
    first_draw()
    by_size(plot)


if __name__ == "__main__":
    main()
