import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import optimize, stats
from statsmodels.base.model import GenericLikelihoodModel
from statsmodels.tools.numdiff import approx_fprime

from fitting import GammaGNRegression
from gammagn import beta_to_gamma, gamma_to_beta, gammagn

LOW_BETA = pytest.mark.filterwarnings("ignore:Below beta:RuntimeWarning")


def sample(beta, n=400, seed=0, k=3):
    """Return a response whose coefficients are 1, 2, ... and whose errors have scale 0.5."""
    rng = np.random.default_rng(seed)
    exog = sm.add_constant(rng.normal(size=(n, k - 1)))
    errors = stats.gennorm.rvs(beta, scale=0.5 * beta ** (1 / beta), size=n, random_state=rng)
    return exog @ np.arange(1, k + 1) + errors, exog


@pytest.fixture(scope="module")
def engel():
    return sm.datasets.engel.load_pandas().data


def test_gamma_two_is_least_squares(engel):
    model = GammaGNRegression.from_formula("foodexp ~ income", engel, gamma=2)
    with pytest.warns(RuntimeWarning, match="spread of the errors varies"):
        ours, ols = model.fit(), smf.ols("foodexp ~ income", engel).fit()
    assert isinstance(model, GenericLikelihoodModel)
    np.testing.assert_allclose(ours.params[:2], ols.params, rtol=1e-12)
    np.testing.assert_allclose(ours.bse[:2], ols.bse * np.sqrt(ols.df_resid / ols.nobs))
    pd.testing.assert_series_equal(ours.resid, ols.resid)
    assert ours.llf == pytest.approx(ols.llf, rel=1e-12)
    # OLS does not count the scale as a parameter.
    assert ours.aic == pytest.approx(ols.aic + 2)
    new = pd.DataFrame({"income": [500.0, 9000.0]}, index=["poor", "rich"])
    columns = ["mean", "obs_ci_lower", "obs_ci_upper"]
    pd.testing.assert_frame_equal(
        ours.get_prediction(new).summary_frame(alpha=0.1)[columns],
        ols.get_prediction(new).summary_frame(alpha=0.1)[columns].set_axis(new.index),
    )


