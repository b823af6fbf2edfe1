import re
import sys

import numpy as np
import pandas as pd
import pytest

import fitting

QUICK = "--horizon 1 --refit 200"


@pytest.fixture(scope="module")
def google():
    return fitting.example_prices()["GOOG"].rename_axis("Date")


def test_the_example_fits_one_screen(run, tmp_path, google):
    result = run("risk --example --refit 25 --plot risk.png")
    assert (result.status, result.err) == (0, "")
    assert len(result.out.splitlines()) <= 32
    g = fitting.fit_garch(fitting.log_returns(google))
    (next_day,) = [line for line in result.out.splitlines() if re.match(r" 1-day +\d", line)]
    assert f"{g.value_at_risk():.4g} ({-np.expm1(-g.value_at_risk()):.2%})" in next_day
    for words in ("Model: GJR-GARCH", "GPD", "shortfall ratio", "FZ0", "Basel", "historical"):
        assert words in result.out
    assert "The 10-day figures are untested" in result.out
    assert (tmp_path / "risk.png").stat().st_size > 10_000


def test_the_models_own_tails_give_the_figures_of_release_0_2_0(run):
    result = run(f"risk --example --tail model {QUICK}")
    assert "0.123 (11.57%)" in result.out
    assert "0.1508 (13.96%)" in result.out
    assert "GPD" not in result.out


def test_json_holds_what_the_library_gives(run, google):
    (data,) = run("risk --example --level 0.975 --horizon 3 --window 400 --refit 50 --json").json
    returns = fitting.log_returns(google)
    g = fitting.fit_garch(returns)
    assert data["garch"] == g.to_dict()
    for row, horizon in zip(data["risk"], (1, 3), strict=True):
        assert row["value_at_risk"] == g.value_at_risk(0.975, horizon)
        assert row["expected_shortfall"] == g.expected_shortfall(0.975, horizon)
        lost = np.sort(100 - 100 * np.exp(g.simulate(horizon, 10**6, 1).sum(axis=1)))[-25_000:]
        assert row["value_at_risk_percent"] == pytest.approx(lost[0], rel=0.01)
        assert row["expected_shortfall_percent"] == pytest.approx(lost.mean(), rel=0.01)
        assert row["expected_shortfall_percent"] < -100 * np.expm1(-row["expected_shortfall"])
    for found, model in zip(data["backtests"], ("garch", "independent", "historical"), strict=True):
        assert found == fitting.backtest(returns, 0.975, 400, 50, model).to_dict()
    assert data["window_value_at_risk"] == fitting.fit_garch(returns[-400:]).value_at_risk(0.975)


def test_a_portfolio(run, google):
    both = pd.DataFrame({"a": google, "b": google.to_numpy()[::-1]})
    both["a"].to_csv("a.csv")
    both["b"].iloc[5:].to_csv("b.csv")
    (data,) = run("risk a.csv b.csv --weights 0.7,0.3 --horizon 1 --refit 200 --json").json
    g = fitting.fit_garch(fitting.log_returns(both.iloc[5:]) @ [0.7, 0.3])
    assert data["weights"] == {"a": 0.7, "b": 0.3}
    assert data["risk"][0]["value_at_risk"] == pytest.approx(g.value_at_risk())


@pytest.mark.parametrize("weights", ["60,40", "2,-1"])
def test_weights_that_are_no_shares_get_no_percentage(run, google, weights):
    google.rename("p").to_csv("p.csv")
    result = run(f"risk --example p.csv --weights {weights} --horizon 1 --refit 200")
    assert "in percent only for positive weights" in result.out
    assert "percentage of the holding" not in result.out


def test_returns_in_unknown_units_get_no_percentage(run, google):
    (100 * fitting.log_returns(google)).to_csv("r.csv")
    (row,) = run("risk r.csv --returns --horizon 1 --refit 200 --json").json[0]["risk"]
    wanted = 100 * fitting.fit_garch(fitting.log_returns(google)).value_at_risk()
    assert row["value_at_risk"] == pytest.approx(wanted, rel=1e-4)
    assert row["value_at_risk_percent"] is None
    assert "the file's units" in run("risk r.csv --returns --horizon 1 --refit 200").out


