import json
import pickle
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import fitting
from fitting._risk._clustering import shows_clustering

MODELS = "garch", "independent", "historical"
FIGURES = ["value_at_risk", "expected_shortfall"]
tolerant = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def record(days, breaches, level=0.99):
    """Test a constant forecast that is breached on these days, or on so many evenly spaced."""
    returns = np.resize([0.5, -0.5], days)
    evenly = isinstance(breaches, int)
    returns[np.linspace(1, days - 2, breaches, dtype=int) if evenly else breaches] = -2
    return fitting.backtest(returns, level, value_at_risk=1.0)


@pytest.mark.parametrize(
    ("days", "breaches", "level", "statistic"),
    [
        (1043, 57, 0.95, 0.461466),
        (1043, 17, 0.99, 3.511813),
        (4523, 253, 0.95, 3.236772),
        (1000, 0, 0.99, -2000 * np.log(0.99)),
    ],
)
def test_kupiec(days, breaches, level, statistic):
    expected = [statistic, stats.chi2.sf(statistic, 1)]
    assert_allclose(record(days, breaches, level).tests.loc["kupiec"], expected, atol=1e-6)


def test_christoffersen():
    starts = 10 + 15 * np.arange(53)
    tests = record(1043, [*starts, *(starts[:4] + 1)], 0.95).tests
    assert tests.loc["independence", "statistic"] == pytest.approx(0.25866, abs=1e-5)
    both = 0.25866 + 0.461466
    assert_allclose(tests.loc["conditional_coverage"], [both, np.exp(-both / 2)], atol=1e-5)


def test_arch_agrees(google):
    theirs = pytest.importorskip("arch.univariate.backtest")
    bt = fitting.backtest(google, 0.95, model="historical")
    pair = bt.forecasts["returns"], bt.forecasts["value_at_risk"]
    result = theirs.christoffersen_conditional_coverage(*pair, 0.05)
    assert_allclose(bt.tests.loc["conditional_coverage"], [result.stat, result.pval])


@pytest.mark.parametrize(
    ("breaches", "zone"), [(0, "green"), (4, "green"), (5, "yellow"), (9, "yellow"), (10, "red")]
)
def test_basel_counts_the_last_250_days(breaches, zone):
    assert record(500, [*range(230, 250), *range(250, 250 + breaches)]).zone == zone
    assert record(249, breaches).zone is None


@pytest.mark.parametrize(
    ("days", "breaches", "passed", "words"),
    [
        (2000, 20, True, "passes: 20 breaches in 2,000 periods, against 20.0 expected"),
        (500, 5, True, "only gross faults"),
        (2000, 45, False, "fails: 45 breaches .* too low"),
        (2000, 31, False, "fails narrowly"),
        (2000, 4, False, "too high"),
        (2000, list(range(100, 120)), False, "expected. Breaches come in runs"),
        (300, 1, None, "Too few expected breaches to judge: 1 breach in .* 500 forecast periods"),
        (300, 30, False, "too low"),
    ],
)
def test_verdicts(days, breaches, passed, words):
    bt = record(days, breaches)
    assert bt.passed is passed
    assert pd.Series([bt.verdict]).str.contains(words).all(), bt.verdict


def test_deep_breaches_condemn_the_shortfall_alone():
    returns = record(2000, 20).forecasts["returns"]
    low, right = (
        fitting.backtest(returns, value_at_risk=1, expected_shortfall=x) for x in (1.2, 2)
    )
    assert low.passed
    assert "shortfall is too low" in low.verdict
    assert "shortfall" not in right.verdict


