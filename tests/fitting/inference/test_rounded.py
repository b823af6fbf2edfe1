"""The whole result follows `step` and `weights`, and data may come from any library."""

import pickle
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import optimize, stats
from statsmodels.tools.numdiff import approx_fprime

import fitting
from fitting._inference._goodness import anderson_darling
from fitting._inference._student import fit_student
from gammagn import gamma_to_beta, gammagn, to_gennorm
from gammagn._estimation import observe


def loglik(dist, x, step):
    return np.log((dist.cdf(x + step / 2) - dist.cdf(x - step / 2)) / step).sum()


@pytest.fixture(scope="module")
def integers(draw):
    return np.round(draw(1.2, 1500, loc=0.1, scale=0.9))


def test_the_likelihood_its_profile_and_its_tests(integers):
    res = fitting.fit(integers, step=1)
    assert res.llf == pytest.approx(loglik(stats.gennorm(*to_gennorm(*res.params)), integers, 1))
    assert "a step of 1" in res.notes[0]

    def best_at(beta):
        def cost(p):
            return -loglik(stats.gennorm(beta, *p), integers, 1)

        return -optimize.minimize(cost, [0.1, 1.3], method="Nelder-Mead", tol=1e-7).fun

    for end in res.beta_interval():
        assert 2 * (res.llf - best_at(end)) == pytest.approx(3.84146, abs=1e-3)
    for name, beta in (("normal", 2), ("Laplace", 1)):
        wanted = 2 * (res.llf - best_at(beta))
        assert res.tests.loc[name, "statistic"] == pytest.approx(wanted, abs=1e-3)
    again = pickle.loads(pickle.dumps(res))
    assert again.lr_test(3) == res.lr_test(3)


@pytest.mark.parametrize("beta", [0.7, 1.2, 3])
def test_errors_are_those_of_the_multinomial(draw, beta):
    res = fitting.fit(np.round(draw(beta, 3000, loc=0.1, scale=1.2)), step=1)
    edges = np.arange(-200.5, 201)

    def masses(p):
        return np.diff(stats.gennorm.cdf(edges, *to_gennorm(p[0] / (p[0] - 1), *p[1:])))

    point = np.array([res.beta, *res.params.iloc[1:]])
    kept = masses(point) > 1e-11
    slopes = approx_fprime(point, masses, 1e-5, centered=True)[kept]
    errors = np.sqrt(np.diag(np.linalg.inv(3000 * slopes.T / masses(point)[kept] @ slopes)))
    assert_allclose([res.beta_se, *res.bse.iloc[1:]], errors, rtol=1e-3)


@pytest.mark.parametrize("beta", [0.75, 1.4])
@pytest.mark.parametrize("skew", [False, True])
def test_a_fine_step_gives_the_plain_errors(draw, beta, skew):
    x = draw(beta)
    rounded, plain = (fitting.fit(x, step=step, skew=skew) for step in (1e-8, None))
    assert_allclose(rounded.bse, plain.bse, rtol=0.08 if beta < 1 else 2e-3)


@pytest.mark.parametrize("cov_type", ["sandwich", "bootstrap"])
def test_the_other_errors_agree(integers, cov_type):
    res = fitting.fit(integers, step=1, cov_type=cov_type, resamples=199)
    expected = fitting.fit(integers, step=1)
    assert_allclose([res.beta_se, *res.bse[1:]], [expected.beta_se, *expected.bse[1:]], rtol=0.2)


@pytest.mark.filterwarnings("ignore:.*ties")
@pytest.mark.parametrize("cov_type", ["auto", "sandwich", "bootstrap"])
@pytest.mark.parametrize(("beta", "step"), [(0.8, None), (1.5, None), (1.2, 0.01)])
def test_weights_give_the_result_of_repeated_values(draw, cov_type, beta, step):
    x = draw(beta, 6000).round(2 if step else 4)
    values, counts = np.unique(x, return_counts=True)
    options = {"step": step, "cov_type": cov_type, "resamples": 19}
    weighted, repeated = fitting.fit(values, weights=counts, **options), fitting.fit(x, **options)
    assert (weighted.nobs, weighted.warnings) == (6000, repeated.warnings)
    assert weighted.bic == pytest.approx(repeated.bic, abs=1e-5)
    assert_allclose(weighted.conf_int(), repeated.conf_int(), rtol=1e-4)
    assert weighted.plot("all", Figure().subplots(2, 2)).size == 4


