import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import fitting


@pytest.mark.parametrize(("beta", "xi"), [(0.6, 1), (1.5, 1), (0.7, 1.3), (2.5, 1.3)])
def test_default_errors_match_the_scatter_of_estimates(draw, beta, xi):
    fits = [fitting.fit(draw(beta, seed=seed, xi=xi), skew=xi != 1) for seed in range(150)]
    estimates = np.array([[res.beta, *res.params.iloc[1:]] for res in fits])
    errors = np.array([[res.beta_se, *res.bse.iloc[1:]] for res in fits])
    # A standard deviation from 150 samples is itself uncertain by 6% or more.
    assert_allclose(np.sqrt((errors**2).mean(axis=0)), estimates.std(axis=0), rtol=0.22)
    correlation = np.mean([res.cov_params() / np.outer(res.bse, res.bse) for res in fits], axis=0)
    assert_allclose(correlation[1:, 1:], np.corrcoef(estimates[:, 1:].T), atol=0.25)


def test_the_default_interval_for_loc_covers_where_the_expected_information_does_not(draw):
    hits = {"auto": 0, "expected": 0}
    for seed in range(300):
        x = draw(0.6, n=200, seed=seed)
        with pytest.warns(RuntimeWarning, match="understates"):
            expected = fitting.fit(x, gamma=-1.5, cov_type="expected")
        for res in (fitting.fit(x, gamma=-1.5), expected):
            low, high = res.conf_int().loc["loc"]
            hits[res.cov_type] += low <= 0.001 <= high
    assert stats.binomtest(hits["auto"], 300, 0.95).pvalue > 0.005
    assert hits["expected"] < 0.85 * 300


@pytest.mark.parametrize("fixed", [{}, {"scale": 1.0}])
def test_the_interval_for_loc_against_direct_integration(draw, fixed):
    x = draw(0.8, n=60, loc=0, scale=1)
    res = fitting.fit(x, gamma=-4, **fixed)
    assert "normalized likelihood" in res.notes[0]
    locs = np.linspace(-1, 1, 801)
    scales = np.ones(1) if fixed else np.geomspace(0.3, 3, 40)
    logs = stats.gennorm.logpdf(x[:, None, None], 0.8, locs[:, None], scales * 0.8**1.25).sum(0)
    cdf = integrate.cumulative_trapezoid(np.exp(logs - logs.max()).sum(1), locs, initial=0)
    expected = np.interp([0.025, 0.975], cdf / cdf[-1], locs)
    assert_allclose(res.conf_int().loc["loc"], expected, atol=2e-3)


def test_loc_has_an_error_even_where_its_information_is_infinite(draw):
    x = draw(0.35)
    assert (fitting.fit(x).bse > 0).all()
    with pytest.warns(RuntimeWarning, match="gives none"):
        assert fitting.fit(x, cov_type="expected").bse.isna().tolist() == [False, True, False]


def test_the_sandwich_at_the_normal_is_whites_formula():
    x = np.random.default_rng(0).gamma(3, size=500)
    res = fitting.fit(x, gamma=2, cov_type="sandwich")
    influence = [x - x.mean(), ((x - x.mean()) ** 2 - x.var()) / (2 * x.std())]
    assert_allclose(res.cov_params().iloc[1:, 1:], np.cov(influence, ddof=0) / 500, rtol=1e-4)


def test_the_sandwich_at_laplace_is_the_error_of_a_median():
    x = np.random.default_rng(0).normal(size=20_000)
    res = fitting.fit(x, gamma=np.inf, cov_type="sandwich")
    assert res.bse["loc"] == pytest.approx(np.sqrt(np.pi / 2 / x.size), rel=0.1)


@pytest.mark.parametrize("cov_type", ["sandwich", "bootstrap"])
@pytest.mark.parametrize(("beta", "xi"), [(1.4, 1), (3, 1), (1.6, 1.3)])
def test_the_methods_agree_when_the_model_is_right(draw, cov_type, beta, xi):
    x = draw(beta, n=3000, xi=xi)
    default = fitting.fit(x, skew=xi != 1)
    other = fitting.fit(x, skew=xi != 1, cov_type=cov_type, resamples=99)
    assert_allclose(other.bse, default.bse, rtol=0.25)
    assert_allclose(other.beta_interval(), default.beta_interval(), atol=default.beta_se)
    gap = (other.conf_int() - default.conf_int()).abs().max(axis=1)
    assert (gap < default.bse).iloc[1:].all()


def test_the_bootstrap_follows_its_seed(draw):
    x = draw(1.5)
    first, same, other = (
        fitting.fit(x, cov_type="bootstrap", resamples=19, **seed).bse
        for seed in ({}, {}, {"rng": 1})
    )
    assert first.equals(same)
    assert not first.equals(other)


def test_bootstrap_samples_without_a_maximum_are_counted(draw):
    with pytest.warns(RuntimeWarning, match=r"\d+ of 99 bootstrap samples"):
        fitting.fit(draw(4, n=50, seed=1), cov_type="bootstrap", resamples=99)
