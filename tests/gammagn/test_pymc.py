import mpmath
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

from gammagn import beta_to_gamma, gamma_to_beta, gammagn, multivariate_gammagn, skew_gammagn

pm = pytest.importorskip("pymc", reason="the pymc extra is not installed")

import pytensor  # noqa: E402
import pytensor.tensor as pt  # noqa: E402
from pymc import testing  # noqa: E402
from pymc.logprob.utils import ParameterValueError  # noqa: E402

from gammagn.pymc import GammaGN, MvGammaGN, SkewGammaGN  # noqa: E402

pytestmark = [
    pytest.mark.filterwarnings("ignore:PyTensor could not link to a BLAS:UserWarning"),
    # The kinetic energy of NUTS overflows in the wild first steps of tuning.
    pytest.mark.filterwarnings("ignore:overflow encountered:RuntimeWarning:pymc.step_methods"),
]

SCALE = np.array([[2.0, 0.6, -0.3], [0.6, 1.0, 0.2], [-0.3, 0.2, 0.5]])
CENTRE = np.array([1.0, -2.0, 0.5])
BETAS = testing.Domain([0, 0.4, 0.9, 1, 2, 5, np.inf])
POSITIVE = testing.Domain([0, 0.7, 1, 2.5, np.inf])
REALS = testing.Domain([-np.inf, -2.1, -0.01, 0, 1, np.inf])


@pytest.fixture(autouse=True)
def interpreted(request):
    """Spare the default run all compilation. The slow tests use PyMC's real backend."""
    if request.node.get_closest_marker("slow"):
        yield
        return
    with pytensor.config.change_flags(mode="FAST_COMPILE", cxx=""):
        yield


def draw(variable, seed=0):
    return pm.draw(variable, random_seed=seed)


def reference(mu, sigma, beta, xi=1.0):
    """Return the density, the CDF and the quantile function, built on SciPy's gennorm."""
    half = stats.gennorm(beta, scale=sigma * beta ** (1 / beta))
    left = 1 / (1 + xi**2)

    def logpdf(x):
        return np.log(2 / (xi + 1 / xi)) + half.logpdf((x - mu) * (xi if x < mu else 1 / xi))

    def logcdf(x):
        if x < mu:
            tail = mpmath.gammainc(1 / beta, ((mu - x) * xi / sigma) ** beta / beta, mpmath.inf)
            return float(mpmath.log(left * tail / mpmath.gamma(1 / beta)))
        return np.log1p(-2 * (1 - left) * half.sf((x - mu) / xi))

    def ppf(q):
        if q < left:
            return mu + half.ppf(q / (2 * left)) / xi
        return mu + half.isf((1 - q) / (2 * (1 - left))) * xi

    return logpdf, logcdf, ppf


@pytest.mark.parametrize(
    ("distribution", "skew"),
    [(GammaGN, {}), (SkewGammaGN, {"xi": POSITIVE})],
    ids=["symmetric", "skewed"],
)
class TestPyMCsOwnChecks:
    @pytest.fixture
    def domains(self, skew):
        return {"mu": REALS, "sigma": POSITIVE, "beta": BETAS, **skew}

    def test_logp(self, distribution, domains):
        testing.check_logp(
            distribution, REALS, domains, lambda value, **p: reference(**p)[0](value), n_samples=-1
        )

    def test_logcdf(self, distribution, domains):
        testing.check_logcdf(
            distribution, REALS, domains, lambda value, **p: reference(**p)[1](value), n_samples=-1
        )

    def test_icdf(self, distribution, domains):
        testing.check_icdf(distribution, domains, lambda q, **p: reference(**p)[2](q), n_samples=-1)

    def test_support_point(self, distribution, skew):
        with pm.Model() as model:
            distribution("x", mu=[1.0, 2.0], beta=[[0.5], [3.0]], **dict.fromkeys(skew, 2.0))
        testing.assert_support_point_is_expected(model, np.array([[1.0, 2.0], [1.0, 2.0]]))


