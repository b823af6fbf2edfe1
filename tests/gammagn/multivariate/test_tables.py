import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

from gammagn._multivariate import _tables
from gammagn._multivariate._mixture import scale_mixture

LEVELS = np.r_[0, special.expit(np.linspace(-25, 25, 4001)), 1]


@pytest.mark.parametrize("dim", [1, 2, 3, 10, 43, 64, 1000])
def test_a_coordinates_tables_stay_within_their_error(dim):
    exact, tables = stats.beta((dim + 1) / 2, (dim + 1) / 2, -1, 2), _tables.ball_coordinate(dim)
    x = np.r_[-np.inf, exact.ppf(LEVELS), np.inf]
    errors = np.abs(tables.cdf(x.copy()) - exact.cdf(x))
    # Two dimensions remain only after a coordinate has been drawn, so that table is averaged over.
    of_cdf = integrate.trapezoid(errors[1:-1], LEVELS) if dim == 2 else errors.max()
    of_ppf = np.abs(exact.cdf(tables.ppf(LEVELS)) - LEVELS).max()
    assert 2 * of_cdf + of_ppf < _tables.ERROR


@pytest.mark.parametrize("dim", [3, 10, 1000])
@pytest.mark.parametrize("c", [1e-6, 0.3, 0.5, 2, 500])
def test_a_gamma_distributed_scale_has_the_right_quantiles(c, dim):
    mixture = scale_mixture(c, dim)
    g = c * np.exp((mixture.log_quantiles(LEVELS) + mixture.log_typical) / c)
    # At the normal, the mixture is the one that belongs to the larger dimension.
    # Linear interpolation in steps of 0.0025 in the logit errs by up to 6e-8.
    assert_allclose(special.gammainc(1 + mixture.ball_dim * c, g), LEVELS, atol=6e-8, rtol=0)


@pytest.mark.parametrize("dim", [3, 10, 200])
@pytest.mark.parametrize("c", [0.5001, 0.75, 1, 1.5])
def test_the_mixture_gives_the_radius_its_gamma_distribution(c, dim):
    mixture, logits = scale_mixture(c, dim), np.linspace(-20, 20, 4001)
    levels, quantiles = special.expit(logits), np.array([0.01, 0.3, 0.7, 0.99])
    log_scales = mixture.log_quantiles(levels) + mixture.log_typical
    log_radii = c * np.log(special.gammaincinv(dim * c, quantiles) / c)[:, None]
    # The squared length of dim coordinates of a point in the larger ball has a beta distribution.
    squares = np.minimum(np.exp(2 * (log_radii - log_scales)), 1)
    inside = special.betainc(dim / 2, (mixture.ball_dim - dim) / 2 + 1, squares)
    assert mixture.ball_dim > dim
    computed = integrate.trapezoid(inside * levels * (1 - levels), logits)
    assert_allclose(computed, quantiles, atol=5e-8, rtol=0)
