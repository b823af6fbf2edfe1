"""`fit(axis=...)` against one fit at a time, and the ratio estimator against its definition."""

import tracemalloc
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, special

from gammagn import gamma_to_beta, gammagn, ggd, skew_gammagn

X = ggd.rvs(np.linspace(0.6, 3, 12)[:, None], 0.1, 2, size=(12, 256), random_state=0)


@pytest.mark.parametrize("family", [gammagn, ggd, skew_gammagn])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"floc": 0},
        {"f0": 3},
        {"step": 0.01},
        {"weights": np.arange(256) % 2 + 1},
        {"method": "ratio"},
        {"method": "ratio", "floc": 0},
    ],
    ids=lambda options: " ".join(options),
)
def test_each_estimate_is_the_single_fit(family, options):
    singly = np.array([family.fit(x, **options) for x in X]).T
    assert_allclose(family.fit(X, axis=-1, **options), singly, rtol=1e-11, atol=1e-14)


def test_axes_layouts_and_workers():
    wanted = np.array(ggd.fit(X, axis=1))
    assert_array_equal(ggd.fit(X.T, axis=0), wanted)
    assert_array_equal(ggd.fit(X.reshape(3, 4, 16, 16), axis=(2, 3)), wanted.reshape(3, 3, 4))
    assert_array_equal(ggd.fit(X.T.reshape(16, 16, 12), axis=(0, 1)), wanted)
    assert_array_equal(ggd.fit(np.tile(X, (60, 1)), axis=1, workers=2), np.tile(wanted, 60))
    assert ggd.fit(X[0], axis=0) == ggd.fit(X[0])
    assert ggd.fit(X) == ggd.fit(X.ravel())
    assert ggd.fit(X[:0], axis=1)[0].shape == (0,)
    for frame in (pd.DataFrame(X.T), pd.DataFrame(X.T, dtype="Float64"), pl.DataFrame(X.T)):
        assert_array_equal(ggd.fit(frame, axis=0), wanted)


def test_long_masked_and_distant_samples():
    long = ggd.rvs(1.2, size=(2, 9000), random_state=0)
    for table in (long, np.ma.masked_greater(X[:6], 6), X + 1e9):
        assert_allclose(ggd.fit(table, axis=1), np.array([ggd.fit(x) for x in table]).T, 1e-13)


@pytest.mark.parametrize("options", [{}, {"method": "ratio"}, {"step": 1e-3}], ids=str)
def test_samples_that_cannot_be_fitted_are_nan_and_counted_once(options):
    table = X.copy()
    table[1], table[4, 3], table[5, 0] = 0.1, np.nan, np.inf
    with pytest.warns(RuntimeWarning, match=r"3 of 12 .* NaN \(1, 4, 5\).*constant") as caught:
        fitted = np.array(ggd.fit(table, axis=1, floc=0, **options))
    assert len(caught) == 1
    assert np.isnan(fitted[:, [1, 4, 5]]).all()
    assert np.isfinite(np.delete(fitted, [1, 4, 5], axis=1)).all()


def test_the_batch_doubts_just_the_samples_that_a_single_fit_would():
    table = X.copy()
    table[0, :100], table[2, 9], table[7, :12], table[9] = 0, -9999, 0, np.linspace(0, 1, 256)
    table[3, :100] *= 1e-12
    message = r"2 of 12 samples could not .*\(0, 3\).* 3 of 12 samples are in doubt \(2, 7, 9\)"
    with pytest.warns(RuntimeWarning, match=message):
        fitted = np.array(ggd.fit(table, axis=1))
    with warnings.catch_warnings(action="ignore"):
        assert_allclose(fitted[:, [2, 7, 9]].T, [ggd.fit(table[k]) for k in (2, 7, 9)], 1e-12)


@pytest.mark.parametrize("dtype", ["float32", "int16"])
@pytest.mark.parametrize("method", ["ratio", "MLE"])
def test_the_table_is_not_copied_whole(dtype, method):
    table = np.tile((500 * X[:8].T).astype(dtype), 1500)
    ggd.fit(table[:, :8], axis=0, floc=0, method=method)
    tracemalloc.start()
    ggd.fit(table, axis=0, floc=0, method=method)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * table.size


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"axis": 2}, "out of bounds"),
        ({"axis": 1, "weights": np.ones(12)}, "weights does not match"),
        ({"axis": 1, "weights": -np.ones(256)}, "not negative"),
        ({"axis": 1, "step": -1}, "not negative"),
        ({"axis": 1, "floc": np.zeros(12)}, "subtract it"),
        ({"axis": 1, "workers": 0}, "at least 1"),
    ],
)
def test_bad_options_are_errors_and_not_nan(options, message):
    with pytest.raises(ValueError, match=message):
        ggd.fit(X, **options)


def beta_for(ratio):
    def miss(c):
        return special.gamma(2 * c) ** 2 / special.gamma(c) / special.gamma(3 * c) - ratio

    return 1 / optimize.brentq(miss, 1e-3, 30, xtol=1e-15)


@pytest.mark.parametrize("beta", [0.15, 0.7, 2, 9])
@pytest.mark.parametrize("unit", [1, 1e-200, 1e200])
def test_the_ratio_estimator_solves_its_equation(beta, unit):
    x = ggd.rvs(beta, 3, size=5000, random_state=0)
    d = x - x.mean()
    wanted = beta_for(np.mean(abs(d)) ** 2 / np.mean(d**2)), unit * x.mean(), unit * d.std()
    assert_allclose(ggd.fit(unit * x, method="ratio"), wanted, rtol=1e-11)
    assert gammagn.std(*gammagn.fit(x, method="ratio")) == pytest.approx(d.std(), rel=1e-12)


def test_the_skewed_ratio_estimator():
    d = skew_gammagn.rvs(-3, 1.6, 0, 2, size=200_000, random_state=0)
    g = np.sqrt(np.mean(d[d < 0] ** 2) / np.mean(d[d > 0] ** 2))
    ratio = np.mean(abs(d)) ** 2 / np.mean(d**2) * (g**3 + 1) * (g + 1) / (g**2 + 1) ** 2
    gamma, xi, _, scale = fitted = skew_gammagn.fit(d, floc=0, method="ratio")
    assert (gamma_to_beta(gamma), xi) == pytest.approx((beta_for(ratio), g**-0.5), rel=1e-11)
    assert skew_gammagn.moment(2, *fitted) == pytest.approx(np.mean(d**2), rel=1e-11)
    assert (gamma_to_beta(gamma), xi, scale) == pytest.approx((0.75, 1.6, 2), rel=0.02)


def test_a_ratio_that_no_distribution_has_is_named():
    with pytest.warns(RuntimeWarning, match="uniform bound"):
        ggd.fit([-1, -0.9, 0.9, 1], method="ratio")
    with pytest.warns(RuntimeWarning, match="one side of loc"):
        skew_gammagn.fit(abs(X[0]), floc=0, method="ratio")
