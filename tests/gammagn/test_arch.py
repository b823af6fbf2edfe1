import itertools
import pickle

import numpy as np
import pytest
from scipy import integrate, stats

arch = pytest.importorskip("arch", reason="the arch extra is not installed")

from arch.data import sp500  # noqa: E402
from arch.univariate import GeneralizedError  # noqa: E402

from gammagn.arch import GammaGN, SkewGammaGN  # noqa: E402

DISTS = [
    (GammaGN, [0.5]),
    (GammaGN, [500.0]),
    (SkewGammaGN, [0.8, 0.7]),
    (SkewGammaGN, [4.0, 3.0]),
]


def garch(returns, distribution, **options):
    model = arch.arch_model(returns, rescale=False, **options)
    model.distribution = distribution
    return model


@pytest.fixture(scope="module")
def returns():
    return 100 * sp500.load()["Adj Close"].pct_change().dropna()


def quadrature(dist, parameters, order, upper):
    """Integrate x^order times the density, in pieces that end at its corners."""
    xi = parameters[1] if len(parameters) > 1 else 1
    corners = dist.ppf([1e-30, 1e-3, 1 / (1 + xi**2), 1 - 1e-3, 1 - 1e-9], parameters)
    edges = np.minimum([-np.inf, *corners, np.inf], upper)
    pieces = np.array([(a, b) for a, b in itertools.pairwise(edges) if a < b])

    def integrand(x):
        return x**order * np.exp(dist.loglikelihood(parameters, x, 1.0, individual=True))

    return integrate.tanhsinh(integrand, *pieces.T, atol=1e-14, minlevel=4).integral.sum()


@pytest.mark.parametrize(("kind", "parameters"), DISTS)
class TestEachDistribution:
    def test_the_density_has_mass_one_mean_zero_and_variance_one(self, kind, parameters):
        moments = [quadrature(kind(), parameters, order, np.inf) for order in range(3)]
        assert moments == pytest.approx([1, 0, 1], abs=1e-9)

    @pytest.mark.parametrize("order", range(5))
    def test_moments_match_quadrature(self, kind, parameters, order):
        dist = kind()
        exact = quadrature(dist, parameters, order, np.inf)
        assert dist.moment(order, parameters) == pytest.approx(exact, rel=1e-8, abs=1e-9)
        for z in (-1.5, -0.1, 0.0, 0.2, 3.0):
            exact = quadrature(dist, parameters, order, z)
            found = dist.partial_moment(order, z, parameters)
            assert found == pytest.approx(exact, rel=1e-8, abs=1e-9)

    def test_cdf_matches_quadrature_and_ppf_inverts_it(self, kind, parameters):
        dist, z = kind(), np.array([-1.2, 0.1, 1.5])
        pits = dist.cdf(z, parameters)
        np.testing.assert_allclose(pits, [quadrature(dist, parameters, 0, at) for at in z], 1e-8)
        np.testing.assert_allclose(dist.ppf(pits, parameters), z, rtol=1e-9)

    def test_draws_follow_the_cdf(self, kind, parameters):
        dist = kind(seed=0)
        x = dist.simulate(parameters)((100, 200))
        assert x.shape == (100, 200)
        assert stats.kstest(dist.cdf(x.ravel(), parameters), "uniform").pvalue > 1e-3


def test_the_symmetric_distribution_is_archs_ged_where_that_exists():
    ours, theirs = GammaGN(), GeneralizedError()
    x, variance = np.array([-3.0, 0.0, 0.4]), np.array([0.5, 1.0, 4.0])
    for nu in ([1.1], [2.0], [7.0]):
        np.testing.assert_allclose(
            ours.loglikelihood(nu, x, variance, True), theirs.loglikelihood(nu, x, variance, True)
        )
        assert ours.ppf(0.01, nu) == pytest.approx(theirs.ppf(0.01, nu))


def test_it_reaches_the_likelihood_of_archs_ged_on_the_sp500(returns):
    theirs, ours, skewed = (
        garch(returns, dist, o=1).fit(disp="off")
        for dist in (GeneralizedError(), GammaGN(), SkewGammaGN())
    )
    assert ours.loglikelihood == pytest.approx(theirs.loglikelihood, abs=1e-3)
    assert ours.params["beta"] == pytest.approx(theirs.params["nu"], abs=1e-3)
    assert ours.std_err["beta"] == pytest.approx(theirs.std_err["nu"], rel=0.02)
    assert skewed.loglikelihood > ours.loglikelihood + 10
    assert skewed.conf_int().loc["xi", "upper"] < 1
    assert "Skewed Gamma-Order" in str(skewed.summary())