def test_a_file_of_profits_in_money_is_shown_without_exponents(run, google):
    gains = 1e6 * google.pct_change().dropna()
    gains.to_csv("gains.csv")
    screen = run(f"risk gains.csv --returns {QUICK}").out
    shown = re.search(r" 1-day +([\d,]+) ", screen)[1].replace(",", "")
    assert float(shown) == pytest.approx(fitting.fit_garch(gains).value_at_risk(), rel=1e-4)


def test_one_failure_stops_nothing_else_in_any_number_of_processes(run, google):
    for name, days in {"long": 1000, "[short]": 50, "middling": 150}.items():
        google.iloc[-days:].rename("Close").to_csv(f"{name}.csv")
    line = "risk long.csv [short].csv absent.csv middling.csv --horizon 1 --refit 200"
    result = run(line, "--json")
    long, short, absent, middling = result.json
    assert result.status == 1
    assert long["error"] is None
    assert long.keys() == short.keys() == absent.keys()
    assert "`gammagn fit`" in short["error"]
    assert middling["risk"]
    assert "a backtest needs at least 200" in middling["error"]
    assert run(line, "--json", "--workers", 2).json == result.json
    assert "middling: 149 returns" in run(line, "--plot", "all.svg").out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--example --window 20", "--window 20 is too few"),
        ("--example --window 5000 --horizon 1", "--window is 5,000 days"),
        ("--example --level 99", "use 0.99"),
        ("--example --weights 1", "--weights needs at least two"),
        ("--example p.csv --weights 1,nan", "must be finite"),
        ("--example p.csv --weights 1,2,3", "3 numbers for 2 series"),
        ("p.csv --returns", "leave out --returns"),
        ("--example p.csv --holdings goog=1", "holding 'goog'; choose among 'GOOG', 'p'"),
        ("--example --holdings GOOG=10,000", "none inside an amount"),
        ("--example p.csv --holdings GOOG=10,000,p=5", "none inside an amount"),
        ("--example --holdings GOOG", "NAME=AMOUNT"),
        ("--example --holdings GOOG=1 --holdings GOOG=2", "twice"),
        ("--example --holdings GOOG=1 p=2", "for --holdings put commas"),
        ("--example --holdings GOOG=0", "nothing is held"),
        ("--example p.csv --holdings p=1 --weights 1,1", "give one of them"),
        ("p.csv --returns --holdings p=1", "--holdings needs prices"),
        ("p.csv --returns --range", "--range needs prices"),
        ("--example p.csv --holdings GOOG=1,p=1 --range", "leave out --range"),
    ],
)
def test_mistakes(run, google, line, message):
    google.rename("p").to_csv("p.csv")
    result = run(f"risk {line}")
    assert result.status == 1
    assert message in result.err


def test_fit_points_here_only_if_returns_cluster(run, prices):
    options = "--resamples 0 --horizon 1"
    assert "`gammagn risk`" in run(f"fit --example {options}").out
    assert "`gammagn risk`" in run(f"fit --example {options} --json").json[0]["notes"][-1]
    prices(0).to_csv("calm.csv")
    assert "gammagn risk" not in run(f"fit calm.csv {options}").out


def test_holdings_give_figures_and_backtests_in_money(run, google):
    both = pd.DataFrame({"A, Inc.": google, "B=X": google.to_numpy()[::-1], "C": google[::3]})
    both.to_csv("three.csv")
    holdings = "--holdings", "A, Inc.=1e6, B=X=-400000"
    (data,) = run(f"risk three.csv {QUICK} --json", *holdings).json
    gains = both[["A, Inc.", "B=X"]].pct_change()[1:] @ [1e6, -4e5]
    (row,) = data["risk"]
    assert row["value_at_risk"] == pytest.approx(fitting.fit_garch(gains).value_at_risk(), rel=1e-4)
    assert row["value_at_risk_percent"] is None
    wanted = fitting.backtest(gains, refit=200).quantile_loss
    assert data["backtests"][0]["quantile_loss"] == pytest.approx(wanted, rel=1e-3)
    assert data["holdings"] == {"A, Inc.": 1e6, "B=X": -4e5}
    screen = run(f"risk three.csv {QUICK}", *holdings).out
    assert f" {row['value_at_risk']:,.0f} " in screen
    assert "in money" in screen