class TestSymmetricRandomVariable(testing.BaseTestDistributionRandom):
    pymc_dist = GammaGN
    pymc_dist_params = {"mu": 1.0, "sigma": 2.0, "gamma": -1.0}  # noqa: RUF012
    expected_rv_op_params = {"mu": 1.0, "sigma": 2.0, "beta": 0.5}  # noqa: RUF012
    checks_to_run = ("check_pymc_params_match_rv_op", "check_rv_size")


class TestSkewedRandomVariable(testing.BaseTestDistributionRandom):
    pymc_dist = SkewGammaGN
    pymc_dist_params = {"gamma": np.inf, "xi": 3.0}  # noqa: RUF012
    expected_rv_op_params = {"mu": 0.0, "sigma": 1.0, "beta": 1.0, "xi": 3.0}  # noqa: RUF012
    checks_to_run = ("check_pymc_params_match_rv_op", "check_rv_size")


class TestMultivariateRandomVariable(testing.BaseTestDistributionRandom):
    pymc_dist = MvGammaGN
    pymc_dist_params = {"mu": CENTRE, "chol": np.linalg.cholesky(SCALE), "gamma": 2}  # noqa: RUF012
    expected_rv_op_params = {"mu": CENTRE, "scale": SCALE, "beta": 2.0}  # noqa: RUF012
    sizes_to_check = (None, 1, (2, 4))
    sizes_expected = ((3,), (1, 3), (2, 4, 3))
    checks_to_run = ("check_pymc_params_match_rv_op", "check_rv_size")


def exact_logcdf(x, mu, sigma, beta, xi):
    z, c = (x - mu) / sigma, 1 / beta
    t = c * (-z * xi if z < 0 else z / xi) ** beta
    if t < 1:
        tail = 1 - mpmath.gammainc(c, 0, t, regularized=True)
    else:
        tail = mpmath.gammainc(c, t, mpmath.inf, regularized=True)
    return mpmath.log(tail / (1 + xi**2)) if z < 0 else mpmath.log1p(-tail / (1 + xi**-2))


def with_gradient(method):
    """Compile a method of the skewed distribution and its gradient in (x, mu, sigma, beta, xi)."""
    x, mu, sigma, beta, xi = inputs = pt.dscalars("x", "mu", "sigma", "beta", "xi")
    graph = method(SkewGammaGN.dist(mu, sigma, beta=beta, xi=xi), x)
    return pytensor.function(inputs, [graph, *pt.grad(graph, inputs)])


def check_logcdf_and_gradient():
    function = with_gradient(pm.logcdf)
    for beta in (0.05, 0.6, 1.0, 2.0, 50.0, 1000.0):
        # These values of t = c r^β fall in each branch and on both sides of each seam.
        edge = 2 + 1 / beta + 2 / beta**0.5
        radii = [(beta * t) ** (1 / beta) for t in (1e-3, 0.99 * edge, 1.01 * edge, 30, 2000)]
        for x in [0.3, -0.3, *(-r / 1.5 for r in radii), *(r * 1.5 for r in radii[:4])]:
            point = (x, 0.0, 1.0, beta, 1.5)
            value, *gradient = function(*point)
            # The differences need many digits, as |x| goes down to 1e-86.
            with mpmath.workdps(110):
                exact = tuple(map(mpmath.mpf, point))
                assert value == pytest.approx(float(exact_logcdf(*exact)), rel=1e-10, abs=0)
                slopes = [
                    mpmath.diff(exact_logcdf, exact, unit) for unit in np.eye(5, dtype=int).tolist()
                ]
            np.testing.assert_allclose(gradient, np.array(slopes, float), rtol=1e-6, atol=1e-9)
    for beta in (0.5, 1.0, 1000.0):
        value, by_x, by_mu, *others = function(2.0, 2.0, 3.0, beta, 1.5)
        density = np.exp(reference(2.0, 3.0, beta, 1.5)[0](2.0))
        assert (by_x, -by_mu) == pytest.approx([density / np.exp(value)] * 2)
        assert others == pytest.approx([0, 0, -3 / (1 + 1.5**2)])
    # Where the power overflows, and at the open ends that pm.Truncated passes.
    for x in (5.0, np.inf):
        assert function(x, 0, 1, 1000, 1) == pytest.approx([0] * 6)


