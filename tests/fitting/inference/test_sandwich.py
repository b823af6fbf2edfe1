import numpy as np
import pytest
import statsmodels.api as sm

from fitting._inference import sandwich, smoothed_derivatives
from fitting._inference._sandwich import differenced


@pytest.fixture
def regression():
    rng = np.random.default_rng(0)
    design = np.c_[np.ones(200), 1e4 * rng.normal(size=200)]
    return sm.OLS(rng.normal(size=200) * design[:, 1] / 1e4, design).fit(cov_type="HC0")


def test_least_squares_gives_whites_covariance(regression):
    design, resid = regression.model.exog, regression.resid
    cov = sandwich(lambda offset: design.T * (resid - design @ offset), 2, np.ones(2))
    np.testing.assert_allclose(cov, regression.cov_params(), rtol=1e-8)


def test_scores_may_be_differences_and_weights_are_frequencies():
    x, counts, steps = np.array([-1.0, 0.0, 3.0]), np.array([3.0, 5.0, 1.0]), np.array([0.1])
    scores = differenced(lambda offset: -((x - offset) ** 2) / 2, steps)
    assert sandwich(scores, 1, weights=counts)[0, 0] == pytest.approx(12 / 81)


def test_a_flat_direction_has_no_covariance(regression):
    design, resid = regression.model.exog[:, [0, 0]], regression.resid
    assert sandwich(lambda offset: design.T * (resid - design @ offset), 2) is None
    assert sandwich(lambda offset: np.zeros((1, 5)), 1) is None


def test_at_laplace_the_curvature_is_twice_the_density_at_the_median():
    z = np.random.default_rng(0).normal(size=10**6)
    first, second = smoothed_derivatives(z, 1.0)
    np.testing.assert_allclose(first, np.sign(z))
    assert second.mean() == pytest.approx(2 / np.sqrt(2 * np.pi), rel=0.03)
