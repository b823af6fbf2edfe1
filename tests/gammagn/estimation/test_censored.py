"""Censored and truncated fits, against a likelihood built on SciPy's `gennorm`."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

from gammagn import gamma_to_beta, gammagn, ggd, skew_gammagn
from gammagn._estimation import Model, interval_scores, maximum, observation_scores, observe

OPEN = (-np.inf, np.inf)


def draws(beta, n=600, seed=0, deviation=1.0):
    distribution = stats.gennorm(beta)
    return 0.3 + deviation / distribution.std() * distribution.rvs(n, random_state=seed)


def reference(x, c, xi, loc, scale, step=0.0, censor=OPEN, truncate=OPEN):
    """Return each value's log-likelihood under the two-piece distribution."""
    half = stats.gennorm(1 / c, scale=scale * c**-c)

    def beyond(v):
        stretch = np.where(v < loc, 1 / xi, xi)
        return 2 * half.sf(np.abs(v - loc) / stretch) * stretch / (xi + 1 / xi)

    def mass(low, high):
        a, b = beyond(low), beyond(high)
        return np.where((low < loc) & (high >= loc), 1 - a - b, np.abs(a - b))

    x = np.clip(x, *censor)
    is_left, is_right = x <= censor[0], x >= censor[1]
    low = np.maximum(np.where(is_left, -np.inf, x - step / 2), truncate[0])
    high = np.minimum(np.where(is_right, np.inf, x + step / 2), truncate[1])
    density = half.pdf((x - loc) * np.where(x < loc, xi, 1 / xi)) * 2 / (xi + 1 / xi)
    terms = np.where(
        is_left | is_right, mass(low, high), mass(low, high) / step if step else density
    )
    return np.log(terms / mass(*np.array(truncate)))


def prepared(beta, step=0.0, censor=OPEN, truncate=OPEN):
    x = draws(beta)
    x = x[(x > truncate[0]) & (x < truncate[1])]
    return step * np.round(x / step) if step else x


CASES = [
    {"censor": (-1, 1.5)},
    {"censor": (-np.inf, 0.75), "step": 0.25},
    {"truncate": (-1, np.inf)},
    {"truncate": (-1.625, 2.125), "step": 0.25},
    {"truncate": (-1.5, 3), "step": 0.25},
    {"censor": (-np.inf, 1.5), "truncate": (-1.3, 4)},
]


@pytest.mark.parametrize("options", CASES, ids=str)
@pytest.mark.parametrize("beta", [0.7, 1.6, 3])
def test_the_fit_is_the_maximum_of_an_independent_likelihood(beta, options):
    x = prepared(beta, **options)
    fitted = maximum(observe(x, **options), Model())
    values, counts = np.unique(np.clip(x, *options.get("censor", OPEN)), return_counts=True)

    def cost(p):
        return -counts @ reference(values, np.exp(p[0]), 1.0, p[1], np.exp(p[2]), **options)

    end = [np.log(fitted.c), fitted.loc, np.log(fitted.scale)]
    assert fitted.converged
    assert fitted.loglik == pytest.approx(-cost(end), abs=1e-7)
    better = optimize.minimize(cost, end, method="Nelder-Mead", options={"maxfev": 70})
    assert cost(end) < better.fun + 1e-5
    assert gamma_to_beta(gammagn.fit(x, **options)[0]) == pytest.approx(1 / fitted.c)


@pytest.mark.parametrize("options", CASES, ids=str)
@pytest.mark.parametrize("c", [0.3, 1.4])
def test_scores_against_differences(c, options):
    sample = observe(prepared(1.5, **options), **options)
    point = np.array([np.log(c), np.log(1.3), 0.21, np.log(0.9)])

    def terms(p):
        return reference(sample.x, *np.exp(p[:2]), p[2], np.exp(p[3]), **options)

    slopes = [(terms(point + h) - terms(point - h)) / 2e-7 for h in 1e-7 * np.eye(4)]
    rows = observation_scores(sample, c, 1.3, 0.21, 0.9)
    assert_allclose(rows[0], terms(point), rtol=1e-10, atol=1e-10)
    assert_allclose(rows[1:], slopes * np.array([[1], [1], [0.9], [1]]), rtol=1e-5, atol=1e-5)


def test_intervals_of_any_width_and_far_out():
    low, high = np.array([(-np.inf, np.inf), (40, np.inf), (-np.inf, 3), (1, 1e300), (2, 2)]).T
    wanted = [0, *special.log_ndtr([-40, 3, -1]), stats.norm.logpdf(2)]
    assert_allclose(interval_scores(low, high, 0.5, 1, 0, 1)[0], wanted, rtol=1e-12, atol=1e-12)


