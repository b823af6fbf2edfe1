"""Figures that would mislead are withheld, or come with a warning that says why."""

import numpy as np
import pytest

import fitting

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


@pytest.mark.parametrize("places", [[400], [0], [1045], [300, 700]])
def test_a_split_is_named_with_the_figure_without_it(google, places):
    split = google.copy()
    split.iloc[places] += np.log(1 / 3)
    g = fitting.fit_garch(split)
    (text,) = (text for text in g.warnings if "times its forecast volatility" in text)
    assert any(f"({google.index[place].date()})" in text for place in places)
    without = fitting.fit_garch(google.drop(google.index[places]))
    quoted = float(text.split("value at risk would be ")[1].split()[0])
    assert quoted == pytest.approx(without.value_at_risk(), rel=0.01)
    assert not any("still hold" in text or "show no clustering" in text for text in g.warnings)


def test_an_extreme_day_that_changes_little_is_a_note(simulate):
    y = simulate(5000)
    y.iloc[1000] = 11 * fitting.fit_garch(y).volatility.iloc[1000]
    g = fitting.fit_garch(y)
    assert not g.warnings
    assert "position 1000 (2004-11-01)" in g.notes[0]


def test_a_long_run_level_that_cannot_be_told_is_left_out(simulate, google):
    fits = [
        fitting.fit_garch(simulate(1000, k, arch=0.06, garch=0.897, omega=3e-7)) for k in range(30)
    ]
    inside = [g for g in fits if not any("on its bound" in text for text in g.warnings)]
    assert any(np.isnan(g.long_run_volatility) for g in inside)
    y = simulate(5000)
    assert fitting.fit_garch(y).long_run_volatility == pytest.approx(y.std(), rel=0.2)
    assert fitting.fit_garch(google).long_run_volatility == pytest.approx(google.std(), rel=0.1)


def test_a_negative_value_at_risk_is_called_a_gain(simulate):
    g = fitting.fit_garch(simulate(500) + 0.1)
    assert g.value_at_risk() < 0
    assert "negative loss is a gain" in g.warnings[-1]


def test_a_peg_is_named_first_and_leaves_a_backtest(simulate):
    y = simulate(600)
    y.iloc[300:] = 0
    assert "has not moved for 300 days" in fitting.fit_garch(y).warnings[0]
    found = fitting.backtest(y, refit=50).to_dict()
    assert (found["window"], found["nobs"], found["left_out"]) == (150, 150, 300)


def test_money_gives_the_same_figures_and_no_warning(google):
    a, b = fitting.fit_garch(google), fitting.fit_garch(2.5e7 * google)
    assert not b.warnings
    assert b.expected_shortfall(0.99, 5, paths=20_000) == pytest.approx(
        2.5e7 * a.expected_shortfall(0.99, 5, paths=20_000), rel=1e-5
    )
