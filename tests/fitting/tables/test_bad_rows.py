"""Bad rows are reported together, can be dropped, and do not matter outside the period."""

import pytest

from fitting import read_prices, read_returns

GOOD = [f"2024-01-{day},{day}.5,100" for day in range(13, 29)]
BAD = {
    "zero": "2024-01-20,0,0",
    "negative": "2024-01-20,-20.5,100",
    "word": "2024-01-20,halted,0",
    "error cell": "2024-01-20,#REF!,0",
    "percentage": "2024-01-20,2%,0",
    "other mark": '2024-01-20,"20,5",100',
    "long": "2024-01-20,1,020.5,100",
    "short": "2024-01-20,100",
    "no such day": "2024-01-32,20.5,100",
    "no such time": "2024-01-20 25:00,20.5,100",
    "damaged date": "2024-01-2x,20.5,100",
    "no date": ",20.5,100",
    "two prices": "2024-01-20,20.5,100\n2024-01-20,20.6,5",
}


def table(row):
    return "\n".join(["Date,Close,Volume", *GOOD[:7], row, *GOOD[8:]])


def days(frame):
    assert (frame.iloc[:, 0] == frame.index.day + 0.5).all()
    return frame.index.day.tolist()


@pytest.mark.parametrize("row", BAD.values(), ids=BAD)
def test_each_way_forward(write, row):
    path, count = write(table(row)), len(row.splitlines())
    with pytest.raises(ValueError, match=rf'{count} bad rows?: row 9\b.*bad_rows="drop"') as caught:
        read_prices(path)
    assert "read_returns" not in str(caught.value)
    frame = read_prices(path, bad_rows="drop")
    assert days(frame) == [day for day in range(13, 29) if day != 20]
    assert frame.attrs["dropped_rows"] == count
    assert frame.attrs["notes"][1].startswith(f"Dropped {count} bad row")
    assert days(read_prices(path, end="2024-01-19")) == list(range(13, 19))
    assert days(read_prices(path, start="2024-01-22", end="2024-01-25")) == [22, 23, 24]


def test_all_are_reported_at_once(write):
    rows = GOOD.copy()
    for at, cell in {1: "0", 3: "0", 4: "halted", 9: "-1"}.items():
        rows[at] = f"2024-01-{at + 13},{cell},0"
    rows += ["2024-01-28,1.5,1", "2024-02-30,1.5,1"]
    with pytest.raises(ValueError, match="7 bad rows") as caught:
        read_prices(write("\n".join(["Date,Close,Volume", *rows])))
    for words in ("row 3,", "rows 5, 11", "row 6,", "row 17 and row 18", "row 19,"):
        assert words in str(caught.value)


def test_a_bad_row_of_returns(write):
    path = write("x\n0.1\nabout 0.2\n-0.3\n")
    with pytest.raises(ValueError, match=r"1 bad row: row 3.*bad_rows="):
        read_returns(path)
    assert read_returns(path, bad_rows="drop")["x"].tolist() == [0.1, -0.3]


def test_a_bad_price_costs_no_other_stock_its_own(write):
    path = write("Date,A,B\n2024-01-02,1.5,3\n2024-01-03,0,3.1\n2024-01-04,1.6,3.2\n")
    assert read_prices(path, bad_rows="drop").count().to_dict() == {"A": 2, "B": 3}
    assert len(read_prices(path, "B")) == 3


@pytest.mark.parametrize("row", ["2024-01-03,A,0", "2024-01-02,A,2", "2024-01-33,A,2"])
def test_another_stocks_bad_row_does_not_matter(write, row):
    path = write(f"Date,Ticker,Close\n2024-01-02,A,1\n{row}\n2024-01-02,B,5\n2024-01-03,B,6\n")
    assert read_prices(path, "B").to_dict("list") == {"B": [5, 6]}


def test_each_stock_may_have_its_own_currency(write):
    path = write("Date,Ticker,Close\n2024-01-02,A,$1.5\n2024-01-02,B,€5.5\n2024-01-03,B,€6\n")
    assert read_prices(path).max().to_dict() == {"A": 1.5, "B": 6}


def test_dropping_is_not_offered_where_nothing_would_be_left(write):
    path = write("Date,Close\n2024-01-02,0\n2024-01-03,0\n")
    for bad_rows in ("raise", "drop"):
        with pytest.raises(ValueError, match=r"2 bad rows.*correct them$"):
            read_prices(path, bad_rows=bad_rows)


