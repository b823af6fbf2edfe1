"""The scores of the shortfall, longer horizons, and the days that do not count."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import fitting
from fitting._risk._coverage import shortfall_ratio

MODELS = "garch", "independent", "historical"
VAR, ES = stats.norm.isf(0.01), stats.norm.pdf(stats.norm.isf(0.01)) / 0.01
tolerant = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def given(returns, var=VAR, es=ES, **options):
    return fitting.backtest(returns, value_at_risk=var, expected_shortfall=es, **options)


def test_scores_by_their_definitions(rng):
    y = rng.normal(size=2000)
    bt, money = given(y), given(1e6 * y, 1e6 * VAR, 1e6 * ES)
    # Patton, Ziegel and Chen (2019), equation 6, in their signs
    v, e = -VAR, -ES
    assert bt.fz_loss == pytest.approx(
        np.mean((y <= v) * (y - v) / (0.01 * e) + v / e + np.log(-e) - 1)
    )
    assert bt.shortfall_ratio == pytest.approx((VAR + np.maximum(-y - VAR, 0).mean() / 0.01) / ES)
    assert money.shortfall_ratio == pytest.approx(bt.shortfall_ratio)
    assert money.fz_loss - np.log(1e6) == pytest.approx(bt.fz_loss)
    assert np.isnan([given(y, es=None).fz_loss, given(y, es=None).shortfall_ratio]).all()


@pytest.mark.parametrize("days", [250, 3000])
def test_the_interval_of_the_ratio_covers(rng, days):
    # Beyond log(50), Laplace losses are exponential with mean 1. The true ratio here is 1.25.
    var, es = np.full(days, np.log(50)), np.full(days, (np.log(50) + 1) / 1.25)
    ends = np.array([shortfall_ratio(y, var, es, 0.01)[1:] for y in rng.laplace(size=(600, days))])
    assert np.mean((ends[:, 0] < 1.25) & (ends[:, 1] > 1.25)) > 0.91
    assert np.median(ends[:, 1] - ends[:, 0]) < 30 / days**0.5


@tolerant
@pytest.mark.parametrize("model", MODELS)
def test_periods_do_not_overlap_and_see_no_future(simulate, model):
    y = simulate(1047)
    bt = fitting.backtest(y, 0.9, 1000, model=model, horizon=10)
    assert bt.forecasts.index.equals(y.index[1000:1040:10])
    assert_allclose(bt.forecasts["returns"], y[1000:1040].to_numpy().reshape(4, 10).sum(axis=1))
    assert "4 10-day periods" in bt.verdict
    other = fitting.backtest(
        y.where(y.index < y.index[1020], 3 * y), 0.9, 1000, 1, model, horizon=10
    )
    assert_array_equal(other.forecasts.iloc[:3, 1:3], bt.forecasts.iloc[:3, 1:3])

    window = y[10:1010]
    if model == "historical":
        expected = -window.rolling(10).sum().quantile(0.1)
    else:
        fit = (fitting.fit_garch if model == "garch" else fitting.fit)(window)
        expected = fit.value_at_risk(0.9, 10, paths=50_000)
    # 200 paths beyond the 90% quantile leave an error of about 3.5%.
    assert bt.forecasts["value_at_risk"].iloc[1] == pytest.approx(expected, rel=0.15)


def test_given_forecasts_of_several_days(simulate):
    y = simulate(3000)
    daily = fitting.backtest(y, value_at_risk=pd.Series(0.07, y.index[3:]), horizon=10)
    assert daily.forecasts.index.equals(y.index[3:-9:10])
    assert daily.zone is None
    sparse = fitting.backtest(y, value_at_risk=daily.forecasts["value_at_risk"], horizon=10)
    assert sparse.forecasts.equals(daily.forecasts)
    with pytest.raises(ValueError, match="shorter horizon"):
        fitting.backtest(y[:1015], window=1000, horizon=10)


def test_weekends_do_not_flatter_given_forecasts(rng):
    closed = np.arange(2100) % 7 >= 5
    y = np.where(closed, 0, rng.normal(size=2100))
    with pytest.warns(RuntimeWarning, match="600 periods without trading"):
        bt = given(y, 2.0)
    assert bt.tests.equals(given(y[~closed], 2.0).tests)
    assert (bt.to_dict()["nobs"], bt.to_dict()["left_out"]) == (1500, 600)
    assert given(y, 2.0, step=None).to_dict()["nobs"] == len(bt.forecasts) == 2100


@tolerant
@pytest.mark.parametrize("model", MODELS)
def test_weekends_change_no_models_forecasts(simulate, model):
    y = simulate(1200)
    filled = y.asfreq("D", fill_value=0)
    a, b = fitting.backtest(y, 0.95, 500, 50, model), fitting.backtest(filled, 0.95, 700, 70, model)
    assert b.forecasts.index.equals(filled.index[700:])
    assert b.quantile_loss == pytest.approx(a.quantile_loss, rel=0.01)
    assert b.to_dict()["left_out"] == len(filled) - 700 - 700


def test_days_without_a_position_are_counted(rng):
    held = (np.arange(3000) % 100 != 0) * 1.0
    y = held * rng.normal(size=3000)
    bt = given(y, held * VAR, held * ES)
    assert bt.tests.equals(given(y[held > 0]).tests)
    assert "30 periods without a position" in bt.notes[0]
    y[0] = -1
    with pytest.warns(RuntimeWarning, match="zero or a gain in 1 of 2,971"):
        breached = given(y, held * VAR, held * ES)
    assert breached.forecasts["breach"].iloc[0]
    assert breached.shortfall_ratio == bt.shortfall_ratio


@tolerant
@pytest.mark.parametrize(("spacing", "unit"), [("MS", "month"), ("h", "bar")])
def test_other_periods_are_not_called_days(simulate, spacing, unit):
    y = simulate(600).set_axis(pd.date_range("1970-01-01", periods=600, freq=spacing))
    y.iloc[400:420] = 0
    bt, g = fitting.backtest(y, window=200, refit=100), fitting.fit_garch(y)
    assert bt.zone is None
    assert f"380 {unit}s" in bt.verdict
    said = f"{bt.summary()} {g.summary()}".replace("intraday", "").replace("\n", " ")
    assert "day" not in said.replace("time of day", "")


@tolerant
def test_returns_without_dates_are_periods(simulate):
    y = simulate(600).to_numpy().copy()
    y[400:420] = 0
    bt, g = fitting.backtest(y, window=200, refit=100), fitting.fit_garch(y)
    assert "380 periods" in bt.verdict
    assert bt.zone is not None
    assert "day" not in f"{bt.summary()} {g.summary()}"
    assert "58 10-period spans" in fitting.backtest(y, value_at_risk=0.1, horizon=10).verdict


@tolerant
def test_a_lower_level_is_advised_only_where_it_helps(simulate):
    def advice(model, level):
        return " ".join(fitting.backtest(simulate(400), level, 150, 100, model).warnings)

    assert "or a lower level" in advice("historical", 0.995)
    assert not advice("historical", 0.95)
    assert advice("garch", 0.95).endswith("of 250 or more.")
