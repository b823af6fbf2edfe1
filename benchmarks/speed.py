"""Speed as ratios to peers in one run: `python -m benchmarks.speed [GROUP...] [--plot FILE]`.

Each time is the best of several calls, taken in turn with the peer's. Everything is warm, on one
thread unless stated, with `loc` and `scale` set. `mkl_random` and `randompack` are peers if
they are installed. With no GROUP, all are run.
"""

import argparse
import platform
import time
import tracemalloc
from functools import partial
from importlib import import_module
from importlib.metadata import version
from importlib.util import find_spec
from itertools import product

import numba
import numpy as np
from matplotlib.figure import Figure
from scipy.stats import gennorm
from scipy.stats.sampling import NumericalInversePolynomial

import fitting
from gammagn import (
    Ziggurat,
    beta_to_gamma,
    gammagn,
    ggd,
    multivariate_gammagn,
    skew_gammagn,
    to_gennorm,
)
from gammagn._jit import _kernel
from gammagn.numba import rvs as numba_rvs

mkl_random, randompack = (
    find_spec(name) and import_module(name) for name in ("mkl_random", "randompack")
)

N, LOC, SCALE = 10**6, 1.0, 2.0
HEADING = "\n| job | our time | peer | we are faster by |\n|---|---|---|---|"
rng = np.random.default_rng(0)
clock = time.perf_counter


def best_times(*calls, budget=1.0):
    """Return the best time of each call, over at least three rounds after a warm-up."""
    best, rounds, deadline = [np.inf] * len(calls), 0, np.inf
    repeats = [1] * len(calls)
    while rounds < 4 or clock() < deadline:
        for i, call in enumerate(calls):
            start = clock()
            for _ in range(repeats[i]):
                call()
            each = (clock() - start) / repeats[i]
            best[i] = min(best[i], each) if rounds else np.inf
            repeats[i] = max(int(2e-4 / each), 1)  # The clock itself would show in a short call.
        deadline = deadline if rounds else clock() + budget
        rounds += 1
    return best


def show(seconds):
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size or unit == "µs":
            return f"{seconds / size:.3g} {unit}"


def row(job, ours, peer_name, peer, peer_share=1.0, budget=1.0):
    """Print one ratio. The peer may do only a share of the job, if the whole would take long."""
    mine, theirs = best_times(ours, peer, budget=budget)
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
    print(HEADING)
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


def small_draws():
    print(HEADING)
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
    print(HEADING)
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


def new_shapes():
    print(HEADING)
    for gamma, size, name in product((1.3, 4, -2.8), (1000, 10_000), ("cdf", "sf", "logsf", "ppf")):
        points = rng.random(size) if name == "ppf" else our_rvs(gamma, size)()
        shapes = [(g, LOC, SCALE) for g in (gamma * rng.uniform(0.9, 1.1, 5)).tolist()]
        ours = partial(for_each, getattr(gammagn, name), points, shapes)
        peer = partial(for_each, getattr(gennorm, name), points, [to_gennorm(*s) for s in shapes])
        row(f"`{name}` {size:,}, five new γ near {gamma}", ours, "`gennorm`", peer, budget=0.2)


def for_each(method, points, shapes):
    for parameters in shapes:
        method(points, *parameters)


def sizes():
    """Time each side of the sizes at which the method changes. No row should fall to the right."""
    counts = (3, 4, 1000, 2999, 3000, 10_000, 19_000, 19_999, 20_000, 100_000)
    print(f"\n| job | {' | '.join(f'{n:,}' for n in counts)} |\n|---|{'---|' * len(counts)}")
    for gamma, name in product((1.01, 4, -2.8, -0.2), ("cdf", "logsf", "ppf")):
        points = rng.random(counts[-1]) if name == "ppf" else our_rvs(gamma, counts[-1])()
        calls = (partial(getattr(gammagn, name), points[:n], gamma, LOC, SCALE) for n in counts)
        times = best_times(*calls, budget=0.2)
        print(f"| `{name}`, γ = {gamma} | {' | '.join(map(show, times))} |", flush=True)


def method_calls(family, parameters, size):
    """Return a call of each public method but `fit`, on `size` points or, at None, on a number."""
    x, p = LOC + np.random.default_rng(0).normal(size=size), np.random.default_rng(0).random(size)
    points = dict.fromkeys(["pdf", "logpdf", "cdf", "logcdf", "sf", "logsf"], x)
    points |= dict.fromkeys(["ppf", "isf", "interval"], p)
    calls = {name: partial(getattr(family, name), v, *parameters) for name, v in points.items()}
    calls["rvs"] = partial(family.rvs, *parameters, size=size, random_state=rng)
    if size:
        calls["nnlf"] = partial(family.nnlf, parameters, x)
        calls["fit_loc_scale"] = partial(family.fit_loc_scale, x, *parameters[:-2])
    else:
        frozen = family(*parameters)
        calls["freeze"] = partial(family, *parameters)
        calls["expect"] = partial(family.expect, np.square, parameters[:-2], *parameters[-2:])
        calls["frozen.cdf"], calls["frozen.std"] = partial(frozen.cdf, x), frozen.std
        calls["frozen.rvs"] = partial(frozen.rvs, random_state=rng)

    # The statistics take no points, so their size is that of an array of shapes.
    varied = (parameters[0] * (1 + p / 10) if size else parameters[0], *parameters[1:])
    for name in ("mean", "median", "var", "std", "entropy", "support"):
        calls[name] = partial(getattr(family, name), *varied)
    calls['stats(moments="mvsk")'] = partial(family.stats, *varied, moments="mvsk")
    for order in (2, 6):
        calls[f"moment({order})"] = partial(family.moment, order, *varied)
    return calls


