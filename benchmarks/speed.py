"""Speed as ratios to peers in one run: `python -m benchmarks.speed [--plot FILE]`.

Each time is the best of several calls, taken in turn with the peer's. Everything is warm, on one
thread unless stated, with `loc` and `scale` set. `mkl_random` and `randompack` are peers if
they are installed.
"""

import argparse
import platform
import time
import tracemalloc
from functools import partial
from importlib import import_module
from importlib.metadata import version
from importlib.util import find_spec

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import gennorm
from scipy.stats.sampling import NumericalInversePolynomial

import fitting
from gammagn import Ziggurat, beta_to_gamma, gammagn, multivariate_gammagn, skew_gammagn, to_gennorm
from gammagn._jit import _kernel

mkl_random, randompack = (
    find_spec(name) and import_module(name) for name in ("mkl_random", "randompack")
)

N, LOC, SCALE = 10**6, 1.0, 2.0
rng = np.random.default_rng(0)


def best_times(*calls, budget=1.0):
    """Return the best time of each call, over at least three rounds after a warm-up."""
    best, rounds, deadline = [np.inf] * len(calls), 0, np.inf
    repeats = [1] * len(calls)
    while rounds < 4 or time.perf_counter() < deadline:
        for i, call in enumerate(calls):
            start = time.perf_counter()
            for _ in range(repeats[i]):
                call()
            each = (time.perf_counter() - start) / repeats[i]
            best[i] = min(best[i], each) if rounds else np.inf
            repeats[i] = max(int(2e-4 / each), 1)  # The clock itself would show in a short call.
        deadline = deadline if rounds else time.perf_counter() + budget
        rounds += 1
    return best


def show(seconds):
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size or unit == "µs":
            return f"{seconds / size:.3g} {unit}"


def row(job, ours, peer_name, peer, peer_share=1.0):
    """Print one ratio. The peer may do only a share of the job, if the whole would take long."""
    mine, theirs = best_times(ours, peer)
    ratio = float(f"{theirs / peer_share / mine:.3g}")
    print(f"| {job} | {show(mine)} | {peer_name} | {ratio:,g}x |", flush=True)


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
        row(f"`rvs` 1e6, γ = {gamma}", our_rvs(gamma), "NumPy `standard_normal`", normal)
    row("`rvs` 1e6, γ = 4", our_rvs(4), "`gennorm.rvs`", gennorm_rvs(4))
    finest = partial(Ziggurat(4, layers=4096).sample, N, rng, LOC, SCALE)
    row("`Ziggurat(4, layers=4096)`, 1e6", finest, "our `rvs`", our_rvs(4))
    if mkl_random:
        state = mkl_random.MKLRandomState(0, brng="SFMT19937")
        peer = partial(state.normal, LOC, SCALE, N, method="ICDF")
        row("`rvs` 1e6, γ = 2", our_rvs(2), "`mkl_random` SFMT19937, ICDF", peer)
    peer = partial(inverse_polynomial(4).rvs, N)
    row("`rvs` 1e6, γ = 4", our_rvs(4), "`NumericalInversePolynomial`, set-up not counted", peer)
    row("`rvs` 1e6, γ = 4", our_rvs(4), "the floor: `np.full`", partial(np.full, N, 1.0))
    row("`rvs` 1, γ = 2", our_rvs(2, 1), "NumPy `normal`", partial(rng.normal, LOC, SCALE, 1))
    for size in (100, 1024, 32768):
        ours, peer = with_new_shape(gammagn, 3, 6, size), with_new_shape(gennorm, 1.2, 1.5, size)
        row(f"`rvs` {size}, a new γ each call", ours, "`gennorm.rvs`", peer)
    gammas = rng.uniform(1.1, 10, 10**5)
    row(
        "`rvs`, 1e5 different γ",
        our_rvs(gammas, None),
        "`gennorm.rvs`",
        gennorm_rvs(gammas, None),
    )
    skewed = partial(skew_gammagn.rvs, 4, 1.5, LOC, SCALE, N, random_state=rng)
    row("skewed `rvs` 1e6", skewed, "our symmetric `rvs`", our_rvs(4))

    sample = partial(Ziggurat(4).sample, rng=rng, loc=LOC, scale=SCALE, out=np.zeros(5 * 10**7))
    row("`workers=2` into `out=`, 5e7", partial(sample, workers=2), "one worker", sample)
    for dim, rows in ((10, 10**5), (1000, 5000)):
        loc, shape = np.ones(dim), np.eye(dim) + 0.5
        row(
            f"multivariate `rvs`, {rows} × {dim}",
            partial(multivariate_gammagn.rvs, loc, shape, 4, size=rows, random_state=rng),
            "NumPy `multivariate_normal`, Cholesky",
            partial(rng.multivariate_normal, loc, shape, rows, method="cholesky"),
        )