def test_logcdf_and_its_gradient_match_mpmath_from_centre_to_far_tail():
    check_logcdf_and_gradient()


@pytest.mark.slow
def test_logcdf_and_its_gradient_survive_the_optimising_backend():
    check_logcdf_and_gradient()


def test_logccdf_is_accurate_where_the_cdf_rounds_to_one():
    value = pm.logccdf(SkewGammaGN.dist(1, 2, gamma=np.inf, xi=2), 4001.0).eval()
    assert value == pytest.approx(np.log(0.8) - 1000, rel=1e-13)


@pytest.mark.parametrize("beta", [1000, 1e6])
def test_the_centre_is_flat_where_the_power_underflows(beta):
    distribution = GammaGN.dist(beta=beta, size=3)
    x = np.array([-0.8, 0.0, 0.3])
    q = 0.5 + x * np.exp(reference(0, 1, beta)[0](0))
    np.testing.assert_allclose(np.exp(pm.logcdf(distribution, x).eval()), q, rtol=1e-13)
    np.testing.assert_allclose(pm.icdf(distribution, q).eval(), x, atol=1e-14)


def test_logp_has_the_right_finite_gradient_at_the_centre():
    function = with_gradient(pm.logp)
    for beta in (0.3, 1.0, 1.5, 2.0, 1000.0):
        _, by_x, by_mu, by_sigma, by_beta, by_xi = function(1.0, 1.0, 2.0, beta, 1.0)
        above, below = (reference(1, 2, beta * factor)[0](1) for factor in (1.0001, 0.9999))
        assert (by_x, by_mu, by_sigma, by_xi) == pytest.approx((0, 0, -0.5, 0))
        assert by_beta == pytest.approx((above - below) / (2e-4 * beta), rel=1e-6)


def test_a_symbolic_gamma_covers_the_whole_domain_and_no_more():
    gamma = pt.dscalar("gamma")
    logp = pytensor.function([gamma], pm.logp(GammaGN.dist(1, 2, gamma=gamma), 0.25))
    for value in (1.01, 2, np.inf, -np.inf, -1):
        assert logp(value) == pytest.approx(gammagn.logpdf(0.25, value, 1, 2), rel=1e-12)
    for value in (0, 0.5, 1, np.nan):
        with pytest.raises(ParameterValueError), np.errstate(all="ignore"):
            logp(value)


@pytest.mark.parametrize("beta", [0.3, 1, 4, 1000])
def test_draws_follow_the_distribution(beta):
    gamma = beta_to_gamma(beta)
    x = draw(GammaGN.dist(1, 2, beta=beta, size=20_000))
    assert stats.kstest(x, gammagn(gamma, 1, 2).cdf).pvalue > 1e-3
    x = draw(SkewGammaGN.dist(1, 2, beta=beta, xi=0.6, size=20_000), seed=1)
    assert stats.kstest(x, skew_gammagn(gamma, 0.6, 1, 2).cdf).pvalue > 1e-3

    x = draw(MvGammaGN.dist(CENTRE, SCALE, beta=beta, size=20_000), seed=2)
    z = np.linalg.solve(np.linalg.cholesky(SCALE), (x - CENTRE).T)
    radius = np.linalg.norm(z, axis=0)
    # A coordinate of a uniform direction in three dimensions is uniform.
    assert stats.kstest(z[2] / radius, stats.uniform(-1, 2).cdf).pvalue > 1e-3
    inside = float(mpmath.gammainc(3 / beta, 0, mpmath.mpf(0.9) ** beta / beta, regularized=True))
    assert stats.binomtest(int(np.sum(radius < 0.9)), radius.size, inside).pvalue > 1e-3


