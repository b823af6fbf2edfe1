"""The distributions behave as SciPy's own do, by SciPy's tests and in SciPy's tools."""

import inspect
import pickle
import subprocess
import sys
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats
from scipy.stats.tests import test_continuous_basic as scipy_tests

import gammagn as package
from gammagn import gammagn, ggd, skew_gammagn

# SciPy's suite differentiates the cdf at the median, where a cusp sharper than about β = 0.85
# defeats it for any exact implementation. The skewed distribution's median is off the cusp.
CASES = [
    (gammagn, (1.2,)),
    (gammagn, (4.0,)),
    (gammagn, (np.inf,)),
    (gammagn, (-8.0,)),
    (ggd, (0.9,)),
    (ggd, (3.0,)),
    (skew_gammagn, (4.0, 1.5)),
    (skew_gammagn, (-1.5, 0.6)),
]
each_case = pytest.mark.parametrize(
    ("family", "shapes"), CASES, ids=[f"{family.name}{shapes}" for family, shapes in CASES]
)
FUNCTIONS = ["pdf", "logpdf", "cdf", "logcdf", "sf", "logsf", "ppf", "isf"]


@each_case
def test_scipy_basic(family, shapes):
    # Newer SciPy also takes its count of test threads.
    threads = len(inspect.signature(scipy_tests.test_cont_basic).parameters) - 3
    scipy_tests.test_cont_basic(family, shapes, 500, *[1] * threads)


@each_case
def test_scipy_moments(family, shapes):
    scipy_tests.test_moments(family, shapes, True, True, True, False)


@each_case
@pytest.mark.parametrize("method", ["MLE", "MM"])
@pytest.mark.parametrize("fix_args", [False, True])
@pytest.mark.filterwarnings("ignore:The maximum is on|No distribution of:RuntimeWarning")
def test_scipy_fit(family, shapes, method, fix_args):
    scipy_tests.test_cont_basic_fit(family, shapes, 200, method, fix_args)


@each_case
def test_scipy_scalar_draws(family, shapes):
    scipy_tests.test_rvs_scalar(family, shapes)


@each_case
def test_frozen_distributions_pickle(family, shapes):
    dist = family(*shapes, loc=1, scale=2)
    dist.random_state = 3
    copy = pickle.loads(pickle.dumps(dist))
    assert_array_equal(copy.rvs(5), dist.rvs(5, workers=2))
    assert copy.cdf(0.3) == family.cdf(0.3, *shapes, 1, 2)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_argument_broadcasts(name):
    function = getattr(skew_gammagn, name)
    axes = [0.0, 0.1, 0.8, 1.0], [1.5, np.inf, -3], [0.5, 2], [0, 0.4], [1, 3]
    grid = function(*np.ix_(*axes))
    for index in np.ndindex(grid.shape):
        point = (axis[i] for axis, i in zip(axes, index, strict=True))
        assert grid[index] == pytest.approx(function(*point), rel=1e-14, abs=0)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_invalid_parameters_give_nan(name):
    for gamma in (0, 0.5, 1, np.nan):
        assert np.isnan(getattr(gammagn, name)(0.3, gamma))
    assert np.isnan(getattr(gammagn, name)(0.3, 2, scale=-1))
    assert np.isnan(getattr(ggd, name)(0.3, [0, -1, np.inf])).all()
    assert np.isnan(getattr(skew_gammagn, name)(0.3, 2, [0, -1, np.inf])).all()
    assert_array_equal(np.isnan(getattr(gammagn, name)(0.3, [2, 0.5])), [False, True])


@pytest.mark.parametrize("name", FUNCTIONS)
def test_edges_and_input_types_match_the_normal(name):
    ours, theirs = getattr(gammagn, name), getattr(stats.norm, name)
    edges = [-np.inf, -1, 0, 1, 2, np.inf, np.nan]
    for x in (edges, [], 1, pd.Series([0.2, 0.4]), np.eye(3)[::2].T / 3):
        assert_allclose(ours(x, 2), theirs(x), rtol=1e-13, strict=True)
    assert ours(np.float32(0.25), 2) == ours(0.25, 2)
    keyword = {"q" if name in ("ppf", "isf") else "x": 0.3}
    assert ours(**keyword, gamma=2) == pytest.approx(theirs(0.3))


def test_stats_fit():
    x = gammagn.rvs(3, 1, 2, size=2000, random_state=0)
    bounds = {"gamma": (1.1, 20), "loc": (0, 2), "scale": (1, 3)}

    optimizer = partial(optimize.differential_evolution, rng=0)
    result = stats.fit(gammagn, x, bounds, optimizer=optimizer)
    assert_allclose(result.params, gammagn.fit(x), rtol=1e-2)


def test_goodness_of_fit_tells_right_from_wrong():
    def p_value(x):
        return stats.goodness_of_fit(gammagn, x, n_mc_samples=199, rng=0).pvalue

    assert p_value(gammagn.rvs(-5, size=400, random_state=0)) > 0.01
    assert p_value(stats.gumbel_r.rvs(size=400, random_state=0)) < 0.01


@pytest.mark.parametrize(
    ("family", "shapes"),
    [(gammagn, {"gamma": 4}), (ggd, {"alpha": 0.5}), (skew_gammagn, {"gamma": 3, "xi": 2})],
)
def test_make_distribution(family, shapes):
    new, old = stats.make_distribution(family)(**shapes), family(**shapes)
    assert_allclose(new.ccdf([-1, 2]), old.sf([-1, 2]))
    assert_allclose([new.icdf(0.1), new.variance()], [old.ppf(0.1), old.var()])
    assert stats.kstest(new.sample(3000, rng=0), old.cdf).pvalue > 0.001


def test_the_package_offers_the_methods():
    for name, _ in inspect.getmembers(stats.rv_continuous, inspect.isfunction):
        if not name.startswith("_"):
            assert getattr(package, name) == getattr(gammagn, name)


def test_import_loads_none_of_the_fitting_stack():
    code = "import sys, gammagn; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "scipy" in loaded
    assert not {"fitting", "pandas", "statsmodels", "matplotlib", "yfinance", "typer"} & set(loaded)


def test_a_wrong_keyword_is_answered_with_the_right_ones():
    with pytest.raises(
        TypeError, match=r"gammagn got .*'seed'.*gamma, loc and scale.*random_state"
    ):
        gammagn.rvs(4, size=3, seed=0)
