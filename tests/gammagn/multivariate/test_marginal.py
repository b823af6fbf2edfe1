import pickle

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, special, stats

from gammagn import multivariate_gammagn as mv

INF = np.inf


def standard(gamma, dim, kept):
    return mv(np.zeros(dim), gamma=gamma).marginal(range(kept))


@pytest.mark.parametrize("gamma", [1.2, 4, -1])
def test_the_density_is_the_joint_one_integrated(gamma, parameters):
    dist = mv(*parameters(3), gamma)
    a, b = dist.loc[[2, 0]] + [0.3, -0.2]
    line = integrate.quad(lambda y: dist.pdf([b, y, a]), -INF, INF, epsabs=0, epsrel=1e-11)[0]
    assert_allclose(dist.marginal([-1, 0]).pdf([a, b]), line, rtol=1e-9)


@pytest.mark.parametrize(("dim", "kept"), [(2, 1), (5, 2), (40, 37), (1000, 3)])
def test_laplace_has_bessel_marginals_and_the_uniform_has_beta_ones(dim, kept):
    hidden, first = dim - kept, np.eye(kept)[0]
    radii, order = np.array([1e-6, 1, 30, 300]), mp.mpf(hidden + 1) / 2
    area = 2**dim * mp.pi ** (mp.mpf(dim - 1) / 2) * mp.gamma(mp.mpf(dim + 1) / 2)
    exact = [
        mp.log(2 * (2 * mp.pi) ** (order - 1) * mp.mpf(r) ** order * mp.besselk(order, r) / area)
        for r in radii
    ]
    got = standard(INF, dim, kept).logpdf(np.outer(radii, first))
    assert_allclose(got, np.array(exact, float), rtol=0, atol=1e-9)

    radii = np.array([0, 0.1, 0.9])
    peak = special.gammaln(dim / 2 + 1) - special.gammaln(hidden / 2 + 1) - kept / 2 * np.log(np.pi)
    ball = standard(1 + 1e-15, dim, kept)
    exact = peak + hidden / 2 * np.log1p(-(radii**2))
    assert_allclose(ball.logpdf(np.outer(radii, first)), exact, rtol=0, atol=1e-9)
    mean_log = special.digamma(hidden / 2 + 1) - special.digamma(dim / 2 + 1)
    assert_allclose(ball.entropy(), -peak - hidden / 2 * mean_log, rtol=1e-9)


@pytest.mark.parametrize(("dim", "kept"), [(3, [1]), (3, [2, 0]), (300, [7, 1]), (6, [4, 0, 2])])
def test_beside_order_two_it_is_the_normal_marginal(dim, kept, parameters):
    loc, shape = parameters(dim)
    ours = mv.marginal(kept, loc, shape, 2 + 1e-13)
    normal = stats.multivariate_normal(loc[kept], shape[np.ix_(kept, kept)], seed=0)
    x = normal.rvs(3)
    assert_allclose(ours.logpdf(x), normal.logpdf(x), rtol=1e-10, strict=True)
    assert_allclose(ours.entropy(), normal.entropy(), rtol=1e-9)
    assert_allclose(ours.cov(), normal.cov, rtol=1e-10)
    assert_array_equal(ours.mean(), normal.mean)
    assert_allclose(ours.cdf(x), normal.cdf(x), atol=1e-4, strict=True)


@pytest.mark.parametrize("dim", [3, 300])
@pytest.mark.parametrize(
    ("lower", "upper"), [([-INF, -1], [0.5, 2]), ([20, 3], [INF, 4]), ([-1e-7, 0], [2e-7, 1e-9])]
)
def test_boxes_keep_their_digits(dim, lower, upper):
    with mp.workdps(120):
        sides = [float(mp.ncdf(b) - mp.ncdf(a)) for a, b in zip(lower, upper, strict=True)]
    pair = standard(2 + 1e-14, dim, 2)
    assert_allclose(pair.cdf(upper, lower), np.prod(sides), rtol=1e-9)
    assert_allclose(pair.marginal(0).cdf(upper, lower), sides, rtol=1e-9)


