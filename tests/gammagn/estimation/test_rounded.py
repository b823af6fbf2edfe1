"""The rounded likelihood and weights, against mpmath, SciPy and repeated values."""

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

from gammagn import gamma_to_beta, gammagn, ggd, skew_gammagn, to_gennorm
from gammagn._estimation import cell_scores

CELLS = [(0, 1), (0.2, 1), (-0.5, 1), (1, 1), (-3, 1), (0.7, 1e-3), (-0.9, 1e-9), (2, 0.3), (9, 2)]


@pytest.mark.parametrize("beta", [0.2, 0.8, 1, 2, 7])
@pytest.mark.parametrize("xi", [1, 0.6])
def test_cells_and_their_scores_against_mpmath(exact_dist, beta, xi):
    def log_mean(x, h, log_c, log_xi, loc, log_scale):
        distribution = exact_dist(mp.exp(-log_c), mp.exp(log_xi))
        low, high = (
            (mp.mpf(x) + side * mp.mpf(h) / 2 - loc) / mp.exp(log_scale) for side in (-1, 1)
        )
        if low < 0 <= high:
            return mp.log((1 - distribution.beyond(low) - distribution.beyond(high)) / h)
        return mp.log(abs(distribution.beyond(low) - distribution.beyond(high)) / h)

    x, h = np.array(CELLS[:-1] if beta == 7 else CELLS).T.copy()
    point, tiny = mp.matrix([-mp.log(beta), mp.log(xi), 0.01, mp.log(1.1)]), mp.mpf("1e-15")
    rows = cell_scores(x, h, 1 / beta, xi, 0.01, 1.1).T
    for cell, row in zip(zip(x, h, strict=True), rows, strict=True):
        value = log_mean(*cell, *point)
        slopes = [
            (log_mean(*cell, *(point + tiny * mp.eye(4)[:, k])) - value) / tiny for k in range(4)
        ]
        assert row[0] == pytest.approx(float(value), rel=1e-11, abs=1e-11)
        assert_allclose(row[1:], np.array(slopes, float) * [1, 1, 1.1, 1], rtol=1e-6, atol=1e-7)


def cost_by_gennorm(x, step, gamma, loc, scale):
    distribution, d = stats.gennorm(*to_gennorm(gamma, 0, scale)), np.abs(x - loc)
    return -np.log((distribution.sf(d - step / 2) - distribution.sf(d + step / 2)) / step).sum()


@pytest.mark.parametrize("beta", [0.5, 0.9, 1.3, 3])
@pytest.mark.parametrize("spread", [0.8, 5, 200])
@pytest.mark.parametrize("varying", [False, True])
def test_a_simplex_on_gennorms_cdf_finds_nothing_better(beta, spread, varying):
    step = np.linspace(0.5, 2, 600) if varying else 1.0
    x = step * np.round(ggd.rvs(beta, 0.2, spread, size=600, random_state=1) / step)
    fitted = gammagn.fit(x, step=step)

    def cost(p):
        return cost_by_gennorm(x, step, 1 / (1 - np.exp(p[0])), p[1], np.exp(p[2]))

    start = [-np.log(gamma_to_beta(fitted[0])), fitted[1], np.log(fitted[2])]
    assert cost(start) < optimize.minimize(cost, start, method="Nelder-Mead").fun + 1e-4
    assert gamma_to_beta(fitted[0]) == pytest.approx(beta, rel=0.3)


@pytest.mark.parametrize(
    ("family", "fixed"),
    [
        (skew_gammagn, {}),
        (skew_gammagn, {"fxi": 1.2}),
        (ggd, {"fscale": 4}),
        (gammagn, {"fgamma": 2, "floc": 0}),
    ],
)
def test_it_is_the_fit_of_censored_intervals(family, fixed):
    x = np.round(skew_gammagn.rvs(4, 1.3, 0, 3, size=400, random_state=0))
    intervals = stats.CensoredData.interval_censored(x - 0.5, x + 0.5)
    assert_allclose(family.fit(x, step=1, **fixed), family.fit(intervals, **fixed), 1e-4, 1e-5)


@pytest.mark.parametrize("beta", [0.7, 1.5])
def test_a_vanishing_step_gives_the_plain_fit(beta):
    x = ggd.rvs(beta, size=500, random_state=0)
    assert_allclose(ggd.fit(x, step=1e-10), ggd.fit(x), rtol=1e-5, atol=1e-6)
    assert ggd.fit(x, step=0) == ggd.fit(x, step="auto") == ggd.fit(x)


@pytest.mark.parametrize(
    "disguise",
    [
        lambda k: k.astype("int8"),
        lambda k: k.astype("float32") / 255,
        lambda k: (k + 1e3) / 10 - 100,
    ],
    ids=["int8", "float32", "rounding noise"],
)
def test_auto_finds_a_grid(disguise):
    k = np.round(ggd.rvs(0.9, 0, 6, size=20_000, random_state=0))
    assert ggd.fit(disguise(k), step="auto")[0] == pytest.approx(ggd.fit(k, step=1)[0], rel=1e-5)
    assert ggd.fit(k, step=1)[0] == pytest.approx(0.9, abs=0.04)


@pytest.mark.parametrize(("beta", "price"), [(1.2, 4), (1.2, 1), (0.8, 2)])
def test_auto_recovers_a_stock_on_a_coarse_tick(ticked_returns, beta, price):
    found = [ggd.fit(ticked_returns(beta, price, seed), step="auto")[0] for seed in range(12)]
    assert np.median(found) == pytest.approx(beta, rel=0.08)