def test_shortfall_and_quantile_loss_by_their_definitions():
    rng = np.random.default_rng(0)
    dist, scale = stats.t(4), rng.uniform(0.5, 2, 1000)
    var, es = dist.isf(0.025), dist.expect(lb=dist.isf(0.025), conditional=True)
    y = 1.1 * scale * dist.rvs(1000, random_state=rng)
    bt = fitting.backtest(y, 0.975, value_at_risk=var * scale, expected_shortfall=es * scale)
    breach = y < -var * scale
    z2 = 1 + np.sum(y * breach / (es * scale)) / 25
    assert bt.tests.loc["shortfall", "statistic"] == pytest.approx(z2)
    null = [
        1 - dist.isf(rng.uniform(0, 0.025, count)).sum() / es / 25
        for count in rng.binomial(1000, 0.025, 4000)
    ]
    assert bt.tests.loc["shortfall", "pvalue"] == pytest.approx(np.mean(null <= z2), abs=0.02)
    assert bt.quantile_loss == pytest.approx(np.mean((0.025 - breach) * (y + var * scale)))
    assert bt.breach_rate == breach.mean()


def test_true_forecasts_are_rejected_at_about_the_nominal_rate():
    rng, var = np.random.default_rng(0), np.log(10)
    options = {"level": 0.95, "value_at_risk": var, "expected_shortfall": var + 1}
    pvalues = [
        fitting.backtest(y, **options).tests["pvalue"] for y in rng.laplace(size=(400, 3000))
    ]
    assert_allclose(np.mean(np.array(pvalues) < 0.05, axis=0), 0.05, atol=0.03)


@tolerant
@pytest.mark.parametrize("refit", [1, 7])
@pytest.mark.parametrize("model", MODELS)
def test_the_future_changes_no_forecast(simulate, on_a_tick, model, refit):
    y = on_a_tick(simulate(421, 6), 1.5)
    assert (y == 0).mean() > 0.15
    other = y.copy()
    # Finer moves, which would shrink the step of their neighbours, then a crash and a halt.
    other.iloc[360:] = [*(1e-4 * np.sin(np.arange(30) + 1)), -0.4, *np.zeros(29)]
    a, b = (fitting.backtest(x, 0.95, 300, refit, model).forecasts[FIGURES] for x in (y, other))
    assert_array_equal(a.iloc[:61], b.iloc[:61])
    assert (a.iloc[-1] != b.iloc[-1]).all()
    short = fitting.backtest(y.iloc[:361], 0.95, 300, refit, model).forecasts[FIGURES]
    assert_allclose(short, a.iloc[:61], rtol=1e-13)


@pytest.mark.parametrize("options", [{}, {"gamma": 2, "skew": False}, {"step": 0.002}])
def test_garch_forecasts_are_those_of_each_window(simulate, options):
    y = simulate(760, beta=1.5)
    forecasts = fitting.backtest(y, window=700, **options).forecasts
    assert forecasts["returns"].equals(y.iloc[700:])
    for day in (0, 13, 59):
        g = fitting.fit_garch(y.iloc[day : day + 700], **options)
        expected = g.value_at_risk(), g.expected_shortfall()
        assert_allclose(forecasts[FIGURES].iloc[day], expected, rtol=3e-3)


@tolerant
def test_refits_follow_two_maxima_as_they_change_places(real_prices):
    prices = pd.read_csv(real_prices / "panel" / "stocks.csv.gz")["MRK"]
    y = np.log(prices).diff().to_numpy()[2781:3861]
    rolled = fitting.backtest(y, window=1000).forecasts["value_at_risk"]
    fits = [fitting.fit_garch(y[day : day + 1000]) for day in range(80)]
    assert np.ptp([g.params["garch"] for g in fits]) > 0.3
    assert np.mean(np.isclose(rolled, [g.value_at_risk() for g in fits], rtol=0.02)) > 0.9


@tolerant
def test_refits_keep_up_with_fresh_fits():
    # These days include 5 February 2018, when a new maximum had just overtaken the old one.
    prices = pytest.importorskip("arch.data.sp500").load()["Adj Close"]
    y = np.log(prices).diff().loc[:"2018-02-28"].to_numpy()[-330:]
    rolled = fitting.backtest(y, window=250).forecasts["value_at_risk"]
    fresh = [fitting.fit_garch(y[day : day + 250]).value_at_risk() for day in range(80)]
    assert_allclose(rolled, fresh, rtol=0.05)