def test_broadcast_draws_are_independent_and_advance_the_generator():
    first, second = pm.draw(GammaGN.dist(np.zeros(50), beta=1.5), draws=2, random_seed=0)
    assert len({*first, *second}) == 100


@pytest.mark.parametrize(
    ("distribution", "frozen"),
    [
        (lambda: GammaGN.dist(1, 2, gamma=-3), gammagn(-3, 1, 2)),
        (lambda: SkewGammaGN.dist(1, 2, gamma=4, xi=1.4), skew_gammagn(4, 1.4, 1, 2)),
    ],
    ids=["symmetric", "skewed"],
)
def test_truncated_and_censored(distribution, frozen):
    mass = frozen.cdf(4) - frozen.cdf(-1)
    truncated = pm.Truncated.dist(distribution(), -1, 4)
    assert pm.logp(truncated, 0.5).eval() == pytest.approx(np.log(frozen.pdf(0.5) / mass))
    above = pm.Truncated.dist(distribution(), lower=3)
    assert pm.logp(above, 5).eval() == pytest.approx(frozen.logpdf(5) - frozen.logsf(3))
    x = draw(pm.Truncated.dist(distribution(), -1, 4, size=3000))
    assert stats.kstest((frozen.cdf(x) - frozen.cdf(-1)) / mass, "uniform").pvalue > 1e-3

    censored = pm.logp(pm.Censored.dist(distribution(), -1, 4), [-1.0, 1.0, 4.0]).eval()
    np.testing.assert_allclose(censored, [frozen.logcdf(-1), frozen.logpdf(1), frozen.logsf(4)])


def test_multivariate_logp_matches_known_distributions_and_broadcasts():
    x = np.random.default_rng(0).normal(size=(4, 1, 3))
    logp = pm.logp(MvGammaGN.dist(CENTRE, SCALE, gamma=[2, -1]), x).eval()
    np.testing.assert_allclose(logp[:, 0], stats.multivariate_normal(CENTRE, SCALE).logpdf(x))
    np.testing.assert_allclose(logp[:, 1], multivariate_gammagn(CENTRE, SCALE, -1).logpdf(x[:, 0]))
    single = pm.logp(MvGammaGN.dist(1, chol=[[2]], beta=0.7), [4.0]).eval()
    assert single == pytest.approx(reference(1, 2, 0.7)[0](4))


def test_multivariate_gradient_is_finite_at_the_centre():
    mu, chol, beta = inputs = [pt.dvector("mu"), pt.dmatrix("chol"), pt.dscalar("beta")]
    logp = pm.logp(MvGammaGN.dist(mu, chol=chol, beta=beta), CENTRE)
    gradient = pytensor.function(inputs, pt.grad(logp, inputs))
    factor = np.linalg.cholesky(SCALE)
    for value in (0.5, 1.0, 3.0):
        by_mu, by_chol, by_beta = gradient(CENTRE, factor, value)
        above, below = (
            multivariate_gammagn(CENTRE, SCALE, beta_to_gamma(value + step)).logpdf(CENTRE)
            for step in (1e-5, -1e-5)
        )
        np.testing.assert_array_equal(by_mu, 0)
        np.testing.assert_allclose(np.tril(by_chol), -np.diag(1 / np.diag(factor)), atol=1e-12)
        assert by_beta == pytest.approx((above - below) / 2e-5, rel=1e-6)


def test_multivariate_support_point():
    with pm.Model() as model:
        MvGammaGN("x", CENTRE, SCALE, beta=[0.5, 3])
    testing.assert_support_point_is_expected(model, np.array([CENTRE, CENTRE]))