@pytest.mark.parametrize("beta", [0.5, 0.8])
@pytest.mark.parametrize("options", [{"censor": (-1, 0.9)}, {"truncate": (-0.4, np.inf)}], ids=str)
def test_beyond_laplace_no_observation_is_a_better_loc(beta, options):
    sample = observe(prepared(beta, **options)[:250], **options)
    rivals = (maximum(sample, Model(loc=loc)) for loc in sample.x[np.abs(sample.x - 0.3) < 0.2])
    best = max(rival.loglik for rival in rivals if rival.bound != "spike")
    assert maximum(sample, Model()).loglik >= best - 1e-6


@pytest.mark.parametrize(
    ("family", "truth"), [(ggd, (1.4, 1, 2)), (ggd, (0.7, 1, 2)), (skew_gammagn, (3, 1.4, 1, 2))]
)
def test_any_parameters_can_be_fixed(family, truth):
    x = family.rvs(*truth, size=500, random_state=1)
    data = stats.CensoredData.right_censored(np.minimum(x, 4), x >= 4)
    names = np.array([f"f{name}" for name in family.shapes.split(", ")] + ["floc", "fscale"])
    for pattern in list(np.ndindex((2,) * len(truth)))[1:]:
        free = np.array(pattern, bool)
        fixed = dict(zip(names[~free], np.array(truth)[~free], strict=True))
        fitted = np.array(family.fit(x, censor=(None, 4), **fixed))
        assert np.all(fitted[~free] == np.array(truth)[~free])
        least = family._penalized_nnlf(fitted, data)
        for nudge in 1e-3 * np.r_[np.eye(free.size)[free], -np.eye(free.size)[free]]:
            assert family._penalized_nnlf(fitted + nudge, data) > least


@pytest.mark.parametrize("options", CASES, ids=str)
def test_weights_are_repeats_and_an_axis_is_a_loop(options):
    x = prepared(1.3, **options)[:400]
    counts = np.arange(400) % 3
    weighted = ggd.fit(x, weights=counts, **options)
    assert_allclose(weighted, ggd.fit(x.repeat(counts), **options), rtol=1e-6)
    both = ggd.fit([x, x[::-1]], axis=1, **options)
    assert_allclose(both, np.c_[ggd.fit(x, **options), ggd.fit(x, **options)])


@pytest.mark.parametrize("beta", [0.7, 1.5])
def test_a_long_sample_in_any_units(beta):
    x = draws(beta, 30_000)
    found = ggd.fit(x, censor=(-1, 1.4))
    assert found == pytest.approx((beta, 0.3, 1), rel=0.08)
    for shift, unit in ((0, 1e-200), (1e6, 1)):
        moved = ggd.fit(shift + unit * x, censor=(shift - unit, shift + 1.4 * unit))
        assert_allclose([moved[0], (moved[1] - shift) / unit, moved[2] / unit], found, rtol=1e-3)


def test_ways_to_say_the_same_thing():
    x = draws(1.3)
    data = stats.CensoredData(
        x[(x > -1) & (x < 1)], left=[-1] * sum(x <= -1), right=[1] * sum(x >= 1)
    )
    assert ggd.fit(data) == ggd.fit(x, censor=(-1, 1)) == ggd.fit(x.clip(-1, 1), censor=[-1, 1])
    assert ggd.fit(x, censor=(-99, 99), truncate=OPEN) == ggd.fit(x)
    k = np.round(4 * x)
    wanted = ggd.fit(k, step=1, censor=(-4, 6))
    assert_allclose(ggd.fit(k, step=1, censor=(-3.5, 5.2)), wanted, rtol=1e-6)
    assert_allclose(ggd.fit(k, step="auto", censor=(-4, 6)), wanted, rtol=1e-6)


def test_every_value_may_be_censored():
    x, times = draws(2, 3000), np.random.default_rng(1).uniform(-2, 2.6, 3000)
    data = stats.CensoredData(left=times[x < times], right=times[x >= times])
    assert ggd.fit(data, falpha=2) == pytest.approx((2, 0.3, 1), abs=0.12)


def advice(x, name, **options):
    """Return the limits that the one warning advises."""
    with pytest.warns(RuntimeWarning) as caught:
        ggd.fit(x, **options)
    text = " ".join(str(warning.message) for warning in caught)
    found = re.search(rf"{name}=\(low, high\), where low is (\S+) and high is (\S+)\.", text)
    return tuple(map(float, found.groups()))


