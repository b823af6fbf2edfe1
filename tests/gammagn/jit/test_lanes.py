"""The vectorized logarithm and exponential against mpmath and the C library."""

import math

import mpmath as mp
import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from gammagn._jit import _lanes


def test_vector_log_and_exp_against_mpmath():
    ratios = np.r_[np.geomspace(1e-250, 1e250, 200), 1 + np.linspace(-0.5, 1, 300), 1 + 2e-16]
    for b in (1.0, 0.3, 1.41, 1e40):
        with mp.workdps(40):
            wanted = [float(mp.log(mp.mpf(a) / b)) for a in ratios * b]
        assert_allclose(_lanes.log_ratio(ratios * b, np.float64(b)), wanted, rtol=1e-15)
    x = np.r_[np.linspace(-708, 709, 2001), np.linspace(-1, 1, 999)]
    assert_allclose(_lanes.exp(x), [math.exp(value) for value in x], rtol=5e-16)
    with np.errstate(all="ignore"):
        ends = _lanes.exp(np.array([-np.inf, -746, -744.5, 710, np.inf]))
    assert_array_equal(ends, [0, 0, 5e-324, np.inf, np.inf])


def test_expm1_keeps_its_digits_near_zero():
    x = np.r_[np.linspace(-700, 700, 1001), np.linspace(-1, 1, 999), 1e-300, -1e-9]
    assert_allclose(_lanes.moderate_expm1(x), [math.expm1(value) for value in x], rtol=1e-15)