@pytest.mark.filterwarnings("ignore:.*ties")
@pytest.mark.parametrize("family", [gammagn, ggd, skew_gammagn])
@pytest.mark.parametrize("beta", [0.8, 1.6])
@pytest.mark.parametrize("n", [200, 9000])
@pytest.mark.parametrize("options", [{}, {"step": 0.01}, {"method": "ratio"}], ids=str)
def test_weights_are_repeats(family, beta, n, options):
    x = ggd.rvs(beta, size=n, random_state=0)
    counts = np.random.default_rng(0).integers(0, 4, n)
    weighted = family.fit(x, weights=counts, **options)
    repeated = family.fit(np.repeat(x, counts), **options)
    assert_allclose(weighted, repeated, rtol=2e-5, atol=1e-6)


def test_weights_in_the_method_of_moments():
    x, counts = ggd.rvs(1.5, size=900, random_state=0), np.arange(900) % 3
    assert_allclose(ggd.fit(x, weights=counts, method="MM"), ggd.fit(x.repeat(counts), method="MM"))


@pytest.mark.parametrize("factor", [1e-9, 1 / 850, 0.7])
@pytest.mark.parametrize("beta", [0.8, 1.6])
def test_the_unit_of_the_weights_does_not_move_the_estimate(factor, beta):
    x = ggd.rvs(beta, size=850, random_state=0)
    assert_allclose(ggd.fit(x, weights=np.full(850, factor)), ggd.fit(x), rtol=1e-5, atol=1e-6)


def test_a_histogram_of_exact_masses_gives_back_its_distribution():
    edges = np.sinh(np.linspace(-5, 5, 41))
    counts = 1e9 * np.diff(skew_gammagn.cdf(edges, -4, 0.8, 0.3, 1.5))
    fitted = skew_gammagn.fit((edges[1:] + edges[:-1]) / 2, weights=counts, step=np.diff(edges))
    assert_allclose(fitted, (-4, 0.8, 0.3, 1.5), rtol=1e-4)


@pytest.mark.parametrize(("inner", "outer", "total"), [(1, 15, 1e4), (2, 1000, 1e16)])
def test_a_histogram_with_wide_outer_bins(inner, outer, total):
    edges = np.r_[-outer, np.linspace(-inner, inner, 21), outer]
    counts = total * np.diff(stats.norm.cdf(edges))
    fitted = ggd.fit((edges[1:] + edges[:-1]) / 2, weights=counts, step=np.diff(edges))
    assert fitted == pytest.approx((2, 0, 1), abs=1e-3)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("beta", [2, 4, 20])
def test_short_samples_reach_the_uniform_limit_as_the_plain_fit_does(beta):
    for x in ggd.rvs(beta, size=(15, 40), random_state=0):
        plain, rounded = (gammagn.nnlf(gammagn.fit(x, step=step), x) for step in (0, 1e-5))
        assert rounded < plain + 0.5  # What β = 1000, its last, can lack of the uniform


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_steep_wall_does_not_break_the_search():
    for x in stats.gennorm.rvs(10, size=(12, 200), random_state=0).round(2):
        intervals = stats.CensoredData.interval_censored(x - 0.005, x + 0.005)
        fitted = skew_gammagn.fit(x, step=0.01, fscale=1)
        symmetric = gammagn.fit(x, step=0.01, fscale=1)
        cost = skew_gammagn._penalized_nnlf(fitted, intervals)
        assert cost < gammagn._penalized_nnlf(symmetric, intervals) + 1e-6


def test_a_masked_or_weightless_value_takes_its_step_with_it():
    x = np.round(ggd.rvs(1.5, 0, 3, size=300, random_state=0))
    hidden = np.ma.masked_equal(np.r_[x, -999, np.nan], -999)
    weights, steps = np.r_[np.ones(301), 0], np.r_[np.ones(300), np.nan, np.nan]
    assert ggd.fit(hidden, weights=weights, step=steps) == ggd.fit(x, step=1)


def test_rounded_uniform_data_ends_on_the_bound():
    with pytest.warns(RuntimeWarning, match="uniform bound"):
        _, loc, scale = gammagn.fit(np.arange(1000) % 20, step=1)
    assert (loc, scale) == pytest.approx((9.5, 10), rel=0.01)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weights": [1, -1, 1, 1]}, "-1 at position 1"),
        ({"weights": [1, np.nan, 1, 1]}, "must be finite"),
        ({"weights": [1, 1, np.inf, 1]}, "must be finite"),
        ({"weights": [1, 1]}, r"shape \(2,\) and the data \(4,\)"),
        ({"weights": [0] * 4}, "sum to 0"),
        ({"weights": [0, 0, 5, 0]}, "constant"),
        ({"step": -1}, "not negative"),
        ({"step": np.nan}, "must be finite"),
        ({"step": [1, 1, np.nan, 1]}, "missing for some values"),
        ({"step": [1, 1]}, "one for each value"),
        ({"step": "tick"}, "auto"),
        ({"step": 10}, "within one step"),
        ({"step": 1, "method": "MM"}, "method='MLE'"),
        ({"step": 1, "optimizer": optimize.fmin}, "leave optimizer out"),
    ],
)
def test_bad_weights_and_steps_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        gammagn.fit([1, 2, 4, 8], **options)