def test_dropping_does_not_hide_a_wrong_convention(write):
    rows = [f"{day:02}/01/2024;{day},5" for day in range(1, 29)]
    path = write("\n".join(["Date;Close", *rows]))
    for option in ({"dayfirst": False}, {"decimal": "."}):
        with pytest.raises(ValueError, match=f"{next(iter(option))}="):
            read_prices(path, bad_rows="drop", **option)


@pytest.mark.parametrize("position", [0, 7, 16])
@pytest.mark.parametrize("cell", ["#NAME?", "#N/A", "#N/A Requesting Data...", "#VALUE!", "####"])
def test_a_price_beside_an_error_cell_is_dropped_and_counted(write, cell, position):
    rows = [*GOOD[:position], f"{cell},810,100", *GOOD[position:]]
    frame = read_prices(write("\n".join(["Dates,PX_LAST,PX_VOLUME", *rows])))
    assert (list(frame), len(days(frame)), frame.attrs["dropped_rows"]) == (["acme"], 16, 1)


@pytest.mark.parametrize("position", [0, 16])
@pytest.mark.parametrize("cell", ["16:00", "4:00 PM", "15:59:58", "Today", "Latest", ""])
def test_a_live_quote_at_either_end_is_dropped_and_counted(write, cell, position):
    rows = [*GOOD[:position], f"{cell},28.75,100", *GOOD[position:]]
    frame = read_prices(write("\n".join(["Date,Close,Volume", *rows])))
    assert (list(frame), len(days(frame)), frame.attrs["dropped_rows"]) == (["acme"], 16, 1)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (table(GOOD[7]), {"start": "2025-01-01"}, "runs from 2024-01-13 to 2024-01-28.*start="),
        (table(GOOD[7]), {"start": "2024-02-01", "end": "2024-01-01"}, "end must come after"),
        (table(GOOD[7]), {"bad_rows": "skip"}, "'raise' or 'drop'"),
        ("x\n0.1\n0.2\n", {"end": "2024-01-01"}, "no column holds dates.*end="),
        ("Date,x\n01/02/2024,0.1\n01/03/2024,0.2\n", {"end": "2024-02-01"}, "dayfirst="),
    ],
)
def test_a_wrong_option(write, text, options, message):
    with pytest.raises(ValueError, match=message):
        read_returns(write(text), **options)


def closes(cells, heading="Close", separator=","):
    rows = [f"2024-01-{day:02}{separator}{cell}" for day, cell in enumerate(cells, 1)]
    return "\n".join([f"Date{separator}{heading}", *rows])


MIDPOINTS = [(-1 if day % 4 == 0 else 1) * (98.5 + day / 8) for day in range(24)]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (MIDPOINTS, "too many to leave out of 24 rows.*minus signs only mark"),
        (["halted", 10.5, 10.6] * 8, "too many to leave out.*missing="),
        ([0, 10.5] * 12, "too many to leave out.*missing="),
        (["10.5x", "10.6y", 10.5, 10.6] * 6, "wrong column.*column="),
        (["4.101.234.567", "41.125.678"] * 5 + ["4205.25"], "powers of ten.*export"),
        (["4.101.234.567", "4.112.567.890"] * 5 + ["4205.25"], "powers of ten.*export"),
        ([4101, 412, 41300, 4140, 415, 4160, "x", 417], "powers of ten.*export"),
    ],
)
def test_dropping_is_not_advised_where_it_does_harm(write, cells, cause):
    with pytest.raises(ValueError, match=cause) as caught:
        read_prices(write(closes(cells, separator=";")))
    assert "bad_rows" not in str(caught.value)


@pytest.mark.parametrize("heading", ["PRC", "DlyPrc", "Price or Bid/Ask Average"])
def test_crsp_marks_a_midpoint_with_a_minus(write, heading):
    prices = read_prices(write(closes(MIDPOINTS, heading)))
    assert prices.iloc[:, 0].tolist() == list(map(abs, MIDPOINTS))
    assert "from 6 negative prices" in prices.attrs["notes"][1]


@pytest.mark.parametrize(
    "cells", [[20.5, 18.3, -37.6, 10.0, 13.8], [10.5, -10.6, 10.4, -999, 10.5]]
)
def test_a_negative_price_or_a_code_is_no_midpoint(write, cells):
    with pytest.raises(ValueError, match=r"1 bad row.*zero or negative"):
        read_prices(write(closes(cells, "PRC")))
