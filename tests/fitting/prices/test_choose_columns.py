"""Which columns are taken, and what the series are called."""

import numpy as np
import pandas as pd
import pytest

from fitting import read_prices


def numbered(header):
    """Return a file in which the first price of each column is ten times its position."""
    width = header.splitlines()[-1].count(",")
    rows = [",".join(f"{10 * (k + 1) + day / 2}" for k in range(width)) for day in (0, 1)]
    return f"{header}\n2024-01-02,{rows[0]}\n2024-01-03,{rows[1]}\n"


TWO_LEVELS = "Price,Close,Close,Open,Open\nTicker,A,B,A,B\nDate,,,,"


@pytest.mark.parametrize(
    ("header", "column", "expected"),
    [
        ("Date,Open,Close,Adj Close,Volume", None, {"acme": 30}),
        ("Date,Open,Close,Adj Close,Volume", "Close", {"acme": 20}),
        ("Date,Open,Close,Adj Close,Volume", " adj_close", {"acme": 30}),
        ("Date,Open,Close,Adj Close,Volume", ["Open", "Close"], {"Open": 10, "Close": 20}),
        ("Date,Open,Close,Adj Close,Volume", "column 2", {"acme": 10}),
        ("Date,Prev Close,Open Price,Last Price,Close Price", None, {"acme": 40}),
        ("date,1. open,4. close,5. adjusted close", None, {"acme": 30}),
        ("date,close,adjOpen,adjClose", None, {"acme": 30}),
        ("Date,Open (USD),Close (USD)", None, {"acme": 20}),
        ("Date,Close*,Adj Close**", "Close", {"acme": 10}),
        ("Date,PX_OPEN,PX_LAST", None, {"acme": 20}),
        ("Data,Abertura,Último", "Close", {"acme": 20}),
        ("Date,AAPL", None, {"AAPL": 10}),
        ("Date,AAPL,Volume", None, {"AAPL": 10}),
        ("Date,7203,6758", None, {"7203": 10, "6758": 20}),
        ("Date,7203,6758", "6758", {"6758": 20}),
        ("Date,HD,LOW", None, {"HD": 10, "LOW": 20}),
        ("Date,hd,low,tgt", None, {"hd": 10, "low": 20, "tgt": 30}),
        ("Date,T. Rowe Price,Visa", None, {"T. Rowe Price": 10, "Visa": 20}),
        ("Date,A,B\n,USD,USD", None, {"A": 10, "B": 20}),
        ("Index,A.Close,A.Adjusted,B.Close,B.Adjusted", None, {"A": 20, "B": 40}),
        ("Index,A.Close,A.Adjusted,B.Close,B.Adjusted", "Close", {"A": 10, "B": 30}),
        ("Index,A.Close,A.Adjusted,B.Close,B.Adjusted", "B", {"B": 40}),
        ("Date,Close_BRK-B,Close_7203.T,Volume_BRK-B", None, {"BRK-B": 10, "7203.T": 20}),
        (TWO_LEVELS, None, {"A": 10, "B": 20}),
        (TWO_LEVELS, "Open", {"A": 30, "B": 40}),
        (TWO_LEVELS, "B", {"B": 20}),
        ("Ticker,A,A,B,B\nPrice,Open,Close,Open,Close\nDate,,,,", None, {"A": 20, "B": 40}),
        (",A,,B,\nDate,Open,Close,Open,Close", None, {"A": 20, "B": 40}),
        (",Open,,Close,\nDate,A,B,A,B", None, {"A": 30, "B": 40}),
        (",Close,\nDate,A,B", None, {"A": 10, "B": 20}),
    ],
)
def test_choice(write, header, column, expected):
    assert read_prices(write(numbered(header)), column).iloc[0].to_dict() == expected


@pytest.mark.parametrize(
    ("header", "column", "message"),
    [
        ("Date,Bid,Ask", None, "not clear.*'Bid', 'Ask'"),
        ("Date,Open,High,Low,Volume", None, "not clear"),
        ("Date,Price,Last", None, "not clear.*'Price', 'Last'"),
        ("Date,Close,Close", None, "not clear.*'column 2', 'column 3'"),
        ("Date,Close,Close", "Close", "more than one.*'column 2', 'column 3'"),
        ("Date,A,A", None, "more than one.*'column 2', 'column 3'"),
        ("2024-01-01,1.5,2.5", None, "not clear.*'column 2', 'column 3'"),
        ("Date,Open,Close", "Adj Close", "no column 'Adj Close'.*'Open', 'Close'"),
    ],
)
def test_an_unclear_choice_names_the_option(write, header, column, message):
    with pytest.raises(ValueError, match=message) as caught:
        read_prices(write(numbered(header)), column)
    assert "column=" in str(caught.value)


def test_one_stock_in_an_unknown_language_is_not_four_stocks(write):
    first, last = 100 + np.random.default_rng(0).normal(size=(2, 20))
    frame = pd.DataFrame(
        {
            "Avaus": first,
            "Ylin": np.maximum(first, last) + 0.1,
            "Alin": np.minimum(first, last) - 0.1,
            "Päätös": last,
        },
        index=pd.date_range("2024-01-01", periods=20),
    )
    with pytest.raises(ValueError, match="not clear which column"):
        read_prices(write(frame.to_csv()))