@pytest.mark.parametrize("step", [None, 0.01])
def test_weights_give_the_comparison_of_repeated_values(draw, step):
    x = draw(1.3, 5000).round(2 if step else 4)
    values, counts = np.unique(x, return_counts=True)
    weighted = fitting.compare(values, weights=counts, step=step, resamples=19)
    assert_allclose(weighted, fitting.compare(x, step=step, resamples=19), rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize("step", [1.5, 0.1, 1e-6])
def test_students_t_on_rounded_values(step):
    x = step * np.round(stats.t.rvs(3, 0.2, size=900, random_state=0) / step)
    *found, value, has_maximum = fit_student(observe(x, step=step))
    assert has_maximum
    assert value == pytest.approx(loglik(stats.t(*found), x, step), abs=1e-4)
    best = optimize.minimize(lambda p: -loglik(stats.t(*p), x, step), found, method="Nelder-Mead")
    assert -best.fun < value + 1e-4


def test_the_statistic_is_scipys_where_cells_vanish(draw):
    x, args = draw(2, 300), (0.001, 0.02)
    known = {"loc": 0.001, "scale": 0.02}
    wanted = stats.goodness_of_fit(stats.norm, x, known_params=known, n_mc_samples=1).statistic
    assert anderson_darling(observe(x), stats.norm, args) == pytest.approx(wanted)
    assert anderson_darling(observe(x, step=1e-12), stats.norm, args) == pytest.approx(wanted)


def test_rounding_alone_rejects_no_model(integers):
    table = fitting.compare(integers, step=1, resamples=39)
    assert table.loc["gamma-GN", "pvalue"] > 0.1
    assert table.loc["normal", "pvalue"] == 1 / 40
    for name, gamma in (("normal", 2), ("Laplace", np.inf), ("gamma-GN", None)):
        alone = fitting.fit(integers, step=1, gamma=gamma)
        assert table.loc[name, "loglik"] == pytest.approx(alone.llf)


def test_near_ties_give_no_risk_figure_and_step_gives_the_right_one(ticked_returns):
    excess = ticked_returns() - np.linspace(0.020, 0.021, 2499) / 252
    with pytest.warns(RuntimeWarning, match='near-ties.*step="auto"'):
        plain = fitting.fit(excess)
    assert not plain.converged
    assert np.isnan(plain.value_at_risk())
    true = stats.gennorm.isf(0.01, 1.2, scale=0.01)
    assert fitting.fit(excess, step="auto").value_at_risk() == pytest.approx(true, rel=0.06)


def test_a_series_of_steps_is_matched_by_date(draw):
    days = pd.bdate_range("2020-01-01", periods=901)
    prices = pd.Series(np.round(2 * np.exp(np.r_[0, draw(1.2, 900, loc=0).cumsum()]), 2), days)
    returns, steps = fitting.log_returns(prices), 0.01 / prices
    wanted = gammagn.fit(returns, step=steps[1:].to_numpy())
    assert_allclose(fitting.fit(returns, step=steps[::-1]).params, wanted)
    with pytest.raises(ValueError, match="index of step"):
        fitting.fit(returns, step=steps[5:])
    fits = fitting.fit_many({"a": returns}, step=steps.to_frame("a"), weights=np.ones(900))
    assert_allclose(fits["a"].params, wanted)


def test_weights_follow_their_labels_on_a_default_index(draw):
    x = pd.Series(draw(1.3))
    weights = 1.0 + 3 * (x.abs() > 0.02)
    wanted = fitting.fit(x[5:].to_numpy(), weights=weights[5:].to_numpy()).params
    assert_allclose(fitting.fit(x[5:].sort_values(), weights=weights).params, wanted)


@pytest.mark.parametrize("counts", [[1, 234, 65], [100, 800, 100]])
@pytest.mark.parametrize("skew", [False, True])
def test_three_cells_cannot_give_three_parameters(counts, skew):
    with pytest.warns(RuntimeWarning) as caught:
        res = fitting.fit([-1, 0, 1], weights=counts, step=1, skew=skew)
    assert not res.converged
    assert any("only 3 different values" in str(warning.message) for warning in caught)
    assert fitting.fit([-1, 0, 1], weights=counts, step=1, gamma=2).converged


def test_an_outlier_is_placed_in_the_series_as_given(draw):
    x = pd.Series(draw(1.3), pd.date_range("2020-01-01", periods=850))
    x.iloc[:3], x.iloc[10] = np.nan, -9999
    with pytest.warns(RuntimeWarning) as caught:
        fitting.fit(x)
    assert "-9999 at position 10 (2020-01-11)" in str(caught[0].message)


def test_shares_are_not_taken_for_frequencies(draw):
    with pytest.raises(ValueError, match=r"sum to 1, .* multiply"):
        fitting.fit(draw(1.3), weights=np.full(850, 1 / 850))


@pytest.mark.parametrize("kind", ["nullable", "polars", "masked"])
def test_any_librarys_data(draw, kind):
    table = np.column_stack([draw(1.3, 300), draw(1.8, 300)])
    table[5, 0] = np.nan
    frame = pd.DataFrame(table, columns=["A", "B"])
    data = {
        "nullable": frame.astype("Float64"),
        "polars": pl.DataFrame({name: frame[name].to_numpy() for name in frame}, nan_to_null=True),
        "masked": np.ma.masked_equal(np.nan_to_num(table, nan=-999), -999),
    }[kind]
    fits, first = fitting.fit_many(data), data[:, 0] if kind == "masked" else data["A"]
    assert list(fits) == ([0, 1] if kind == "masked" else ["A", "B"])
    assert [fit.llf for fit in fits.values()] == [fitting.fit(frame[name]).llf for name in frame]
    assert (fitting.fit(first).nmissing, fitting.fit(first).name) == (
        1,
        getattr(first, "name", None),
    )
    assert fitting.compare(first, resamples=0).equals(fitting.compare(frame["A"], resamples=0))


def test_the_dates_of_a_polars_frame_are_not_fitted(draw):
    frame = pl.DataFrame({"A": draw(1.3, 300), "day": np.arange(300).astype("datetime64[D]")})
    fits = fitting.fit_many(frame)
    assert (list(fits), fits.errors) == (["A"], {})


def test_auto_fits_every_window_of_real_stocks(real_prices):
    returns = np.log(pd.read_csv(real_prices / "panel" / "stocks.csv.gz", index_col=0)).diff()[1:]
    windows = returns.to_numpy()[:8000].reshape(8, 1000, -1)
    with pytest.warns(RuntimeWarning, match="could not be fitted"):
        gammagn.fit(windows, axis=1)
    with warnings.catch_warnings(action="ignore"):
        beta = gamma_to_beta(gammagn.fit(windows, axis=1, step="auto")[0])
    assert ((beta > 0.4) & (beta < 2)).all()