def test_the_other_models_are_those_of_each_window(google):
    window = google.iloc[100:623]
    row = fitting.backtest(google, model="independent", refit=50).forecasts.iloc[149]
    fit = fitting.fit(window)
    assert_allclose(row[FIGURES].tolist(), [fit.value_at_risk(), fit.expected_shortfall()])
    row = fitting.backtest(google, model="historical").forecasts.iloc[100]
    quantile = window.quantile(0.01)
    assert_allclose(row[FIGURES].tolist(), [-quantile, -window[window <= quantile].mean()])


def test_the_variance_moves_between_fits(simulate):
    y = simulate(1100)
    var = fitting.backtest(y, window=1000, refit=500).forecasts["value_at_risk"]
    g = fitting.fit_garch(y.iloc[:1000])
    p, variances = g.params, [g.next_volatility**2]
    for e in y.iloc[1000:-1] - p["mu"]:
        news = (p["arch"] + p["leverage"] * (e < 0)) * e**2
        variances.append(p["omega"] + news + p["garch"] * variances[-1])
    quantile = (g.value_at_risk() + p["mu"]) / g.next_volatility
    assert_allclose(var, quantile * np.sqrt(variances) - p["mu"], rtol=3e-3)


def test_only_garch_passes_on_clustered_returns(simulate):
    y = simulate(5000, arch=0.08, leverage=0.1, garch=0.86, omega=1e-6)
    garch, *others = (fitting.backtest(y, 0.95, refit=50, model=model) for model in MODELS)
    assert (garch.window, len(garch.forecasts)) == (1000, 4000)
    assert garch.tests.loc["conditional_coverage", "pvalue"] > 0.01
    for other in others:
        assert "come in runs" in other.verdict
        assert other.quantile_loss > garch.quantile_loss


@pytest.mark.parametrize("model", MODELS[:2])
def test_a_halt_keeps_the_last_good_parameters(simulate, model):
    y = simulate(1000)
    y.iloc[400:750] = 0
    with pytest.warns(RuntimeWarning) as caught:
        bt = fitting.backtest(y, window=250, refit=10, model=model)
    assert 11 <= bt.failed_fits < 50
    assert f"{bt.failed_fits} of 75 windows could not be fitted" in str(caught[0].message)
    assert bt.forecasts["value_at_risk"].between(0.005, 0.2).all(), bt.forecasts.describe()


def test_days_before_the_first_good_fit(simulate):
    y = simulate(900)
    y.iloc[:300] = 0
    with pytest.warns(RuntimeWarning) as caught:
        bt = fitting.backtest(y, window=300, refit=25)
    assert any("before the first good fit" in str(item.message) for item in caught)
    assert np.isfinite(bt.forecasts[FIGURES]).all(axis=None)
    with pytest.raises(ValueError, match="none of the 10 windows"):
        fitting.backtest(y.iloc[:310], window=300)


def test_a_stock_that_seldom_moved(rrc):
    garch, historical = (fitting.backtest(rrc[:2500], refit=20, model=m) for m in MODELS[::2])
    assert garch.failed_fits == 0
    assert garch.quantile_loss < historical.quantile_loss
    assert garch.forecasts["value_at_risk"].between(0.02, 0.4).all()