def test_it_passes_archs_ged_where_beta_is_below_one(returns):
    theirs, ours = (
        garch(returns, dist, vol="Constant").fit(disp="off")
        for dist in (GeneralizedError(), GammaGN())
    )
    assert ours.params["beta"] == pytest.approx(0.89, abs=0.01)
    assert ours.loglikelihood > theirs.loglikelihood + 5


@pytest.mark.parametrize(
    ("kind", "shapes"), [(GammaGN, [0.7]), (GammaGN, [8.0]), (SkewGammaGN, [0.9, 1.3])]
)
def test_a_simulated_garch_is_recovered(kind, shapes):
    truth = [0.05, 0.05, 0.1, 0.85, *shapes]
    data = garch(None, kind(seed=0)).simulate(truth, 5000)["data"]
    model = garch(data, kind())
    result = model.fit(disp="off")
    assert result.convergence_flag == 0
    # Twice the gain over the truth is chi-squared.
    gain = result.loglikelihood - model.fix(truth).loglikelihood
    assert 0 < 2 * gain < stats.chi2.isf(1e-3, len(truth))
    np.testing.assert_allclose(result.params[4:], shapes, rtol=0.15)


@pytest.mark.parametrize(("kind", "shapes"), [(GammaGN, [0.9]), (SkewGammaGN, [1.2, 0.8])])
def test_the_three_forecast_methods_agree(returns, kind, shapes):
    def forecast(method, **options):
        fixed = garch(returns, kind(seed=0)).fix([0.05, 0.02, 0.1, 0.88, *shapes])
        return fixed.forecast(horizon=5, method=method, **options).variance.to_numpy()

    analytic, simulated = forecast("analytic"), forecast("simulation", simulations=20_000)
    np.testing.assert_allclose(simulated, analytic, rtol=0.015)
    np.testing.assert_array_equal(simulated, forecast("simulation", simulations=20_000))
    resampled = forecast("bootstrap", simulations=20_000, random_state=np.random.RandomState(0))
    np.testing.assert_allclose(resampled, analytic, rtol=0.04)


@pytest.mark.parametrize("source", [int, np.random.default_rng, np.random.RandomState])
def test_a_seed_fixes_the_draws_and_the_stream_moves_on(source):
    dist = SkewGammaGN(seed=source(7))
    copy = pickle.loads(pickle.dumps(dist))
    first = dist.simulate([1.2, 0.9])(5)
    np.testing.assert_array_equal(first, SkewGammaGN(seed=source(7)).simulate([1.2, 0.9])(5))
    np.testing.assert_array_equal(first, copy.simulate([1.2, 0.9])(5))
    assert not np.isin(dist.simulate([1.2, 0.9])(5), first).any()


def test_the_constraints_are_the_bounds():
    a, b = SkewGammaGN().constraints()
    assert np.all(a @ [0.1, 20] >= b)
    for outside in ([0.09, 1], [501, 1], [1, 0.04], [1, 21]):
        assert np.sum(a @ outside < b) == 1


def test_a_negative_order_gives_nan_as_in_arch():
    assert np.isnan(GammaGN().moment(-1, [2]))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: GammaGN().simulate(-1.0), "beta"),
        (lambda: SkewGammaGN().cdf([0.0], [1.0, 0.0]), "xi"),
        (lambda: SkewGammaGN().moment(2, [1.0]), "2 elements"),
        (lambda: GammaGN().ppf(5, [1.0]), "pits.*got 5"),
        (lambda: GammaGN().loglikelihood([1.0, 2.0], np.ones(2), np.ones(2)), r"\['beta'\]"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("kind", [GammaGN, SkewGammaGN])
def test_the_exponent_can_give_way_to_figarchs_beta(returns, kind):
    default, renamed = (
        garch(returns[-400:], dist, vol="FIGARCH", q=1).fit(disp="off").params
        for dist in (kind(), kind(beta_name="nu"))
    )
    assert list(default.index).count("beta") == 2
    assert renamed.index.is_unique
    assert renamed[["beta", "nu"]].tolist() == default["beta"].tolist()
    with pytest.raises(ValueError, match="nu must be from"):
        kind(beta_name="nu").ppf(0.5, [0.0, 1.0][: kind().num_params])


def test_the_exponent_cannot_take_the_name_of_xi():
    with pytest.raises(ValueError, match="beta_name"):
        SkewGammaGN(beta_name="xi")


def test_small_integers_and_masks():
    dist, shapes, small = SkewGammaGN(), [2.0, 17.0], np.array([2, 17], "uint8")
    assert dist.moment(np.int8(3), small) == dist.moment(3, shapes)
    assert dist.loglikelihood(small, small, small) == dist.loglikelihood(*[np.array(shapes)] * 3)
    assert np.isnan(dist.cdf(np.ma.masked_equal(small, 2), small)).tolist() == [True, False]
    with pytest.raises(ValueError, match="pits"):
        dist.ppf(np.ma.masked_equal([0.5], 0.5), small)
