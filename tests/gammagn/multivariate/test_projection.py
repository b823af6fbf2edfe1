import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special, stats

from gammagn import multivariate_gammagn as mv


def coordinate(gamma, dim):
    return mv(np.zeros(dim), gamma=gamma).project(np.arange(dim) == 0)


def test_density_and_tail_match_mpmath(reference):
    gamma, dim, x, logpdf, logsf = reference("coordinates").T
    family = coordinate(4, 2).dist
    assert_allclose(family.logpdf(-x, gamma, dim), logpdf, rtol=0, atol=1e-9)
    assert_allclose(family.logsf(x, gamma, dim), logsf, rtol=0, atol=1e-9)
    assert_allclose(family.cdf(-x, gamma, dim), np.exp(logsf), rtol=1e-8)


@pytest.mark.parametrize("dim", [2, 1000])
def test_order_two_is_the_normal(dim, parameters):
    loc, shape = parameters(dim)
    weights = np.linspace(-1, 2, dim)
    ours = mv(loc, shape).project(weights)
    normal = stats.norm(weights @ loc, np.sqrt(weights @ shape @ weights))
    x = normal.mean() + normal.std() * np.array([-np.inf, -1e6, -35, -1, 0, 1e-9, 8, np.nan])
    for name in ["pdf", "logpdf", "cdf", "logcdf", "sf", "logsf"]:
        assert_allclose(getattr(ours, name)(x), getattr(normal, name)(x), rtol=1e-10)
    q = [0, 1e-300, 1e-9, 0.3, 0.5, 0.5 + 1e-15, 0.99, 1, 2]
    assert_allclose(ours.ppf(q), normal.ppf(q), rtol=1e-10)
    assert_allclose(ours.isf(q), normal.isf(q), rtol=1e-10)
    assert_allclose(ours.stats("mvsk"), normal.stats("mvsk"), rtol=1e-10, atol=1e-10)
    assert_allclose([ours.moment(6), ours.entropy()], [normal.moment(6), normal.entropy()])


def test_the_ends_of_the_family_have_closed_forms():
    x = np.array([1e-8, 0.3, 0.9])
    assert_allclose(coordinate(np.inf, 2).pdf(300 * x), 300 * x * special.k1(300 * x) / np.pi)
    assert_allclose(coordinate(1 + 1e-13, 2).sf(x), stats.semicircular.sf(x), rtol=1e-10)


@pytest.mark.parametrize("gamma", [1.0001, 4, -1, -0.05])
@pytest.mark.parametrize("dim", [2, 1000])
def test_quantiles_moments_and_draws_agree_with_the_density(gamma, dim):
    dist = coordinate(gamma, dim)
    q = np.array([1e-250, 1e-12, 0.01, 0.4, 0.5 - 1e-9])
    assert_allclose(dist.cdf(dist.ppf(q)), q, rtol=1e-9)
    assert_allclose(dist.expect(lambda x: x * x), dist.var(), rtol=1e-8)
    assert_allclose(dist.var(), mv.cov(np.zeros(dim), gamma=gamma)[0, 0], rtol=1e-10)
    edges = dist.ppf(np.linspace(0, 1, 21))
    assert stats.chisquare(np.histogram(dist.rvs(50_000, 0), edges)[0]).pvalue > 1e-3


def test_it_is_the_distribution_of_weighted_draws(parameters):
    dist, weights = mv(*parameters(4), -2), [0.5, -1, 2, 0]
    assert stats.kstest(dist.rvs(3000, 0) @ weights, dist.project(weights).cdf).pvalue > 1e-3


@pytest.mark.parametrize("level", [0.7, 0.01, 1e-200])
def test_expected_shortfall_in_small_units(level):
    dist = mv([1e-4, 0], 1e-8).project([0.6, 0.8])
    exact = 6e-5 - 1e-4 * stats.norm.pdf(stats.norm.ppf(level)) / level
    assert_allclose(dist.expect(ub=dist.ppf(level), conditional=True), exact, rtol=1e-8)


def test_expect_takes_limits_and_functions():
    dist, normal = coordinate(2, 3), stats.norm()
    assert_allclose(dist.expect(np.exp), np.exp(0.5), rtol=1e-9)
    assert_allclose(dist.expect(lambda x: max(x - 4, 0)), normal.pdf(4) - 4 * normal.sf(4))
    assert_allclose(dist.expect(lb=-1, ub=2), normal.pdf(1) - normal.pdf(2), rtol=1e-9)
    assert_allclose(dist.expect(lb=2, ub=1), normal.pdf(2) - normal.pdf(1), rtol=1e-9)
    assert dist.expect(lb=1, ub=1) == 0


def test_it_pickles_and_inherits_the_seed():
    first, second = (mv([0, 0], gamma=4, seed=3).project([1, 1]) for _ in range(2))
    copy = pickle.loads(pickle.dumps(second))
    assert copy.ppf(0.01) == first.ppf(0.01)
    assert_array_equal(copy.rvs(4), first.rvs(4))
