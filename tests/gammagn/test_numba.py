"""`gammagn.numba` inside the user's compiled code."""

import subprocess
import sys
from pathlib import Path

import mpmath as mp
import numba
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from gammagn import beta_to_gamma, gammagn, to_gennorm
from gammagn.numba import cdf, logpdf, pdf, ppf, rvs, sf

NAMES = ["pdf", "logpdf", "cdf", "sf", "ppf"]
GAMMAS = [1 + 1e-6, 1.5, 2.0, 4.0, np.inf, -np.inf, -2.8, -0.1]
INVALID = [(0.5, 1.0), (1.0, 1.0), (0.0, 1.0), (np.nan, 1.0), (4.0, -1.0), (4.0, np.nan)]
AWKWARD = [0, 1, 0.5, 1e-300, -1e300, np.inf, -np.inf, np.nan]


@numba.njit
def at_number(x, g, loc, scale):
    p = (g, loc, scale)
    return pdf(x, *p), logpdf(x, *p), cdf(x, *p), sf(x, *p), ppf(x, *p)


@numba.njit
def draws(rng, size, gamma, loc, scale):
    out = np.empty(size)
    for i in range(size):
        out[i] = rvs(rng, gamma, loc, scale)
    return out


def expected(x, *parameters):
    """Give the main interface's values, which test_accuracy.py holds to mpmath."""
    return [getattr(gammagn, name)(x, *parameters) for name in NAMES]


@pytest.mark.parametrize("gamma", GAMMAS)
def test_numbers(gamma):
    for x in [*AWKWARD, *np.linspace(-7, 7, 29), 0.999]:
        ours = at_number(float(x), gamma, 0.25, 2.0)
        assert_allclose(ours, expected(x, gamma, 0.25, 2.0), rtol=1e-12)
        assert_allclose(ours, at_number.py_func(x, gamma, 0.25, 2.0), rtol=1e-12)


@pytest.mark.parametrize("beta", [2, 1e3, 1e6])
def test_the_density_keeps_its_digits_at_any_scale(exact_dist, beta):
    gamma, scale = float(beta_to_gamma(beta)), 3.0
    exact = exact_dist(mp.mpf(gamma) / (mp.mpf(gamma) - 1))
    for x in gammagn.isf([1e-200, 1e-30, 1e-9, 0.1], gamma, 0, scale):
        wanted = float(mp.exp(exact.logpdf(mp.mpf(x) / scale)) / scale)
        assert_allclose(at_number(-x, gamma, 0.0, scale)[0], wanted, rtol=1e-11)


@pytest.mark.parametrize(("gamma", "scale"), INVALID)
def test_invalid_parameters_give_nan(gamma, scale):
    rng = np.random.default_rng(0)
    assert np.isnan(at_number(0.3, gamma, 0.0, scale)).all()
    assert np.isnan([*draws(rng, 1, gamma, 0.0, scale), rvs(rng, gamma, 0, scale)]).all()


@pytest.mark.parametrize("beta", [0.05, 0.13, 0.7, 1, 4 / 3, 2, 1000])
def test_draws_follow_the_distribution_and_equal_plain_ones(beta):
    gamma = float(beta_to_gamma(beta))
    x = draws(np.random.default_rng(0), 100_000, gamma, 0.0, 2.0)
    exact = stats.gennorm(*to_gennorm(gamma, 0, 2)) if beta < 1000 else gammagn(gamma, 0, 2)
    assert stats.kstest(x, exact.cdf).pvalue > 1e-5
    assert_array_equal(draws.py_func(np.random.default_rng(0), 200, gamma, 0.0, 2.0), x[:200])


@pytest.mark.parametrize("beta", [0.2, 0.74, 1.3, 60])
def test_draws_in_fine_bins_and_in_the_tails(beta):
    gamma, size = float(beta_to_gamma(beta)), 2_000_000
    tails = np.geomspace(1e-5, 1e-3, 12)
    levels = np.r_[0, tails, np.linspace(0.002, 0.998, 1000), 1 - tails[::-1], 1]
    edges = stats.gennorm.ppf(levels, *to_gennorm(gamma))
    counts = np.histogram(draws(np.random.default_rng(1), size, gamma, 0.0, 1.0), edges)[0]
    wanted = size * np.diff(levels)
    assert stats.chisquare(counts, wanted).pvalue > 1e-5
    assert np.all(abs(counts - wanted) < 6 * np.sqrt(wanted) + 3)


def test_mistaken_arguments_are_named():
    with pytest.raises(numba.TypingError, match="one real number as gamma"):
        numba.njit(lambda x: pdf(x, x))(np.ones(2))
    with pytest.raises(numba.TypingError, match="default_rng"):
        numba.njit(lambda: rvs(0, 4.0))()
    with pytest.raises(TypeError, match="default_rng"):
        rvs(np.random.RandomState(0), 4.0)


@pytest.mark.slow
def test_arrays_of_any_layout():
    x = np.r_[AWKWARD, np.linspace(-3, 3, 100)].reshape(9, 12).T[::2]
    for gamma, scale in [*((g, 2.0) for g in GAMMAS), *INVALID, (4.0, 1e-250), (4.0, 0.0)]:
        assert_allclose(at_number(x, gamma, 0.25, scale), expected(x, gamma, 0.25, scale), 1e-12)


@pytest.mark.slow
def test_other_types_keywords_and_fastmath():
    @numba.njit(fastmath=True)
    def call(x, gamma):
        return cdf(x, gamma), cdf(x, gamma, scale=3), cdf(x[0], 0.5)

    for x, gamma in [(np.arange(-9, 9, dtype="int8"), 4), (np.ones(3, "f4") / 3, np.float32(1.3))]:
        standard, scaled, invalid = call(x, gamma)
        assert_allclose([standard, scaled], gammagn.cdf(x, gamma, 0, [[1], [3]]), rtol=1e-12)
        assert np.isnan(invalid)


USERS_MODULE = """
import numba, numpy as np
from gammagn.numba import cdf, logpdf, rvs, sf

@numba.njit(parallel=True, cache=True)
def simulate(generators, gamma):
    out = np.empty((len(generators), 50))
    for path in numba.prange(len(generators)):
        rng = generators[np.int64(path)]
        for i in range(50):
            out[path, i] = cdf(rvs(rng, gamma), gamma)
        out[path, 0] = logpdf(out[path], gamma).sum()
    return out

x = simulate(numba.typed.List(np.random.default_rng(0).spawn(4)), 4.0)
assert np.allclose(x, simulate.py_func(np.random.default_rng(0).spawn(4), 4.0), 1e-12, 0)
assert abs(numba.njit(lambda x: sf(x, 4.0))(1.0) + cdf(1.0, 4.0) - 1) < 1e-15
print(sum(simulate.stats.cache_hits.values()))
"""


@pytest.mark.slow
def test_a_second_process_loads_a_parallel_function_from_the_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[2]))
    (tmp_path / "mine.py").write_text(USERS_MODULE)
    for hits in "01":
        done = subprocess.run(
            [sys.executable, tmp_path / "mine.py"], capture_output=True, text=True
        )
        assert (done.stdout.strip(), done.stderr) == (hits, "")