def test_an_empty_adjusted_close_gives_way_to_the_close(write):
    frame = read_prices(write("Date,Close,Adj Close\n2024-01-02,1.5,\n2024-01-03,2.5,\n"))
    assert frame["acme"].tolist() == [1.5, 2.5]
    assert "Column 'Adj Close' is empty." in frame.attrs["notes"]


def test_a_stock_listed_late_is_kept_and_a_remark_is_not(write):
    expected = pd.DataFrame(
        {"Old": 1.5, "New": [np.nan] * 450 + [2.5] * 50},
        index=pd.date_range("2020-01-01", periods=500, name="Date", unit="us"),
    )
    frame = read_prices(write(expected.assign(Remark=[""] * 499 + ["split"]).to_csv()))
    pd.testing.assert_frame_equal(frame, expected, check_freq=False)
    assert "Left out 'Remark'." in frame.attrs["notes"]


@pytest.mark.parametrize(
    "text",
    [
        "Date,1301,7203\n2024-01-02,1.5,\n2024-01-03,2.5,30\n2024-01-04,,40\n",
        "Date,1301,7203\n2024-01-02,1.5\n2024-01-03,2.5,30\n2024-01-04,,40\n",
        "Date,1301,Date,7203\n2024-01-02,1.5,2024-01-03,30\n2024-01-03,2.5,2024-01-04,40\n",
        "Symbol,Date,Close\n1301,2024-01-02,1.5\n1301,2024-01-03,2.5\n"
        "7203,2024-01-03,30\n7203,2024-01-04,40\n",
        "Date,Name,Code,Price\n2024-01-02,Kyokuyo,1301,1.5\n2024-01-03,Toyota,7203,30\n"
        "2024-01-03,Kyokuyo,1301 ,2.5\n2024-01-04,Toyota,7203,40\n",
        "1301,,7203,\nDate,Close,Date,Close\n"
        "2024-01-02,1.5,2024-01-03,30\n2024-01-03,2.5,2024-01-04,40\n",
    ],
    ids=["wide", "ragged", "side by side", "long", "interleaved", "side by side with titles"],
)
def test_several_stocks_keep_their_own_dates(write, text):
    frame = read_prices(write(text))
    assert frame.index.day.tolist() == [2, 3, 4]
    assert list(frame) == ["1301", "7203"]
    np.testing.assert_array_equal(frame, [[1.5, np.nan], [2.5, 30], [np.nan, 40]])
    assert read_prices(write(text), "7203").to_dict("list") == {"7203": [30, 40]}


def test_stocks_in_a_ticker_column_are_not_joined_end_to_end(write):
    frame = read_prices(write("Date,Ticker,Close\n2024-01-02,A,1.5\n2024-01-03,NA,30\n"))
    assert frame.max().to_dict() == {"A": 1.5, "NA": 30}


@pytest.mark.parametrize("spelling", ["aapl", "AAPL.", "ＡＡＰＬ"])
def test_a_ticker_spelled_two_ways_is_one_stock(write, spelling):
    rows = f"2024-01-02,AAPL,1.5\n2024-01-03,{spelling},2.5\n2024-01-02,AAPL.L,30\n"
    frame = read_prices(write(f"Date,Ticker,Close\n{rows}"))
    assert frame.count().to_dict() == {"AAPL": 2, "AAPL.L": 1}


def test_blocks_under_an_unknown_heading_are_pointed_out(write):
    rows = [f"2024-01-0{day},{'AB'[day > 2]},1.5" for day in range(1, 5)]
    frame = read_prices(write("\n".join(["Date,Which,Close", *rows])))
    assert "if 'Which' names stocks" in frame.attrs["notes"][-1]


def test_whole_prices_are_neither_codes_nor_row_numbers(write):
    frame = read_prices(write("Date,Stock,Index\n2024-01-02,1500,35\n2024-01-03,1600,36\n"))
    assert frame.to_dict("list") == {"Stock": [1500, 1600], "Index": [35, 36]}


def columns(**values):
    """Return a file of twelve days."""
    return pd.DataFrame(values, pd.date_range("2024-01-01", periods=12, name="Date")).to_csv()


WALK = (40 * np.exp(np.random.default_rng(0).normal(0, 0.01, 12).cumsum())).round(2)
RETURNS = np.random.default_rng(1).normal(0, 0.01, 12).round(5)
VOLUMES = np.random.default_rng(2).integers(10**4, 10**6, 12)
TWO = [*"AAAAAABBBBBB"]


