import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import fitting
from fitting._prices import example_prices
from gammagn import gammagn, multivariate_gammagn

QUICK = "--resamples 0 --horizon 1"


def test_the_example_runs_the_main_job(run):
    result = run("fit --example")
    assert (result.status, result.err) == (0, "")
    for words in ("goog.npz", "1,046 log returns", "std error", "10-day, simulated", "Student's t"):
        assert words in result.out


def test_json_has_the_likelihoods_maximum_and_the_distributions_risk(run):
    (fit,) = run("fit --example --json --resamples 0").json
    x = np.diff(np.log(example_prices()["GOOG"]))
    theirs = stats.gennorm.fit(x)
    assert fit["beta"] == pytest.approx(theirs[0], rel=1e-2)
    assert fit["loglik"] >= stats.gennorm.logpdf(x, *theirs).sum()
    assert set(fit["se"]) == {"gamma", "beta", "loc", "scale"}
    assert (fit["name"], fit["nobs"], fit["converged"], fit["warnings"]) == ("GOOG", 1046, True, [])

    dist = gammagn(fit["gamma"], fit["loc"], fit["scale"])
    assert dist.cdf(-fit["risk"][0]["value_at_risk"]) == pytest.approx(0.01)
    sums = stats.gennorm.rvs(*theirs, size=(200_000, 10), random_state=0).sum(axis=1)
    assert fit["risk"][1]["value_at_risk"] == pytest.approx(-np.quantile(sums, 0.01), rel=0.02)


def test_laplace_is_null_and_model_options_arrive(run):
    (fit,) = run(f"fit --example --json {QUICK} --gamma inf --loc 0 --skew").json
    assert (fit["gamma"], fit["beta"], fit["loc"]) == (None, 1, 0)
    assert fit["se"]["xi"] > 0


def test_one_bad_source_does_not_stop_the_rest(run, prices):
    prices(0).to_csv("good.csv")
    prices(1, days=5).to_csv("short.csv")
    result = run(f"fit missing.csv good.csv short.csv good.csv --json {QUICK}")
    assert result.status == 1
    assert [(fit["name"], fit["nobs"]) for fit in result.json] == [
        ("missing.csv", 0),
        ("good", 599),
        ("short", 0),
        ("good (2)", 599),
    ]
    assert [line[:6] for line in result.err.splitlines()] == ["error:"] * 2


def test_a_period_applies_to_files(run, prices):
    prices(0).to_csv("a.csv")
    (fit,) = run(f"fit a.csv --start 2022-02-01 --end 2023-01-02 --json {QUICK}").json
    assert fit["nobs"] == len(pd.bdate_range("2022-02-01", "2023-01-01")) - 1


def test_returns_without_dates_and_prices_passed_as_returns(run, prices):
    x = gammagn.rvs(3, size=300, random_state=0)
    np.savetxt("errors.txt", x)
    (fit,) = run(f"fit errors.txt --returns --json {QUICK}").json
    assert fit["gamma"] == pytest.approx(gammagn.fit(x)[0])
    prices(0).to_csv("a.csv")
    assert "look like prices" in run(f"fit a.csv --returns {QUICK}").err


def test_tickers(run, prices, fake_yahoo):
    fake_yahoo.add("^GSPC", prices(0), adjusted=prices(1))
    result = run(f"fit --ticker ^GSPC --ticker NOPE --unadjusted --json {QUICK}")
    assert result.json[0]["loglik"] == pytest.approx(fitting.fit(np.diff(np.log(prices(0)))).llf)
    assert result.status == 1
    assert "NOPE" in result.err


def test_names_stay_text(run, prices):
    name = "[red]US$ \\frac{ in A$[/blink]\x1b[2J"
    pd.DataFrame({name: prices(0), "b": prices(1)}).to_csv("wide.csv")
    for extra in ("", "--joint"):
        result = run(f"fit wide.csv {QUICK} {extra} --plot fit.png")
        assert result.status == 0
        assert "[red]US$ \\frac{ in A$[/blink]" in result.out
        assert "\x1b" not in result.out
        assert Path("fit.png").read_bytes().startswith(b"\x89PNG")
        Path("fit.png").unlink()