@pytest.mark.parametrize("gamma", [1 + 1e-6, 1.05, 4, -1, -0.05])
@pytest.mark.parametrize("dim", [3, 200])
def test_a_pair_agrees_with_its_coordinates_and_with_sheppard(gamma, dim, parameters):
    dist = mv(*parameters(dim), gamma)
    pair, second = dist.marginal([0, 2]), dist.project(np.arange(dim) == 2)
    for q in (1e-12, 0.3):
        assert_allclose(pair.cdf([INF, second.ppf(q)]), q, rtol=1e-8)
    rho = pair.shape[0, 1] / np.sqrt(pair.shape[0, 0] * pair.shape[1, 1])
    assert_allclose(pair.cdf(pair.loc), 0.25 + np.arcsin(rho) / (2 * np.pi), rtol=1e-9)


@pytest.mark.parametrize("gamma", [1.01, -1])
@pytest.mark.parametrize("kept", [[3], [4, 1], [0, 3, 2]])
def test_it_is_the_distribution_of_columns_of_draws(gamma, kept, parameters):
    dist, n = mv(*parameters(5), gamma), 4000
    part = dist.marginal(kept)
    columns, own = dist.rvs(n, 0)[:, kept], part.rvs(n, 1).reshape(n, -1)
    logs, own_logs = part.logpdf(columns), part.logpdf(own)
    assert stats.ks_2samp(logs, own_logs).pvalue > 1e-3
    assert stats.ks_2samp(columns.sum(axis=1), own.sum(axis=1)).pvalue > 1e-3
    assert part.entropy() == pytest.approx(-logs.mean(), abs=4 * stats.sem(logs))
    corner = np.quantile(columns, 0.7, axis=0)
    assert stats.binomtest((columns < corner).all(axis=1).sum(), n, part.cdf(corner)).pvalue > 1e-3
    assert_allclose(part.cov(), dist.cov()[np.ix_(kept, kept)], rtol=1e-13)
    assert_array_equal(part.rvs(70_000, 1, workers=2), part.rvs(70_000, 1))


def test_maps_of_a_marginal_stay_exact(parameters):
    dist = mv(*parameters(4), 6, seed=0)
    part, A = dist.marginal([3, 1]), np.array([[1.0, 2], [0, -1]])
    tail = dist.project([0, 2, 0, 1]).ppf(0.01)
    assert_allclose(part.project([1, 2]).ppf(0.01), tail)
    assert_allclose(part.affine(A).marginal(0).cdf(tail), 0.01, rtol=1e-9)
    assert_allclose(part.marginal(1).project([1]).pdf(0.3), dist.marginal(1).pdf(0.3))
    copy = pickle.loads(pickle.dumps(part))
    assert_array_equal(copy.rvs(3), part.rvs(3))
    assert copy.pdf([0, 1]) == part.pdf([0, 1])


def test_nothing_dropped_or_order_two_is_a_plain_distribution():
    assert repr(mv([0, 1], gamma=4).marginal([1, 0])) == "<multivariate_gammagn: dim=2, gamma=4>"
    assert repr(mv([0, 1]).marginal(1)) == "<multivariate_gammagn: dim=1, gamma=2>"


def test_points_that_are_not_finite():
    part, x = standard(4, 3, 2), [[np.nan, 0], [INF, 0], [-INF, 1e300]]
    assert_array_equal(part.pdf(x), [np.nan, 0, 0])
    assert_allclose(part.cdf(x), [np.nan, 0.5, 0])
    assert_array_equal(part.marginal(0).cdf([np.nan, INF, -INF, -1e300]), [np.nan, 1, 0, 0])


def test_small_integer_positions_do_not_wrap_round():
    assert mv(np.arange(300)).marginal(np.array([-1], "int8")).loc == 299


@pytest.mark.parametrize(
    ("dimensions", "message"),
    [([], "empty"), ([0.0], "integers"), ("a", "positions"), (3, "-3 to 2"), ([0, -3], "once")],
)
def test_bad_dimensions_are_named(dimensions, message):
    with pytest.raises(ValueError, match=message):
        mv([0, 0, 0]).marginal(dimensions)
