"""Plain Python and compiled code give the same bits."""

import gc
import warnings

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

from fitting import fit_garch
from gammagn import Ziggurat, beta_to_gamma, gammagn, ggd, multivariate_gammagn, skew_gammagn
from gammagn._jit import _kernel
from gammagn._kernels._drawing._layers import build

KERNELS = [item for item in gc.get_objects() if type(item) is _kernel.Kernel]
BETAS = [0.001, 0.05, 0.7, 1, 4 / 3, 2, 40, 1e6]
AWKWARD = [0, -0.0, 5e-324, 1e-300, 1, -1, 1e300, np.inf, -np.inf, np.nan, 0.5, 2]


@pytest.fixture
def same_both_ways(monkeypatch):
    def check(job):
        with warnings.catch_warnings(record=True, action="always") as said:
            compiled = job()
        with monkeypatch.context() as patch:
            for kernel in KERNELS:
                patch.setattr(kernel, "run", kernel.interpret)
            with warnings.catch_warnings(record=True, action="always") as said_plainly:
                plain = job()
        assert_array_equal(plain, compiled, strict=True)
        assert [str(w.message) for w in said_plainly] == [str(w.message) for w in said]

    return check


@pytest.mark.parametrize("beta", BETAS)
def test_draws(same_both_ways, beta):
    gamma = float(beta_to_gamma(beta))
    same_both_ways(lambda: gammagn.rvs(gamma, 1, 2, size=200, random_state=1))
    same_both_ways(lambda: skew_gammagn.rvs([gamma, 3], 0.4, size=(50, 2), random_state=1))
    same_both_ways(lambda: skew_gammagn.rvs(gamma, 1.7, size=1500, random_state=1))
    same_both_ways(lambda: Ziggurat(gamma, 5).sample(300, 1, dtype=np.float32))
    same_both_ways(lambda: multivariate_gammagn([0, 1, 2], np.eye(3) + 1, gamma).rvs(70, 1))


def test_draws_across_blocks(same_both_ways):
    same_both_ways(lambda: ggd.rvs(1.3, size=70_001, random_state=2))


@pytest.mark.parametrize("c", [1e-6, 0.21, 0.75, 1.0, 1.357, 9.0, 400.0])
def test_tables(same_both_ways, c):
    same_both_ways(lambda: build(c, 128))


@pytest.mark.parametrize("beta", BETAS)
@pytest.mark.parametrize("name", ["pdf", "logpdf", "cdf", "logsf", "ppf", "isf"])
def test_functions(same_both_ways, beta, name):
    x, gamma = np.r_[AWKWARD, np.linspace(-1.2, 1.2, 23)], float(beta_to_gamma(beta))
    same_both_ways(lambda: getattr(skew_gammagn, name)(x, gamma, 0.6, 0, 1.5))
    same_both_ways(lambda: getattr(ggd, name)(x, [[beta], [-1]]))


@pytest.mark.parametrize("beta", [0.8, 1.5])
def test_garch(same_both_ways, beta):
    x = (ggd.rvs(beta, size=150, random_state=0) * np.repeat([1, 3, 1], 50)).round(1)
    same_both_ways(lambda: [(g := fit_garch(x)).llf, *g.params, *g.bse, g.value_at_risk()])


@pytest.mark.parametrize("name", ["cdf", "ppf"])
def test_interpolated_functions(same_both_ways, name):
    x = np.r_[AWKWARD, np.linspace(0.3, 0.45, 20_000)]
    same_both_ways(lambda: getattr(gammagn, name)(x, 4))
    same_both_ways(lambda: getattr(gammagn, name)(x[:600], -0.2))


@pytest.mark.parametrize("beta", [0.4, 0.9, 1.4, 8])
def test_fits(same_both_ways, beta):
    x = stats.gennorm.rvs(beta, size=230, random_state=0)
    same_both_ways(lambda: gammagn.fit(x))
    same_both_ways(lambda: skew_gammagn.fit(x[:60]))
    same_both_ways(lambda: ggd.fit(x, fscale=1, weights=np.linspace(0.5, 2, x.size)))
    same_both_ways(lambda: gammagn.fit(np.round(4 * x / x.std()), step=1))


def test_fits_of_long_and_of_tied_samples(same_both_ways):
    x = stats.gennorm.rvs(1.5, size=8300, random_state=0)
    same_both_ways(lambda: gammagn.fit(x))
    same_both_ways(lambda: gammagn.fit(np.round(x[:100])))
