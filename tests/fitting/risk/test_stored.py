"""Every reference figure here was computed by release 0.2.0; see stored/make.py."""

import pickle
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fitting


@pytest.fixture(scope="module")
def stored():
    return pickle.loads((Path(__file__).parent / "stored" / "0.2.0.pickle").read_bytes())


def assert_holds(new, old, rel):
    for key, value in old.items():
        if isinstance(value, dict):
            assert_holds(new[key], value, rel)
        elif (
            key in ("warnings", "notes")
            or value in (None, [None, None])
            or isinstance(value, str | bool)
        ):
            assert new[key] == value
        else:
            assert new[key] == pytest.approx(value, rel=rel), key


def risk(fit):
    return fit.value_at_risk(), fit.expected_shortfall(), fit.value_at_risk(0.95, 5, paths=4000)


@pytest.mark.parametrize("case", ["plain", "awkward"])
def test_a_fit_keeps_its_figures_and_its_draws(stored, case):
    opened, figures = stored[case]
    for fit in (opened, pickle.loads(pickle.dumps(opened))):
        assert_holds(fit.to_dict(), figures["dict"], rel=1e-4 if case == "plain" else 1e-12)
        assert fit.to_dict()["tail"] == "model"
        assert_array_equal(fit.volatility, figures["volatility"])
        assert_allclose(risk(fit), figures["risk"], rtol=1e-12)
        assert_array_equal(fit.simulate(4, 5, 7), figures["paths"])
    assert "GPD" not in str(opened.summary())
    opened.plot("all")
    plt.close("all")


def test_a_stored_fit_can_be_moved_forward(stored):
    fit = stored["plain"][0]
    later = fit.append(pd.Series([-0.1], pd.to_datetime(["2008-10-15"])))
    assert later.volatility.iloc[-1] == pytest.approx(fit.next_volatility)
    assert later.to_dict()["tail"] == "model"


def test_a_backtest_keeps_its_figures_and_gains_the_scores(stored):
    opened, figures = stored["backtest"]
    assert_holds(opened.to_dict(), figures, rel=0)
    returns, var, es = (opened.forecasts.iloc[:, k] for k in range(3))
    ratio = np.mean((var + np.maximum(-returns - var, 0) / 0.05) / es)
    assert opened.shortfall_ratio == pytest.approx(ratio)
    assert opened.to_dict()["tail"] == "model"
    assert "Shortfall ratio" in str(opened.summary())


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_the_models_own_tails_give_that_releases_figures(stored, google):
    fit, figures = fitting.fit_garch(google.iloc[-260:], tail="model"), stored["plain"][1]
    assert_allclose(risk(fit), figures["risk"], rtol=1e-6)
    assert_allclose(fit.simulate(4, 5, 7), figures["paths"], rtol=1e-5)
    backtest = fitting.backtest(google.iloc[-400:], 0.95, window=300, refit=10, tail="model")
    assert_allclose(
        backtest.forecasts.iloc[:, :3], stored["backtest"][0].forecasts.iloc[:, :3], 1e-6
    )


def test_a_result_is_little_larger_than_its_data(google):
    fit = fitting.fit_garch(google)
    fit.summary()
    assert len(pickle.dumps(fit)) < 4 * google.to_numpy().nbytes  # Returns, dates and variances
