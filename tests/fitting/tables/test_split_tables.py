"""Tables one below the other are told from one table with breaks in it."""

import pandas as pd
import pytest

from fitting import read_prices, read_returns


def rows(first, count=6, base=10, spelling="%Y-%m-%d"):
    days = pd.date_range(first, periods=count).strftime(spelling)
    return "".join(f"{day},{base + at % 7 / 8}\n" for at, day in enumerate(days))


HEADER = "Date,Close\n"
BREAKS = {
    "a title and the header": ("\nMSFT\n" + HEADER, "2030-01-01"),
    "a title with no empty line": ("MSFT\n" + HEADER, "2030-01-01"),
    "another header": ("Date,Last\n", "2030-01-01"),
    "a header in unknown words": ("\nWhen,Quote\n", "2030-01-01"),
    "the header, and the dates again": (HEADER, "2020-01-01"),
    "a title, and the dates again": ("MSFT\n", "2020-01-01"),
    "an empty line, and the dates again": ("\n", "2020-01-01"),
    "a row of separators": (",\nMSFT,\n" + HEADER, "2020-01-01"),
    "a footer between": ("Total,60\n\nSource: us\n\nMSFT\n" + HEADER, "2020-01-01"),
}


@pytest.mark.parametrize("read", [read_prices, read_returns])
@pytest.mark.parametrize("count", [6, 400])
@pytest.mark.parametrize(("between", "first"), BREAKS.values(), ids=BREAKS)
def test_the_first_is_read_and_the_second_can_be_asked_for(write, between, first, count, read):
    path = write("AAPL\n" + HEADER + rows("2020-01-01", count) + between + rows(first, base=20))
    one, two = read(path), read(path, table=2)
    assert (one.shape, one.max().item()) == ((count, 1), pytest.approx(10.7, abs=0.08))
    assert "table= chooses among 1 (row 1, 'AAPL'), 2 (row " in one.attrs["notes"][1]
    assert two.iloc[:, 0].tolist() == [20 + at / 8 for at in range(6)]
    assert two.index[0] == pd.Timestamp(first)


SEAMS = {
    "the header": HEADER,
    "an empty line": "\n",
    "a remark": "Market closed\n",
    "a page": "\nAAPL page 2\n" + HEADER,
    "two files with footers": "Source: us\nAAPL page 1\n" + HEADER,
}


@pytest.mark.parametrize("count", [6, 400])
@pytest.mark.parametrize("overlap", [False, True])
@pytest.mark.parametrize("between", SEAMS.values(), ids=SEAMS)
def test_one_table_goes_on(write, between, overlap, count):
    lines = rows("2020-01-01", count + 6).splitlines(keepends=True)
    parts = lines[:count], [between], lines[count - 3 * overlap :]
    text = "AAPL page 1\n" + HEADER + "".join(line for part in parts for line in part)
    frame = read_prices(write(text + "Source: us\n"))
    assert len(frame) == count + 6
    assert "table=" not in " ".join(frame.attrs["notes"])


def test_sections_of_a_table_with_a_ticker_column_are_pooled(write):
    parts = [
        f"{name} Inc\nTicker,{HEADER}" + "".join(f"{name},{line}\n" for line in lines.splitlines())
        for name, lines in (("A", rows("2020-01-01")), ("B", rows("2020-01-01", base=20)))
    ]
    assert read_prices(write("\n".join(parts))).min().to_dict() == {"A": 10, "B": 20}


def test_two_downloads_with_a_row_of_tickers(write):
    parts = [
        f"Price,Close\nTicker,{name}\nDate,\n" + rows(first)
        for name, first in (("A", "2020-01-01"), ("B", "2021-01-01"))
    ]
    path = write("".join(parts))
    assert [read_prices(path, table=n).count().to_dict() for n in (1, 2)] == [{"A": 6}, {"B": 6}]