def test_predictive_draws_keep_their_dims():
    with pm.Model(coords={"day": range(4), "asset": ["a", "b", "c"]}):
        beta = pm.Gamma("beta", 20, 10)
        mu = GammaGN("mu", 100, 0.1, beta=beta, dims="asset")
        SkewGammaGN("each", mu, beta=beta, xi=2, observed=np.ones((4, 3)), dims=("day", "asset"))
        MvGammaGN("joint", mu, SCALE, beta=beta, observed=np.ones((4, 3)), dims=("day", "asset"))
        prior = pm.sample_prior_predictive(50, random_seed=0)
        posterior = prior.prior.to_dataset() if hasattr(prior.prior, "to_dataset") else prior.prior
        after = pm.sample_posterior_predictive(posterior, random_seed=0, progressbar=False)
    for group in (prior.prior_predictive, after.posterior_predictive):
        for name in ("each", "joint"):
            assert dict(group[name].sizes) == {"chain": 1, "draw": 50, "day": 4, "asset": 3}
            assert float(group[name].mean()) == pytest.approx(100, abs=2)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: GammaGN.dist(), "exactly one of gamma and beta.*neither"),
        (lambda: GammaGN.dist(gamma=2, beta=2), "exactly one of gamma and beta.*both"),
        (lambda: GammaGN.dist(gamma=[2, 0.5]), "got 0.5.*use gamma = -1"),
        (lambda: GammaGN.dist(beta=0), "beta must be positive"),
        (lambda: GammaGN.dist(sigma=-1, beta=1), "sigma must be positive.*-1"),
        (lambda: SkewGammaGN.dist(beta=1, xi=np.nan), "xi must be positive"),
        (lambda: MvGammaGN.dist(beta=1), "exactly one of scale"),
        (lambda: MvGammaGN.dist(scale=[1, 2], beta=1), "square matrix"),
        (lambda: MvGammaGN.dist(scale=[[1, 2], [2, 1]], beta=1), "eigenvalue is -1"),
        (lambda: MvGammaGN.dist(scale=[[1, 0], [0.5, 1]], beta=1), "symmetric"),
        (lambda: MvGammaGN.dist(chol=[[np.nan]], beta=1), "finite"),
        (lambda: MvGammaGN.dist([0, 0], SCALE, beta=1), "mu has 2 coordinates"),
    ],
)
def test_bad_arguments_are_named(build, message):
    with pytest.raises(ValueError, match=message):
        build()


def nuts(seed=0):
    """Sample the current model, and return each variable's draws."""
    trace = pm.sample(
        300,
        tune=300,
        chains=1,
        random_seed=seed,
        progressbar=False,
        compute_convergence_checks=False,
    )
    assert not trace.sample_stats["diverging"].values.any()
    return {name: values.values[0] for name, values in trace.posterior.data_vars.items()}


def assert_recovered(posterior, **truth):
    for name, value in truth.items():
        spread = posterior[name].std(axis=0)
        assert np.all(abs(posterior[name].mean(axis=0) - value) < 3.5 * spread), name
        assert np.all(spread < 0.25), name


def priors():
    return pm.Normal("mu", 0, 5), pm.HalfNormal("sigma", 5), pm.LogNormal("beta", 0.3, 1)


@pytest.mark.slow
def test_nuts_recovers_a_skewed_distribution_beyond_laplace_under_a_gammagn_prior():
    x = skew_gammagn.rvs(beta_to_gamma(0.85), 1.3, 1, 0.5, size=800, random_state=0)
    with pm.Model():
        mu, sigma = GammaGN("mu", 0, 5, gamma=4), pm.HalfNormal("sigma", 5)
        beta, xi = pm.LogNormal("beta", 0.3, 1), pm.LogNormal("xi", 0, 0.5)
        SkewGammaGN("x", mu, sigma, beta=beta, xi=xi, observed=x)
        assert_recovered(nuts(), mu=1, sigma=0.5, beta=0.85, xi=1.3)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:invalid value encountered in accumulate")  # In early tuning.
