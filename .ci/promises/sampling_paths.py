"""Calls that reach every sampling path, as text that is evaluated among this module's names.

`generator`, `philox` and `legacy` are freshly seeded for each call, as is NumPy's global state.
The path changes at 1,024 and 32,768 draws, at 4,096 draws a shape and at c = 500. A block holds
65,536 draws.
"""

from importlib import import_module

import numpy as np
from scipy import stats  # noqa: F401

import gammagn as package  # noqa: F401
from gammagn import Ziggurat, gammagn, ggd, multivariate_gammagn, skew_gammagn  # noqa: F401
from program import run

# From near the uniform to c = 401, and c = 1001, which has no table.
GAMMAS = ("4", "2", "1.001", "np.inf", "-1", "-0.0025", "-0.001")
SOURCES = ("0", "2**32 - 1", "generator", "philox", "legacy", "None")


def small():
    """Yield the jobs that are too small to be worth compiling for, roughly the smallest first."""
    for source in SOURCES:
        yield f"gammagn.rvs(4, size=5, random_state={source})"
        yield f"elliptical(2).rvs(3, random_state={source})"
    yield "gammagn.rvs(4, random_state=0)"
    yield "gammagn.rvs(4, size=0, random_state=generator)"
    yield "package.rvs(gamma=4, loc=1, scale=2, size=(2, 3), random_state=0)"
    yield "gammagn.rvs(4, 1, 2, 5, random_state=0)"
    yield "gammagn(4, 1, 2).rvs(5, 0)"
    yield "[gammagn.rvs(4, size=3, random_state=generator) for _ in range(3)]"
    yield "seeded(gammagn(4), generator).rvs(5)"
    yield "gammagn.rvs([4, 2, -1, np.inf, -0.001], random_state=generator)"
    yield "gammagn.rvs([[4], [-2]], [0, 1, 2], [1, 2, 3], size=(4, 2, 3), random_state=0)"
    yield "skew_gammagn.rvs([4, -2], [[0.5], [2]], size=(9, 2, 2), random_state=legacy)"
    yield "ggd.rvs([0.001, 0.5, 2, 300], size=(9, 4), random_state=0)"
    yield "multivariate_gammagn.rvs([0, 1], np.eye(2), 4, random_state=0)"
    yield "multivariate_gammagn([0, 1], np.eye(2), 4, seed=3).rvs((2, 3))"
    yield "elliptical(2).affine([[1, 2], [0, 1]], [1, 1]).rvs(5, random_state=0)"
    for gamma in GAMMAS:
        yield f"elliptical(3, {gamma}).rvs(20, random_state=0)"
        yield f"elliptical(3, {gamma}).project([1, 2, -1]).rvs(20, random_state=generator)"
    for size in (100, 1024):
        yield from _univariate(size)
    yield "gammagn.rvs(4, size=1023, random_state=0)"
    for source in SOURCES:
        yield f"Ziggurat(4).sample(5, {source})"
    yield "Ziggurat(4).sample(rng=0)"
    yield from _ziggurats(300)
    yield "printed('--gamma 4 --size 5 --seed 0')"
    yield "written('draws.csv', '--gamma -2.8 --xi 0.8 --loc 1 --scale 2 --size 1500 --seed 1')"


def bulk():
    """Yield the jobs of large tables, several blocks and threads."""
    yield "gammagn.rvs(4, size=3 * 10**6, random_state=0)"
    for size in (1023, 32_767, 32_768, 200_001):
        yield from _univariate(size)
    yield from _ziggurats(140_001)
    for source in SOURCES:
        yield f"gammagn.rvs(-2, size=70_000, random_state={source})"
        yield f"gammagn.rvs([4, -2], size=(4096, 2), random_state={source})"
    for workers in (1, 2, 3, -1):
        options = f"random_state=generator, workers={workers}"
        yield f"gammagn.rvs(4, size=(7, 50_001), {options})"
        yield f"skew_gammagn(-0.001, 2).rvs(140_001, {options})"
        yield f"ggd.rvs([[0.7], [3], [0.001]], size=(3, 70_000), {options})"
        yield f"skew_gammagn.rvs(np.linspace(1.01, 9, 140_001), 0.8, {options})"
        yield f"elliptical(3).rvs(70_001, {options})"
        yield f"Ziggurat(4, 100).sample(200_001, 0, dtype=np.float32, workers={workers})"
    for each in (4095, 4096, 32_768):
        yield f"skew_gammagn.rvs([4, -2], [0.5, 2], [0, 1], 3, size=({each}, 2), random_state=0)"
        yield f"ggd.rvs([0.5, 3], scale=[1, 2], size=({each}, 2), random_state=0)"
    for gamma in GAMMAS:
        yield f"elliptical(2, {gamma}).rvs(70_001, random_state=0)"
    for dim in (1, 5, 40, 300):
        yield f"elliptical({dim}).rvs({200_000 // dim}, random_state=0)"
    yield "elliptical(3).project([1, 2, -1]).rvs(70_001, random_state=legacy)"
    yield "printed('--gamma inf --size 40000 --seed 2')"
    yield "written('draws.npy', '--gamma 4 --xi 2 --size 1.2e6 --seed 3 --workers 2')"


