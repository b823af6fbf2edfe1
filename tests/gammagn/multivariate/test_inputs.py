"""Frames, labels, missing values, small integers and offsets, at every entry point."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from gammagn import multivariate_gammagn as mv

NAMES = ["oil", "gas", "tin"]
LOC = pd.Series([200, 10, 130], NAMES)
SHAPE = pd.DataFrame([[250, 90, 0], [90, 200, 20], [0, 20, 140]], NAMES, NAMES)
WEIGHTS = pd.Series([200, 1, 7], NAMES)
ROWS = pd.DataFrame(np.random.default_rng(0).integers(0, 128, (2, 80, 3)).sum(0), columns=NAMES)
DIST = mv(LOC, SHAPE, 4)

KINDS = {
    "pandas": lambda v: v,
    "nullable": lambda v: v.astype("UInt8"),
    "polars": lambda v: pl.DataFrame(v.to_dict("list")) if v.ndim == 2 else pl.Series(v.tolist()),
    "masked": lambda v: np.ma.array(v.to_numpy("uint8")),
    "bytes": lambda v: v.to_numpy("uint8"),
}


def everything(convert):
    loc, shape, weights, rows = map(convert, (LOC, SHAPE, WEIGHTS, ROWS))
    dist = mv(loc, shape, np.int8(-128))
    return [
        dist.logpdf(rows),
        dist.cdf(weights, lower_limit=convert(LOC * 0), abseps=1e-2),
        dist.rvs(np.uint8(200), 0),
        dist.affine(shape, loc).cov(),
        dist.project(weights).stats(),
        *mv.fit(rows),
        *mv.fit(rows, fix_loc=loc, fix_shape=shape),
    ]


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_data_gives_the_same(kind):
    plain = everything(lambda v: v.to_numpy(float))
    for got, expected in zip(everything(KINDS[kind]), plain, strict=True):
        assert_allclose(got, expected, rtol=1e-12)


def gapped(kind):
    if kind == "masked":
        return np.ma.array(ROWS.to_numpy(), mask=np.arange(240) == 4)
    if kind == "polars":
        return pl.DataFrame({name: [*ROWS[name][:1], None, *ROWS[name][2:]] for name in NAMES})
    return ROWS.astype("Int64").mask(np.arange(240).reshape(80, 3) == 4)


@pytest.mark.parametrize("kind", ["masked", "polars", "nullable"])
def test_a_missing_value_is_nan_in_a_point_and_named_in_a_fit(kind):
    assert np.flatnonzero(np.isnan(DIST.logpdf(gapped(kind)))).tolist() == [1]
    assert np.isnan(DIST.cdf(gapped(kind)[:2], abseps=1e-2)).tolist() == [False, True]
    with pytest.raises(ValueError, match="missing or masked"):
        mv.fit(gapped(kind))


@pytest.mark.parametrize("gap", [np.ma.masked_equal([7], 7), pd.array([None], "Int8")])
def test_a_missing_parameter_is_named(gap):
    for call in (mv, lambda v: mv(0, v), mv(0).project, mv(0).affine, lambda v: mv(0).affine(1, v)):
        with pytest.raises(ValueError, match="missing or masked"):
            call(gap)


def test_dates_are_not_fitted():
    frame = pl.DataFrame({"oil": ROWS["oil"].tolist(), "day": np.arange(80).astype("M8[D]")})
    with pytest.raises(TypeError, match="column 'day' of x"):
        mv.fit(frame)


@pytest.mark.parametrize(
    "call",
    [
        lambda order: DIST.project(WEIGHTS[order]),
        lambda order: mv.project(WEIGHTS[order], shape=SHAPE),
        lambda order: mv(LOC[order], SHAPE),
        lambda order: mv(LOC, WEIGHTS[order]),
        lambda order: mv(shape=pd.DataFrame(np.eye(3), order, NAMES)),
        lambda order: DIST.pdf(ROWS[order]),
        lambda order: DIST.logpdf(KINDS["polars"](ROWS[order])),
        lambda order: DIST.cdf(LOC[order], abseps=1e-2),
        lambda order: mv([0, 0, 0]).cdf(LOC, lower_limit=-LOC[order]),
        lambda order: DIST.affine(SHAPE[order]),
        lambda order: DIST.affine(SHAPE, LOC[order]),
        lambda order: DIST.affine(SHAPE).project(WEIGHTS[order]),
        lambda order: DIST.marginal([0, 1]).project(WEIGHTS[order].drop("tin")),
        lambda order: mv.fit(ROWS, fix_loc=LOC[order], fix_gamma=2),
        lambda order: mv.fit(ROWS[order], fix_shape=SHAPE, fix_gamma=2),
    ],
)
def test_labels_in_another_order_warn_at_the_caller(call):
    call(NAMES)
    with pytest.warns(UserWarning, match="position 0 holds .*by position") as caught:
        call(["gas", "oil", "tin"])
    assert [warning.filename for warning in caught] == [__file__]


def test_which_labels_count_as_a_clash():
    expected = DIST.project(WEIGHTS.to_numpy()).stats()
    for index in (range(3), ["w1", "w2", "w3"]):
        assert DIST.project(WEIGHTS.set_axis(index)).stats() == expected
    with pytest.warns(UserWarning, match="'zinc', not 'tin'"):
        assert DIST.project(WEIGHTS.rename({"tin": "zinc"})).stats() == expected
    numbered = mv(pd.Series([1, 2, 3]))
    numbered.marginal([1, 0]).pdf(pd.Series([0, 0]))
    with pytest.warns(UserWarning, match="labels"):
        numbered.project(pd.Series([3, 1, 2]).sort_values())


@pytest.mark.parametrize("gamma", [1.3, 4, -2])
@pytest.mark.parametrize("dim", [2, 4])
def test_a_fit_far_from_zero_is_the_fit_at_zero(gamma, dim, parameters):
    x = 1e9 + 1e-3 * mv.rvs(*parameters(dim), gamma, size=1500, random_state=0)
    (loc, *far), (centre, *near) = mv.fit(x), mv.fit(x - 1e9)
    assert_allclose(loc - 1e9, centre, rtol=0, atol=3e-7)
    for got, expected in zip(far, near, strict=True):
        assert_allclose(got, expected, rtol=1e-3)
    assert_array_equal(mv.fit(x, fix_loc=loc)[0], loc)


@pytest.mark.parametrize("offset", [5e3, 1e9])
def test_dependent_columns_are_found_far_from_zero(offset):
    bid, spread = 1e-3 * np.random.default_rng(0).normal(size=(2, 500))
    with pytest.raises(ValueError, match="linearly dependent"):
        mv.fit(np.c_[offset + bid, offset + bid + spread, spread])
