"""Split factors, adjusted closes and returns beside the prices are used or named."""

import numpy as np
import pandas as pd
import pytest

from fitting import read_prices

DAYS = pd.bdate_range("2024-01-02", periods=40, name="Date")
TRUE = 60 * np.exp(np.random.default_rng(0).normal(0, 0.01, 40).cumsum())
BEFORE = np.arange(40) < 22  # The split or the dividend is on 1 February.
FACTOR = np.where(BEFORE, 1.5, 1)
RAW = TRUE * FACTOR
RETURNS = np.append(np.nan, TRUE[1:] / TRUE[:-1] - 1)
WITH_DIVIDEND = TRUE * np.where(BEFORE, 1.01, 1)


def csv(**columns):
    return pd.DataFrame(columns, DAYS).to_csv()


@pytest.mark.parametrize("step", [1, -1], ids=["oldest first", "newest first"])
@pytest.mark.parametrize(("price", "factor"), [("prccd", "ajexdi"), ("PRC", "CFACPR")])
def test_a_documented_split_factor_is_applied(write, price, factor, step):
    path = write(pd.DataFrame({factor: FACTOR, price: RAW, "RET": RETURNS}, DAYS)[::step].to_csv())
    prices = read_prices(path)
    np.testing.assert_allclose(prices.iloc[:, 0], TRUE, rtol=1e-14)
    assert f"Divided '{price}' by the split factor '{factor}'." in prices.attrs["notes"]
    with pytest.warns(UserWarning, match=f"2024-02-01.*'{factor}'"):
        np.testing.assert_allclose(read_prices(path, price).iloc[:, 0], RAW, rtol=1e-14)


def test_each_stock_has_its_own_factor_and_a_gap_in_it_is_bridged():
    one = pd.DataFrame({"tic": "A", "ajexdi": FACTOR, "prccd": RAW}, DAYS)
    one.iloc[[0, 30], 1] = np.nan
    both = pd.concat([one, one.assign(tic="B", ajexdi=1, prccd=TRUE)]).sort_index()
    np.testing.assert_allclose(read_prices(both), np.column_stack([TRUE, TRUE]), rtol=1e-14)


def test_prices_that_are_adjusted_already_are_not_divided_again(write):
    prices = read_prices(write(csv(prccd=TRUE, ajexdi=FACTOR)))
    np.testing.assert_allclose(prices["acme"], TRUE, rtol=1e-14)


@pytest.mark.parametrize(
    "heading",
    ["AdjCls", "Adj. Cl.", "adj_c", "AdjustmentClose", "PX_ADJ", "Close (adj)", "split_adj_close"],
)
def test_an_abbreviated_adjusted_close_is_taken(heading):
    prices = read_prices(pd.DataFrame({"Close": RAW, heading: TRUE}, DAYS))
    assert prices.iloc[:, 0].tolist() == TRUE.tolist()


@pytest.mark.parametrize(
    ("close", "heading", "values"),
    [
        (RAW, "adj_factor", 1 / FACTOR),
        (RAW, "Coefficient", FACTOR),
        (RAW, "splitFactor", np.where(DAYS == "2024-02-01", 1.5, 1)),
        (RAW, "Stock Splits", np.where(DAYS == "2024-02-01", 1.5, 0)),
        (RAW, "Split", np.where(DAYS == "2024-02-01", "3:2", "")),
        (TRUE * np.where(BEFORE, 1.1, 1), "Split Ratio", np.where(DAYS == "2024-02-01", 1.1, 1)),
        (RAW, "oikaistu", TRUE),
        (RAW, "A_Close", TRUE),
        (RAW, "Return", RETURNS),
        (RAW, "Return", 100 * RETURNS),
        (TRUE, "Return", np.where(DAYS == "2024-02-01", 0.3, RETURNS)),
        (RAW, "Log return", np.log1p(RETURNS)),
        (RAW, "Change %", (100 * RETURNS).round(2)),
        (WITH_DIVIDEND, "trfd", np.where(BEFORE, 1, 1.01)),
        (WITH_DIVIDEND, "AdjQuote", TRUE),
        (WITH_DIVIDEND, "ac", TRUE),
    ],
)
def test_any_other_adjustment_is_named(write, close, heading, values):
    with pytest.warns(UserWarning, match=f"2024-02-01.*'{heading}'.* on 1 date") as caught:
        prices = read_prices(write(csv(Close=close, **{heading: values})))
    assert [warning.filename for warning in caught] == [__file__]
    np.testing.assert_allclose(prices["acme"], close, rtol=1e-14)


