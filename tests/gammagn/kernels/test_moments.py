import numpy as np
import pytest
from scipy import integrate, stats

from gammagn._kernels import mean_and_deviation, partial_moment, standardized_partial_moment


def by_quadrature(function, upper, beta, xi):
    half = stats.gennorm(beta, scale=beta ** (1 / beta))

    def integrand(u):
        return function(u) * 2 / (xi + 1 / xi) * half.pdf(u * xi if u < 0 else u / xi)

    left = integrate.quad(integrand, -np.inf, min(upper, 0))[0]
    return left + integrate.quad(integrand, 0, max(upper, 0))[0]


@pytest.mark.parametrize(("beta", "xi"), [(0.7, 1.0), (1.3, 0.6), (4.0, 2.0)])
@pytest.mark.parametrize(("order", "upper"), [(0, 0.4), (1, -1.2), (2, 0.0), (3, np.inf)])
def test_partial_moments_agree_with_quadrature(beta, xi, order, upper):
    expected = by_quadrature(lambda u: u**order, upper, beta, xi)
    assert partial_moment(order, upper, 1 / beta, xi) == pytest.approx(expected, abs=1e-7)
    mean, deviation = mean_and_deviation(1 / beta, xi)
    limit = mean + deviation * upper
    expected = by_quadrature(lambda u: ((u - mean) / deviation) ** order, limit, beta, xi)
    found = standardized_partial_moment(order, upper, 1 / beta, xi)
    assert found == pytest.approx(expected, abs=1e-7)


def test_the_uniform_limit_does_not_underflow():
    assert partial_moment(1, -0.3, 1e-9, 1.0) == pytest.approx((0.3**2 - 1) / 4, rel=1e-6)
    assert mean_and_deviation(1e-9, 1.0) == (0, pytest.approx(3**-0.5, rel=1e-6))
