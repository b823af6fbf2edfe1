"""Prices that look wrong are named once, with advice that fits where they came from."""

import numpy as np
import pandas as pd
import pytest

from fitting import download_prices, log_returns, read_prices

DAYS = pd.bdate_range("2024-01-02", "2024-03-28", name="Date")
CLOSE = pd.Series(100 + np.random.default_rng(0).random(len(DAYS)), DAYS, name="Close")
SPLIT = CLOSE.mask(DAYS < "2024-02-01", CLOSE * 4)
PENCE = CLOSE.mask(DAYS == "2024-02-01", CLOSE / 100)


def only_warning(function, *arguments, **options):
    with pytest.warns(UserWarning, match="2024-02-01") as caught:
        log_returns(function(*arguments, **options).iloc[:, 0].rename("renamed"))
    assert [warning.filename for warning in caught] == [__file__]
    return str(caught[0].message)


@pytest.mark.parametrize(
    ("table", "column", "advice"),
    [
        ({"Close": SPLIT}, None, "export prices that are adjusted for splits"),
        ({"Close": SPLIT, "Adj Close": CLOSE}, "Close", "choose 'Adj Close' with column="),
        ({"Adj Close": SPLIT}, None, "meant to be adjusted"),
        ({"Close": PENCE}, None, "pence and pounds, it distorts the fit: correct the price in"),
    ],
)
def test_in_a_file(write, table, column, advice):
    path = write(pd.DataFrame(table).to_csv())
    assert advice in only_warning(read_prices, path, column)
    assert len(read_prices(path, column, start="2024-02-02")) == 40


@pytest.mark.parametrize(("close", "advice"), [(SPLIT, "adjusts for the splits"), (PENCE, "units")])
def test_in_a_download(fake_yahoo, close, advice):
    fake_yahoo.add("EZJ.L", close)
    for _ in ("downloaded", "cached"):
        message = only_warning(download_prices, "EZJ.L", end="2024-03-29")
        assert message.startswith("EZJ.L: ")
        assert advice in message
        assert "use adjusted" not in message
    assert len(download_prices("EZJ.L", "2024-02-02", "2024-03-29")) == 40


@pytest.mark.parametrize(("close", "advice"), [(SPLIT, "use adjusted prices"), (PENCE, "NaN")])
def test_in_the_users_own_frame(close, advice):
    assert advice in only_warning(close.to_frame)
    with pytest.warns(UserWarning, match="^The price goes from .* at 22"):
        log_returns(close.to_numpy())


@pytest.mark.parametrize("day", [0, 1, -1])
def test_a_hundredfold_price_in_a_short_series(day):
    prices = CLOSE[:3].copy()
    prices.iloc[day] *= 100
    with pytest.warns(UserWarning, match="mix-up of units"):
        log_returns(prices)


def test_a_wild_stock_is_no_error():
    moves = np.random.default_rng(0).normal(0, 0.3, len(DAYS))
    assert np.abs(moves).max() > np.log(1.8)
    np.testing.assert_allclose(log_returns(np.exp(moves.cumsum())), moves[1:])


def test_spikes_do_not_hide_each_other():
    prices = CLOSE.copy()
    prices.iloc[[5, 15, 30, 31, 50]] *= [100, 0.7, 1.25, 1.25, 1.12]
    with pytest.warns(UserWarning, match="3 more such spikes") as caught:
        log_returns(prices)
    assert len(caught) == 1
    assert all(f"{day:%Y-%m-%d}" in str(caught[0].message) for day in DAYS[[5, 15, 30, 50]])


def test_a_spike_does_not_hide_a_split():
    with pytest.warns(UserWarning, match="The price goes") as caught:
        log_returns(SPLIT.mask(DAYS == "2024-03-01", 1))
    spike, split = (str(warning.message) for warning in caught)
    assert "2024-03-01 and then back" in spike
    assert "2024-02-01. If that is a split" in split