@pytest.mark.parametrize(
    "columns",
    [
        {"Close": TRUE, "Stock Splits": np.where(DAYS == "2024-02-01", 4, 0)},
        {"Close": TRUE, "Unadjusted Close": WITH_DIVIDEND},
        {"Close": WITH_DIVIDEND, "Return": RETURNS},
        {"Close": TRUE, "Return": np.nan},
        {"Close": TRUE, "Return": 100 * TRUE},
        {"Close": RAW, "Return": (100 * pd.Series(RAW, DAYS).pct_change()).round(2)},
        {"Close": RAW, "Return": np.log(pd.Series(RAW, DAYS)).diff().round(4)},
        {"Close": TRUE, "Market Return": 10 * RETURNS[::-1]},
        {"Close": TRUE, "Capitalization": TRUE * np.where(BEFORE, 1000, 1030)},
        {"Close": RAW, "Volume": np.arange(40) ** 2, "Shares": 500, "Index level": TRUE[::-1]},
        {
            "Close": np.where(DAYS == "2024-02-01", np.nan, RAW),
            "Ret": pd.Series(RAW, DAYS).pct_change(),
        },
    ],
)
def test_columns_that_contradict_nothing_bring_no_warning(columns):
    assert len(read_prices(pd.DataFrame(columns, DAYS)).attrs["notes"]) == 1


@pytest.mark.parametrize("word", ["Real", "Fair", "Inflation-adjusted", "CPI", "Model"])
@pytest.mark.parametrize("others", [{"Dividend": 1.0}, {"Dividend": 1.0, "Earnings": TRUE / 9}])
def test_a_derived_price_is_never_taken_for_the_stock(word, others):
    frame = pd.DataFrame({"ACME100": TRUE, **others, f"{word} Price": RAW}, DAYS)
    try:
        prices = read_prices(frame)
    except ValueError as error:
        prices = read_prices(
            frame, "ACME100" if "column= with one of 'ACME100'" in str(error) else ""
        )
    assert prices.to_dict("list") == {"ACME100": TRUE.tolist()}


@pytest.mark.parametrize(
    ("headings", "expected"),
    [
        (["REAL.Open", "REAL.Close", "mavg"], {"REAL": 1}),
        (["Gold Price", "Volume"], {"Gold": 0}),
        (["AAPL Price", "MSFT Price", "Rate"], {"AAPL": 0, "MSFT": 1}),
        (["o", "h", "l", "c", "v", "n", "vw", "x", "y"], {"c": 3}),
        (["a", "b", "c"], {"a": 0, "b": 1, "c": 2}),
        (["O", "C"], {"O": 0, "C": 1}),
        (["開盤指數", "收盤指數"], {"收盤指數": 1}),
    ],
)
def test_headings_that_do_show_the_close(headings, expected):
    frame = pd.DataFrame({name: TRUE + at for at, name in enumerate(headings)}, DAYS)
    assert (read_prices(frame).iloc[0] - TRUE[0]).round().to_dict() == expected


def test_two_qualified_closes_beside_a_plain_open_are_not_two_stocks():
    with pytest.raises(ValueError, match="column= with one of 'Final Close', 'Smoothed Close'"):
        read_prices(pd.DataFrame({"Open": TRUE, "Final Close": TRUE, "Smoothed Close": RAW}, DAYS))


def test_a_midpoint_on_the_day_of_a_split(write):
    prices = read_prices(write(csv(PRC=np.where(BEFORE, RAW, -RAW), CFACPR=FACTOR)))
    np.testing.assert_allclose(prices.iloc[:, 0], TRUE, rtol=1e-14)


def test_a_turnover_is_no_price():
    turnover = np.random.default_rng(1).lognormal(18, 1, 40)
    for price in ("waprice", "quote"):
        with pytest.raises(ValueError, match=f"column= with one of '{price}'"):
            read_prices(pd.DataFrame({"ticker": "A", price: TRUE, "value": turnover}, DAYS))


@pytest.mark.parametrize("heading", ["value", "Close"])
def test_the_stocks_of_one_date_are_no_history(write, heading):
    path = write(f"Date,Ticker,{heading}\n2024-01-02,A,10.5\n2024-01-02,B,20.5\n")
    with pytest.raises(ValueError, match="2 stocks on one date"):
        read_prices(path)
    assert read_prices(path, heading).shape == (1, 2)


def _frame(**columns):
    return pd.DataFrame(columns, pd.date_range("2024-01-01", periods=4, freq="MS"))


@pytest.mark.parametrize("derived", ["CPI Adj Price", "Close_SMA"])
def test_capitals_do_not_make_a_later_column_the_stock(derived):
    own, other = [50.1, 52.3, 55.2, 54.4], [100.5, 101.2, 103.7, 99.1]
    with pytest.raises(ValueError, match="column="):
        read_prices(_frame(Acme=own, Dividend=1, **{derived: other}))
    prices = read_prices(_frame(**{"ACME Close": own}, Volume=1000, Trend=other))
    assert prices["ACME"].tolist() == own


def test_a_stock_that_is_taken_for_a_derived_price_is_named():
    frame = _frame(Real_Close=[5.1, 5.2, 5.3, 5.2], Peso_Close=[17.1, 17.3, 17.2, 17.6])
    assert "'Real_Close'" in read_prices(frame).attrs["notes"][-1]
