"""The tables that are written out in the kernels, against their definitions."""

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

from gammagn._kernels import _radius
from gammagn._kernels._evaluating import _density, _interpolate, _vectorized


def test_the_series_of_log_gamma():
    wanted = [float(mp.zeta(k) / k) for k in range(26, 1, -1)]
    assert_allclose(_radius._LOG_GAMMA_SERIES, wanted, rtol=3e-16)


def test_stirlings_series_where_it_starts():
    orders = np.arange(2, 18, 2)
    wanted = [float(mp.bernoulli(k) / (k * (k - 1))) for k in orders.tolist()]
    powers = float(_density._SHIFT) ** (1 - orders)
    assert_allclose(_density._STIRLING * powers, wanted * powers, rtol=0, atol=2e-17)


@pytest.mark.parametrize("c", [1e-9, 0.3, 0.75, 1.4, 2.5, 3.3, _vectorized.MAX_C])
def test_the_shortened_series_and_continued_fraction(c):
    near, far = np.linspace(0.01, 2, 12), np.r_[np.linspace(2, 4, 12), 8, 20, 80]
    with mp.workdps(40):
        a = mp.mpf(c)
        series = [float(mp.hyp1f1(a, a + 1, -t) - 1) for t in near]
        fractions = [float(a * mp.gammainc(a, t) * mp.exp(t) / mp.mpf(t) ** a) for t in far]
    cases = [(_vectorized._series, near, series), (_vectorized._fractions, far, fractions)]
    for formula, t, wanted in cases:
        out = np.empty(t.size)
        formula.python(out, (t, c))
        assert_allclose(out, wanted, rtol=2e-15)


def test_the_inverse_vandermonde_matrix():
    vandermonde = np.vander(_interpolate._NODES, increasing=True)
    assert_allclose(vandermonde @ _interpolate._NODES_TO_COEFFICIENTS, np.eye(8), atol=1e-13)