@pytest.mark.parametrize(
    "dress",
    [
        lambda s: s,
        lambda s: s[::-1],
        lambda s: s.to_frame(),
        lambda s: s.tz_localize("Asia/Tokyo"),
        lambda s: s.to_period("D"),
        lambda s: s.set_axis(s.index.date),
        lambda s: s.set_axis(s.index.strftime("%Y-%m-%d")),
        lambda s: pd.concat([s, pd.Series([9.0], pd.to_datetime(["2030-01-01"]))]),
    ],
)
def test_own_forecasts_are_aligned_by_date(google, dress):
    ours = fitting.backtest(google, model="historical")
    bt = fitting.backtest(google, value_at_risk=dress(ours.forecasts["value_at_risk"]))
    assert bt.forecasts["breach"].equals(ours.forecasts["breach"])
    assert bt.tests.iloc[:3].equals(ours.tests.iloc[:3])
    assert bt.tests.loc["shortfall"].isna().all()
    assert bt.notes == ("Returns without a forecast, left out: 523.",)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"level": 99}, "use 0.99"),
        ({"model": "egarch"}, "value_at_risk="),
        ({"window": 50}, "at least 100"),
        ({"window": 1046}, "shorter"),
        ({"window": 300.5}, "integer"),
        ({"refit": 0}, "at least 1"),
        ({"model": "historical", "gamma": 2}, "leave them out"),
        ({"value_at_risk": 0.05, "window": 300}, "leave out window"),
        ({"expected_shortfall": 0.05}, "needs the value_at_risk"),
        ({"value_at_risk": -0.05}, "pass their negatives"),
        ({"value_at_risk": np.inf}, "infinite"),
        ({"value_at_risk": np.ones(10)}, "10 values for 1,046"),
        ({"value_at_risk": pd.Series([1.0], pd.to_datetime(["2005-01-03"]))}, "forecast for 1 of"),
        (
            {"value_at_risk": pd.Series([1, 1], pd.to_datetime(["2005-01-03"] * 2))},
            "repeats the label",
        ),
        ({"value_at_risk": 0.05, "expected_shortfall": 0.04}, "below value_at_risk"),
    ],
)
def test_mistakes(google, options, message):
    with pytest.raises(ValueError, match=message):
        fitting.backtest(google, **options)


def test_doubts(google):
    with pytest.warns(RuntimeWarning, match="same units"):
        fitting.backtest(google, value_at_risk=5.0)
    with pytest.warns(RuntimeWarning, match="window of 1,000 or more"):
        fitting.backtest(google, 0.999, model="historical")


def test_the_result_is_data(google):
    calls = []
    bt = fitting.backtest(google, refit=100, progress=lambda *call: calls.append(call))
    assert calls == [(done, 6) for done in range(1, 7)]
    copy = pickle.loads(pickle.dumps(bt))
    assert isinstance(copy, fitting.BacktestResult)
    assert json.loads(json.dumps(copy.to_dict(), allow_nan=False)) == bt.to_dict()
    assert bt.verdict in " ".join(str(bt.summary()).split())
    returns, line, breaches = (line.get_ydata() for line in bt.plot().lines)
    assert_array_equal(line, -bt.forecasts["value_at_risk"])
    assert_array_equal(breaches, returns[returns < line])
    plt.close("all")


def test_clustering_is_told_from_heavy_tails(simulate):
    rng = np.random.default_rng(0)
    assert np.mean([shows_clustering(rng.standard_t(2, 1000)) for _ in range(300)]) < 0.025
    assert np.mean([shows_clustering(simulate(2000, k).to_numpy()) for k in range(20)]) > 0.9


WRITINGS = {
    "offsets": lambda days: days.tz_localize("America/New_York").astype(str),
    "month first": lambda days: days.strftime("%m/%d/%Y"),
    "integers": lambda days: days.strftime("%Y%m%d").astype(int),
    "under a ticker": lambda days: pd.MultiIndex.from_product([["GOOG"], days]),
    "categories": pd.CategoricalIndex,
    "arrow": lambda days: days.astype("timestamp[us][pyarrow]"),
}


@pytest.mark.parametrize("writing", WRITINGS)
def test_newest_first_is_refused_however_dates_are_written(google, writing):
    returns = google.set_axis(WRITINGS[writing](google.index))
    assert fitting.fit_garch(returns).llf == fitting.fit_garch(google).llf
    for function in (fitting.fit_garch, fitting.backtest):
        with pytest.raises(ValueError, match="order of time"):
            function(returns[::-1])


