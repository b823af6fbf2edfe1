import itertools

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize

from gammagn import gammagn
from gammagn import multivariate_gammagn as mv
from gammagn._multivariate import _local_search, _search
from gammagn._multivariate._likelihood import Likelihood

FIXED = [names for k in range(3) for names in itertools.combinations(["loc", "shape", "gamma"], k)]


def loglik(x, loc, shape, gamma):
    return mv.logpdf(x, loc, shape, gamma).sum()


@pytest.mark.parametrize("gamma", [1.05, 1.5, 2, 4, np.inf, -1, -0.1])
@pytest.mark.parametrize("dim", [2, 5])
def test_it_recovers_the_distribution(gamma, dim, parameters):
    loc, shape = parameters(dim)
    x = mv.rvs(loc, shape, gamma, size=10_000, random_state=0)
    fitted = mv.fit(x)
    assert loglik(x, *fitted) > loglik(x, loc, shape, gamma)
    assert_allclose(1 - 1 / fitted[2], 1 - 1 / gamma, rtol=0.12)
    assert_allclose(fitted[1] / np.trace(fitted[1]), shape / np.trace(shape), atol=0.02)


@pytest.mark.parametrize("gamma", [1.3, -2])
@pytest.mark.parametrize("fixed", FIXED)
def test_a_simplex_search_cannot_improve_on_it(gamma, fixed, parameters):
    truth = dict(zip(["loc", "shape", "gamma"], [*parameters(2), gamma], strict=True))
    x = mv.rvs(**truth, size=400, random_state=1)
    fitted = mv.fit(x, **{f"fix_{name}": truth[name] for name in fixed})
    for name, value in zip(truth, fitted, strict=True):
        assert np.array_equal(value, truth[name]) == (name in fixed)

    loc, factor, c = fitted[0], np.linalg.cholesky(fitted[1]), 1 - 1 / fitted[2]
    free = np.repeat([name not in fixed for name in truth], [2, 3, 1])

    def loss(values):
        step = np.zeros(6)
        step[free] = values
        moved = factor + np.array([[step[2], 0], step[3:5]])
        return -loglik(x, loc + step[:2], moved @ moved.T, 1 / (1 - c - step[5]))

    simplex = 0.01 * np.eye(free.sum() + 1, free.sum(), -1)
    options = {"initial_simplex": simplex, "maxfev": 400}
    best = optimize.minimize(loss, simplex[0], method="Nelder-Mead", options=options)
    assert loss(simplex[0]) - best.fun < (1e-6 if c < 1 else 0.01)


@pytest.mark.parametrize("dim", [3, 40])
def test_the_normal_fit_is_the_sample_moments(dim, parameters):
    x = mv.rvs(*parameters(dim), 4, size=500, random_state=0)
    loc, shape, _ = mv.fit(pd.DataFrame(x), fix_gamma=2)
    assert_allclose(loc, x.mean(axis=0), atol=1e-5 * x.std())
    assert_allclose(shape, np.cov(x.T, bias=True), atol=1e-5 * x.var())


def test_units_and_offsets_do_not_matter():
    x, units = mv.rvs(np.zeros(3), gamma=4, size=500, random_state=0), np.array([1e-90, 1, 1e90])
    loc, shape, gamma = mv.fit(x)
    moved = mv.fit((x + 1e6) * units)
    assert_allclose(moved[0] / units - 1e6, loc, atol=1e-5)
    assert_allclose(moved[1] / np.outer(units, units), shape, atol=1e-5)
    assert_allclose(moved[2], gamma, rtol=1e-4)


def test_one_column_is_the_univariate_fit():
    x = gammagn.rvs(-2, size=500, random_state=0)
    gamma, loc, scale = gammagn.fit(x)
    fitted = mv.fit(x)
    assert (fitted[0].shape, fitted[1].shape) == ((1,), (1, 1))
    assert_allclose([fitted[0][0], fitted[1][0, 0], fitted[2]], [loc, scale**2, gamma])


def test_a_few_tied_rows_are_the_centre_of_an_interior_maximum():
    x = mv.rvs(np.zeros(3), gamma=5, size=850, random_state=0)
    x[:25] = 0
    loc, _, gamma = mv.fit(x)
    assert_array_equal(loc, 0)
    assert 0.8 < 1 - 1 / gamma < 2


def test_many_tied_rows_are_named():
    x = mv.rvs(np.zeros(3), gamma=5, size=200, random_state=0)
    x[:40] = 0
    with pytest.warns(RuntimeWarning, match="no interior maximum.*40 of the 200 rows"):
        mv.fit(x)


def test_rows_of_a_missing_value_code_are_not_said_to_lack_a_gap():
    x = mv.rvs(np.zeros(3), gamma=5, size=200, random_state=0)
    x[:120] = -999
    with pytest.warns(RuntimeWarning, match="120 of the 200 rows.*missing-value code.*Drop"):
        mv.fit(x)


def test_an_enormous_outlier_raises_no_warning_of_numpy():
    x = mv.rvs(np.zeros(3), gamma=5, size=200, random_state=0)
    x[0, 0] = 1e200
    with pytest.warns(RuntimeWarning, match="stopped on its bound") as seen:
        mv.fit(x)
    assert len(seen) == 1


