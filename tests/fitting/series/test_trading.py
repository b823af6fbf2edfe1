"""A model of returns through time takes each kind of tie as the plain fit describes it."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

import fitting
from fitting._series import as_returns, tie_warnings, treat_ties


def clean(n=1500, seed=0):
    return stats.t.rvs(5, scale=0.008, size=n, random_state=seed)


def treated(values):
    """Return the treatment, what a GARCH fit is told of it, and what the plain fit says."""
    record = as_returns(values, "auto", 100, "a test")
    treatment = treat_ties(record.values, record.step)
    with warnings.catch_warnings(action="ignore"):
        plain = fitting.fit(values).warnings
    return treatment, " ".join(tie_warnings(record, treatment)), " ".join(plain)


def test_returns_at_a_price_limit_stay_in():
    treatment, said, plain = treated(np.clip(clean(), -0.015, 0.015))
    assert treatment.traded.all()
    assert not treatment.steps.any()
    assert said.count("price limit") == 2
    assert "at both ends of the data, which looks clipped" in plain


def test_a_missing_value_code_is_named():
    values = 100 * clean()
    values[::25] = -19.99
    treatment, said, plain = treated(values)
    assert treatment.traded.all()
    assert "code for a missing value" in said
    assert "code for a missing value" in plain


@pytest.mark.parametrize("levels", [4, 20, 1500])
def test_filled_weekends_less_a_changing_rate(levels):
    closed = np.arange(1500) % 7 >= 5
    rate = np.repeat(np.linspace(0.0025, 0.05, levels), 1500 // levels) / 365
    treatment, said, plain = treated(np.where(closed, 0, clean()) - rate)
    assert not treatment.traded[closed].any()
    assert treatment.traded[~closed].mean() > 0.95  # The few true returns among them go too.
    assert "left out as stale" in said
    assert "are stale" in plain


def test_a_pegged_currency_is_rounded():
    quotes = np.round(3.6725 + 1e-4 * np.random.default_rng(0).standard_t(4, 300), 4)
    treatment, said, plain = treated(np.r_[clean(1000), np.diff(np.log(quotes))])
    assert treatment.traded.all()
    assert "left out" not in said
    assert "are rounded" in plain


def test_stale_zeros_among_rounded_ones():
    named = np.zeros(2)
    for seed in range(20):
        rng = np.random.default_rng(seed)
        values = np.round(stats.gennorm.rvs(1.3, scale=4.5, size=2000, random_state=rng)) / 200
        for k, share in enumerate((0, 0.15)):
            treatment = treat_ties(values * (rng.random(2000) >= share), "auto")
            named[k] += treatment.is_stale or treatment.verdict.has_excess
    assert named[0] == 0
    assert named[1] >= 15


def test_a_price_that_has_stopped_moving_is_named_first():
    treatment, said, _ = treated(np.r_[clean(700), np.zeros(300)])
    assert_array_equal(treatment.traded, np.arange(1000) < 700)
    assert said.startswith("The price has not moved for 300 periods, since position 700.")
    assert_array_equal(treatment.skips(np.array([0, 0, 0.01, 0])), [True, True, False, False])


@pytest.mark.parametrize("kind", ["rounded", "stale"])
def test_an_earlier_verdict_serves_the_next_window(ticked_returns, kind):
    values = ticked_returns() if kind == "rounded" else clean() * (np.arange(1500) % 7 < 5)
    fresh = treat_ties(values[10:1010], "auto")
    reused = treat_ties(values[10:1010], "auto", treat_ties(values[:1000], "auto"))
    assert fresh.verdict.cause == kind
    assert_array_equal(reused.steps, fresh.steps)
    assert_array_equal(reused.traded, fresh.traded)


def test_returns_that_fade_away_are_no_ties():
    treatment, said, plain = treated(clean(1000) * np.exp(-np.arange(1000) / 125))
    assert treatment.traded.all()
    assert not said
    assert "near-ties" not in plain


def test_scattered_small_returns_are_named_and_stay_in():
    values = clean()
    values[::3] *= 3e-3
    treatment, said, plain = treated(values)
    assert treatment.traded.all()
    assert "taken as real returns" in said
    assert "Drop them only if they are stale" in plain