PORTFOLIOS = """\
This file was made up.  Missing data are indicated by
-99.99 or -999.

  Value Weighted Returns -- Monthly
,Lo 10,2,Hi 10
192611,   1.5, -99.99,  -2.0
192612,  -0.5,   0.25,   3.0
192701,   2.5,  -1.25,   1.0

  Equal Weighted Returns -- Monthly
,Lo 10,2,Hi 10
192611,   7.5, -99.99,  -8.0
192612,  -6.5,   9.25,   7.0
192701,   8.5,  -6.25,   6.0

  Value Weighted Returns -- Annual
,Lo 10,2,Hi 10
  1927,  30.5,  20.25, -10.0
  1928,  31.5,  21.25, -11.0

  Number of Firms
,Lo 10,2,Hi 10
  1927,  50,  51, 52

Copyright 2024 Nobody
"""


@pytest.mark.parametrize(
    ("table", "values", "last"),
    [
        (None, [0.25, -1.25], "1927-01"),
        (2, [9.25, -6.25], "1927-01"),
        ("2", [9.25, -6.25], "1927-01"),
        ("equal weighted", [9.25, -6.25], "1927-01"),
        ("Annual", [20.25, 21.25], "1928-01"),
    ],
)
def test_a_table_by_its_number_or_title(write, table, values, last):
    frame = read_returns(write(PORTFOLIOS), table=table)
    assert list(frame) == ["Lo 10", "2", "Hi 10"]
    assert (frame["2"].dropna().tolist(), frame.index[-1]) == (values, pd.Timestamp(last))


@pytest.mark.parametrize("table", [0, 5, -1, "Weekly", "Monthly"])
def test_a_table_that_is_not_there_or_not_one(write, table):
    with pytest.raises(ValueError, match=r"pass table= with one of 1 .*4 \(row 21, 'Number of"):
        read_returns(write(PORTFOLIOS), table=table)


def test_all_joins_the_tables(write):
    path = write(HEADER + rows("2020-01-01") + "\nSecond week\n" + HEADER + rows("2020-01-07"))
    assert [len(read_prices(path, table=table)) for table in (None, "all")] == [6, 12]


def test_tables_of_different_shapes(write):
    dividends = "\nDividends\nKind,Paid,Amount\nCash,2020-01-03,0.5\nCash,2020-01-05,0.25\n"
    path = write(HEADER + rows("2020-01-01") + dividends)
    assert len(read_prices(path)) == 6
    assert read_returns(path, table=2).to_dict("list") == {"Amount": [0.5, 0.25]}


def test_tables_with_no_dates(write):
    path = write("x,y\n1.5,-1\n2.5,-2\n3.5,1\n\nSecond run\nx,y\n7.5,1\n8.5,2\n")
    assert read_returns(path)["x"].tolist() == [1.5, 2.5, 3.5]
    assert read_returns(path, table=2)["x"].tolist() == [7.5, 8.5]


def test_tables_in_a_sheet(workbook):
    one, two = ([line.split(",") for line in rows("2020-01-01", base=b).split()] for b in (10, 20))
    path = workbook(A=[["Date", "Close"], *one, [], ["MSFT"], ["Date", "Close"], *two])
    assert [read_prices(path, table=n).min().item() for n in (None, "msft")] == [10, 20]


def test_a_ticker_that_is_also_a_word_for_a_date(write):
    lines = [f"{name},{line}" for name in ("SPY", "DIA", "QQQ") for line in rows("2020").split()]
    frame = read_prices(write("\n".join(["Ticker,Date,Close", *lines])))
    assert frame.count().to_dict() == {"SPY": 6, "DIA": 6, "QQQ": 6}


def test_tables_aligned_with_spaces(write):
    path = write(PORTFOLIOS.replace("Lo 10,2,Hi 10", "Lo10,Mid,Hi10").replace(",", "  "))
    assert read_returns(path, table=3)["Lo10"].tolist() == [30.5, 31.5]