def adapters():
    """Yield the draws that go through other libraries."""
    for family, shapes in (("gammagn", "gamma=4"), ("ggd", "alpha=0.7")):
        for size in (5, 40_000):
            yield f"stats.make_distribution({family})({shapes}).sample({size}, rng=generator)"
    yield "stats.make_distribution(skew_gammagn)(gamma=[4, 3], xi=2).sample(9, rng=generator)"
    for size, chunks in ((5, "2"), (2000, "'auto'"), (200_001, "70_000"), ((300, 500), (70, 200))):
        yield f"adapter('dask').rvs(4, 1, 2, {size}, generator, {chunks}).compute()"
    yield "adapter('dask').rvs(-0.001, size=70_000, random_state=0, chunks=9999).compute()"
    parameters = "[0, 1], elliptical(2).shape, 4"
    yield f"adapter('dask').multivariate_rvs({parameters}, 70_001, 0, 9999).compute()"
    for name, shapes in (("GammaGN", [1.3]), ("SkewGammaGN", [0.8, 1.2])):
        for seed, size in (("0", 5), ("generator", 2000), ("legacy", (200, 200))):
            yield f"adapter('arch').{name}(seed={seed}).simulate({shapes})({size})"
    yield "pymc_draws('GammaGN', 1, 2, gamma=4, size=50)"
    yield "pymc_draws('SkewGammaGN', 1, 2, xi=0.8, beta=[0.7, 3], size=(50, 2))"
    yield "pymc_draws('MvGammaGN', [0, 1], elliptical(2).shape, gamma=-2, size=50)"


def _univariate(size):
    options = f"size={size}, random_state=0"
    for gamma in GAMMAS:
        yield f"gammagn.rvs({gamma}, 0.3, 1.7, {options})"
    for shapes in ("4, 0.8", "-1, 3", "-0.001, 0.5"):
        yield f"skew_gammagn.rvs({shapes}, 0.3, 1.7, {options})"
    for alpha in (0.001, 0.5, 3):
        yield f"ggd.rvs({alpha}, 0.3, 1.7, {options})"
    yield f"gammagn.rvs(4, np.arange({size}), np.linspace(0, 2, {size}), random_state=0)"
    yield f"gammagn.rvs(4, scale=1e250, {options})"


def _ziggurats(size):
    for gamma, layers in ((4, 2), (-1, 3), (1.001, 37), (2, 256), (-0.0025, 1000), (-0.001, 64)):
        yield f"Ziggurat({gamma}, {layers}).sample({size}, 0, 0.3, 1.7)"
    yield f"Ziggurat(3, 4096).sample({size}, generator)"
    yield f"Ziggurat(4).sample({size}, 0, dtype=np.float32)"
    yield f"filled(np.zeros({size}), np.s_[:])"
    yield f"filled(np.zeros({size}, np.float32), np.s_[::-1])"
    yield f"filled(np.zeros(({size}, 3)), np.s_[:, ::2])"
    yield f"filled(np.zeros(({size}, 2), order='F'), np.s_[:])"


def elliptical(dim, gamma=4):
    """Return a multivariate distribution with correlated coordinates."""
    steps = np.arange(dim)
    return multivariate_gammagn(steps / 4, 2 * 0.6 ** abs(steps - steps[:, None]), gamma)


def seeded(frozen, source):
    """Give a frozen distribution a generator of its own."""
    frozen.random_state = source
    return frozen


def filled(array, part):
    """Draw into a part of an array, and return the whole."""
    Ziggurat(4).sample(rng=0, out=array[part])
    return array


def printed(options):
    """Return the draws that `gammagn sample` prints."""
    return [float(line) for line in run("sample", *options.split()).splitlines()]


def written(file, options):
    """Return the draws that `gammagn sample` writes to a file."""
    run("sample", *options.split(), "--output", file)
    return np.load(file) if file.endswith(".npy") else np.loadtxt(file)


def adapter(name):
    """Import an adapter only when its turn comes."""
    return import_module(f"gammagn.{name}")


def pymc_draws(name, *args, **kwargs):
    """Return two successive draws of a PyMC variable."""
    variable = getattr(adapter("pymc"), name).dist(*args, **kwargs)
    return import_module("pymc").draw(variable, 2, random_seed=0, mode="FAST_COMPILE")