@pytest.mark.parametrize("n", [1500, 20_000])
def test_the_advice_on_a_saturated_sensor_leads_to_the_truth(n):
    x = np.clip(np.round(np.random.default_rng(0).laplace(0, 3, n)), -8, 7)
    limits = advice(x, "censor", step=1)
    assert limits == (-8, 7)
    assert ggd.fit(x, step=1, censor=limits)[0] == pytest.approx(1, abs=12 / np.sqrt(n))


def test_the_advice_on_a_histogram_that_is_cut_short_leads_to_the_truth():
    counts, edges = np.histogram(draws(1.2, 50_000), np.linspace(-1.55, 2.15, 38))
    x, options = (edges[1:] + edges[:-1]) / 2, {"weights": counts, "step": np.diff(edges)}
    limits = advice(x, "truncate", **options)
    assert_allclose(limits, edges[[0, -1]])
    assert ggd.fit(x, truncate=limits, **options)[0] == pytest.approx(1.2, abs=0.1)


def test_values_dropped_after_rounding_are_told_to_widen_the_limits():
    x = np.round(draws(1.2, 20_000, deviation=3))
    x = x[np.abs(x) <= 5]
    assert advice(x, "truncate", step=1, truncate=(-5, 5)) == (-5.5, 5.5)
    assert ggd.fit(x, step=1, truncate=(-5.5, 5.5))[0] == pytest.approx(1.2, abs=0.15)


@pytest.mark.parametrize("beta", [1, 2])
@pytest.mark.parametrize("seed", range(4))
def test_a_far_tail_alone_determines_nothing_until_enough_is_fixed(beta, seed):
    distribution = stats.gennorm(beta)
    x = distribution.isf(np.random.default_rng(seed).uniform(0, 0.005, 500))
    with pytest.warns(RuntimeWarning) as caught:
        ggd.fit(x, truncate=(distribution.isf(0.005), np.inf))
    assert "cannot determine" in str(caught[0].message)
    deviation = ggd.fit(x, truncate=(distribution.isf(0.005), np.inf), floc=0, falpha=beta)[2]
    assert deviation == pytest.approx(distribution.std(), rel=0.2)


def test_ties_among_censored_values_are_still_a_degenerate_maximum():
    x = np.r_[draws(1.3), np.zeros(300)]
    with pytest.warns(RuntimeWarning, match="no interior maximum.*stale"):
        ggd.fit(x, censor=(-1.5, 2))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"truncate": (0, 5)}, "1 of the values, such as 8.0, lie outside truncate"),
        ({"truncate": (0, 5), "axis": 0}, "lie outside truncate"),
        ({"censor": (3, 3)}, "a lower and a higher limit"),
        ({"censor": 3}, "a lower and a higher limit"),
        ({"truncate": (np.nan, 9)}, "a lower and a higher limit"),
        ({"censor": (-np.inf, 8), "truncate": (0, 8)}, "censored at 8 lie outside"),
        ({"censor": (0, 1)}, "run from 1 to 8, so all lie beyond one limit"),
        ({"censor": (0, 5), "method": "MM"}, "method='MLE'"),
        ({"truncate": (0, 9), "optimizer": optimize.fmin}, "leave optimizer out"),
    ],
)
def test_bad_limits_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        gammagn.fit([1, 2, 4, 8], **options)


@pytest.mark.parametrize("options", [{"weights": [1, 2, 3]}, {"step": [1, 1, 1]}, {"axis": 0}])
def test_censored_data_has_no_order_to_match(options):
    with pytest.raises(ValueError, match="censor="):
        gammagn.fit(stats.CensoredData([1, 2], right=[3]), **options)


def laplace_readings():
    return np.random.default_rng(0).laplace(0, 3, 3000)


@pytest.mark.parametrize("overflow", ["on the limit", "infinite", "infinite, with no step"])
def test_an_overflow_bin_begins_at_its_edge(overflow):
    edges = np.r_[-np.inf, -5.5, np.arange(-3.5, 6), np.inf]
    counts, steps = np.histogram(laplace_readings(), edges)[0], np.diff(edges)
    bins = stats.CensoredData.interval_censored(edges[:-1].repeat(counts), edges[1:].repeat(counts))
    x, limits = (edges[1:] + edges[:-1]) / 2, (-5.5, 5.5)
    with pytest.raises(ValueError, match="give an overflow bin a step of 0"):
        ggd.fit(x, weights=counts, step=steps, censor=limits)
    steps[[0, -1]] = 0 if "no step" in overflow else 1
    x = x.clip(*limits) if overflow == "on the limit" else x
    found = ggd.fit(x, weights=counts, step=steps, censor=limits)
    assert_allclose(found, ggd.fit(bins), atol=1e-4)