def test_falling_row_numbers_are_doubted(google):
    with pytest.warns(RuntimeWarning, match="index falls from 1045 to 0"):
        fitting.fit_garch(google.reset_index(drop=True)[::-1])


def test_forecasts_cannot_slip_by_a_day(google):
    returns = google.set_axis(range(1, len(google) + 1))
    own = 2.33 * returns.rolling(20).std().shift()
    with pytest.raises(ValueError, match=r"numbered from 0, and the data .* from 1"):
        fitting.backtest(returns, value_at_risk=own.reset_index(drop=True))
    by_position = fitting.backtest(returns, value_at_risk=own.to_numpy())
    assert by_position.forecasts.equals(fitting.backtest(returns, value_at_risk=own).forecasts)


def test_dates_in_a_polars_frame_or_with_offsets_align(google):
    own = 2.33 * google.rolling(20).std().shift().dropna()
    wanted = fitting.backtest(google, value_at_risk=own).quantile_loss
    returns, forecasts = (pl.from_pandas(series.reset_index()) for series in (google, own))
    assert fitting.backtest(returns, value_at_risk=forecasts).quantile_loss == wanted
    offsets = own.set_axis(WRITINGS["offsets"](own.index))
    assert fitting.backtest(google, value_at_risk=offsets).quantile_loss == wanted
    assert fitting.fit(returns).llf == fitting.fit(google).llf


def test_a_shortfall_in_percent_is_doubted(google):
    with pytest.warns(RuntimeWarning, match="same units"):
        fitting.backtest(google, value_at_risk=0.06, expected_shortfall=7.5)


def test_a_run_condemns_even_a_short_record(simulate):
    returns = simulate(300)
    returns.iloc[100:107] = -0.2
    assert "in runs" in fitting.backtest(returns, value_at_risk=0.1).verdict


@tolerant
def test_refits_do_not_stay_on_a_fixed_decay(real_prices):
    prices = pd.read_csv(real_prices / "panel" / "stocks.csv.gz", index_col=0)["AMD"]
    returns = np.diff(np.log(prices.to_numpy()))[:1400]
    forecasts = fitting.backtest(returns).forecasts["value_at_risk"].to_numpy()
    fresh = [fitting.fit_garch(returns[day : day + 700]).value_at_risk() for day in (200, 350, 500)]
    assert_allclose(forecasts[[200, 350, 500]], fresh, rtol=0.02)


@tolerant
def test_a_gross_error_invents_no_ties(google):
    spoilt = google.mask(google.index == google.index[300], -9999)
    fit = fitting.fit_garch(spoilt)
    assert fit.nobs == len(google)
    assert not any("tied" in text for text in (*fit.warnings, *fit.notes) if "Look for" not in text)


@tolerant
def test_days_filled_forward_do_not_count_and_hide_no_clustering():
    returns = fitting.log_returns(fitting.example_prices().asfreq("D").ffill())
    assert "in 523 days" in fitting.backtest(returns, refit=100).verdict
    assert not any("no clear clustering" in note for note in fitting.fit_garch(returns).notes)


@pytest.mark.parametrize("model", ["garch", "historical"])
def test_a_short_window_is_offered_a_lower_level_only_if_that_helps(model):
    returns = fitting.log_returns(fitting.example_prices())["GOOG"][-400:]
    options = {"model": model, "window": 150, **({"refit": 250} if model == "garch" else {})}
    with pytest.warns(RuntimeWarning, match="say little about this model's tail") as caught:
        fitting.backtest(returns, 0.995, **options)
    is_offered = any("a lower level" in str(each.message) for each in caught)
    with warnings.catch_warnings(action="ignore"):
        lower = fitting.backtest(returns, 0.9, **options)
    assert is_offered == (not any("say little" in text for text in lower.warnings))
