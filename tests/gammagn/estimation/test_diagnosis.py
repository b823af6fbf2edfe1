"""Each warning names the right cause, and its remedy leads to the right shape."""

import warnings

import numpy as np
import pytest
from scipy import stats

from gammagn import gamma_to_beta, gammagn, ggd, multivariate_gammagn, skew_gammagn


def said(function, *args, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = function(*args, **options)
    return result, " ".join(str(warning.message) for warning in caught)


def clean(n=2500, beta=1.2):
    return stats.gennorm.rvs(beta, scale=0.01, size=n, random_state=0)


BLURS = {
    "exact": lambda x: x,
    "a steady risk-free rate": lambda x: x - np.linspace(0.020, 0.021, x.size) / 252,
    "a rising one": lambda x: x - np.linspace(0, 0.03, x.size) / 252,
    "rounding noise": lambda x: x + 1e-16 * np.random.default_rng(1).normal(size=x.size),
    "saved to four decimals": lambda x: x.round(4),
}


@pytest.mark.parametrize("blur", BLURS)
@pytest.mark.parametrize("price", [8, 2, 0.7])
def test_rounded_prices_are_sent_to_step(ticked_returns, blur, price):
    x = BLURS[blur](ticked_returns(price=price))
    (beta, *_), text = said(ggd.fit, x)
    assert 'step="auto"' in text
    assert "stale" not in text
    assert beta > 0.9 or "no estimate" in text
    assert ggd.fit(x, step="auto")[0] == pytest.approx(1.25, abs=0.12)


@pytest.mark.parametrize("share", [0.04, 0.2, 0.6])
@pytest.mark.parametrize("noise", [0, 1e-16])
@pytest.mark.parametrize("step", [None, "auto", 1e-4])
def test_stale_zeros_are_to_be_dropped(share, noise, step):
    rng = np.random.default_rng(0)
    stale = rng.random(2500) < share
    x = np.where(stale, noise * rng.normal(size=2500), clean())
    text = said(ggd.fit, x, step=step)[1]
    assert f"{stale.sum()} of the 2500 values" in text
    assert "stale" in text
    assert ("Drop those" if step == 1e-4 else "Drop them") in text
    assert ggd.fit(x[~stale])[0] == pytest.approx(1.2, abs=0.15)


@pytest.mark.parametrize("step", [None, 1, "auto"])
def test_stale_zeros_among_integers(step):
    x = np.round(clean() * 800)
    x[::5] = 0
    assert "stale" in said(ggd.fit, x, step=step)[1]


def test_stale_zeros_on_a_fine_grid():
    for x in np.round(ggd.rvs(1.3, 0, 33, size=(40, 1000), random_state=0)):
        x[::12] = 0
        assert "stale" in said(ggd.fit, x, step="auto")[1]


@pytest.mark.parametrize("n", [40, 850, 20_000])
@pytest.mark.parametrize("family", [gammagn, skew_gammagn])
def test_a_gross_outlier_is_named_with_its_position(n, family):
    x = clean(n)
    x[17] = -9999
    assert "The value -9999 at position 17 is an outlier" in said(family.fit, x)[1]


def test_several_outliers_and_one_among_rounded_values():
    x = np.round(100 * clean())
    x[[5, 70, 900]] = -9999
    assert "3 values are outliers: -9999 at position 5," in said(gammagn.fit, x, step=1)[1]


def test_tails_that_the_sample_contradicts():
    x = clean()
    x[::3] *= 1e-3  # A third of the days are far quieter, though none is a tie.
    x *= np.exp(np.linspace(-3, 0, x.size))
    x[::2] = np.sign(x[::2]) * 0.01 + x[::2] / 3
    (gamma, loc, scale), text = said(gammagn.fit, x, fgamma=-1)
    assert gammagn.isf(0.01, gamma, 0, scale) > 2 * np.quantile(np.abs(x - loc), 0.98)
    assert "contradicts the fitted tails" in text
    assert "free the fixed parameters" in text


@pytest.mark.parametrize("beta", [0.4, 0.8, 1.3, 2, 4])
@pytest.mark.parametrize("n", [250, 2000])
def test_samples_of_the_distribution_get_no_warning(beta, n):
    assert said(ggd.fit, ggd.rvs(beta, size=(150, n), random_state=0), axis=1)[1] == ""


@pytest.mark.parametrize("beta", [0.8, 1.3])
@pytest.mark.parametrize("options", [{}, {"step": 1e-5}], ids=str)
def test_a_fit_far_from_zero_converges(beta, options):
    x = 1e9 + 0.1 * clean(2000, beta)
    far, near = ggd.fit(x, **options), ggd.fit(x - 1e9, **options)
    assert far[::2] == pytest.approx(near[::2], rel=1e-6)
    assert far[1] - 1e9 == pytest.approx(near[1], abs=2e-7)


@pytest.mark.parametrize("step", [None, "auto"])
@pytest.mark.parametrize(
    ("count", "words"), [(200, "code for a missing value"), (100, "100 values are outliers")]
)
def test_a_missing_value_code_is_not_rounding(step, count, words):
    x = clean(5000)
    x[: 20 * count : 20] = -99
    text = said(ggd.fit, x, step=step)[1]
    assert words in text
    assert "are rounded" not in text


def test_auto_makes_no_step_of_zeros_outside_the_body():
    x = 0.05 + clean()
    x[[3, 900]] = 0
    assert said(ggd.fit, x, step="auto") == said(ggd.fit, x)


def test_clipped_values_are_sent_to_censoring():
    x = np.minimum(clean(5000), 0.015)
    assert "censor=(low, high), where low is -inf and high is 0.015." in said(ggd.fit, x)[1]
    assert ggd.fit(x, censor=(-np.inf, 0.015))[0] == pytest.approx(1.2, abs=0.08)


@pytest.mark.parametrize("price", [8, 2, 0.7])
@pytest.mark.parametrize("order", ["sorted", "by size", "counted"])
def test_auto_does_not_take_sorted_values_for_a_series(ticked_returns, price, order):
    x = ticked_returns(price=price)
    values, counts = np.unique(x, return_counts=True)
    data = {
        "sorted": np.sort(x),
        "by size": x[np.argsort(abs(x))],
        "counted": values,
    }[order]
    found = said(ggd.fit, data, step="auto", weights=counts if order == "counted" else None)[0]
    assert found[::2] == pytest.approx(ggd.fit(x, step="auto")[::2], rel=0.08)


def test_sorted_stale_zeros_are_still_stale():
    assert "stale" in said(ggd.fit, np.sort(np.r_[clean(), np.zeros(300)]), step="auto")[1]


@pytest.mark.parametrize("factor", [1e-3, 1e-12])
def test_weights_that_are_shares_keep_the_checks(factor):
    x = clean(850)
    values, counts = np.unique(x.round(2), return_counts=True)
    wanted = ggd.fit(values, weights=counts, step=0.01)
    assert ggd.fit(values, weights=factor * counts, step="auto") == pytest.approx(wanted, abs=1e-5)
    x[4] = -9999
    assert "position 4 is an outlier" in said(ggd.fit, x, weights=np.full(850, factor))[1]


def pairs():
    return multivariate_gammagn.rvs([0, 0], gamma=6, size=2000, random_state=0)


@pytest.mark.parametrize("noise", [0, 1e-9])
def test_the_multivariate_fit_drops_stale_rows(noise):
    x = pairs()
    x[::4] *= noise
    assert "500 of the 2000 rows" in (text := said(multivariate_gammagn.fit, x)[1])
    assert "Drop the tied rows" in text
    gamma = multivariate_gammagn.fit(np.delete(x, np.s_[::4], axis=0))[2]
    assert gamma_to_beta(gamma) == pytest.approx(1.2, abs=0.1)


def test_the_multivariate_fit_spreads_rounded_rows():
    x = np.round(pairs() / 1.7)
    assert "uniform noise" in said(multivariate_gammagn.fit, x)[1]
    gamma = multivariate_gammagn.fit(x + np.random.default_rng(0).uniform(-0.5, 0.5, x.shape))[2]
    assert gamma_to_beta(gamma) == pytest.approx(1.2, abs=0.2)


@pytest.mark.parametrize("step", [None, 1, "auto"])
def test_a_pile_on_either_end_is_named(step):
    x = np.clip(np.round(np.random.default_rng(0).laplace(0, 3, 20_000)), -7, 7)
    text = said(ggd.fit, x, step=step)[1]
    assert "at both ends of the data" in text
    assert "censor=(low, high), where low is -7 and high is 7." in text


def test_clean_rounded_samples_are_seldom_doubted():
    x = ggd.rvs(2, 0, 10, size=(300, 256), random_state=0).round()
    assert sum(bool(said(ggd.fit, row, step=1)[1]) for row in x) <= 2


@pytest.mark.parametrize("fault", ["pile", "cut", "stale", "outlier", "few cells"])
def test_a_rounded_batch_doubts_what_the_single_fit_doubts(fault):
    x = ggd.rvs(1.2, 0, 4, size=6000, random_state=0).round()
    spoilt = {
        "pile": x.clip(-6, 99),
        "cut": x[np.abs(x) <= 5],
        "stale": np.where(np.arange(6000) % 3, x, 0),
        "outlier": np.r_[900, x],
        "few cells": np.sign(x),
    }[fault][:4000]
    alone = said(ggd.fit, spoilt, step=1)[1]
    together = said(ggd.fit, [x[:4000], spoilt], step=1, axis=1)[1]
    assert alone
    assert together == f"1 of 2 samples are in doubt (1). The first: {alone}"


def test_two_distant_modes_are_no_tie():
    rng = np.random.default_rng(0)
    x = np.r_[rng.laplace(-0.05, 0.007, 400), rng.laplace(0.3, 0.007, 100)]
    assert "near-ties" not in said(ggd.fit, x)[1]


def test_a_small_pile_is_named_in_a_batch_too():
    x = clean(1000)
    x = np.minimum(x, np.sort(x)[-12])
    assert "12 of the 1000 values" in said(ggd.fit, x)[1]
    assert "12 of the 1000 values" in said(ggd.fit, x[None], axis=1)[1]


def test_a_heavy_weight_is_not_a_tie():
    text = said(ggd.fit, clean(1000), weights=0.94 ** np.arange(1000))[1]
    assert "carries 6% of the total weight" in text
    assert "are ties" not in text


def test_an_image_is_not_told_about_holidays():
    image = clean(64 * 64).reshape(64, 64)
    image[:16] = 0
    text = said(ggd.fit, image)[1]
    assert "stale" in text
    assert not any(word in text for word in ("days", "holiday", "price", "trading"))


@pytest.mark.parametrize("width", [1e-2, 2e-3])
@pytest.mark.parametrize("in_one_stretch", [False, True])
def test_the_narrow_part_of_a_mixture_is_real_data(width, in_one_stretch):
    rng = np.random.default_rng(0)
    widths = np.repeat([1, width, 1], 500)
    x = rng.normal(size=1500) * (widths if in_one_stretch else rng.permutation(widths))
    (beta, loc, _), text = said(ggd.fit, x)
    assert "mixture" in text
    assert "Drop them." not in text
    assert ("near-ties" in text) != in_one_stretch

    def profile(b):  # The scale has a closed form.
        return stats.gennorm.logpdf(x, b, loc, (b * np.mean(np.abs(x - loc) ** b)) ** (1 / b)).sum()

    assert profile(beta) > max(profile(0.98 * beta), profile(1.02 * beta))


def test_stale_zeros_less_a_drifting_rate_are_still_stale():
    x = clean()
    x[::5] = 0
    assert "so they are stale" in said(ggd.fit, x - np.linspace(0, 0.05, x.size) / 252)[1]