@pytest.mark.parametrize("limit", [4.3, 4.7])
def test_a_limit_between_two_levels_censors_whole_cells(limit):
    z = laplace_readings()

    def fit(x, limit):
        return ggd.fit(x, step=1, censor=(-limit, limit))

    assert_allclose(fit(z.clip(-limit, limit).round(), limit), fit(z.round(), round(limit)))
    assert_allclose(fit(z.round().clip(-limit, limit), limit), fit(z.round(), 5), atol=1e-6)


def test_a_value_that_misses_its_limit_by_float_error_is_censored():
    z = laplace_readings()
    single = z.astype(np.float32).clip(-4.7, 4.7)
    assert float(single.max()) < 4.7
    wanted = ggd.fit(z, censor=(-4.7, 4.7))
    assert_allclose(ggd.fit(single, censor=(-4.7, 4.7)), wanted, atol=1e-4)
    levels = z.round().clip(-8, 7)
    assert 0.7 * 7 < 4.9
    beta = ggd.fit(0.7 * levels, step=0.7, censor=(-5.6, 4.9))[0]
    assert beta == pytest.approx(ggd.fit(levels, step=1, censor=(-8, 7))[0], abs=1e-5)


def test_values_rounded_past_a_limit_of_truncation_are_not_told_to_be_censored():
    z = laplace_readings()
    with pytest.raises(ValueError, match="if rounding took them there, drop them"):
        ggd.fit(z[np.abs(z) < 7.7].round(), step=1, truncate=(-7.7, 7.7))


def cut_off(beta, row=0, n=850):
    """Return a sample without its upper 30%, and the limits."""
    distribution = stats.gennorm(beta, scale=beta ** (1 / beta))
    x = distribution.ppf(np.random.default_rng(5).uniform(0, 0.7, (row + 1, n))[row])
    return x, (-np.inf, distribution.ppf(0.7))


def test_a_truncated_search_that_leaves_the_data_is_tried_again_from_the_mode():
    x, limits = cut_off(0.7, 82)  # From the middle, this sample's search ends with loc near 10.
    fitted = maximum(observe(x, truncate=limits), Model())
    assert fitted.loglik > reference(x, 1 / 0.7, 1.0, 0.0, 1.0, truncate=limits).sum()


def test_a_large_fixed_scale_finds_the_flank_that_fits():
    x, limits = cut_off(4, n=300)
    flank = reference(x, 1 / 20, 1.0, 6.6, 7.0, truncate=limits).sum()
    for guess in (None, (10.4, 1 / 27.5), (30.0, 1 / 50)):
        fitted = maximum(observe(x, truncate=limits), Model(scale=7.0, guess=guess))
        assert flank <= fitted.loglik < flank + 30


def test_a_degenerate_maximum_under_truncation_blames_the_limits():
    x = np.random.default_rng(0).laplace(size=60) ** 3
    with pytest.warns(RuntimeWarning) as caught:
        ggd.fit(x[np.abs(x) < 0.1], truncate=(-0.1, 0.1))
    first, second = (str(warning.message) for warning in caught)
    assert "after truncation cannot determine" in first
    assert second.endswith("are no estimate.")


def test_flat_data_between_limits_is_not_called_uniform():
    x = np.r_[np.linspace(-1, 1, 400), 1.0, 1.0]
    with pytest.warns(RuntimeWarning, match="says nothing of the tails beyond"):
        ggd.fit(x, censor=(None, 1))


def test_a_flat_top_does_not_take_the_limit_for_its_own_edge():
    for row in range(10):
        x, limits = cut_off(20, row, 300)
        fitted = maximum(observe(x, truncate=limits), Model(c=1 / 20))
        assert fitted.loglik >= reference(x, 1 / 20, 1.0, 0.0, 1.0, truncate=limits).sum()


@pytest.mark.parametrize("limit", [3, 3.3, 3.8])
def test_a_limit_on_either_side_of_the_last_cells_edge_is_named(limit):
    x = np.round(stats.gennorm.rvs(1.3, scale=3, size=100_000, random_state=0))
    x = x[np.abs(x) <= 3]
    with pytest.warns(RuntimeWarning) as caught:  # The wrong limits can draw other doubts too.
        ggd.fit(x, step=1, truncate=(-limit, limit))
    assert re.search(r"dropped after they were rounded.*-3\.5.* 3\.5", str(caught[0].message))
    assert ggd.fit(x, step=1, truncate=(-3.5, 3.5))[0] == pytest.approx(1.3, abs=0.15)