def test_nuts_recovers_a_multivariate_distribution():
    x = multivariate_gammagn(CENTRE, SCALE, 4).rvs(1600, random_state=0)
    with pm.Model():
        chol, _, _ = pm.LKJCholeskyCov("packed", n=3, eta=1, sd_dist=pm.HalfNormal.dist(3))
        pm.Deterministic("scale", chol @ chol.T)
        mu, beta = pm.Normal("mu", 0, 5, size=3), pm.LogNormal("beta", 0.3, 1)
        MvGammaGN("x", mu, chol=chol, beta=beta, observed=x)
        assert_recovered(nuts(), mu=CENTRE, scale=SCALE, beta=4 / 3)


@pytest.mark.slow
def test_nuts_recovers_a_distribution_from_censored_and_truncated_data():
    first, second = gammagn.rvs(3, 0.5, 1, size=(2, 200), random_state=0)
    with pm.Model():
        mu, sigma, beta = priors()
        distribution = GammaGN.dist(mu, sigma, beta=beta)
        pm.Censored("clipped", distribution, None, 2, observed=np.minimum(first, 2))
        pm.Truncated("kept", distribution, lower=0, observed=second[second > 0])
        assert_recovered(nuts(), mu=0.5, sigma=1, beta=1.5)


@pytest.mark.slow
def test_the_posterior_of_real_returns_agrees_with_maximum_likelihood():
    sp500 = pytest.importorskip("arch.data.sp500", reason="the arch extra is not installed")
    x = 100 * np.diff(np.log(sp500.load()["Adj Close"].to_numpy()))[-2000:]
    gamma, loc, scale = gammagn.fit(x)
    with pm.Model():
        mu, sigma, beta = priors()
        GammaGN("x", mu, sigma, beta=beta, observed=x)
        posterior = nuts()
    for name, value in {"mu": loc, "sigma": scale, "beta": gamma_to_beta(gamma)}.items():
        assert abs(posterior[name].mean() - value) < posterior[name].std(), name


REFUSED = [
    (lambda v: GammaGN.dist(0, v, beta=2), [1.0, -1.0], "sigma"),
    (lambda v: GammaGN.dist(beta=v), -0.5, "beta"),
    (lambda v: GammaGN.dist(gamma=v + 1), -0.5, "gamma"),
    (lambda v: GammaGN.dist(gamma=v + 1), 0.0, "gamma"),
    (lambda v: SkewGammaGN.dist(0, v, xi=2, beta=2), -1.0, "sigma"),
    (lambda v: SkewGammaGN.dist(xi=v, beta=2), -1.0, "xi"),
    (lambda v: MvGammaGN.dist(scale=np.eye(2), beta=v), -3.0, "beta"),
    (lambda v: MvGammaGN.dist(scale=pt.diag(v), beta=2), [1.0, -1.0], "positive definite"),
]


@pytest.mark.filterwarnings("ignore:divide by zero:RuntimeWarning")
@pytest.mark.parametrize("backend", ["interpreted", pytest.param("real", marks=pytest.mark.slow)])
@pytest.mark.parametrize(("make", "bad", "message"), REFUSED)
def test_a_draw_refuses_a_bad_variable(make, bad, message, backend):
    value = pytensor.shared(np.abs(bad) + 1)
    sample = pm.compile([], make(value), random_seed=0)
    assert np.isfinite(sample()).all()
    value.set_value(bad)
    with pytest.raises(ValueError, match=message):
        sample()


def test_parameters_may_be_any_kind_of_data():
    expected = pm.logp(GammaGN.dist([200.0, 3.0], [200.0, 3.0], beta=[200.0, 3.0]), 10).eval()
    for values in (pd.Series([200, 3], dtype="UInt8"), pl.Series([200, 3], dtype=pl.UInt8)):
        got = pm.logp(GammaGN.dist(values, values, beta=values), 10).eval()
        np.testing.assert_array_equal(got, expected)
    with pytest.raises(ValueError, match="sigma"):
        GammaGN.dist(0, np.ma.masked_equal([1, 2], 2), beta=2)
    scale = pd.DataFrame(SCALE, list("abc"), list("abc"))
    with pytest.warns(UserWarning, match="labels of scale differ from those of mu"):
        MvGammaGN.dist(pd.Series(CENTRE, list("bac")), scale, beta=2)
