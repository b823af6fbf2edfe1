"""The quasi-Newton search, against SciPy's SLSQP and known maxima."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

from gammagn._kernels import FINISHED, WITH_INFORMATION, advance, begin, expected_gain, new_search


def maximize(function, start, low=-np.inf, high=np.inf, normals=None, limits=()):
    search = new_search.interpret(len(start), len(limits))
    search.point[:], search.low[:], search.high[:] = start, low, high
    request = begin.interpret(search, 1e-15, 500)
    while request != FINISHED:
        evaluated = search.point.copy()
        value, search.gradient[:] = function(evaluated)
        if len(limits):
            search.normals[:], search.slack[:] = normals, limits - normals @ evaluated
        if request == WITH_INFORMATION:
            search.information[:] = np.eye(len(start))
        request = advance.interpret(search, value)
    assert np.array_equal(search.point, evaluated)
    return search.point, expected_gain.interpret(search)


def test_rosenbrocks_valley():
    point, gain = maximize(lambda p: (-optimize.rosen(p), -optimize.rosen_der(p)), [-1.2, 1, 0.5])
    assert_allclose(point, 1, atol=1e-6)
    assert gain < 1e-12


@pytest.mark.parametrize("size", [1, 2, 5, 8])
def test_bounds_constraints_and_fixed_parameters_against_slsqp(size):
    rng = np.random.default_rng(size)
    for _ in range(15):
        design, target = rng.normal(size=(3 * size, size)), rng.normal(0, 3, 3 * size)
        normals, limits = rng.normal(size=(3, size)), rng.uniform(0, 0.5, 3)
        low, high = -rng.uniform(0, 1, size), rng.uniform(0, 1, size)
        low[3:4] = high[3:4] = 0

        def function(p, design=design, target=target):
            residuals = design @ p - target
            return -np.log(np.cosh(residuals)).sum(), -np.tanh(residuals) @ design

        point, _ = maximize(function, np.zeros(size), low, high, normals, limits)
        theirs = optimize.minimize(
            lambda p, function=function: -function(p)[0],
            np.zeros(size),
            method="SLSQP",
            bounds=optimize.Bounds(low, high),
            constraints=optimize.LinearConstraint(normals, ub=limits),
            options={"ftol": 1e-12},
        )
        assert np.all(normals @ point <= limits + 1e-9)
        assert np.all((low <= point) & (point <= high))
        assert function(point)[0] >= -theirs.fun - 1e-7


def test_a_step_to_where_the_function_is_undefined_is_shortened():
    def function(p):
        return (np.log(p[0]) - 50 * p[0], 1 / p - 50) if p[0] > 0 else (np.nan, np.nan)

    assert maximize(function, [1.0])[0] == pytest.approx(0.02)
    assert maximize(function, [-1.0])[1] == np.inf
