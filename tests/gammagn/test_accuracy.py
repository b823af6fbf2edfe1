"""Every function of the three distributions against mpmath, closed forms and quadrature."""

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

from gammagn import beta_to_gamma, gammagn, ggd, skew_gammagn

RTOL = 1e-11
BETAS = [0.1, 0.23, 0.5, 0.9, 1, 1.001, 4 / 3, 2, 4.9, 30, 1e3, 1e6]
SMALL = np.array([1e-300, 1e-200, 1e-100, 1e-30, 1e-12, 1e-7, 1e-5, 1e-3, 0.01, 0.04, 0.1, 0.25])
PROBABILITIES = np.r_[SMALL, 0.4, 0.49, 0.6, 1 - SMALL[SMALL > 1e-15]]
FUNCTIONS = ["pdf", "logpdf", "cdf", "logcdf", "sf", "logsf"]


@pytest.fixture(params=["gammagn", "ggd", "right skew", "left skew"])
def pair(request, exact_dist):
    """Make our distribution and the exact one for the very doubles that ours is given."""

    def make(beta):
        if request.param == "ggd":
            return ggd(beta), exact_dist(mp.mpf(beta), unit_variance=True)
        gamma = float(beta_to_gamma(beta))
        exact_beta = mp.mpf(1) if beta == 1 else mp.mpf(gamma) / (mp.mpf(gamma) - 1)
        if request.param == "gammagn":
            return gammagn(gamma), exact_dist(exact_beta)
        xi = 1.7 if request.param == "right skew" else 0.003
        return skew_gammagn(gamma, xi), exact_dist(exact_beta, xi)

    return make


@pytest.mark.parametrize("beta", BETAS)
def test_functions_agree_with_mpmath(pair, beta):
    dist, exact = pair(beta)
    x = np.r_[dist.ppf(PROBABILITIES), dist.isf(SMALL), 0, 1e-200, -1e-9]
    expected = [exact.values(point) for point in x]
    for name in FUNCTIONS:
        wanted = [float(values[name]) for values in expected]
        function = getattr(dist, name)
        for values in (function(x), [function(point) for point in x]):  # These differ in method.
            assert_allclose(values, wanted, rtol=RTOL, atol=1e-320, err_msg=name)


@pytest.mark.parametrize("beta", BETAS)
def test_quantiles_agree_with_mpmath(pair, beta):
    dist, exact = pair(beta)
    for inverse, name in ((dist.ppf, "cdf"), (dist.isf, "sf")):
        for p, x in zip(PROBABILITIES, inverse(PROBABILITIES), strict=True):
            assert exact.quantile_error(x, p, name) < RTOL, (name, p)
            assert inverse(p) == pytest.approx(x, rel=1e-13, abs=0)


@pytest.mark.parametrize("beta", BETAS)
def test_quantiles_keep_their_digits_beside_the_median(exact_dist, beta):
    exact = exact_dist(mp.mpf(beta), unit_variance=True)
    for p in (0.5 + 2.0**-53, 0.5 - 1e-12, 0.5 + 1e-6):
        assert exact.quantile_error(ggd.ppf(p, beta), p, "cdf") < RTOL


@pytest.mark.parametrize("beta", BETAS)
def test_log_tails_stay_right_where_the_probability_underflows(pair, beta):
    dist, exact = pair(beta)
    for t in (1e3, 1e6, 1e25):
        x = float(exact.width(1) * (t * exact.beta) ** exact.c)
        assert_allclose(dist.logsf(x), float(exact.values(x)["logsf"]), rtol=RTOL)
        x = -float(exact.width(-1) * (t * exact.beta) ** exact.c)
        assert_allclose(dist.logcdf(x), float(exact.values(x)["logcdf"]), rtol=RTOL)


@pytest.mark.parametrize("beta", BETAS)
def test_moments_and_entropy_agree_with_mpmath(pair, beta):
    dist, exact = pair(beta)
    c, xi = exact.c, exact.xi

    def raw(n):
        size = exact.unit**n * c ** (-n * c) * mp.gamma((n + 1) * c) / mp.gamma(c)
        return size * (xi ** (n + 1) + (-1) ** n * xi ** (-n - 1)) / (xi + 1 / xi)

    def central(n):
        return sum(mp.binomial(n, k) * raw(k) * (-raw(1)) ** (n - k) for k in range(n + 1))

    shape = [central(3) / central(2) ** 1.5, central(4) / central(2) ** 2 - 3]
    wanted = [float(value) for value in (raw(1), central(2), *shape)]
    assert_allclose(dist.stats("mvsk"), wanted, rtol=RTOL, atol=1e-14)
    assert_allclose([dist.moment(n) for n in range(9)], [float(raw(n)) for n in range(9)], RTOL)
    assert_allclose(dist.entropy(), float(c - exact.logpdf(0)), rtol=RTOL)


