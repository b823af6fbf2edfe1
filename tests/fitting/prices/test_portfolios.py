import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from fitting import portfolio_returns

DAYS = pd.bdate_range("2024-01-02", periods=40)
MOVES = np.random.default_rng(0).normal(0, 0.05, (40, 3))
PRICES = pd.DataFrame(100 * np.exp(MOVES.cumsum(axis=0)), DAYS, list("ABC"))


@pytest.mark.parametrize("holdings", [{"B": -4000, "A": 10_000}, {"C": -500.0}])
def test_the_gain_is_that_of_the_shares_bought_each_evening(holdings):
    shares = pd.Series(holdings) / PRICES[list(holdings)].shift()
    wanted = (shares * PRICES[list(holdings)].diff()).sum(axis=1)[1:]
    for prices, amounts in [(PRICES, holdings), (PRICES[::-1], pd.Series(holdings))]:
        gains = portfolio_returns(prices, amounts)
        assert gains.index.equals(DAYS[1:])
        assert_allclose(gains, wanted, rtol=1e-11)


def test_one_series_and_polars():
    wanted = -100 * PRICES["A"].pct_change()[1:]
    assert_allclose(portfolio_returns(PRICES["A"], {"A": -100}), wanted, rtol=1e-11)
    polars = pytest.importorskip("polars")
    frame = polars.DataFrame({"date": DAYS.to_numpy(), "A": PRICES["A"].to_numpy()})
    assert_allclose(portfolio_returns(frame.reverse(), {"A": -100}), wanted, rtol=1e-11)


def test_a_holiday_loses_no_move_and_keeps_a_hedge():
    prices = PRICES.assign(B=PRICES["A"].drop(DAYS[5]), C=PRICES["C"][::2])
    hedge = portfolio_returns(prices, {"A": 1000, "B": -1000, "C": 0})
    assert_allclose(hedge, np.zeros(38), atol=1e-10)
    assert hedge.attrs["notes"] == ["Kept the 39 rows that all series share, of 40."]
    both = portfolio_returns(prices, {"A": 1000, "B": 1000})
    assert both[DAYS[6]] == pytest.approx(2000 * (PRICES["A"].iloc[6] / PRICES["A"].iloc[4] - 1))


def test_a_holding_that_ends_early_is_named():
    with pytest.warns(UserWarning, match="'B' end at 2024-01-29, and so does the portfolio"):
        portfolio_returns(PRICES.assign(B=PRICES["B"][:20]), {"A": 1, "B": 1})


@pytest.mark.parametrize(
    ("prices", "holdings", "error", "message"),
    [
        (PRICES, {"b": 1}, ValueError, "holding 'b'; choose among 'B', 'A', 'C'"),
        (PRICES, {"A": np.nan}, ValueError, "finite amount"),
        (PRICES, {"A": "1"}, ValueError, "finite amount"),
        (PRICES, {"A": 0}, ValueError, "nothing is held"),
        (PRICES, [1, 2, 3], TypeError, "by name"),
        (PRICES, pd.Series([1, 2], ["A", "A"]), ValueError, "twice"),
        (PRICES[["A", "A"]], {"A": 1}, ValueError, "more than one column"),
        (PRICES.to_numpy(), {0: 1}, TypeError, "named column"),
        (PRICES.assign(B=np.nan), {"A": 1, "B": 1}, ValueError, "share 0 dates"),
        (PRICES.pct_change(), {"A": 1}, ValueError, "must be positive"),
    ],
)
def test_mistakes(prices, holdings, error, message):
    with pytest.raises(error, match=message):
        portfolio_returns(prices, holdings)
