"""The default intervals where the model is wrong or the design is awkward."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.tools.sm_exceptions import InvalidTestWarning

from fitting import GammaGNRegression
from fitting._regression._departures import has_other_distribution, has_unequal_spread

pytestmark = pytest.mark.filterwarnings("ignore:The errors look uniform:RuntimeWarning")


def regressors(rng, n=300):
    return np.c_[np.ones(n), rng.normal(size=(n, 2))]


def skewed(rng):
    return rng.lognormal(size=300), regressors(rng)


def few_rows(rng):
    exog = np.c_[np.ones(400), np.arange(400)[:, None] // 5 == np.arange(3)]
    return stats.gennorm.rvs(12, size=400, random_state=rng), exog


def growing_spread(rng):
    exog = regressors(rng)[:, :2]
    return rng.normal(size=300) * (0.5 + abs(exog[:, 1])), exog


@pytest.mark.parametrize("draw", [skewed, few_rows, growing_spread])
@pytest.mark.parametrize("samples", [50, pytest.param(600, marks=pytest.mark.slow)])
def test_the_slopes_are_covered(draw, samples):
    rng = np.random.default_rng(0)
    errors = np.abs([GammaGNRegression(*draw(rng)).fit().tvalues[1:-2] for _ in range(samples)])
    assert np.mean(errors < 1.96) > 0.93 - 3 * np.sqrt(0.07 * 0.93 / errors.size)
    assert np.mean(errors < 0.5) < 0.7  # Right intervals give 38%, and ones thrice too wide 87%.


def test_under_skewed_errors_the_variance_is_that_of_median_regression():
    # Its large-sample variance is 1/(2 f)², and the exponential density at its median is f = 1/2.
    rng = np.random.default_rng(0)
    result = GammaGNRegression(rng.exponential(size=20_000), regressors(rng, 20_000), beta=1).fit()
    assert_allclose(result.bse[:3] * np.sqrt(20_000), 1, rtol=0.1)
    assert result.params[0] == pytest.approx(np.log(2), abs=0.03)
    assert "do not estimate the mean" in " ".join(str(result.summary()).split())


def test_under_unequal_spread_the_variance_is_that_of_each_group():
    # The median of n Laplace values of scale s has the large-sample variance s²/n.
    rng, second = np.random.default_rng(0), np.arange(20_000) < 5000
    y = rng.laplace(size=20_000) * np.where(second, 4, 1)
    result = GammaGNRegression(y, np.c_[np.ones(20_000), second], beta=1).fit()
    assert result.bse[1] == pytest.approx(np.sqrt(16 / 5000 + 1 / 15_000), rel=0.2)
    assert result.get_prediction([1, 1]).se_mean == pytest.approx(4 / np.sqrt(5000), rel=0.2)


def test_a_dummy_on_a_few_rows_is_as_uncertain_as_their_mean():
    y, exog = few_rows(np.random.default_rng(0))
    model = GammaGNRegression(y, exog, beta=12)
    assert_allclose(model.fit().bse[1:4], y.std() / np.sqrt(5), rtol=0.1)
    assert np.all(model.fit(cov_type="calibrated").bse[1:4] < 0.8 * y.std() / np.sqrt(5))


@pytest.mark.parametrize("beta", [0.8, 1.4, 4])
def test_samples_of_the_model_keep_the_calibrated_covariance(beta):
    rng, kept = np.random.default_rng(0), 0
    for _ in range(8):
        model = GammaGNRegression(
            stats.gennorm.rvs(beta, size=400, random_state=rng), regressors(rng, 400)
        )
        default, calibrated = (model.fit(cov_type=name) for name in ("auto", "calibrated"))
        assert np.all(default.bse >= calibrated.bse * (1 - 1e-12))
        kept += np.array_equal(default.cov_params(), calibrated.cov_params())
    assert kept >= 6


def test_the_two_tests_have_their_levels():
    rng = np.random.default_rng(0)
    rows = np.array([rng.normal(size=200), rng.lognormal(size=200), np.arange(200) < 20])
    spread = np.mean([has_unequal_spread(rng.lognormal(size=200), rows, 1) for _ in range(2000)])
    assert 0.001 < spread < 0.02
    # With nothing estimated, Neyman's test has its nominal level.
    distribution = np.mean([has_other_distribution(rng.normal(size=200), 2) for _ in range(1000)])
    assert distribution == pytest.approx(0.05, abs=0.025)


def test_a_small_group_with_a_wider_spread_is_noticed():
    rng, group = np.random.default_rng(0), np.arange(300) < 10
    samples = rng.normal(size=(200, 300)) * np.where(group, 3, 1)
    assert np.mean([has_unequal_spread(z, 1.0 * group[None], 1.9) for z in samples]) > 0.85


def test_least_squares_warns_of_unequal_spread_and_its_remedy_is_the_standard_one():
    data = growing_spread(np.random.default_rng(0))
    model = GammaGNRegression(*data, beta=2)
    with pytest.warns(RuntimeWarning, match="spread of the errors varies.*HC3"):
        assert_allclose(model.fit().bse, model.fit(cov_type="nonrobust").bse)
    assert_allclose(model.fit(cov_type="HC3").bse[:2], sm.OLS(*data).fit(cov_type="HC3").bse)


@pytest.mark.parametrize("errors", [stats.lognorm(1), stats.poisson(2)])
def test_least_squares_does_not_take_skewness_or_ties_for_unequal_spread(errors, recwarn):
    rng = np.random.default_rng(0)
    exog = np.c_[regressors(rng), np.arange(300) < 150]
    samples = errors.rvs(size=(100, 300), random_state=rng)
    fits = [GammaGNRegression(y, exog, beta=2).fit() for y in samples]
    assert sum(bool(result.warnings) for result in fits) < 10


def test_tied_residuals_show_no_trend_in_their_spread():
    z, trend = np.resize([0.0, 1.0, 0.0, -1.0], 400), np.linspace(-1, 1, 400)
    assert not has_unequal_spread(z, trend[None], 1)
    assert not has_unequal_spread(z + 1e-12 * (trend + 1), trend[None], 1)


@pytest.mark.parametrize("cov_type", ["auto", "HC1"])
def test_rounding_does_not_set_the_errors_when_most_rows_are_on_the_fit(cov_type):
    rng = np.random.default_rng(0)
    y, exog = rng.normal(size=300) * (rng.random(300) < 0.4), regressors(rng)
    plain, tilted = (
        GammaGNRegression(y + exog @ line, exog, beta=1).fit(cov_type=cov_type)
        for line in ([0, 0, 0], [0.3, 0.1, 0.7])
    )
    assert_allclose(plain.bse, tilted.bse, rtol=1e-6)
    assert_allclose(plain.pvalues[:3], 1)


def test_a_gap_at_the_fit_gives_wide_but_finite_errors():
    rng = np.random.default_rng(0)
    y = np.resize([-5.0, 5.0], 20_000) + rng.uniform(-0.1, 0.1, 20_000)
    assert 1 < GammaGNRegression(y, beta=1).fit().bse[0] < 10


@pytest.mark.parametrize("draw", [skewed, growing_spread])
def test_widened_errors_follow_the_units_and_survive_pickling(draw):
    y, exog = draw(np.random.default_rng(0))
    plain = GammaGNRegression(y, exog, beta=1.3).fit()
    exog[:, 1] = 1e6 * exog[:, 1] + 1e9
    moved = pickle.loads(pickle.dumps(GammaGNRegression(y / 100, exog, beta=1.3).fit()))
    assert moved.bse[1] == pytest.approx(plain.bse[1] / 1e8, rel=1e-5)
    with pytest.warns(InvalidTestWarning, match="allows for neither"):
        moved.compare_lr_test(GammaGNRegression(y / 100, exog[:, :1], beta=1.3).fit())


def test_the_summary_leads_with_beta(table):
    result = GammaGNRegression.from_formula("y ~ x", table).fit()
    assert f"beta = {result.beta:.4g}" in str(result.summary()).splitlines()[0]


def test_results_pickle_nothing_but_their_data():
    y, exog = skewed(np.random.default_rng(0))
    result = GammaGNRegression(pd.Series(y), exog).fit()
    # The model holds the data as given and as floats, and the results the fit and the residuals.
    assert len(pickle.dumps(result)) < 2 * (y.nbytes + exog.nbytes) + 2 * y.nbytes + 10_000
