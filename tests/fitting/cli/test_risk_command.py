import numpy as np
import pandas as pd
import pytest

import fitting


@pytest.fixture(scope="module")
def google():
    return fitting.example_prices()["GOOG"].rename_axis("Date")


def test_the_example_fits_one_screen(run, tmp_path):
    result = run("risk --example --refit 25 --plot risk.png")
    assert (result.status, result.err) == (0, "")
    assert len(result.out.splitlines()) <= 32
    for words in (
        "2.44% in the long run",
        "11.57%",
        "10-day, simulated",
        "independent",
        "historical",
    ):
        assert words in result.out
    assert (tmp_path / "risk.png").stat().st_size > 10_000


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
    assert row["value_at_risk"] == pytest.approx(12.30, abs=0.01)
    assert row["value_at_risk_percent"] is None
    assert "the file's units" in run("risk r.csv --returns --horizon 1 --refit 200").out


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
