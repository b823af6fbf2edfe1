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