def test_the_range_of_a_file_a_ticker_and_the_example(run, fake_yahoo):
    from matplotlib import cbook

    with np.load(cbook.get_sample_data("goog.npz", asfileobj=False)) as archive:
        bars = pd.DataFrame(archive["price_data"]).set_index("date")[["high", "low", "close"]]
    bars.to_csv("bars.csv")
    bars["close"].to_csv("closes.csv")
    fake_yahoo.add("ACME", bars["close"], high=bars["high"], low=bars["low"])
    sources = "closes.csv bars.csv --ticker ACME --refresh --example --end 2008-10-15"
    closes, *others = run(f"risk {sources} --range {QUICK} --json").json
    assert "no high and low" in closes["error"]
    assert fake_yahoo.charts == ["ACME"]

    returns, ranges = fitting.log_returns(bars["close"]), fitting.read_ranges(bars).iloc[:, 0]
    g, bt = (
        fitting.fit_garch(returns, realized=ranges),
        fitting.backtest(returns, refit=200, realized=ranges),
    )
    assert len(others) == 3
    for data in others:
        assert data["garch"]["realized"] == pytest.approx(g.params["realized"], rel=1e-4)
        assert data["risk"][0]["value_at_risk"] == pytest.approx(g.value_at_risk(), rel=1e-4)
        assert data["backtests"][0]["fz_loss"] == pytest.approx(bt.fz_loss, rel=1e-3)
    (short,) = run(f"risk --example --range --holdings GOOG=-1e4 {QUICK} --json").json
    assert (short["error"], short["garch"]["realized"] > 0) == (None, True)


def test_the_horizon_is_backtested_where_the_history_allows(run, google):
    line = "risk --example --level 0.9 --horizon 5 --refit 200"
    tested = run(line, "--json").json[0]["horizon_backtest"]
    wanted = fitting.backtest(fitting.log_returns(google), 0.9, refit=200, horizon=5)
    assert tested == wanted.to_dict()
    assert (tested["horizon"], tested["nobs"]) == (5, 523 // 5)
    assert f"GARCH, 5-day: {wanted.verdict}" in run(line).out


@pytest.mark.parametrize(("frequency", "unit"), [("MS", "month"), ("h", "bar")])
def test_other_periods_are_never_called_days(run, google, frequency, unit):
    dates = pd.date_range("1950-01-01", periods=700, freq=frequency, name="Date")
    google[-700:].set_axis(dates).to_csv("p.csv")
    for line in ("risk p.csv --level 0.95 --refit 200", "fit p.csv --resamples 0"):
        result = run(line, "--horizon", 2)
        assert f"2-{unit}, simulated" in result.out
        assert not re.search(r"\bdays?\b|daily|Basel", result.out)
        assert ("time of day is ignored" in result.err) == (unit == "bar" and "risk" in line)


def test_a_negative_loss_is_called_a_gain(run, google):
    moves = np.log(google).diff().fillna(0) + 0.2
    np.exp(moves.cumsum() / 100).to_csv("rises.csv")
    result = run(f"risk rises.csv {QUICK}")
    assert "A negative loss is a gain" in result.out
    assert "fitting." not in result.out + result.err


def test_a_peg_is_named_before_any_figure(run, google, monkeypatch):
    google.mask(np.arange(len(google)) >= len(google) - 600).ffill().to_csv("peg.csv")
    monkeypatch.setattr("sys.stderr", sys.stdout)
    result = run(f"risk peg.csv {QUICK}")
    assert "The price has not moved for 600 days" in result.out.splitlines()[0]
    assert result.status == 0