def small_and_single():
    ziggurat = Ziggurat(4)
    ours, peer = partial(ziggurat.sample, 1000, rng), partial(rng.standard_normal, 1000)
    row("`Ziggurat.sample` 1,000", ours, "NumPy `standard_normal`", peer)
    for size in (4096, N) if randompack else ():
        ours, peer = partial(ziggurat.sample, size, rng), partial(randompack.Rng().normal, size)
        row(f"`Ziggurat.sample` {size:,}", ours, "`randompack` normal", peer)
    for size in (N, 10 * N):
        double = partial(ziggurat.sample, size, rng)
        row(f"float32, {size:,}", partial(double, dtype=np.float32), "our float64", double)


def against_gennorm(job, name, points, *parameters):
    ours = partial(getattr(gammagn, name), points, *parameters)
    peer = partial(getattr(gennorm, name), points, *to_gennorm(*parameters))
    row(f"`{name}` {job}", ours, "`gennorm`", peer)


def evaluation():
    for gamma in (4, 2, -2.8):
        x, p = our_rvs(gamma)(), rng.random(N)
        for name, points in (("logpdf", x), ("cdf", x), ("ppf", p)):
            against_gennorm(f"1e6, γ = {gamma}", name, points, gamma, LOC, SCALE)
    against_gennorm("1e6, γ = 2, all beyond 10 σ", "sf", np.linspace(10, 60, N), 2, 0, 1)

    x, p = our_rvs(4, N // 2)(), rng.random(N // 2)
    ours, peer = gammagn(4, LOC, SCALE), gennorm(*to_gennorm(4, LOC, SCALE))
    calls = partial(ours.logpdf, x=x), partial(peer.logpdf, x=x)
    row("`logpdf` 5e5, frozen and by keyword", calls[0], "`gennorm`", calls[1])
    for name, points in (("logpdf", x), ("cdf", x), ("ppf", p)):
        against_gennorm("1,000", name, points[:1000], 4, LOC, SCALE)
        against_gennorm("5e5, arrays of `loc` and `scale`", name, points, 4, p, 1 + p)
    for name, points in (("pdf", x), ("logpdf", x), ("cdf", x), ("ppf", p)):
        against_gennorm("5e5, an array of γ", name, points, 2 + 8 * p[::-1], LOC, SCALE)


def fits():
    cases = [(850, beta) for beta in (0.7, 0.8, 0.9, 1, 1.1, 4 / 3)]
    for n, beta in (*cases, (10**5, 0.7), (10**5, 1.02), (10**5, 4 / 3)):
        samples = [our_rvs(beta_to_gamma(beta), n)() for _ in range(30 if n < 1000 else 3)]
        ours, peer = (
            lambda family=family, samples=samples: [family.fit(x) for x in samples]
            for family in (gammagn, gennorm)
        )
        row(f"{len(samples)} fits, n = {n:,}, β = {beta:.3g}", ours, "`gennorm.fit`", peer)

    table = gennorm.rvs(rng.uniform(0.6, 2, (4000, 1)), size=(4000, 256), random_state=rng)
    for method in ("MLE", "ratio"):
        row(
            f"4,000 samples of 256, `floc=0`, {method}",
            partial(gammagn.fit, table, axis=-1, floc=0, method=method),
            "a loop of `gennorm.fit`",
            lambda: [gennorm.fit(x, floc=0) for x in table[:100]],
            peer_share=100 / 4000,
        )
    x = our_rvs(4)()
    ours = partial(gammagn.fit, x.round().astype("int8"), step=1)
    row("`fit` 1e6 int8, `step=1`", ours, "our fit of 1e6 doubles", partial(gammagn.fit, x))


def along_an_axis(n):
    return partial(gammagn.fit, our_rvs(4, (n // 250, 250))().astype("float32"), axis=1, floc=LOC)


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
        "`cdf`, an array of `scale`": (N, lambda n: partial(gammagn.cdf, 1, 4, 0, rng.random(n))),
        "`fit`": (10**5, lambda n: partial(gammagn.fit, our_rvs(4, n)())),
        "`fitting.fit`, β = 0.7": (N, lambda n: partial(fitting.fit, our_rvs(-7 / 3, n)())),
        "`fit(axis=1)`, float32": (N, along_an_axis),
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
    _kernel.PATIENCE = 0  # As after `gammagn compile`, or in a long run
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "numba"))
    print(f"{platform.machine()}, Python {platform.python_version()}, {libraries}\n")
    print("| job | our time | peer | we are faster by |\n|---|---|---|---|")
    sampling()
    small_and_single()
    evaluation()
    fits()
    scaling()
    by_size(plot)


if __name__ == "__main__":
    main()