def methods():
    families = {gammagn: (4,), ggd: (4 / 3,), skew_gammagn: (4, 1.5), gennorm: (4 / 3,)}
    print("\n| method | size | `gennorm`'s time | `gammagn` | `ggd` | `skew_gammagn` |")
    print("|---|---|---|---|---|---|")
    for size in (None, 1000, 30_000):
        calls = [method_calls(family, (*s, LOC, SCALE), size) for family, s in families.items()]
        for name in calls[0]:
            *ours, peer = best_times(*(each[name] for each in calls), budget=0.03)
            ratios = " | ".join(f"{peer / mine:.3g}x" for mine in ours)
            print(f"| `{name}` | {size or 1:,} | {show(peer)} | {ratios} |", flush=True)


@numba.njit
def our_loop(rng, gamma, out):
    for i in range(out.size):
        out[i] = numba_rvs(rng, gamma, LOC, SCALE)


@numba.njit
def signed_power_loop(rng, gamma, out):
    c = 1 - 1 / gamma
    for i in range(out.size):
        sign = 1.0 if rng.random() < 0.5 else -1.0
        out[i] = LOC + SCALE * sign * (rng.gamma(c) / c) ** c


def numba_loops():
    print(HEADING)
    out = np.empty(10**5)
    for gamma in (1.05, 1.5, 2.0, 4.0, 20.0, np.inf, -10.0, -2.8, -1.0, -0.5):
        ours, peer = (partial(loop, rng, gamma, out) for loop in (our_loop, signed_power_loop))
        job = f"`gammagn.numba.rvs` 1e5 times, γ = {gamma:g}"
        row(job, ours, "a signed power of `rng.gamma`", peer, budget=0.2)


def fits():
    print(HEADING)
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
    frozen = multivariate_gammagn(np.zeros(10), np.eye(10) + 0.5, 4)
    jobs = {
        "`rvs`": (10**7, lambda n: our_rvs(4, n)),
        "multivariate `rvs`": (10**5, lambda n: partial(frozen.rvs, n, rng)),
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
    counts = np.unique(np.r_[10 ** np.arange(9), 1023, 1024, 32767, 32768])
    polynomial = inverse_polynomial(4)
    makers = {
        "gammagn.rvs": lambda n: our_rvs(4, n),
        "gennorm.rvs": lambda n: gennorm_rvs(4, n),
        "NumericalInversePolynomial": lambda n: partial(polynomial.rvs, n),
        "NumPy standard_normal": lambda n: partial(rng.standard_normal, n),
        "filling the array": lambda n: partial(np.full, n, 1.0),
    }
    times = np.array(
        [best_times(*(make(int(n)) for make in makers.values()), budget=0.3) for n in counts]
    )
    ratios = times[:, 1] / times[:, 0]
    print(f"\nFrom 1 to 1e8 draws, the least ratio to gennorm.rvs is {ratios.min():.2f}x", end=" ")
    print(f"(size {counts[ratios.argmin()]}); at 1e8 it is {ratios[-1]:.0f}x.")
    print(f"NumPy's normal is ahead up to size {counts[times[:, 3] < times[:, 0]].max()}.")
    if plot:
        figure = Figure(figsize=(7, 4.2), layout="constrained")
        ax = figure.subplots()
        for (name, _), column in zip(makers.items(), times.T, strict=True):
            ax.loglog(counts, column, marker=".", label=name, lw=2.5 if "gammagn" in name else 1)
        ax.set(xlabel="draws in one call", ylabel="seconds", title="Sampling at γ = 4, one thread")
        ax.grid(alpha=0.3)
        ax.legend()
        figure.savefig(plot, dpi=110)


def main():
    global clock
    groups = [sampling, small_draws, evaluation, new_shapes, sizes, methods, numba_loops, fits]
    groups = {group.__name__: group for group in (*groups, scaling, by_size)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=", ".join(groups))
    parser.add_argument("--plot", metavar="FILE", help="save by_size's plot of time against size")
    parser.add_argument("--cpu-time", action="store_true", help="for a machine that is busy")
    options = parser.parse_args()
    if unknown := set(options.groups) - set(groups):
        parser.error(f"{min(unknown)} is not a group; choose from {', '.join(groups)}")
    groups["by_size"] = partial(by_size, options.plot)
    clock = time.process_time if options.cpu_time else clock
    _kernel.PATIENCE = 0  # As after `gammagn compile`, or in a long run
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "numba"))
    print(f"{platform.machine()}, Python {platform.python_version()}, {libraries}")
    for name in options.groups or groups:
        groups[name]()


if __name__ == "__main__":
    main()
