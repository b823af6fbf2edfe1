import subprocess
import sys
from datetime import date
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_array_equal

from gammagn._arrays import as_floats

GAPPED = [100, None, 3]
MASKED = np.ma.masked_equal(np.array([100, -1, 3], "int8"), -1)
COLUMNS = [
    GAPPED,
    MASKED,
    list(MASKED),
    np.ma.masked_equal(np.array([100, "n/a", 3], object), "n/a"),
    [Decimal(100), pd.NA, 3],
    *(pd.Series(GAPPED, dtype=kind) for kind in ["Int8", "Float32", "category", object, float]),
    pd.array(GAPPED, dtype="UInt8"),
    *(pl.Series(GAPPED, dtype=kind) for kind in [pl.Int8, pl.Float32, pl.Decimal(5, 0)]),
]


@pytest.mark.parametrize("column", COLUMNS)
def test_what_is_missing_becomes_nan(column):
    assert_array_equal(as_floats(column), np.array([100, np.nan, 3]), strict=True)


@pytest.mark.parametrize(
    "table",
    [
        pd.DataFrame({"a": GAPPED, "b": [True, False, None]}).convert_dtypes(),
        pl.DataFrame({"a": GAPPED, "b": [True, False, None]}),
        np.ma.masked_equal([[100, 1], [9, 0], [3, 9]], 9),
        list(np.ma.masked_equal([[100, 1], [9, 0], [3, 9]], 9)),
    ],
)
def test_a_table_keeps_its_shape(table):
    expected = np.array([[100, 1], [np.nan, 0], [3, np.nan]])
    assert_array_equal(as_floats(table), expected, strict=True)


def test_one_missing_value_is_one_nan():
    for value in (None, pd.NA, np.ma.masked):
        assert_array_equal(as_floats(value), np.array(np.nan), strict=True)


def test_doubles_are_not_copied_and_nothing_is_changed():
    x = np.ma.masked_equal([1.0, 2.0], 2)
    as_floats(x)
    assert np.shares_memory(as_floats(x.data), x)
    assert x.data.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([1j], "complex"),
        (np.array([1], "timedelta64[D]"), "durations"),
        (pd.Series(pd.date_range("2024", periods=2, tz="UTC")), "Timestamp"),
        (pd.DataFrame({"a": [1.0], "day": pd.to_datetime(["2024"])}), "column 'day' of x .* dates"),
        (pl.DataFrame({"a": [1.0], "day": [date(2024, 1, 1)]}), "column 'day' of x .* dates"),
        (pl.DataFrame({"a": [1.0], "who": ["me"]}), "column 'who' of x .*'me'"),
    ],
)
def test_what_is_no_real_number_is_named(data, message):
    with pytest.raises((TypeError, ValueError), match=message):
        as_floats(data, "x")


def test_it_imports_neither_library():
    code = (
        "import sys; from gammagn._arrays import as_floats; print(as_floats([1, None]), "
        "{'pandas', 'polars'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[ 1. nan] set()\n"
