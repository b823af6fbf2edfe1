"""Censored and truncated fits, against a likelihood that is built on SciPy's distributions."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import integrate, optimize, stats
from statsmodels.tools.numdiff import approx_fprime, approx_hess3

import fitting
from fitting._inference._censoring import self_consistent_counts
from fitting._inference._goodness import _tails, anderson_darling
from fitting._inference._resample import resample
from gammagn import beta_to_gamma, skew_gammagn
from gammagn._estimation import LEFT, RIGHT, observe

EVERYWHERE = (-np.inf, np.inf)
CASES = {
    "censored": {"censor": (-1.5, 1.2)},
    "truncated": {"truncate": (-2.5, 3.0)},
    "both": {"censor": (-np.inf, 1.5), "truncate": (-2.0, np.inf)},
    "rounded": {"censor": (-2.0, 2.0), "step": 0.5},
}


def gennorm(beta, loc, scale):
    return stats.gennorm(beta, loc, scale * beta ** (1 / beta))


def recorded(beta=1.5, n=600, seed=0, censor=EVERYWHERE, truncate=EVERYWHERE, step=0):
    x = gennorm(beta, 0.1, 1).rvs(n, random_state=seed)
    x = x[(truncate[0] < x) & (x < truncate[1])]
    return np.clip(step * np.round(x / step) if step else x, *censor)


def terms(dist, x, censor=EVERYWHERE, truncate=EVERYWHERE, step=0):
    below, above, half = x <= censor[0], x >= censor[1], step / 2
    each = (dist.cdf(x + half) - dist.cdf(x - half)) / step if step else dist.pdf(x)
    each = np.where(below, dist.cdf(censor[0] + half) - dist.cdf(truncate[0]), each)
    each = np.where(above, dist.sf(censor[1] - half) - dist.sf(truncate[1]), each)
    return np.log(each / (dist.cdf(truncate[1]) - dist.cdf(truncate[0])))


def highest(loglik, start):
    found = optimize.minimize(lambda p: -loglik(p), start, method="Nelder-Mead")
    return -found.fun


def estimates(res):
    return np.array([res.beta, res.params["loc"], res.params["scale"]])


def errors(res):
    return np.array([res.beta_se, res.bse["loc"], res.bse["scale"]])


def randomly_censored(n=600, seed=0):
    rng = np.random.default_rng(seed)
    x, limit = gennorm(2, 0, 1).rvs(n, random_state=rng), rng.normal(0.8, 1, n)
    return np.minimum(x, limit), x > limit


@pytest.mark.parametrize("options", CASES.values(), ids=CASES)
def test_the_estimate_interval_and_tests_follow_the_likelihood(options):
    x = recorded(**options)
    res = fitting.fit(x, **options)
    assert res.llf == pytest.approx(terms(gennorm(*estimates(res)), x, **options).sum(), abs=1e-7)
    slope = approx_fprime(
        estimates(res), lambda p: terms(gennorm(*p), x, **options).sum(), centered=True
    )
    assert np.abs(slope * errors(res)).max() < 1e-2

    def drop(beta):
        best = highest(lambda p: terms(gennorm(beta, *p), x, **options).sum(), estimates(res)[1:])
        return 2 * (res.llf - best)

    assert drop(res.beta_interval()[1]) == pytest.approx(stats.chi2.isf(0.05, 1), abs=1e-2)
    loc, scale = res.conf_int().loc["loc", 0], res.conf_int().loc["scale", 1]
    for held, start in [
        (lambda p: gennorm(p[0], loc, p[1]), estimates(res)[[0, 2]]),
        (lambda p: gennorm(*p, scale), estimates(res)[:2]),
    ]:
        best = highest(lambda p, held=held: terms(held(p), x, **options).sum(), start)
        assert 2 * (res.llf - best) == pytest.approx(stats.chi2.isf(0.05, 1), abs=2e-2)
    assert drop(2.0) == pytest.approx(res.tests.loc["normal", "statistic"], abs=1e-2)


@pytest.mark.parametrize("options", CASES.values(), ids=CASES)
def test_standard_errors_are_those_of_the_expected_information(options):
    res = fitting.fit(recorded(**options), **options)
    # Evenly spaced quantiles of the fitted distribution stand for the expectation.
    dist, limits = gennorm(*estimates(res)), options.get("truncate", EVERYWHERE)
    x = dist.ppf(np.interp((np.arange(20_000) + 0.5) / 20_000, [0, 1], dist.cdf(limits)))
    x = np.round(2 * x) / 2 if "step" in options else x
    scores = approx_fprime(estimates(res), lambda p: terms(gennorm(*p), x, **options), 1e-6)
    expected = np.linalg.inv(res.nobs * np.cov(scores.T))
    assert_allclose(errors(res), np.sqrt(np.diag(expected)), rtol=5e-3)


@pytest.mark.parametrize("cov_type", ["sandwich", "bootstrap"])
def test_the_other_standard_errors_allow_for_the_limits(cov_type):
    options = CASES["both"]
    x = recorded(2.0, 2000, **options)
    other = fitting.fit(x, cov_type=cov_type, resamples=99, **options)
    # 99 resamples give a standard error to within 7%.
    assert_allclose(errors(other), errors(fitting.fit(x, **options)), rtol=0.3)


def test_the_interval_for_loc_at_a_cusp_is_close_to_that_of_the_whole_sample():
    x = recorded(0.7)
    censored = fitting.fit(x, censor=(-4, 3), beta=0.7)
    assert any("normalized likelihood" in note for note in censored.notes)
    whole = fitting.fit(x, beta=0.7)
    assert_allclose(censored.conf_int().loc["loc"], whole.conf_int().loc["loc"], atol=0.02)


def test_censored_data_with_common_limits_is_the_same_as_censor():
    x = recorded(**CASES["censored"])
    data = stats.CensoredData(x[abs(x + 0.15) < 1.349999], left=x[x == -1.5], right=x[x == 1.2])
    ours, theirs = fitting.fit(x, **CASES["censored"]), fitting.fit(data)
    assert_allclose([*estimates(theirs), *errors(theirs)], [*estimates(ours), *errors(ours)], 1e-4)
    assert (theirs.nobs, theirs.notes, theirs.warnings) == (600, ours.notes, ())


def test_limits_of_each_value_give_the_observed_information():
    x, censored = randomly_censored()
    middles = np.round(x[~censored][:100])
    intervals = middles[:, None] + [-0.5, 0.5]
    exact = x[~censored][100:]
    res = fitting.fit(stats.CensoredData(exact, right=x[censored], interval=intervals))

    def loglik(p):
        dist = gennorm(*p)
        in_cells = np.log(np.diff(dist.cdf(intervals))).sum()
        return dist.logpdf(exact).sum() + dist.logsf(x[censored]).sum() + in_cells

    assert res.llf == pytest.approx(loglik(estimates(res)))
    cov = np.linalg.inv(-approx_hess3(estimates(res), loglik, np.array([1e-3, 0.05, 1e-3])))
    assert_allclose(errors(res), np.sqrt(np.diag(cov)), rtol=0.03)
    assert res.to_dict()["ncensored"] == censored.sum() + 100


@pytest.mark.parametrize("options", CASES.values(), ids=CASES)
def test_the_rivals_have_the_same_likelihood(options):
    x = recorded(1.2, **options)
    table = fitting.compare(x, resamples=0, **options)["loglik"]
    for name, family, start in [
        ("normal", stats.norm, [0.1, 1]),
        ("Laplace", stats.laplace, [0.1, 1]),
        ("Student's t", stats.t, [3, 0.1, 1]),
    ]:
        best = highest(lambda p, family=family: terms(family(*p), x, **options).sum(), start)
        assert table[name] == pytest.approx(best, abs=0.02)
    assert table["gamma-GN"] == pytest.approx(fitting.fit(x, **options).llf)
    assert table["skewed gamma-GN"] >= table["gamma-GN"] - 1e-6


@pytest.mark.parametrize("options", CASES.values(), ids=CASES)
def test_resamples_are_recorded_as_the_data_were(options):
    like = observe(recorded(**options), **options)
    drawn = resample(like, stats.norm, (0.1, 1), 20_000, np.random.default_rng(0))
    x = np.repeat(drawn.x, drawn.frequencies().astype(int))
    assert stats.ks_2samp(x, recorded(2, 20_000, **options)).pvalue > 1e-4
    assert (drawn.censor, drawn.truncate) == (like.censor, like.truncate)


def test_resamples_keep_the_pattern_of_random_censoring():
    x, censored = randomly_censored(4000)
    like = observe(stats.CensoredData.right_censored(x, censored))
    drawn = resample(like, stats.norm, (0, 1), 4000, np.random.default_rng(0))
    limits = np.repeat(drawn.x, drawn.frequencies().astype(int) * (drawn.kinds == RIGHT))
    assert limits.size == pytest.approx(censored.sum(), rel=0.12)
    assert stats.ks_2samp(limits, x[censored]).statistic < 0.08
    assert not (drawn.kinds == LEFT).any()


def test_the_statistic_of_a_truncated_sample_is_that_of_the_truncated_distribution():
    x = stats.truncnorm.rvs(6, 9, size=200, random_state=0)
    u = stats.truncnorm.cdf(np.sort(x), 6, 9)
    wanted = -200 - np.mean(np.arange(1, 400, 2) * np.log(u * (1 - u[::-1])))
    assert anderson_darling(observe(x, truncate=(6, 9)), stats.norm, (0, 1)) == pytest.approx(
        wanted
    )
    on_the_limits = observe(x, truncate=(x.min(), 9))
    assert anderson_darling(on_the_limits, stats.norm, (0, 1)) < wanted + 1


@pytest.mark.parametrize("beta", [0.3, 1, 4, 1000])
def test_the_statistic_uses_the_tails_of_our_distribution(beta):
    args = beta_to_gamma(beta), 1.5, 0.2, 2.0
    x = skew_gammagn.ppf([1e-12, 1e-3, 0.2, 0.4, 0.9, 1 - 1e-9], *args)
    wanted = skew_gammagn.cdf(x, *args), skew_gammagn.sf(x, *args)
    assert_allclose(_tails(skew_gammagn, args, x), wanted, rtol=1e-9)


def test_the_goodness_of_fit_test_sees_through_the_limits():
    x = recorded(1.0, 1500, **CASES["both"])
    table = fitting.compare(x, skew=False, resamples=19, **CASES["both"])
    assert table.loc["normal", "pvalue"] == 0.05
    assert table.loc["Laplace", "ad"] < 2.5 < table.loc["normal", "ad"]


def test_weights_and_many_series_take_the_limits():
    options = CASES["rounded"]
    x = recorded(**options)
    res = fitting.fit(x, **options)
    values, counts = np.unique(x, return_counts=True)
    weighted = fitting.fit(values, weights=counts, **options)
    many = fitting.fit_many(pd.DataFrame({"a": np.r_[np.nan, x]}), **options)["a"]
    for other in (weighted, many, pickle.loads(pickle.dumps(res))):
        assert_allclose([other.llf, *other.beta_interval()], [res.llf, *res.beta_interval()], 1e-5)
    with pytest.raises(ValueError, match="censor"):
        fitting.fit_many({"a": x}, censor=(1, -1))


def test_values_beyond_a_limit_count_as_the_limit():
    x = recorded()
    beyond = np.where(x > 2, np.inf, x)
    clipped = fitting.fit(x.clip(-1.5, 1.2), censor=(-1.5, 1.2))
    assert fitting.fit(beyond, censor=(-1.5, 1.2)).llf == pytest.approx(clipped.llf)
    with pytest.raises(ValueError, match="truncate"):
        fitting.fit(x, truncate=(-1, 1))


def test_a_far_tail_alone_has_no_standard_errors():
    with pytest.warns(RuntimeWarning, match="cannot determine"):
        res = fitting.fit(stats.expon.rvs(3, size=500, random_state=0), truncate=(3, np.inf))
    assert not res.converged
    assert res.bse.isna().all()
    assert res.conf_int().loc["loc", 0] == -np.inf
    assert np.isnan([res.value_at_risk(), res.expected_shortfall()]).all()


def test_data_with_no_uncensored_value_can_draw_only_its_profile():
    x, limits = np.random.default_rng(0).normal(size=(2, 200))
    res = fitting.fit(stats.CensoredData(left=limits[x < limits], right=limits[x > limits]), beta=2)
    with pytest.raises(ValueError, match="profile"):
        res.plot("qq", Figure().subplots())
    assert res.plot("profile", Figure().subplots()).lines


def test_the_summary_and_the_json_state_the_limits():
    x = recorded(**CASES["both"])
    res = fitting.fit(x, **CASES["both"])
    text = " ".join(str(res.summary()).split())
    assert f"censored: {(x == 1.5).sum()} at or above 1.5" in text
    assert "no value below -2 could" in text
    data = json.loads(json.dumps(res.to_dict(), allow_nan=False))
    assert (data["censor"], data["truncate"]) == ([None, 1.5], [-2, None])
    assert data["ncensored"] == (x == 1.5).sum()


def test_plots_show_the_uncensored_values_against_the_whole_distribution():
    options = CASES["both"]
    x = recorded(n=5000, **options)
    res = fitting.fit(x, **options)
    density, _, qq, _ = res.plot("all", Figure().subplots(2, 2)).flat
    grid, kernel = density.lines[0].get_xydata().T
    assert (grid[0], grid[-1]) == (-2, 1.5)
    assert integrate.trapezoid(kernel, grid) == pytest.approx(np.ptp(res.dist.cdf([-2, 1.5])), 0.02)
    texts = [text.get_text() for text in density.texts]
    assert texts[0] == "not recorded"
    assert texts[1].startswith(f"censored: {np.mean(x == 1.5):.1%}")
    expected, observed = qq.lines[-1].get_xydata().T
    assert observed.max() < 1.5
    assert_allclose(expected, observed, atol=0.15)


def test_plots_weigh_randomly_censored_values_as_kaplan_and_meier_do():
    x, censored = randomly_censored(200)
    data = stats.CensoredData.right_censored(x, censored)
    sample = observe(data)
    exact, shares = sample.kinds == 0, self_consistent_counts(sample) / 200
    wanted = stats.ecdf(data).cdf.evaluate(sample.x[exact])
    assert_allclose(shares.cumsum()[exact], wanted, atol=1e-3)


def test_beta_fixes_the_shape_as_gamma_does():
    x = recorded()
    res = fitting.fit(x, beta=1.5)
    assert_allclose(res.params, fitting.fit(x, gamma=3).params)
    assert (res.beta, res.fixed) == (1.5, ("gamma",))
    assert fitting.fit_many({"a": x}, beta=1.5)["a"].llf == res.llf
    assert fitting.fit(x).lr_test(beta=2) == fitting.fit(x).lr_test(2)
    with pytest.raises(ValueError, match="only one"):
        fitting.fit(x, gamma=3, beta=1.5)
    for beta in (0, -1, np.inf, np.nan):
        with pytest.raises(ValueError, match="beta must be positive"):
            fitting.fit(x, beta=beta)
    with pytest.raises(ValueError, match=r"beta = 0\.5 is outside"):
        fitting.fit(x, beta=0.5, paper_range=True)


def test_a_truncated_fit_with_no_interior_maximum_still_has_intervals():
    # The central 70% of a normal sample has no interior maximum for about one seed in ten.
    x = stats.norm.ppf(np.random.default_rng([3, 20]).uniform(0.15, 0.85, 850))
    options = {"truncate": stats.norm.interval(0.7)}
    with pytest.warns(RuntimeWarning, match="no estimate"):
        res = fitting.fit(x, **options)

    def profile(beta):
        return highest(lambda p: terms(gennorm(beta, *p), x, **options).sum(), [0.0, 1.0])

    low, high = res.beta_interval()
    assert low == 0
    assert 2 * (profile(1) - profile(high)) == pytest.approx(stats.chi2.isf(0.05, 1), abs=0.05)
    (loc_low, loc_high), (scale_low, scale_high) = res.conf_int().loc[["loc", "scale"]].values
    assert -1 < loc_low < 0 < loc_high < 1
    assert 0.5 < scale_low < 1 < scale_high == np.inf
    assert any("beta of at least 1" in note for note in res.notes)
    expected, observed = res.plot("qq", Figure().subplots()).lines[-1].get_xydata().T
    assert_allclose(expected, observed, atol=0.1)


def test_edges_that_close_in_on_a_flat_truncated_sample_are_no_evidence():
    # Any distribution with a huge scale is flat between the limits, so beta = 2 is true here.
    samples = np.random.default_rng(0).uniform(-1, 1, (40, 300))
    with pytest.warns(RuntimeWarning):
        fits = [fitting.fit(x, truncate=(-1, 1)) for x in samples]
    tests = [res.lr_test(beta=2) for res in fits]
    assert {test.df for test in tests} == {1, 4}
    assert sum(test.pvalue < 0.05 for test in tests) <= 7


def test_the_normal_curve_has_the_area_of_the_truncated_data():
    x = recorded(1.0, 3000, truncate=(-0.7, np.inf))
    ax = fitting.fit(x, truncate=(-0.7, np.inf)).plot("tails", Figure().subplots())
    fit, normal = (line.get_xydata() for line in ax.lines[1:3])
    areas = [integrate.trapezoid(*xy[xy[:, 0] >= x.min()].T[::-1]) for xy in (fit, normal)]
    assert areas[1] == pytest.approx(areas[0], rel=0.01)
