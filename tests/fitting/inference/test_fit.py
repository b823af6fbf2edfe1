import json
import math
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import fitting
from gammagn import to_gennorm


def test_the_fit_is_scipys_maximum(draw):
    x = draw(1.5)
    res = fitting.fit(x)
    peer = stats.gennorm.fit(x)
    assert res.converged
    assert list(res.params.index) == ["gamma", "loc", "scale"]
    assert_allclose(to_gennorm(*res.params), peer, rtol=1e-3, atol=1e-5)
    assert res.llf >= stats.gennorm.logpdf(x, *peer).sum() - 1e-9
    assert res.llf == pytest.approx(res.dist.logpdf(x).sum())
    assert res.llf == pytest.approx(res.starts["loglik"].max())
    assert (res.aic, res.bic) == pytest.approx((6 - 2 * res.llf, 3 * math.log(850) - 2 * res.llf))


def test_gamma_fixed_at_two_is_the_textbook_normal_fit(draw):
    x = draw(2)
    res = fitting.fit(x, gamma=2)
    assert res.fixed == ("gamma",)
    assert_allclose(res.params, [2, x.mean(), x.std()], rtol=1e-6)
    assert_allclose(res.bse, [np.nan, x.std() / 850**0.5, x.std() / 1700**0.5], rtol=1e-6)
    assert_allclose(
        res.conf_int(0.1).loc["loc"], stats.norm.interval(0.9, *res.dist.args[1:2], res.bse["loc"])
    )
    assert res.aic == pytest.approx(4 - 2 * res.llf)
    assert res.tests.empty


@pytest.mark.parametrize("beta", [0.7, 1.5])
@pytest.mark.parametrize("mask", range(16))
def test_any_parameters_can_be_fixed(draw, beta, mask):
    truth = {"gamma": beta / (beta - 1), "xi": 1.2, "loc": 0.001, "scale": 0.02}
    fixed = {name: value for i, (name, value) in enumerate(truth.items()) if mask >> i & 1}
    res = fitting.fit(draw(beta, xi=1.2), skew=True, **fixed)
    assert res.fixed == tuple(fixed)
    assert res.params[list(fixed)].to_dict() == pytest.approx(fixed)
    assert list(res.bse.index[res.bse.isna()]) == list(fixed)
    for name in truth.keys() - fixed.keys():
        assert abs(res.params[name] - truth[name]) < 4 * res.bse[name]


def test_the_papers_range_stops_at_laplace(draw):
    x = draw(0.7)
    with pytest.warns(RuntimeWarning, match="Laplace"):
        res = fitting.fit(x, paper_range=True)
    assert res.params["gamma"] == np.inf
    assert res.llf == pytest.approx(stats.laplace.logpdf(x, *stats.laplace.fit(x)).sum())
    assert res.beta_interval()[0] == 1 < res.beta_interval()[1]
    assert res.conf_int().loc["gamma", 1] == np.inf
    assert res.tests.loc["Laplace", "pvalue"] == pytest.approx(1, abs=1e-4)
    assert res.bse["scale"] == pytest.approx(res.params["scale"] / 850**0.5)
    assert res.to_dict()["gamma"] is None


def test_a_test_on_the_edge_of_the_papers_range_halves_its_pvalue(draw):
    x = draw(1.15)
    free, held = (fitting.fit(x, paper_range=flag).lr_test(np.inf) for flag in (False, True))
    assert held.pvalue == pytest.approx(free.pvalue / 2, rel=1e-4)


def test_ratio_tests_against_scipys_own_fits(draw):
    x = draw(1.2)
    res = fitting.fit(x)
    for name, family in (("normal", stats.norm), ("Laplace", stats.laplace)):
        statistic = 2 * (res.llf - family.logpdf(x, *family.fit(x)).sum())
        assert_allclose(res.tests.loc[name], [statistic, 1, stats.chi2.sf(statistic, 1)], rtol=1e-5)


