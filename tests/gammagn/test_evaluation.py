"""Every way to pass the arguments gives the same numbers, in bounded memory."""

import tracemalloc

import mpmath as mp
import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from gammagn import beta_to_gamma, gammagn, ggd, skew_gammagn, to_gennorm
from gammagn._kernels._evaluating._functions import values_for_one_shape

NAMES = ["pdf", "logpdf", "cdf", "logcdf", "sf", "logsf", "ppf", "isf"]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("gamma", [4, np.linspace(1.5, 9, 7)[:, None]], ids=["one", "many"])
def test_arrays_of_parameters_against_gennorm(name, gamma):
    rng = np.random.default_rng(0)
    x, loc = rng.uniform(0.01, 0.99, (7, 3001)), rng.uniform(-1, 1, 3001).astype("float32")
    scale = rng.uniform(1, 2, (3001, 7)).T
    wanted = getattr(stats.gennorm, name)(x, *to_gennorm(gamma, loc.astype(float), scale))
    assert_allclose(getattr(gammagn, name)(x, gamma, loc, scale), wanted, 1e-11, atol=1e-12)


@pytest.mark.parametrize("name", NAMES)
def test_invalid_and_infinite_parameters_follow_scipy(name):
    x = np.array([-np.inf, -1, 0, 0.3, 1, 2, np.inf, np.nan])[:, None, None, None]
    loc, scale = np.array([0, 1, np.nan])[:, None, None], np.array([2, 0, -1, np.nan])[:, None]
    with np.errstate(all="ignore"):
        wanted = getattr(stats.norm, name)(x, loc, scale) + np.array([0, np.nan])
    assert_allclose(getattr(gammagn, name)(x, [2, 0.5], loc, scale), wanted, 1e-13, atol=1e-15)
    assert_allclose(getattr(gammagn, name)(x, 2, loc, scale), wanted[..., :1], 1e-13, atol=1e-15)


@pytest.mark.parametrize("beta", [0.02, 0.3, 1, 2.5, 50, 1e6])
def test_densities_of_many_shapes_against_mpmath(exact_dist, beta):
    gamma = float(beta_to_gamma(beta))
    exact_beta = mp.mpf(1) if beta == 1 else mp.mpf(gamma) / (mp.mpf(gamma) - 1)
    cases = [
        (skew_gammagn, ([gamma] * 2, 0.3), exact_dist(exact_beta, 0.3)),
        (ggd, ([beta] * 2,), exact_dist(mp.mpf(beta), unit_variance=True)),
    ]
    for family, shapes, exact in cases:
        x = np.r_[family.ppf([[1e-200], [1e-9], [0.2], [0.97]], *shapes)[:, 0], 0, 1e-320]
        logs = [exact.logpdf(point) for point in x]
        assert_allclose(family.logpdf(x[:, None], *shapes)[:, 1], list(map(float, logs)), 1e-11)
        wanted = [float(mp.exp(value)) for value in logs]
        assert_allclose(family.pdf(x[:, None], *shapes)[:, 1], wanted, rtol=1e-11)


@pytest.mark.parametrize(
    ("name", "gamma", "low", "high"),
    [("logsf", 4, 60, 70), ("cdf", -0.2, 1, 1.1), ("isf", -0.2, 0.1, 0.11)],
)
def test_clustered_points_are_not_evaluated_singly(monkeypatch, name, gamma, low, high):
    """That would make 2,000 of them slower than 20,000, which are always interpolated."""
    monkeypatch.setattr(values_for_one_shape, "run", None)
    x = np.linspace(low, high, 2000)
    wanted = getattr(stats.gennorm, name)(x, *to_gennorm(gamma))
    assert_allclose(getattr(gammagn, name)(x, gamma), wanted, rtol=1e-12)


def test_keywords_freezing_and_empty_arrays():
    x = np.linspace(0.1, 0.9, 6).reshape(2, 3)
    assert_array_equal(gammagn.logpdf(x=x, gamma=4, scale=2), gammagn(4, 0, 2).logpdf(x))
    assert_array_equal(gammagn.ppf(q=x, gamma=4), gammagn(4).ppf(q=x))
    assert gammagn.cdf(np.empty((0, 3)), [2, 3, 4]).shape == (0, 3)
    assert isinstance(gammagn.pdf(1, np.array(4)), np.float64)
    with pytest.raises(TypeError, match="'x'"):
        gammagn.pdf(gamma=4)


@pytest.mark.parametrize("dtype", ["uint8", "int8", "int16", "float16"])
@pytest.mark.parametrize(("family", "shapes"), [(gammagn, [3]), (ggd, [3]), (skew_gammagn, [3, 2])])
def test_small_types_do_not_wrap_round(dtype, family, shapes):
    def results(kind):
        x, *parameters = (np.array([v, v], kind) for v in (10, *shapes, 120, 100))
        dist = family(*parameters)
        yield from (getattr(dist, name)(x) for name in NAMES[:6])
        yield from (dist.ppf(0.9), dist.moment(3), dist.entropy(), *dist.stats("mv"), dist.std())
        yield dist.rvs(random_state=0)
        yield family.nnlf(np.array([*shapes, 120, 100], kind), x)

    for small, double in zip(results(dtype), results(float), strict=True):
        assert_array_equal(small, double)


@pytest.mark.parametrize(
    "x",
    [
        pd.Series([1, None], dtype="Int8"),
        pl.Series([1, None]),
        np.ma.masked_equal([1, -999], -999),
    ],
    ids=["nullable", "polars", "masked"],
)
def test_missing_values_of_any_library_give_nan(x):
    assert_allclose(gammagn.cdf(x, 2), [stats.norm.cdf(1), np.nan])
    assert_allclose(gammagn.cdf(2, 2, loc=x), [stats.norm.cdf(1), np.nan])


@pytest.mark.parametrize("name", ["logpdf", "cdf", "ppf"])
@pytest.mark.parametrize("array", ["x", "gamma", "scale"])
def test_memory_is_the_output_and_little_more(name, array):
    values = np.full(10**6, 0.5 if array == "x" else 4, "float32")
    x, *parameters = {"x": (values, 4), "gamma": (0.5, values), "scale": (0.5, 4, 0, values)}[array]
    getattr(gammagn, name)(*(v[:9] if v is values else v for v in (x, *parameters)))
    tracemalloc.start()
    out = getattr(gammagn, name)(x, *parameters)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < out.nbytes + 3e6


@pytest.mark.parametrize("size", [3, 5000])
def test_make_distribution_draws_nan_for_a_bad_shape_only(size):
    draws = stats.make_distribution(ggd)(alpha=[2, -1]).sample(size, rng=0)
    assert np.isfinite(draws[:, 0]).all()
    assert np.isnan(draws[:, 1]).all()
    with pytest.raises(ValueError, match="alpha must be positive"):
        ggd.rvs([2, -1], size=(size, 2))