def test_joint_aligns_prices_before_taking_returns(run, prices):
    a, b = prices(0), prices(1)
    a.drop(a.index[10::25]).to_csv("a.csv")
    b.drop(b.index[3::40]).to_csv("b.csv")
    (fit,) = run("fit a.csv b.csv --joint --weights 1.5,-0.5 --json --horizon 1").json
    shared = a.index.drop(a.index[10::25]).intersection(b.index.drop(b.index[3::40]))
    returns = np.diff(np.log([a[shared], b[shared]])).T
    loc, shape, gamma = multivariate_gammagn.fit(returns)
    assert fit["nobs"] == len(returns)
    assert_allclose(fit["shape"], shape, rtol=1e-5)

    losses = -multivariate_gammagn(loc, shape, gamma).rvs(10**6, 0) @ [1.5, -0.5]
    (risk,) = fit["risk"]
    assert risk["value_at_risk"] == pytest.approx(np.quantile(losses, 0.99), rel=0.01)
    tail = losses[losses > risk["value_at_risk"]]
    assert risk["expected_shortfall"] == pytest.approx(tail.mean(), rel=0.01)


def test_help_has_examples_and_loads_nothing_heavy():
    code = """
import sys
from fitting._cli import main
for command in ("fit", "study", "paper", "sample"):
    try:
        main([command, "--help"])
    except SystemExit as stop:
        assert stop.code == 0
assert not {"numpy", "pandas", "numba", "scipy"} & set(sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).count("Examples:") == 4


def test_with_gamma_fixed_a_few_returns_are_enough(run, prices):
    prices(0, 8).to_csv("few.csv")
    assert "fix beta" in run("fit few.csv").err
    (result,) = run("fit few.csv --gamma 2 --horizon 1 --json").json
    assert (result["nobs"], result["models"], result["error"]) == (7, [], None)
    assert "value at risk" in run("fit few.csv --gamma 2 --horizon 1").out


def test_beta_fixes_the_shape_as_gamma_does(run, prices):
    pd.DataFrame({"a": prices(0, 60), "b": prices(1, 60)}).to_csv("two.csv")
    for line in (f"fit two.csv {QUICK} --json", f"fit two.csv --joint {QUICK} --json"):
        by_beta, by_gamma = run(line, "--beta", 0.5).json[0], run(line, "--gamma", -1).json[0]
        assert (by_beta["beta"], by_beta["loglik"]) == (0.5, by_gamma["loglik"])


@pytest.mark.parametrize(
    ("flags", "limits"),
    [
        ("--censor -1.5,2", {"censor": (-1.5, 2)}),
        ("--truncate -inf 2", {"truncate": (-np.inf, 2)}),
        ("--censor=,2 --truncate -1.5,inf", {"censor": (-np.inf, 2), "truncate": (-1.5, np.inf)}),
    ],
)
def test_censoring_and_truncation_reach_the_fit_and_its_rivals(run, flags, limits):
    x, (low, high) = gammagn.rvs(3, size=600, random_state=0), limits.get("truncate", (-99, 99))
    x = x[(low < x) & (x < high)].clip(*limits.get("censor", (-99, 99)))
    np.savetxt("x.txt", x)
    (found,) = run(f"fit {flags} x.txt --returns {QUICK} --json").json
    wanted = fitting.fit(x, **limits)
    assert (found["beta"], found["loglik"]) == pytest.approx((wanted.beta, wanted.llf))
    models = {row["model"]: row["loglik"] for row in found["models"]}
    assert models["gamma-GN"] == pytest.approx(wanted.llf)


def test_the_advice_for_clipped_values_works(run):
    np.savetxt("x.txt", np.random.default_rng(0).laplace(0, 3, 5000).round().clip(-7, 7))
    line = f"fit x.txt --returns --step 1 {QUICK} --json"
    advice = re.search(r"--censor low,high, where low is (\S+) and high is (\d+)", run(line).err)
    (fit,) = run(f"{line} --censor {advice[1]},{advice[2]}").json
    assert (fit["beta"], fit["warnings"]) == (pytest.approx(1, abs=0.2), [])


def test_the_estimates_are_printed_before_the_slow_work_starts(run, capsys, monkeypatch):
    def interrupt(*_, **__):
        assert "std error" in capsys.readouterr().out
        raise ValueError("interrupted")

    monkeypatch.setattr("fitting._cli._fit.loss_figures", interrupt)
    monkeypatch.setattr("fitting._cli._fit.compare", interrupt)
    assert "interrupted" in run("fit --example").err