def test_the_test_of_symmetry(draw):
    x = draw(1.4, xi=1.3)
    res = fitting.fit(x, skew=True)
    assert res.tests["df"].to_dict() == {"normal": 2, "Laplace": 2, "symmetry": 1}
    assert res.tests.loc["symmetry", "statistic"] == pytest.approx(
        2 * (res.llf - fitting.fit(x).llf)
    )
    assert res.tests.loc["symmetry", "pvalue"] < 1e-3
    assert res.llf == pytest.approx(res.dist.logpdf(x).sum())
    assert fitting.fit(draw(1.4), skew=True).tests.loc["symmetry", "pvalue"] > 0.01


def test_the_profile_interval_ends_where_an_independent_profile_has_dropped(draw):
    x = draw(1.5, loc=0, scale=1)
    res = fitting.fit(x)
    for beta in res.beta_interval(0.1):
        best = optimize.minimize(
            lambda t, b: -stats.gennorm.logpdf(x, b, t[0], np.exp(t[1])).sum(), [0, 0], (beta,)
        )
        assert 2 * (res.llf + best.fun) == pytest.approx(stats.chi2.ppf(0.9, 1), abs=1e-3)
        assert res.profile(beta) == pytest.approx(-best.fun)


def test_the_interval_for_gamma_can_pass_through_infinity(draw):
    res = fitting.fit(draw(1.0))
    low, high = res.beta_interval(0.001)
    assert low < 1 < high
    assert_allclose(res.conf_int(0.001).loc["gamma"], [high / (high - 1), low / (low - 1)])
    assert "passes through infinity" in str(res.summary(0.001))


@pytest.mark.parametrize("beta", [0.7, 1.5])
@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_units_do_not_matter(draw, beta, unit):
    x = draw(beta)
    plain, scaled = fitting.fit(x), fitting.fit(x * unit)
    units = np.array([1, unit, unit])
    assert_allclose(scaled.bse / units, plain.bse, rtol=1e-4)
    assert_allclose(scaled.conf_int() / units[:, None], plain.conf_int(), rtol=1e-3)


def test_results_pickle_and_are_strict_json(draw):
    res = fitting.fit(pd.Series(draw(0.7), name="ACME"))
    data = json.loads(json.dumps(res.to_dict(), allow_nan=False))
    assert pickle.loads(pickle.dumps(res)).to_dict() == data
    assert (data["name"], data["nobs"], data["converged"]) == ("ACME", 850, True)
    assert data["se"] == {**res.bse, "beta": res.beta_se}
    assert [data[key] for key in ("gamma", "loc", "scale", "beta")] == [*res.params, res.beta]
    assert (data["loglik"], data["warnings"]) == (res.llf, [])


def test_the_result_keeps_its_own_data(draw):
    x = draw(1.5)
    res = fitting.fit(x)
    x[:] = 0
    assert res.profile(res.beta) == pytest.approx(res.llf)


def test_the_summary_shows_the_fit_and_a_better_rival():
    res = fitting.fit(pd.Series(np.random.default_rng(0).standard_t(2, 2000), name="ACME"))
    text = str(res.summary())
    for part in ("ACME", f"{res.llf:.3f}", f"{res.beta:.5g}", "Test of Laplace", "Student's t"):
        assert part in text


@pytest.mark.parametrize("cov_type", ["auto", "sandwich", "bootstrap"])
def test_a_fit_on_a_bound_warns_and_gives_no_standard_errors(draw, cov_type):
    tied = np.where(np.arange(850) % 2, 0, draw(1.3, loc=0))
    flat = np.random.default_rng(0).permutation(np.linspace(-1, 1, 200))
    for x, cause in ((tied, "ti(ed|es)|equal"), (flat, "uniform")):
        with pytest.warns(RuntimeWarning) as caught:
            res = fitting.fit(x, cov_type=cov_type)
        assert tuple(str(w.message) for w in caught) == res.warnings
        assert pd.Series(res.warnings).str.count(cause).any()
        assert res.bse.isna().all()
        assert json.loads(json.dumps(res.to_dict(), allow_nan=False))["se"]["beta"] is None
        assert "Warning:" in str(res.summary())