@pytest.mark.parametrize("c", [40, 900, 9e3, 2e4, 1e6, 1e9])
def test_shapes_far_heavier_than_any_data(exact_dist, c):
    gamma = 1 / (1 - c)
    exact = exact_dist(mp.mpf(gamma) / (mp.mpf(gamma) - 1))
    x = -np.exp(np.array([-3, -0.2, 0, 0.5, 3]) * min(np.sqrt(c), 200))
    # The distribution of log|Z| is nearly normal with variance c, and quadrature is quick on it.
    spread = mp.sqrt(exact.c)

    def tail(point):
        def density(s):
            return mp.exp(s + exact.logpdf(mp.exp(s)))

        return float(mp.quad(density, mp.log(-point) + spread * mp.matrix([0, 2, 5, 9, 16]).T))

    with mp.workdps(25):
        wanted = [tail(point) for point in x]
    assert_allclose(gammagn.cdf(x, gamma), wanted, rtol=1e-9)
    assert_allclose(gammagn.ppf(wanted, gamma), x, rtol=1e-7)


@pytest.mark.parametrize("beta", BETAS)
def test_large_arrays_agree_with_pointwise_evaluation(pair, beta):
    """Large arrays are interpolated; small ones are held to mpmath above."""
    dist, _ = pair(beta)
    rng = np.random.default_rng(0)
    logs = 10 ** rng.uniform(-12, -0.3, 4000)
    p = np.r_[rng.random(12_000), logs, 1 - logs, 0.5 + logs / 2, 0, 1, 0.5, np.nan, -0.1, 1.1]
    x = np.r_[dist.ppf(p), rng.standard_cauchy(2000), 1e300, -0.0]
    for name in [*FUNCTIONS, "ppf", "isf"]:
        function, points = getattr(dist, name), p if name in ("ppf", "isf") else x
        pointwise = np.concatenate([function(part) for part in np.array_split(points, 10)])
        assert_allclose(function(points), pointwise, rtol=3e-12, atol=1e-310, err_msg=name)
    assert np.nanmax(dist.cdf(x)) <= 1
    assert np.nanmax(dist.logcdf(x)) <= 0


@pytest.mark.parametrize(
    ("gamma", "peer"), [(2, stats.norm), (np.inf, stats.laplace), (-np.inf, stats.laplace)]
)
@pytest.mark.parametrize("size", [41, 30_001])
def test_named_members(gamma, peer, size):
    x, p = np.linspace(-90, 1, size), np.linspace(0, 0.99, size)
    for name in [*FUNCTIONS, "ppf", "isf"]:
        points = p if name in ("ppf", "isf") else x
        ours, theirs = getattr(gammagn, name), getattr(peer, name)
        assert_allclose(ours(points, gamma, -50, 3), theirs(points, -50, 3), 1e-12, err_msg=name)


def test_near_uniform_where_gennorm_underflows():
    assert gammagn.cdf(0.3, beta_to_gamma(1000)) == pytest.approx(0.649, abs=1e-3)
    assert gammagn.cdf(0.3, np.nextafter(1, 2)) == pytest.approx(0.65, rel=1e-13)


def test_the_ends_of_the_parameters_ranges():
    assert gammagn.pdf(1e-310, 2, scale=1e-320) == 0
    assert skew_gammagn.ppf(1, 4, 1e-50) == np.inf
    assert_allclose(skew_gammagn.stats(2, 1e50, moments="sk"), stats.halfnorm.stats(moments="sk"))
    assert np.isnan([gammagn.pdf(1, -5e-324), skew_gammagn.pdf(1, 4, 1e200)]).all()


def test_wicklins_closed_forms():
    x = -np.geomspace(1e-3, 1e4, 50)
    y = np.sqrt(-2 * np.sqrt(30) * x)
    assert_allclose(ggd.cdf(x, 0.5), (1 + y) * np.exp(-y) / 2, rtol=1e-12)
    p = np.geomspace(1e-290, 0.45, 50)
    w = special.lambertw(-2 * p / np.e, -1, tol=1e-15).real
    assert_allclose(ggd.ppf(p, 0.5), -((1 + w) ** 2) / (2 * np.sqrt(30)), rtol=1e-12)
    assert ggd.cdf(-5, 0.5) == pytest.approx(0.0025654, abs=5e-8)
    assert ggd.ppf(0.975, 0.5) == pytest.approx(2.0543476, abs=5e-8)


@pytest.mark.parametrize("gamma", [1.1, 4, -2])
@pytest.mark.parametrize("xi", [0.4, 2.5])
def test_skewed_quantiles_against_quadrature(gamma, xi):
    def density(z):
        c = 1 - 1 / gamma
        return np.exp(-c * abs(z / xi if z > 0 else z * xi) ** (1 / c))

    def mass(a, b):
        return integrate.quad(density, a, b, epsabs=0, epsrel=1e-12)[0]

    left, right = mass(-np.inf, 0), mass(0, np.inf)
    for p in (0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99):
        below = left + mass(0, skew_gammagn.ppf(p, gamma, xi))
        assert below / (left + right) == pytest.approx(p, rel=1e-9)


@given(st.floats(-1.3, 9), st.floats(-300, -0.31), st.floats(-2, 2))
def test_quantile_is_bracketed_by_the_cdf(log_beta, log_p, log_xi):
    dist, p = skew_gammagn(beta_to_gamma(10**log_beta), 10**log_xi), 10**log_p
    x = dist.ppf(p)
    assert dist.cdf(x - 1e-12 * abs(x)) <= p * (1 + 1e-13)
    assert dist.cdf(x + 1e-12 * abs(x)) >= p * (1 - 1e-13)
