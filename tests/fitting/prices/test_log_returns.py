from math import log, nan

import numpy as np
import pandas as pd
import pytest

from fitting import log_returns

DAYS = pd.date_range("2024-01-01", periods=4)


def test_a_holiday_costs_no_stock_a_return():
    prices = pd.DataFrame({"a": [1, 2, 6, 3], "b": [10, nan, 40, 50]}, index=DAYS)
    expected = pd.DataFrame(
        {"a": [log(2), log(3), log(0.5)], "b": [nan, log(4), log(1.25)]}, index=DAYS[1:]
    )
    for given in (prices, prices[::-1], prices.astype("Float64")):
        pd.testing.assert_frame_equal(log_returns(given), expected, check_freq=False, rtol=1e-15)


def test_the_result_is_of_the_kind_given():
    series = log_returns(pd.Series([1, nan, 2, 2], index=DAYS, name="a"))
    assert (series.name, series.to_dict()) == ("a", {DAYS[2]: log(2), DAYS[3]: 0})
    assert log_returns([1, 2, 2]).tolist() == [log(2), 0]
    assert log_returns(np.array([[1, 4], [2, 4]])).tolist() == [[log(2), 0]]
    assert log_returns([5]).shape == (0,)


@pytest.mark.parametrize(
    ("prices", "message"),
    [
        (pd.DataFrame({"a": [1, 0, 2, 3]}, index=DAYS), "'a' has the price 0 at 2024-01-02"),
        ([1, -2], "price -2"),
        ([1, np.inf], "price inf"),
        (pd.DataFrame({"Date": DAYS, "a": 1}), "'Date'.*not prices"),
        (pd.DataFrame({"Name": ["x", "y"]}), "'Name'.*not prices"),
        (pd.Series([1, 2], index=DAYS[[0, 0]]), "two prices for 2024-01-01"),
        (pd.Series([1, 2], index=pd.DatetimeIndex(["2024", None])), "no date"),
    ],
)
def test_bad_prices(prices, message):
    with pytest.raises(ValueError, match=message):
        log_returns(prices)


def test_a_file_name_is_not_prices():
    with pytest.raises(TypeError, match="read_prices"):
        log_returns("prices.csv")


@pytest.mark.parametrize("spelling", ["%Y-%m-%d", "%m/%d/%Y", "%d/%m/%Y", "%b %d, %Y", None])
@pytest.mark.parametrize("days", [5, 40])
def test_dates_that_are_not_a_datetime_index_are_put_oldest_first(spelling, days):
    dates = pd.date_range("2024-01-29" if days > 5 else "2024-01-02", periods=days)
    labels = dates.strftime(spelling) if spelling else dates.date
    returns = log_returns(pd.Series(2.0 ** np.arange(days), labels)[::-1])
    assert returns.index.tolist() == list(labels[1:])
    np.testing.assert_allclose(returns, log(2))


def test_text_dates_in_no_clear_order_are_refused():
    with pytest.raises(ValueError, match="to_datetime"):
        log_returns(pd.Series([1, 2], ["01/02/2024", "02/01/2024"]))


WEEKDAYS, MONTHS = (
    pd.bdate_range("1999-12-27", periods=9),
    pd.date_range("1926-07", periods=9, freq="MS"),
)


@pytest.mark.parametrize("name", [None, "date", "trade_dt"])
@pytest.mark.parametrize(
    "labels",
    [
        WEEKDAYS.strftime("%Y%m%d").astype(int),
        WEEKDAYS.strftime("%Y%m%d").astype(float),
        WEEKDAYS.strftime("%Y%m%d").astype(int).astype("Int64"),
        WEEKDAYS.strftime("%Y%m%d").astype(int).astype(object),
        WEEKDAYS.strftime("%Y%m%d1630").astype(int),
        WEEKDAYS.strftime("%Y%m%d163000").astype(int),
        pd.CategoricalIndex(WEEKDAYS),
        pd.RangeIndex(20240311, 20240320),
        MONTHS.strftime("%Y%m").astype(int),
        MONTHS.strftime("%Y%m"),
        MONTHS.strftime("%Y.%m").astype(float),
        pd.Index(WEEKDAYS.as_unit("s").asi8),
        pd.Index(MONTHS.as_unit("ms").asi8),
        pd.Index(WEEKDAYS.as_unit("ns").asi8),
    ],
)
def test_numbers_that_are_dates_are_put_oldest_first(labels, name):
    returns = log_returns(pd.Series(1.1 ** np.arange(9), labels.rename(name))[::-1])
    assert returns.index.tolist() == labels[1:].tolist()
    np.testing.assert_allclose(returns, log(1.1))


@pytest.mark.parametrize("labels", [range(2024, 2020, -1), [45301, 45300, 45299, 45296]])
def test_years_and_serial_numbers_need_a_name_to_be_dates(labels):
    prices = pd.Series(1.1 ** -np.arange(4), labels)
    np.testing.assert_allclose(log_returns(prices.rename_axis("Date")), log(1.1))
    with pytest.warns(UserWarning, match="every sign is reversed: call sort_index") as caught:
        np.testing.assert_allclose(log_returns(prices), -log(1.1))
    assert caught[0].filename == __file__


@pytest.mark.parametrize("rows", [9, 2100, 50_000, 200_000])
def test_row_numbers_are_taken_in_their_order(rows):
    prices = pd.Series(np.linspace(2, 1, rows))[::-1]
    assert (log_returns(prices) > 0).all()


def test_a_column_of_integer_dates_is_no_stock():
    with pytest.raises(ValueError, match=r"'date'.*not prices.*as the index"):
        log_returns(pd.DataFrame({"date": [20240103, 20240102], "close": [2, 1]}))


@pytest.mark.parametrize(
    "prices",
    [
        pd.Series([4, None, 5, 6], dtype="Int64"),
        pd.array([4, None, 5, 6], dtype="UInt8"),
        pd.Series([4, pd.NA, 5, 6], dtype=object),
        [4, pd.NA, 5, 6],
        [4, None, 5, 6],
        np.ma.masked_equal([4, -999, 5, 6], -999),
        np.ma.masked_equal([[4.0], [0], [5], [6]], 0),
    ],
)
def test_every_way_to_mark_a_missing_price(prices):
    np.testing.assert_allclose(np.ravel(log_returns(prices)), [log(1.25), log(1.2)], rtol=1e-15)


@pytest.mark.parametrize(
    "dates",
    [
        list(DAYS.date),
        list(DAYS.tz_localize("Asia/Tokyo")),
        list(DAYS.strftime("%F")),
        [*range(20240101, 20240105)],
    ],
)
def test_polars(dates):
    pl = pytest.importorskip("polars")
    prices = pl.DataFrame({"a": [4, 5, 6, 3], "date": dates, "b": [10.0, None, 11, 12]})
    returns = log_returns(prices.reverse().cast({"a": pl.Decimal(10, 2)}))
    expected = {"a": [log(1.25), log(1.2), log(0.5)], "b": [None, log(1.1), log(12 / 11)]}
    assert returns.equals(prices[1:].with_columns(*(pl.Series(*pair) for pair in expected.items())))
    assert log_returns(prices["b"]).equals(pl.Series("b", expected["b"][1:]), check_names=True)
    assert log_returns(prices.drop("date")).equals(returns.drop("date"))
    with pytest.raises(ValueError, match=r"'name'.*not prices"):
        log_returns(prices.with_columns(name=pl.lit("x")))
