import pickle

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from gammagn import gammagn
from gammagn import multivariate_gammagn as mv

GAMMAS = [1.001, 1.5, 4, np.inf, -1, -0.1]


@pytest.mark.parametrize("dim", [1, 2, 7, 1000])
def test_order_two_is_the_normal(dim, parameters):
    loc, shape = parameters(dim)
    dist, normal = mv(loc, shape), stats.multivariate_normal(loc, shape)
    x = np.random.default_rng(0).normal(size=(5, dim))
    assert_allclose(dist.logpdf(x), normal.logpdf(x), rtol=1e-11)
    assert_allclose(dist.entropy(), normal.entropy(), rtol=1e-11)
    assert_allclose(dist.cov(), shape, rtol=1e-11)
    assert_array_equal(dist.mean(), loc)


@pytest.mark.parametrize("gamma", GAMMAS)
@pytest.mark.parametrize("dim", [2, 5, 1000])
def test_logpdf_is_equation_one(gamma, dim, parameters):
    loc, shape = parameters(dim)
    dist = mv(loc, shape, gamma)
    x = dist.rvs(random_state=1)
    c, q = 1 - 1 / mp.mpf(gamma), mp.mpf((x - loc) @ np.linalg.solve(shape, x - loc))
    constant = mp.pi ** (-dim / 2) * mp.gamma(dim / 2 + 1) / mp.gamma(dim * c + 1) * c ** (dim * c)
    exact = mp.log(constant) - np.linalg.slogdet(shape)[1] / 2 - c * q ** (1 / (2 * c))
    assert_allclose(dist.logpdf(x), float(exact), rtol=1e-10)


@pytest.mark.parametrize("gamma", GAMMAS)
def test_one_dimension_is_the_univariate_distribution(gamma):
    dist, line = mv(1, 4, gamma), gammagn(gamma, 1, 2)
    x = line.ppf([1e-200, 1e-5, 0.3, 0.5, 0.65, 0.999])
    assert_allclose(dist.pdf(x), line.pdf(x), rtol=1e-9)
    assert_allclose(dist.cdf(x), line.cdf(x), rtol=1e-9)
    assert_allclose([dist.cov().item(), dist.entropy()], [line.var(), line.entropy()])
    assert_allclose(dist.project([-3]).ppf(0.1), -3 * line.isf(0.1))


def test_logpdf_at_the_edges_of_floating_point():
    x = [[0, 0], [3e200, 4e200], [np.inf, -np.inf], [np.inf, np.nan], [1e-200, 0]]
    expected = np.array([0, -5e200, -np.inf, np.nan, 0]) - np.log(2 * np.pi)
    assert_allclose(mv([0, 0], gamma=np.inf).logpdf(x), expected, rtol=1e-12)
    assert mv([0, 0], gamma=1.0001).pdf([2, 0]) == 0


def test_logpdf_is_finite_where_only_the_distance_overflows():
    # The distance is 5e350, and at γ = -1 the log density falls by twice its square root.
    assert_allclose(mv([0, 0], 1e-100, -1).logpdf([3e300, 4e300]), -2 * 5**0.5 * 1e175, rtol=1e-12)


def test_cov_is_finite_where_only_its_factor_overflows():
    dim, c = 1000, mp.mpf(51)
    exact = mp.mpf(1e-200) * c ** (-2 * c) * mp.gamma((dim + 2) * c) / (dim * mp.gamma(dim * c))
    assert_allclose(mv(np.zeros(dim), 1e-200, -0.02).cov()[0, :2], [float(exact), 0], rtol=1e-9)
    assert np.isfinite(mv(np.zeros(dim), 1e-200, -1 / 59).cov()).all()


@pytest.mark.parametrize("gamma", [1.001, 4, -1])
def test_draws_have_the_distribution(gamma, parameters):
    loc, shape = parameters(3)
    dist, c = mv(loc, shape, gamma), 1 - 1 / gamma
    x = dist.rvs(100_000, random_state=0)
    assert_allclose(np.cov(x.T), dist.cov(), atol=0.05 * dist.cov().max())
    log_density = dist.logpdf(x)
    assert abs(log_density.mean() + dist.entropy()) < 4 * stats.sem(log_density)
    radius = np.sqrt(np.einsum("ij,ji->i", x - loc, np.linalg.solve(shape, (x - loc).T)))
    for r in np.quantile(radius, [0.1, 0.5, 0.9]):
        exact = mp.gammainc(3 * c, 0, c * mp.mpf(r) ** (1 / c), regularized=True)
        assert abs(np.mean(radius < r) - exact) < 0.007


@pytest.mark.parametrize("dim", [1, 3])
@pytest.mark.parametrize("size", [1, 4, 0, (2, 3), (1, 5), ()])
def test_shapes_are_those_of_multivariate_t(dim, size):
    ours, theirs = mv(np.zeros(dim)), stats.multivariate_t(np.zeros(dim))
    assert np.shape(ours.rvs(size)) == np.shape(theirs.rvs(size))
    x = np.zeros((*np.atleast_1d(size).astype(int), dim))
    assert np.shape(ours.pdf(x)) == np.shape(ours.cdf(x + np.inf)) == np.shape(theirs.pdf(x))


def test_defaults_are_those_of_multivariate_t():
    for given in [{}, {"loc": [1, 2]}, {"shape": np.eye(3)}, {"loc": [1, 2], "shape": [3, 4]}]:
        ours, theirs = mv(**given), stats.multivariate_t(**given)
        assert ours.dim == theirs.dim
        assert_array_equal(ours.loc, theirs.loc)
        assert_array_equal(ours.shape, theirs.shape)


