"""The tables that are written out in the kernels, against their definitions."""

import mpmath as mp
import numpy as np
from numpy.testing import assert_allclose

from gammagn._kernels import _radius
from gammagn._kernels._evaluating import _density, _interpolate


def test_the_series_of_log_gamma():
    wanted = [float(mp.zeta(k) / k) for k in range(26, 1, -1)]
    assert_allclose(_radius._LOG_GAMMA_SERIES, wanted, rtol=3e-16)


def test_stirlings_series_where_it_starts():
    orders = np.arange(2, 18, 2)
    wanted = [float(mp.bernoulli(k) / (k * (k - 1))) for k in orders.tolist()]
    powers = float(_density._SHIFT) ** (1 - orders)
    assert_allclose(_density._STIRLING * powers, wanted * powers, rtol=0, atol=2e-17)


def test_the_inverse_vandermonde_matrix():
    vandermonde = np.vander(_interpolate._NODES, increasing=True)
    assert_allclose(vandermonde @ _interpolate._NODES_TO_COEFFICIENTS, np.eye(8), atol=1e-13)