@pytest.mark.parametrize(
    "others",
    [
        {
            "PERMCO": 7,
            "Ticker": TWO,
            "PERMNO": [10001] * 6 + [10002] * 6,
            "SHROUT": 5200,
            "CFACPR": 1,
        },
        {"Ticker": TWO, "Outstanding": 5200, "Factor": 1.0371},
        {"tic": TWO, "gvkey": ["001690"] * 6 + ["012141"] * 6, "conm": "A Inc", "ajexdi": 1},
    ],
)
@pytest.mark.parametrize("price", ["PRC", "prccd", "Close", "LAST"])
def test_only_the_price_is_read_beside_a_ticker_column(write, price, others):
    frame = read_prices(write(columns(**others, **{price: WALK})))
    assert frame.count().to_dict() == {"A": 6, "B": 6}
    assert frame.sum(axis=1).tolist() == WALK.tolist()


@pytest.mark.parametrize(
    "others",
    [
        {"Ticker": "A", "Outstanding": WALK * 1000},
        {"Ticker": "A", "Strike Price": 45.5, "Offer Price": WALK + 1},
        {"Sec": "ACME", "Factor": 1.0371},
        {"Firm no": 10001},
        {"Factor": [1.0] * 6 + [0.5] * 6},
        {"Traded": VOLUMES},
        {"r_spot": RETURNS},
        {"Move": [f"{100 * r:.2f}%" for r in RETURNS]},
    ],
)
def test_other_figures_are_not_read_as_stocks(write, others):
    path = write(columns(**others, Spot=WALK))
    with pytest.raises(ValueError, match=r"not clear which column.*column=") as caught:
        read_prices(path)
    assert "returns" not in str(caught.value)
    assert read_prices(path, "Spot").iloc[:, 0].tolist() == WALK.tolist()


def test_a_lone_identifier_is_no_price(write):
    with pytest.raises(ValueError, match="not clear which column"):
        read_prices(write(columns(Ticker="A", Number=10001)))


def test_stocks_that_hardly_move_are_still_stocks(write):
    stocks = {name: WALK + at for at, name in enumerate("ABCDEFGHIJKLMNOP")}
    path = write(columns(**stocks, BGN=1.9558, Cash=1, Currency="EUR", Spread=RETURNS))
    frame = read_prices(path)
    assert list(frame) == [*stocks, "BGN", "Cash"]
    assert "Left out 'Currency', 'Spread'." in frame.attrs["notes"]


def test_a_column_of_remarks_is_not_blamed(write):
    remarks = ["split", "2", "", "", "halt", "ex div", *[""] * 6]
    assert list(read_prices(write(columns(A=WALK, B=WALK + 1, Remarks=remarks)))) == ["A", "B"]


@pytest.mark.parametrize(
    ("text", "advised"),
    [
        (columns(Return=RETURNS), True),
        (columns(x=RETURNS, y=-RETURNS), True),
        (columns(x=RETURNS, y=-RETURNS, RF=0.001), True),
        (columns(Close=RETURNS), True),
        ("\n".join(["x", *map(str, RETURNS)]), True),
        (columns(Return=WALK), False),
        (columns(Close=WALK * np.sign(RETURNS)), False),
        (columns(Close=WALK - 40.1).replace("-0.", "-10.").replace(",0.", ",10."), False),
        (columns(Yield=[f"{price / 10:.2f}%" for price in WALK]), False),
        ("\n".join(["Close", *map(str, WALK)]), False),
    ],
)
def test_only_returns_are_sent_to_read_returns(write, text, advised):
    with pytest.raises(ValueError, match="acme") as caught:
        read_prices(write(text))
    assert ("read_returns" in str(caught.value)) == advised


@pytest.mark.parametrize(
    "above",
    [
        "ISIN,XX01,XX02\nSymbol,A,B\nName,Acme,Bolt\nCurrency,CHF,CHF\nType,Price,Gross\nUnit,1,1",
        "Name,Acme,Bolt\nBase,100.0,1000.0\nTicker,A,B",
        "Series ID,A,B\nSource,x,x\nFrequency,Daily,Daily\nKind,y,y\nUnit,z,z",
    ],
)
def test_the_row_of_symbols_among_several_header_rows(write, above):
    frame = read_prices(write(numbered(f"{above}\nDate,Close,Close")))
    assert frame.iloc[0].to_dict() == {"A": 10, "B": 20}


@pytest.mark.parametrize(
    ("above", "name"), [(",QQX Index,", "QQX Index"), (",in USD,", "acme"), ("Prices,,", "acme")]
)
def test_a_name_over_the_figures(write, above, name):
    frame = read_prices(write(numbered(f"{above}\nDates,PX_OPEN,PX_LAST")))
    assert frame.iloc[0].to_dict() == {name: 20}


@pytest.mark.parametrize("stamp", ["09.01.2024 16:00:00 Uhr", "2024-01-09"])
def test_the_time_of_an_update_is_no_name(write, stamp):
    frame = read_prices(write(numbered(f",XX.D.ABC\n,Model rate\nUnit,ABC\nUpdated,{stamp}")))
    assert frame.to_dict("list") == {"XX.D.ABC": [10, 10.5]}


def test_headings_of_several_lines_name_no_series(write):
    path = write(numbered(",S&P,,Consumer,Real,Total\nDate,P,D,CPI,Price,Price"))
    with pytest.raises(ValueError, match="not clear which column"):
        read_prices(path)
    assert list(read_prices(path, "P")) == ["P"]