def test_missing_values_are_dropped_and_counted(draw):
    x = draw(1.5)
    padded = [np.nan, *x]
    for data in (padded, pd.Series(padded, dtype="Float64"), [None, *x]):
        res = fitting.fit(data)
        assert (res.nobs, res.nmissing, res.llf) == (850, 1, fitting.fit(x).llf)
        assert res.notes == ("Missing values dropped: 1.",)
    assert fitting.fit(np.ma.masked_equal([-999, *x], -999)).nmissing == 1


def test_one_column_is_a_series(draw):
    x = draw(1.5)
    assert fitting.fit(pd.DataFrame({"ACME": x})).name == "ACME"
    assert fitting.fit(x[:, None]).to_dict() == fitting.fit(x).to_dict()


def test_prices_are_noticed_and_other_positive_data_are_not(draw):
    with pytest.warns(RuntimeWarning) as caught:
        fitting.fit(100 * np.exp(draw(1.5).cumsum()))
    assert "log_returns" in str(caught[0].message)
    assert not fitting.fit(100 + draw(1.5)).warnings


def test_a_short_series_warns(draw):
    with pytest.warns(RuntimeWarning) as caught:
        fitting.fit(draw(1.5, n=30))
    assert "only 30 observations" in str(caught[0].message)
    assert fitting.fit(draw(2, n=5), gamma=2).nobs == 5


@pytest.mark.parametrize(
    ("data", "error", "message"),
    [
        ([0.1, -0.2, 0.3, 0.0, 0.2], ValueError, "got 5 and need at least 10.*fix beta"),
        ([], ValueError, "got 0"),
        ([np.nan] * 20, ValueError, "after dropping 20 missing"),
        ([1.0] * 20, ValueError, "all 20 observations equal 1"),
        ([0.1, -np.inf] * 20, ValueError, "infinite.*index 1"),
        (["0.1", "n/a"] * 20, ValueError, "'n/a' at index 1"),
        (pd.DataFrame({"a": [1], "b": [2]}), ValueError, "'a', 'b'.*fit_many"),
        (pd.date_range("2024-01-01", periods=20), TypeError, "datetime"),
        (np.ones(20) * 1j, TypeError, "complex"),
        (Path("prices.csv"), TypeError, "read_prices"),
        (None, TypeError, "NoneType"),
    ],
)
def test_bad_data_is_explained(data, error, message):
    with pytest.raises(error, match=message):
        fitting.fit(data)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"gamma": 0.5}, ValueError, "use gamma = -1"),
        ({"gamma": "2"}, TypeError, "one number"),
        ({"gamma": -1, "paper_range": True}, ValueError, "paper's range"),
        ({"scale": 0}, ValueError, "scale must be positive"),
        ({"xi": -1}, ValueError, "xi must be positive"),
        ({"loc": np.nan}, ValueError, "loc must be finite"),
        ({"cov_type": "HC0"}, ValueError, "sandwich"),
        ({"resamples": 2}, ValueError, "at least 19"),
    ],
)
def test_bad_options_are_explained(draw, options, error, message):
    with pytest.raises(error, match=message):
        fitting.fit(draw(1.5), **options)


def test_bad_questions_are_explained(draw):
    x = draw(1.5)
    with pytest.raises(ValueError, match=r"0\.05 gives a 95%"):
        fitting.fit(x).conf_int(0.95)
    with pytest.raises(ValueError, match="beta must be positive"):
        fitting.fit(x).profile([1, -1])
    with pytest.raises(ValueError, match="gamma was fixed"):
        fitting.fit(x, gamma=2).lr_test(3)
    with pytest.raises(ValueError, match="outside the range"):
        fitting.fit(x, paper_range=True).lr_test(-1)