def test_unfrozen_methods_agree_with_frozen(parameters):
    given = (*parameters(2), 4)
    dist, x = mv(*given), [[0.3, -1], [2, 1]]
    for name in ["pdf", "logpdf", "cdf"]:
        assert_array_equal(getattr(mv, name)(x, *given), getattr(dist, name)(x))
    for name in ["mean", "cov", "entropy"]:
        assert_array_equal(getattr(mv, name)(*given), getattr(dist, name)())
    assert_array_equal(mv.rvs(*given, size=3, random_state=1), dist.rvs(3, 1))
    assert_array_equal(mv.affine(x, 1, *given).shape, dist.affine(x, 1).shape)
    assert mv.project([1, 2], *given).std() == dist.project([1, 2]).std()


def test_seeds_workers_and_pickling():
    dist = mv([0, 0], gamma=4, seed=7)
    copy = pickle.loads(pickle.dumps(dist))
    first = dist.rvs(200_000)
    assert_array_equal(first, copy.rvs(200_000, workers=2))
    assert not np.array_equal(first, dist.rvs(200_000))
    dist.random_state = 7
    assert_array_equal(first, dist.rvs(200_000))

    unfrozen = pickle.loads(pickle.dumps(mv))
    unfrozen.random_state = 7
    assert_array_equal(first, unfrozen.rvs([0, 0], gamma=4, size=200_000))


def test_unseeded_copies_do_not_repeat_each_other():
    data = pickle.dumps(mv([0, 0]))
    assert not np.array_equal(pickle.loads(data).rvs(), pickle.loads(data).rvs())


def test_freezing_copies_its_arguments():
    loc, shape = np.zeros(2), np.eye(2)
    dist = mv(loc, shape)
    loc += 5
    shape *= 5
    assert_allclose(dist.pdf([0, 0]), 1 / (2 * np.pi))


@pytest.mark.parametrize("gamma", [1.5, -1])
def test_affine_is_a_change_of_variables(gamma, parameters):
    dist = mv(*parameters(3), gamma)
    A, b = np.array([[2, 1, 0], [0, -1e6, 3e6], [1e-6, 0, 1e-6]]), np.array([1, 2, 0])
    x = dist.rvs(5, 0)
    expected = dist.logpdf(x) - np.linalg.slogdet(A)[1]
    assert_allclose(dist.affine(A, b).logpdf(x @ A.T + b), expected, rtol=1e-9)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mv([0, 0], [[1, 0.5], [0.4, 1]]), r"symmetric.*0\.5.*0\.4"),
        (lambda: mv([0, 0], [[1, 2], [2, 1]]), "positive definite.*-1 to 3"),
        (lambda: mv([0, 0], [[1, 1], [1, 1]]), "positive definite"),
        (lambda: mv([0, 0], -1), "positive definite"),
        (lambda: mv([0, 0], np.eye(3)), r"2 x 2.*\(3, 3\)"),
        (lambda: mv(None, np.ones((2, 3))), r"2 x 2.*\(2, 3\)"),
        (lambda: mv([0, np.nan]), "loc must be finite"),
        (lambda: mv([[0, 0], [0, 0]]), "loc must be a vector"),
        (lambda: mv([]), "at least one dimension"),
        (lambda: mv([0, 0], gamma=0.5), "gamma must be above 1"),
        (lambda: mv([0, 0], gamma=[2, 3]), "one number"),
        (lambda: mv([0, 0]).pdf([1, 2, 3]), r"2 coordinates.*\(3,\)"),
        (lambda: mv([0, 0]).cdf([1, 2], [0, 0, 0]), "lower_limit"),
        (lambda: mv([0, 0]).cdf(np.ones((3, 2)), np.zeros((2, 2))), "lower_limit.*broadcast"),
        (lambda: mv([0, 0]).cdf([1, 2], abseps=0), "abseps"),
        (lambda: mv([0, 0]).cdf([1, 2], maxpts=0), "maxpts"),
        (lambda: mv([0, 0]).rvs(-1), "negative"),
        (lambda: mv([0, 0]).affine([[1, 1]]), "use project"),
        (lambda: mv([0, 0]).affine([[0.1, 0.7], [0.3, 2.1]]), "invertible"),
        (lambda: mv([0, 0]).affine(np.eye(2), [1, 2, 3]), "b must"),
        (lambda: mv([0, 0]).project([0, 0]), "all zero"),
        (lambda: mv([0, 0]).project([1, 2, 3]), "weights must be a vector of length 2"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_complex_input_is_refused():
    with pytest.raises(TypeError, match="real"):
        mv([0, 0]).pdf(np.array([1j, 0]))


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("gamma", [1.001, 4, -0.01])
def test_blocks_of_points_agree_with_single_points(gamma, order, parameters):
    loc, shape = parameters(3)
    x = np.asarray(loc + np.random.default_rng(0).normal(size=(20_001, 3)), order=order)
    x[-6:] = [loc, *np.outer([1e200, 1e99, -np.inf, np.nan], np.ones(3)), [0, np.inf, 0]]
    dist, some = mv(loc, shape, gamma), np.r_[0:20_000:997, -6:0]
    assert_allclose(dist.logpdf(x)[some], [dist.logpdf(row) for row in x[some]], rtol=1e-11)


def test_a_distant_center_costs_the_density_no_digits(parameters):
    shape, loc = parameters(3)[1], np.full(3, 2.0**40)
    x = np.random.default_rng(0).integers(-16, 16, size=(9000, 3)) / 8
    expected = stats.multivariate_normal(np.zeros(3), shape).logpdf(x)
    assert_allclose(mv(loc, shape).logpdf(x + loc), expected, rtol=1e-13)
