"""Order is never guessed silently, and repeated dates and stacked stocks are noticed."""

import numpy as np
import pandas as pd
import pytest

from fitting import log_returns, read_prices, read_returns

DAYS = pd.bdate_range("2024-01-02", periods=30, name="Date")
RETURNS = pd.Series(np.random.default_rng(0).normal(0, 0.01, 30).round(6), DAYS, name="Return")
PRICES = (50 * np.exp(RETURNS.cumsum())).round(2).rename("Close")


@pytest.mark.parametrize("step", [1, -1], ids=["oldest first", "newest first"])
def test_a_return_that_is_given_twice_is_kept_once(write, step):
    returns = read_returns(write(pd.concat([RETURNS, RETURNS[5:9]]).sort_index()[::step].to_csv()))
    assert returns["acme"].to_dict() == RETURNS.to_dict()
    assert "4 rows given twice" in returns.attrs["notes"][0]


@pytest.mark.parametrize("step", [1, -1], ids=["oldest first", "newest first"])
def test_a_revised_return_is_named_and_turns_nothing_round(write, step):
    rows = pd.concat([RETURNS, 2 * RETURNS[5:6]]).sort_index(kind="stable")
    path = write(rows[::step].to_csv())
    with pytest.warns(UserWarning, match='two values for 2024-01-09.*bad_rows="drop"'):
        returns = read_returns(path)
    assert returns["acme"].tolist() == rows.tolist()
    assert returns.index.is_monotonic_increasing
    assert read_returns(path, bad_rows="drop")["acme"].to_dict() == RETURNS.drop(DAYS[5]).to_dict()


def test_ambiguous_dates_still_give_the_order(write):
    rows = [f"01/0{month}/2024,0.{month}" for month in range(1, 6)]
    returns = read_returns(write("\n".join(["Date,x", *rows[::-1]])))
    assert returns["x"].tolist() == [0.1, 0.2, 0.3, 0.4, 0.5]
    with pytest.warns(UserWarning, match="order in time is ambiguous.*dayfirst="):
        read_returns(write("Date,x\n01/02/2024,0.1\n02/01/2024,0.2\n"))


def test_years_that_fall_are_noticed(write):
    with pytest.warns(UserWarning, match="'Year' holds no full dates, although its numbers fall"):
        read_returns(write("Year,Month,x\n2020,2,0.1\n2020,1,-0.1\n2019,12,0.2\n"), "x")


def stacked(series, heading, names):
    parts = {name: series * (at + 1) for at, name in enumerate(names)}
    return pd.concat(parts, names=[heading]).to_csv()


@pytest.mark.parametrize("names", [["A", "B"], ["900001", "900002"]], ids="-".join)
def test_the_column_that_tells_the_stocks_apart_is_named(write, names):
    path = write(stacked(PRICES, "Which", names))
    with pytest.raises(ValueError, match=r"two prices.*'Which'.*ticker_column=") as caught:
        read_prices(path)
    assert "drop" not in str(caught.value).partition("acme.csv")[2]
    expected = {names[0]: PRICES.tolist(), names[1]: (2 * PRICES).tolist()}
    for column in ("Which", "which", "column 1"):
        assert read_prices(path, ticker_column=column).to_dict("list") == expected
    with pytest.raises(ValueError, match=r"no column 'What'.*ticker_column= with one of 'Which'"):
        read_prices(path, ticker_column="What")


def test_stacked_returns_are_noticed(write):
    path = write(stacked(RETURNS, "Which", "AB"))
    with pytest.warns(UserWarning, match="dates are repeated.*'Which'.*ticker_column="):
        read_returns(path)
    assert read_returns(path, ticker_column="Which")["A"].to_dict() == RETURNS.to_dict()


@pytest.mark.parametrize("heading", ["amfi_code", "SchemeCode", "Fund ID"])
def test_a_column_of_codes_needs_no_option(write, heading):
    path = write(stacked(PRICES, heading, [900001, 900002]))
    assert list(read_prices(path)) == ["900001", "900002"]
    assert read_prices(path, "900001")["900001"].tolist() == PRICES.tolist()


def test_a_code_that_changes_does_not_split_one_stock():
    prices = read_prices(PRICES.to_frame().assign(exchange_code=[1] * 10 + [3] * 20))
    assert prices["Close"].tolist() == PRICES.tolist()


def test_log_returns_of_an_index_with_several_levels():
    both = pd.concat({"A": PRICES, "B": 2 * PRICES})
    with pytest.raises(ValueError, match="several stocks are stacked"):
        log_returns(both)
    np.testing.assert_allclose(log_returns(both[:30][::-1]), np.diff(np.log(PRICES)), atol=1e-14)


def test_bars_on_either_side_of_midnight_keep_their_times(write):
    prices = read_prices(write("Date,Close\n2024-01-02 23:00,1.5\n2024-01-03 00:00,1.6\n"))
    assert prices.index.hour.tolist() == [23, 0]
