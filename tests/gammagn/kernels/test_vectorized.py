"""The vectorized formulas agree with those for one point, and leave few points to them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from gammagn._jit import as_input
from gammagn._kernels._evaluating._functions import CDF, LOGCDF, PPF, values_for_one_shape
from gammagn._kernels._evaluating._vectorized import MAX_C, MIN_C, probabilities, quantiles

TAILS = np.geomspace(1e-12, 0.3, 300)
USUAL = np.r_[np.linspace(0.001, 0.999, 700), TAILS, 1 - TAILS, 0.5 + TAILS]


def filled(kernel, points, shape, kind):
    out = np.empty(points.size)
    return out, kernel(out, as_input(points), shape, 0.0, 1.0, kind)


@pytest.mark.parametrize("c", [MIN_C, 1e-12, 1e-3, 0.2, 0.5, 0.75, 1.0, 1.4, 2.5, MAX_C])
@pytest.mark.parametrize("form", [(1.0, False, False), (1.0, True, True), (0.3, False, True)])
def test_usual_points_are_all_covered(c, form):
    shape = (c, *form)
    x, _ = filled(values_for_one_shape, USUAL, shape, PPF)
    cases = [(quantiles, USUAL, PPF), (probabilities, x, CDF), (probabilities, x, LOGCDF)]
    for kernel, points, kind in cases:
        values, missing = filled(kernel, points, shape, kind)
        assert missing == 0
        assert_allclose(values, filled(values_for_one_shape, points, shape, kind)[0], rtol=2e-13)


def test_other_points_are_left_and_counted():
    shape = (0.5, 1.0, False, False)
    for kernel, points, kind in [
        (quantiles, [0.3, 0, 1, 1e-200, -1, 2, np.nan], PPF),
        (probabilities, [0.3, -50, np.inf, -np.inf, 1e300, np.nan], CDF),
    ]:
        values, missing = filled(kernel, np.array(points), shape, kind)
        assert missing == len(points) - 1 == np.isnan(values[1:]).sum()
