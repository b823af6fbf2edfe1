import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from fitting import example_prices, log_returns, read_prices, read_ranges
from fitting._prices import example_ranges_between


@pytest.fixture
def bars():
    """Sixty days, each of which opens with a gap and then moves twenty times."""
    steps = np.random.default_rng(0).normal(0, 0.003, (60, 21)) * [4, *[1] * 20]
    path = 100 * np.exp(steps.cumsum().reshape(60, 21))
    fields = {"High": path.max(axis=1), "Low": path.min(axis=1), "Close": path[:, -1]}
    return pd.DataFrame(fields, pd.bdate_range("2024-01-02", periods=60, name="Date"))


def wilder(bars):
    previous = bars["Close"].shift()
    return np.log(np.maximum(bars["High"], previous) / np.minimum(bars["Low"], previous))[1:]


def test_the_range_is_wilders_whatever_the_splits_and_the_order(bars, tmp_path):
    split = bars.mul(np.where(np.arange(60) < 30, 3, 1), axis=0)
    split.assign(**{"Adj Close": 0.9 * bars["Close"]})[::-1].to_csv(path := tmp_path / "acme.csv")
    ranges = read_ranges(path)
    assert_allclose(ranges["acme"], wilder(bars), rtol=1e-10)
    assert ranges.index.equals(log_returns(read_prices(path)).index)
    assert ranges.attrs.keys() == read_prices(path).attrs.keys()
    assert len(read_ranges(path, start="2024-01-03", end="2024-01-06")) == 2


def test_a_frame_of_several_stocks_with_their_own_holidays(bars):
    stocks = {"A": bars, "B": bars.drop(bars.index[7]), "C": bars[["Close"]]}
    frame = pd.concat(stocks, names=["Firm no."]).reset_index()
    with pytest.warns(UserWarning, match="no ranges of 'C'"):
        ranges = read_ranges(frame, ticker_column="Firm no.")
    assert list(ranges) == ["A", "B"]
    for name in ranges:
        assert_allclose(ranges[name].dropna(), wilder(stocks[name]), rtol=1e-10)


@pytest.mark.parametrize(
    ("high", "low"), [(np.nan, 0.9), (1.1, 0), (0.9, 1.1), (0.99, 0.9), (110, 90), (1, 1)]
)
def test_the_absolute_return_stands_in_for_an_unusable_day(bars, high, low):
    wanted, day = wilder(bars), bars.index[10]
    wanted[day] = abs(np.log(bars["Close"]).diff()[day])
    bars.loc[day, ["High", "Low"]] = bars.loc[day, "Close"] * np.array([high, low])
    ranges = read_ranges(bars)
    assert_allclose(ranges.iloc[:, 0], wanted, rtol=1e-10)
    assert "1 row of 59 (2024-01-16)" in ranges.attrs["notes"][-1]


@pytest.mark.parametrize(
    ("rows", "low", "message"),
    [
        (slice(0, 20), np.nan, "19 rows of 59.*fuller data"),
        (slice(59, 60), np.nan, "next forecast may be too low"),
        (slice(10, 11), 1.0, "On 2024-01-16 the price runs from 1 to"),
    ],
)
def test_warnings(bars, rows, low, message):
    bars.iloc[rows, 1] = low
    with pytest.warns(UserWarning, match=message):
        read_ranges(bars)


def test_prices_with_no_usable_highs_and_lows(bars):
    with pytest.raises(ValueError, match=r"(?i)high"):
        read_ranges(bars[["Close"]])
    with pytest.raises(ValueError, match="all adjusted or all unadjusted"):
        read_ranges(bars.assign(Close=bars["Close"] / 2))


def test_the_example():
    from matplotlib import cbook

    with np.load(cbook.get_sample_data("goog.npz", asfileobj=False)) as archive:
        bars = pd.DataFrame(archive["price_data"]).rename(columns=str.title)
    ranges = example_ranges_between(None, None)
    assert ranges.index.equals(log_returns(example_prices()).index)
    assert_allclose(ranges["GOOG"], wilder(bars), rtol=1e-10)
