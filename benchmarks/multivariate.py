"""Time every multivariate method beside the nearest thing that SciPy offers.

Run as: OMP_NUM_THREADS=1 python -m benchmarks.multivariate [logpdf] [cdf] [fit] [others]

SciPy does not have this distribution. The peer is `multivariate_t` where that has the method, and
otherwise `multivariate_normal`, whose `cdf` and `fit` solve an easier problem. The two `cdf`s have
the same tolerance, and boxes of about the same probability. A speed above 1 means that ours is the
faster.
"""

import statistics
import sys
import time
import timeit
from functools import partial

import numpy as np
from scipy import stats

from gammagn import multivariate_gammagn

GAMMAS = (1.01, 1.5, 4, -1)
DIMENSIONS = (2, 5, 10)
ROWS = 100_000


def seconds(call, number=1):
    return timeit.timeit(call, timer=time.process_time, number=number) / number


def compare(task, ours, peer, target=1.0, summary=min):
    """Time the two calls by turns, after one call of each, and print a row of the table."""
    numbers = [max(1, int(0.002 / max(seconds(call), 1e-5))) for call in (ours, peer)]
    rounds = [(seconds(ours, numbers[0]), seconds(peer, numbers[1])) for _ in range(5)]
    our_time, peer_time = map(summary, zip(*rounds, strict=True))
    speed = peer_time / our_time
    cells = f"{our_time * 1e3:.3g} | {peer_time * 1e3:.3g} | {ratio(speed)} | {ratio(target)}"
    print(f"| {task} | {cells}{' MISSED' * (speed < target)} |", flush=True)


def ratio(speed):
    return f"{speed:.3g}" if speed >= 0.5 else f"1/{1 / speed:.3g}"


def correlation(dim):
    return np.corrcoef(np.random.default_rng(0).normal(size=(dim, 2 * dim)))


def logpdf():
    for dim in DIMENSIONS:
        parameters = np.arange(dim), correlation(dim), 4
        ours, peer = multivariate_gammagn(*parameters), stats.multivariate_t(*parameters)
        x = ours.rvs(ROWS, random_state=0)
        compare(f"logpdf, {ROWS:,} × {dim}", partial(ours.logpdf, x), partial(peer.logpdf, x), 2)


def cdf():
    for dim in (3, 5, 10):
        shape, limits = correlation(dim), np.full(dim, stats.norm.ppf(0.9))
        peer = partial(stats.multivariate_normal.cdf, limits, cov=shape, abseps=1e-4)
        for gamma in GAMMAS:
            ours = multivariate_gammagn(shape=shape, gamma=gamma)
            call = partial(ours.cdf, ours.project(np.eye(dim)[0]).ppf(0.9))
            # The peer stops after a random number of points, so its best time is not typical.
            compare(f"cdf, {dim} dimensions, γ = {gamma}", call, peer, 1 / 12, statistics.median)


def fit():
    for dim in DIMENSIONS:
        for gamma in GAMMAS:
            x = multivariate_gammagn.rvs(None, correlation(dim), gamma, ROWS, random_state=0)
            calls = (partial(f.fit, x) for f in (multivariate_gammagn, stats.multivariate_normal))
            compare(f"fit, {ROWS:,} × {dim}, γ = {gamma}", *calls, 1 / 25)


def others():
    loc, shape, rng = np.arange(5.0), correlation(5), np.random.default_rng(0)
    ours, t = multivariate_gammagn(loc, shape, 4), stats.multivariate_t(loc, shape, 4)
    names = {"loc": loc, "shape": shape, "rng": rng, "x": ours.rvs(ROWS, rng), "stats": stats}
    sides = [
        names | {"family": multivariate_gammagn, "d": ours},
        names | {"family": stats.multivariate_t, "d": t},
    ]
    for side in sides:
        side["plane"] = side["family"](loc[:2], shape[:2, :2], 4)
        side["line"] = side["family"](0, 1, 4)
    normal = stats.multivariate_normal(loc, shape)
    sides[1] |= {
        "normal": normal,
        "normal_plane": stats.multivariate_normal(loc[:2], shape[:2, :2]),
    }
    sides[0] |= {"pair": ours.marginal([0, 1]), "total": ours.project(loc)}
    sides[1] |= {"pair": sides[1]["plane"], "total": stats.t(4, 1, 2)}

    # Our call, and the peer's where it differs.
    for call, *peer in (
        ("family(loc, shape, 4)",),
        ("family.logpdf(x[0], loc, shape, 4)",),
        ("d.logpdf(x[0])",),
        ("d.logpdf(x[:1000])",),
        ("d.pdf(x[0])",),
        ("d.pdf(x)",),
        ("d.entropy()",),
        ("d.rvs(1, rng)",),
        ("d.rvs(1000, rng)",),
        ("d.rvs(100_000, rng)",),
        ("line.cdf(0.5)",),
        ("plane.cdf(x[0, :2])",),
        ("plane.cdf(x[0, :2])", "normal_plane.cdf(x[0, :2])"),
        ("plane.cdf(x[:100, :2])", "normal_plane.cdf(x[:100, :2])"),
        ("d.cdf(loc + 1)",),
        ("d.marginal([0, 1])", "family(loc[:2], shape[:2, :2], 4)"),
        ("d.affine(shape, loc)", "family(shape @ loc + loc, shape @ shape @ shape, 4)"),
        ("d.project(loc)", "stats.t(4, loc @ loc, (loc @ shape @ loc) ** 0.5)"),
        ("pair.logpdf(x[:1000, :2])",),
        ("pair.cdf(x[0, :2])",),
        ("pair.entropy()",),
        ("pair.rvs(1000, rng)",),
        ("total.pdf(x[:1000, 0])",),
        ("total.cdf(x[:1000, 0])",),
        ("total.ppf(0.01)",),
        ("total.rvs(1000, rng)",),
        ("family.fit(x[:1000])", "stats.multivariate_normal.fit(x[:1000])"),
    ):
        texts = call, peer[0] if peer else call
        calls = (eval(f"lambda: {text}", side) for text, side in zip(texts, sides, strict=True))
        compare(" beside ".join([call, *peer]), *calls)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (logpdf, cdf, fit, others)}
    print("| task | ours, ms | peer, ms | speed | target |\n|---|---|---|---|---|")
    for name in sys.argv[1:] or parts:
        parts[name]()