@pytest.mark.parametrize("seed", range(4))
def test_stopping_just_short_of_a_row_is_not_taken_for_a_maximum(seed, recwarn):
    x = mv.rvs([0, 0], gamma=-0.3, size=20, random_state=seed)
    gamma = mv.fit(x)[2]
    assert 1 - 1 / gamma < 5 or "no interior maximum" in str(recwarn.pop(RuntimeWarning).message)


def test_radii_too_spread_for_the_family_are_named():
    x = mv.rvs(np.zeros(20), gamma=-0.005, size=2000, random_state=0)
    with pytest.warns(RuntimeWarning, match="vary more than the distribution allows"):
        mv.fit(x * 1e-150, fix_loc=0)


def test_very_heavy_tails_are_not_taken_for_ties():
    x = mv.rvs([0, 0], gamma=-1 / 14, size=5000, random_state=0)
    assert_allclose(1 - 1 / mv.fit(x)[2], 15, rtol=0.2)  # Any warning fails the test.


def test_uniform_rows_end_on_the_bound():
    x = mv.rvs([0, 0], gamma=1 + 1e-12, size=300, random_state=0)
    with pytest.warns(RuntimeWarning, match="bound.*uniform"):
        loc, shape, gamma = mv.fit(x)
    assert gamma < 1.001
    assert_allclose(np.append(loc, shape), [0, 0, 1, 0, 0, 1], atol=0.05)


@pytest.mark.parametrize(("gamma", "most"), [(1.01, 60), (1.5, 15), (4, 15), (-1, 30)])
def test_a_large_sample_needs_few_passes(gamma, most, parameters, monkeypatch):
    passes, loss = [], Likelihood.loss
    monkeypatch.setattr(Likelihood, "loss", lambda *args: passes.append(1) or loss(*args))
    mv.fit(mv.rvs(*parameters(4), gamma, size=20_000, random_state=0))
    assert len(passes) <= most


def test_rows_that_the_start_skips_still_count():
    x = np.random.default_rng(0).normal(size=(20_000, 3))
    x[::2, 1] = 0  # The start takes every tenth row, in which this column is constant.
    loc, shape, _ = mv.fit(x, fix_gamma=2)
    assert_allclose(loc, x.mean(axis=0), atol=1e-6)
    assert_allclose(shape, np.cov(x.T, bias=True), atol=1e-6)


@pytest.mark.parametrize("gamma", [-2, -0.2])
def test_the_series_for_distant_rows_costs_no_likelihood(gamma, monkeypatch):
    x = mv.rvs([0, 0], gamma=gamma, size=6000, random_state=0)
    by_series = loglik(x, *mv.fit(x))
    monkeypatch.setattr(_search, "_EXACT_ROWS", len(x))
    assert by_series > loglik(x, *mv.fit(x)) - 0.01


def test_an_unfinished_search_warns(monkeypatch):
    monkeypatch.setattr(_local_search, "_MAX_STEPS", 1)
    with pytest.warns(RuntimeWarning, match="did not converge"):
        mv.fit(mv.rvs(np.zeros(3), gamma=1.1, size=5000, random_state=0))


ROWS = np.random.default_rng(0).normal(size=(50, 3))


@pytest.mark.parametrize(
    ("x", "fixed", "message"),
    [
        (ROWS[:4], {}, "too few rows.*at least 5, got 4"),
        (ROWS.T, {}, "transpose"),
        (np.empty((0, 2)), {"fix_shape": 1}, "too few rows"),
        (ROWS[None], {}, "observations in rows"),
        (np.vstack([ROWS, [0, np.nan, 0]]), {}, "finite.*1 of 153"),
        (np.ma.masked_greater(ROWS, 1), {}, "masked"),
        (ROWS * [1, 0, 1], {}, "column 1 of x is constant"),
        (np.c_[ROWS, ROWS.sum(axis=1) + 3], {}, "linearly dependent"),
        (np.ones((9, 2)), {"fix_shape": 1}, "spread"),
        (ROWS, {"fix_loc": [0, 0]}, "fix_loc"),
        (ROWS, {"fix_shape": np.eye(2)}, "fix_shape must be a 3 x 3"),
        (ROWS, {"fix_gamma": 1}, "gamma must be"),
        (ROWS, {"fix_gamma": -1e-3}, "range of floating point"),
        (ROWS, {"fix_loc": 0, "fix_shape": 1, "fix_gamma": 2}, "all fixed"),
    ],
)
def test_bad_input_is_named(x, fixed, message):
    with pytest.raises(ValueError, match=message):
        mv.fit(x, **fixed)


@pytest.mark.slow
@pytest.mark.parametrize(("dim", "rows", "rtol"), [(10, 100_000, 0.02), (1000, 10_000, 0.2)])
def test_large_problems(dim, rows, rtol, parameters):
    truth = (*parameters(dim), 4)
    x = mv.rvs(*truth, size=rows, random_state=0)
    fitted = mv.fit(x)
    assert loglik(x, *fitted) > loglik(x, *truth)
    assert_allclose(1 - 1 / fitted[2], 0.75, rtol=rtol)
