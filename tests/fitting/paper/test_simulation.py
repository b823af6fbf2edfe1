import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

from fitting._paper import _curves, _departures, _simulation
from gammagn import multivariate_gammagn
from gammagn.theory import fisher_information


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_the_samplers_pass_their_tests(rng):
    p = _simulation.goodness_of_fit(rng)["p"]
    assert p.min() > 1e-3 / len(p)
    assert stats.kstest(p, "uniform").pvalue > 1e-3


@pytest.mark.parametrize(
    ("dim", "wrong", "caught_by"),
    [
        (1, {"gamma": 2}, "value"),
        (2, {"gamma": 2.5}, "radius"),
        (2, {"shape": [[1, 0.3], [0.3, 1]]}, "direction"),
    ],
)
def test_the_tests_catch_a_wrong_distribution(dim, wrong, caught_by, rng):
    x = multivariate_gammagn.rvs(
        np.zeros(dim), **{"gamma": 4} | wrong, size=20_000, random_state=rng
    )
    scores = _simulation.uniform_scores(
        multivariate_gammagn(np.zeros(dim), gamma=4), x.reshape(-1, dim)
    )
    assert stats.kstest(scores[caught_by], "uniform").pvalue < 1e-6


def test_counted_rejections_match_the_areas_and_the_papers_claim(rng):
    rates = _simulation.rejection_rates(rng)
    error = np.sqrt(rates["predicted"] / rates["proposals"])
    assert (abs(rates["measured"] - rates["predicted"]) < 4.5 * error).all()
    assert rates.query("layers == 256 and gamma > 1")["measured"].max() < 0.02


def test_the_errors_of_the_estimates_reach_the_information_bound(rng, monkeypatch):
    monkeypatch.setattr(_simulation, "REPLICATIONS", {1: 100})
    (row,) = _simulation.pooled_over_scales(_simulation.estimation_errors(4, rng)).itertuples()
    bound = np.sqrt(np.diag(np.linalg.inv(fisher_information(4) * _simulation.OBSERVATIONS)))
    bound[0] /= 4**2  # from γ to c
    assert_allclose([row.c_rmse, row.loc_rmse, row.scale_rmse], bound, rtol=0.15)
    assert (np.abs([row.c_bias, row.loc_bias, row.scale_bias]) < 0.3 * bound).all()
    assert (row.replications, row.warned) == (300, 0)


def test_only_the_solved_cutoff_closes_the_stack():
    cutoffs = _departures.cutoffs().set_index("gamma")
    assert_allclose(cutoffs["solved_height"], 1, rtol=1e-9)
    assert_allclose(cutoffs.loc[[2, 4], "paper_height"], [0.61, 0.31], atol=0.005)
    assert_allclose(cutoffs.loc[2, "paper_cutoff"], stats.norm.ppf(0.9999))


def test_independent_coordinates_have_the_distribution_only_at_order_two(rng):
    checks = _departures.bivariate_checks(rng).set_index("gamma")
    assert (checks["independent_p"] > 1e-3).tolist() == [True, False, False]
    assert (checks["radial_p"] > 1e-3).all()
    variances = checks.loc[4, ["coordinate_variance", "univariate_variance"]]
    assert_allclose(variances, [1.737, 1.423], atol=5e-4)


def test_the_curves_are_the_distributions_they_claim_to_be(rng):
    sample = _curves.sample(2, rng)
    assert_allclose(sample.statistic, stats.kstest(sample.draws, "norm").statistic)
    assert_allclose(integrate.trapezoid(sample.kernel_estimate, sample.grid), 1, atol=0.01)
    surface = _curves.surface(2, 0.5)
    normal = stats.multivariate_normal(cov=[[1, 0.5], [0.5, 1]])
    assert_allclose(surface.density, normal.pdf(np.dstack([surface.x, surface.y])))
    grid, densities = _curves.wicklin_densities()
    assert_allclose(densities[0.5], np.sqrt(7.5) * np.exp(-np.sqrt(np.sqrt(120) * abs(grid))))