@pytest.mark.parametrize(
    ("cov_type", "cov_kwds"),
    [
        *((name, None) for name in ("HC0", "HC1", "HC2", "HC3")),
        ("HAC", {"maxlags": 4}),
        ("cluster", {"groups": np.arange(235) // 5, "use_correction": False}),
    ],
)
def test_robust_covariances_at_gamma_two_are_those_of_least_squares(engel, cov_type, cov_kwds):
    options = {"cov_type": cov_type, "cov_kwds": cov_kwds, "use_t": True}
    ours = GammaGNRegression.from_formula("foodexp ~ income", engel, gamma=2).fit(**options)
    ols = smf.ols("foodexp ~ income", engel).fit(**options)
    pd.testing.assert_frame_equal(ours.cov_params().iloc[:2, :2], ols.cov_params(), rtol=1e-9)
    np.testing.assert_allclose(ours.conf_int()[:2], ols.conf_int(), rtol=1e-3)
    assert ours.cov_type == cov_type


@pytest.mark.parametrize("gamma", [np.inf, -np.inf])
def test_infinite_gamma_is_median_regression(engel, gamma):
    ours = GammaGNRegression.from_formula("foodexp ~ income", engel, gamma=gamma).fit()
    median = smf.quantreg("foodexp ~ income", engel).fit(p_tol=1e-10)
    np.testing.assert_allclose(ours.params[:2], median.params, rtol=1e-6)
    assert ours.params["scale"] == pytest.approx(abs(median.resid).mean())


def test_median_regression_on_tied_data_solves_the_linear_programme():
    y, exog = map(np.round, sample(1, k=5))
    dual = optimize.linprog(-y, A_eq=exog.T, b_eq=np.zeros(5), bounds=(-1, 1))
    result = GammaGNRegression(y, exog, beta=1).fit()
    assert abs(result.resid).sum() == pytest.approx(-dual.fun, rel=1e-8)
    assert result.converged


@pytest.mark.parametrize("beta", [0.8, 1.0, 1.4, 3.0])
@pytest.mark.parametrize("fixed", [False, True])
def test_the_likelihood_and_its_derivatives(beta, fixed):
    y, exog = sample(1.5, n=30)
    model = GammaGNRegression(y, exog, beta=beta if fixed else None)
    params = np.array([0.9, 2.1, 3.2, 0.7, beta])[: 4 if fixed else 5]
    expected = stats.gennorm.logpdf(y, beta, exog @ params[:3], 0.7 * beta ** (1 / beta))
    np.testing.assert_allclose(model.loglikeobs(params), expected, rtol=1e-12)
    for derivative, function in [(model.score_obs, model.loglikeobs), (model.hessian, model.score)]:
        numerical = approx_fprime(params, function, epsilon=1e-6, centered=True)
        np.testing.assert_allclose(derivative(params), numerical, rtol=1e-6, atol=1e-6)


def test_the_information_is_the_variance_of_the_score():
    y, exog = sample(1.5, n=200_000)
    model, truth = GammaGNRegression(y, exog), [1, 2, 3, 0.5, 1.5]
    scores = model.score_obs(truth)
    expected = model.information(truth) / len(y)
    np.testing.assert_allclose(scores.T @ scores / len(y), expected, rtol=0.04, atol=0.04)


@LOW_BETA
@pytest.mark.parametrize("beta", [0.6, 0.9, 1.0, 1.1, 2.0, 8.0])
def test_the_truth_is_recovered_on_both_sides_of_laplace(beta):
    y, exog = sample(beta, n=1500)
    model, truth = GammaGNRegression(y, exog), [1, 2, 3, 0.5, beta]
    result = model.fit(cov_type="nonrobust")
    assert result.converged
    assert np.all(abs(result.params - truth) < 4 * result.bse)
    assert result.llf > model.loglike(truth)
    assert result.llf == pytest.approx(model.loglike(result.params), rel=1e-9)
    assert result.gamma == beta_to_gamma(result.beta)
    np.testing.assert_allclose(
        result.cov_params(), np.linalg.inv(model.information(result.params)), atol=1e-15
    )
    polished = optimize.minimize(lambda p: -model.loglike(p), result.params, method="Nelder-Mead")
    assert -polished.fun < result.llf + 1e-6


@LOW_BETA
@pytest.mark.parametrize("beta", [0.4, 0.7, 0.95])
def test_beyond_laplace_it_finds_the_best_line_through_two_points(beta):
    for seed in range(5):
        y, exog = sample(beta, n=50, seed=seed, k=2)
        pairs = np.array(list(itertools.combinations(range(50), 2)))
        resid = y - np.linalg.solve(exog[pairs], y[pairs, None])[..., 0] @ exog.T
        np.put_along_axis(resid, pairs, 0, axis=1)
        best = np.min(np.mean(abs(resid) ** beta, axis=1)) ** (1 / beta)
        assert GammaGNRegression(y, exog, beta=beta).fit().params[2] == pytest.approx(best)


@pytest.mark.parametrize("beta", [0.85, 1.3, 5.0])
@pytest.mark.parametrize("cov_type", ["auto", "nonrobust", "HC1"])
def test_units_and_offsets_change_nothing(beta, cov_type):
    y, exog = sample(beta)
    plain = GammaGNRegression(y, exog).fit(cov_type=cov_type)
    awkward = exog * [1, 1e-9, 1e9] + [0, 0, 1e15]
    scaled = GammaGNRegression(1e-6 * y, awkward).fit(cov_type=cov_type)
    units = np.array([1e3, 1e-15, 1e-6, 1])
    np.testing.assert_allclose(scaled.params[1:], plain.params[1:] * units, rtol=1e-5)
    np.testing.assert_allclose(scaled.bse[1:], plain.bse[1:] * units, rtol=1e-3)
    np.testing.assert_allclose(
        scaled.get_prediction().se_mean, 1e-6 * plain.get_prediction().se_mean, rtol=1e-3
    )
    assert (scaled.df_model, scaled.df_resid) == (2, 395)


@pytest.mark.parametrize("beta", [0.8, 1.0])
def test_the_size_of_an_outlier_hardly_matters_at_or_beyond_laplace(beta):
    y, exog = sample(1)
    near, far = (
        GammaGNRegression(y + size * (np.arange(400) == 0), exog, beta=beta).fit()
        for size in (1e6, 1e11)
    )
    np.testing.assert_allclose(far.params[:3], near.params[:3], atol=1e-4)


@pytest.mark.parametrize("beta", [0.85, 1.5])
def test_an_intercept_alone_is_the_distributions_own_fit(beta):
    y = sample(beta, n=600, k=1)[0]
    gamma, loc, scale = gammagn.fit(y)
    expected = [loc, scale, gamma_to_beta(gamma)]
    np.testing.assert_allclose(GammaGNRegression(y).fit().params, expected, rtol=1e-5)


def test_formulas_labels_and_missing_values(engel):
    data = engel.assign(band=np.resize(["a", "b"], len(engel))).set_index(engel.index + 1000)
    data.loc[1003, "income"] = np.nan
    result = GammaGNRegression.from_formula("np.log(foodexp) ~ np.log(income) + band", data).fit()
    names = ["Intercept", "band[T.b]", "np.log(income)", "scale", "beta"]
    for labelled in (result.params, result.bse, result.conf_int(), result.cov_params()):
        assert list(labelled.index) == names
    assert list(result.resid.index) == list(data.dropna().index)
    assert result.t_test("beta = 1").effect == pytest.approx(result.beta)
    pd.testing.assert_series_equal(result.predict(data).dropna(), result.fittedvalues)
    assert result.get_prediction(data).summary_frame().loc[1003].isna().all()
    text = str(result.summary())
    assert all(word in text for word in [*names, f"gamma = {result.gamma:.4g}", "auto"])

    dropped = GammaGNRegression(data["foodexp"], data[["income"]], missing="drop").fit()
    assert dropped.nobs == 234
    assert dropped.aic == pytest.approx(6 - 2 * dropped.llf)


def test_beta_and_gamma_fix_the_same_shape(table):
    fits = [
        GammaGNRegression.from_formula("y ~ x", table, **shape).fit()
        for shape in ({"beta": 1.5}, {"gamma": 3}, {"beta": np.array(1.5)})
    ]
    for other in fits[1:]:
        pd.testing.assert_series_equal(other.params, fits[0].params)
    with pytest.raises(ValueError, match="only one of them"):
        GammaGNRegression.from_formula("y ~ x", table, beta=1.5, gamma=3)


def test_a_regressor_may_be_called_beta(engel):
    data = engel.rename(columns={"income": "beta"})
    result = GammaGNRegression.from_formula("foodexp ~ beta", data).fit()
    assert list(result.params.index) == ["Intercept", "beta", "scale", "error_beta"]


def test_results_survive_pickling_and_the_removal_of_their_data(engel):
    result = GammaGNRegression.from_formula("foodexp ~ income", engel).fit()
    params, frame = result.params, result.get_prediction(engel[:3]).summary_frame()
    copy = pickle.loads(pickle.dumps(result))
    pd.testing.assert_series_equal(copy.params, params)
    pd.testing.assert_frame_equal(copy.get_prediction(engel[:3]).summary_frame(), frame)
    result.remove_data()
    np.testing.assert_allclose(result.predict(engel[:3]), frame["mean"])


def test_the_bootstrap_keeps_a_fixed_shape_and_copes_with_dropped_rows(engel):
    data = engel.mask(engel > 4000)
    result = GammaGNRegression.from_formula("foodexp ~ income", data, gamma=2).fit(cov_type="HC0")
    _, spread, draws = result.bootstrap(nrep=200, rng=np.random.default_rng(0))
    assert draws.shape == (200, 3)
    np.testing.assert_allclose(spread[:2], result.bse[:2], rtol=0.2)


def test_the_bootstrap_leaves_out_resamples_that_cannot_be_fitted():
    rng = np.random.default_rng(0)
    exog = np.c_[np.ones(100), rng.normal(size=100), np.arange(100) < 3]
    result = GammaGNRegression(rng.laplace(size=100), exog).fit()
    with pytest.warns(RuntimeWarning, match=r"Only \d+ of 60 resamples"):
        _, spread, draws = result.bootstrap(60, rng=0)
    assert np.all((draws[:, -1] > 0.1) & (draws[:, -1] < 100))
    assert spread[1] == pytest.approx(0.1, abs=0.1)  # Its large-sample value is 1/√n.


@pytest.mark.parametrize("beta", [0.8, 6.0])
def test_prediction_intervals_cover_new_observations(beta):
    y, exog = sample(beta, n=42_000)
    result = GammaGNRegression(y[:2000], exog[:2000]).fit()
    for alpha in (0.5, 0.01):
        lower, upper = result.get_prediction(exog[2000:]).conf_int(obs=True, alpha=alpha).T
        missed = np.mean((y[2000:] < lower) | (y[2000:] > upper))
        assert missed == pytest.approx(alpha, abs=3 * np.sqrt(alpha * (1 - alpha) / 2000))


@pytest.mark.parametrize("beta", [1.0, 1.4])
def test_robust_intervals_cover_under_heteroscedasticity(beta):
    covered = {"nonrobust": 0, "HC1": 0}
    rng = np.random.default_rng(0)
    for _ in range(100):
        x = rng.normal(size=300)
        y = x + (0.2 + x**2) * rng.standard_t(6, size=300)
        for cov_type in covered:
            result = GammaGNRegression(y, sm.add_constant(x), beta=beta).fit(cov_type=cov_type)
            covered[cov_type] += abs(result.params[1] - 1) < 1.96 * result.bse[1]
    assert covered["nonrobust"] < 85 < covered["HC1"]


def test_a_very_low_beta_has_no_large_sample_errors_for_its_coefficients():
    y, exog = sample(0.35, n=1000)
    with pytest.warns(RuntimeWarning, match="default cov_type"):
        result = GammaGNRegression(y, exog).fit(cov_type="nonrobust")
    assert result.t_test("beta = 1").sd == pytest.approx(result.bse[-1])
    assert np.isnan(result.bse).tolist() == [True, True, True, False, False]
    assert result.beta == pytest.approx(0.35, abs=3 * result.bse[-1])
    assert np.isfinite(result.get_prediction().conf_int(obs=True)).all()
    assert "kink at every observation" in str(result.summary())


def test_uniform_errors_end_on_the_bound_with_the_minimax_fit():
    _, exog = sample(2)
    y = exog @ [1, 2, 3] + np.random.default_rng(1).uniform(-1, 1, 400)
    with pytest.warns(RuntimeWarning, match="look uniform"):
        result = GammaGNRegression(y, exog).fit()
    limits = np.c_[np.vstack([exog, -exog]), -np.ones(800)]
    minimax = optimize.linprog([0, 0, 0, 1], limits, np.r_[y, -y], bounds=(None, None))
    np.testing.assert_allclose(result.params[:4], minimax.x, rtol=1e-6)
    assert np.isnan(result.bse).tolist() == [False, False, False, True, True]
    assert result.t_test("x1 = 2").sd == pytest.approx(result.bse[1])
    assert np.isnan([result.bsejhj, result.bsejac]).all()
    assert not result.converged


def test_many_exact_points_are_reported_as_no_maximum():
    y, exog = sample(1.3)
    y[:200] = exog[:200] @ [1, 2, 3]
    with pytest.warns(RuntimeWarning, match="no maximum.* 200 of 400"):
        result = GammaGNRegression(y, exog).fit()
    assert not result.converged
    assert "no maximum" in str(result.summary())


def test_an_unfinished_search_says_so():
    with pytest.warns(RuntimeWarning, match="Raise maxiter"):
        assert not GammaGNRegression(*sample(8)).fit(maxiter=1).converged


def test_a_poor_start_does_no_harm():
    model = GammaGNRegression(*sample(1.4))
    np.testing.assert_allclose(model.fit([1e4, -50, 0, 1, 2]).params, model.fit().params, 1e-5)


Y, X = sample(1.2, n=40)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: GammaGNRegression(Y, X, gamma=0.5), "use gamma = -1"),
        (lambda: GammaGNRegression(Y, X, beta=0), "beta must be positive"),
        (lambda: GammaGNRegression(Y, X, gamma=2, beta=2), "only one of them"),
        (lambda: GammaGNRegression(np.r_[np.nan, Y[1:]], X), "1 of 40 rows.*missing='drop'"),
        (lambda: GammaGNRegression(X, X), "one column"),
        (lambda: GammaGNRegression(Y[:5], X[:5]), "5 parameters need more than 5"),
        (lambda: GammaGNRegression(Y, np.c_[X, X[:, 1] - 4]).fit(), "'x3' is a linear"),
        (lambda: GammaGNRegression(X @ [0.1, 2, 3], X).fit(), "exactly"),
        (lambda: GammaGNRegression(Y, X).fit([1, 2]), "params must be"),
        (lambda: GammaGNRegression(Y, X).fit(cov_type="HC9"), "cov_type"),
        (lambda: GammaGNRegression(Y, np.c_[X, np.arange(40) == 7]).fit(cov_type="HC3"), "row 7"),
        (lambda: GammaGNRegression(Y, X).fit().predict(X[:, 1:]), "3 columns"),
        (lambda: GammaGNRegression(Y, X).fit().get_prediction().conf_int(alpha=95), "alpha"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_an_unknown_argument_is_not_swallowed():
    with pytest.raises(TypeError, match="weights"):
        GammaGNRegression(Y, X, weights=np.ones(40))
