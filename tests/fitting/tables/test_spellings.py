"""However a file spells the same three prices, they read the same."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fitting import read_prices

DATES = pd.to_datetime(["2024-01-02", "2024-01-15", "2024-02-01"])
PRICES = [1234.5, 999.25, 1250.0]
ROWS = "2024-01-02,1234.5\n2024-01-15,999.25\n2024-02-01,1250\n"
CLEAN = "Date,Close\n" + ROWS


def table(header="Date;Close", dates=None, prices=PRICES):
    dates = DATES.strftime("%Y-%m-%d") if dates is None else dates
    return "\n".join([header, *(f"{d};{p}" for d, p in zip(dates, prices, strict=True))])


def assert_clean(frame):
    assert frame.index.tolist() == DATES.tolist()
    assert frame.to_numpy().tolist() == [[price] for price in PRICES]


def test_the_form_of_the_result(write):
    path = write(CLEAN)
    frame = read_prices(path)
    expected = pd.DataFrame({"acme": PRICES}, index=DATES.as_unit("us").rename("Date"))
    pd.testing.assert_frame_equal(frame, expected)
    assert frame.attrs == {
        "source": str(path),
        "columns": {"acme": "Close"},
        "dropped_rows": 0,
        "notes": ["Took 3 prices from column 'Close'; dropped no rows."],
    }


LAYOUTS = {
    "no header": ROWS,
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "aligned with spaces": CLEAN.replace(",", "    "),
    "padded": CLEAN.replace(",", " , "),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "trailing separators": CLEAN.replace("\n", ",\n") + ",,\n,,\n",
    "trailing separators in the data": "Date,Close\n" + ROWS.replace("\n", ",\n"),
    "blank lines": CLEAN.replace("\n", "\n\n"),
    "lines in quotes": "".join(f'"{line}"\n' for line in CLEAN.splitlines()),
    "title": "ACME, Inc.; daily prices\n\n" + CLEAN,
    "title and no header": "ACME daily prices\n" + ROWS,
    "export details": "Date,2024-03-01\nRows,3\n2024-03-01,12\n" + CLEAN,
    "units": "Date,Close\n,USD\n" + ROWS,
    "footer": CLEAN + '\nTotal,3483.75\n52-week high,1250\n"Terms:\nnone, in 2024"\n',
    "two files joined": CLEAN + CLEAN,
    "newest first": "Date,Close\n" + "\n".join(reversed(ROWS.splitlines())),
    "shuffled": "Close,Date\n1250,2024-02-01\n1234.5,2024-01-02\n999.25,2024-01-15\n",
    "row numbers": ",Date,X\n0,2024-01-02,1234.5\n1,2024-01-15,999.25\n2,2024-02-01,1250\n",
    "R's short header": "X.Close\n" + ROWS.replace(",", " "),
    "an unnamed pandas Series": ",0\n" + ROWS,
    "a date of export in each row": "Saved,Date,Close\n"
    + "".join(f"2024-03-01,{row}\n" for row in ROWS.splitlines()),
    "a settlement date": "Date,Open,Settles,Close\n2024-01-02,1,2024-01-04,1234.5\n"
    "2024-01-15,1,2024-01-17,999.25\n2024-02-01,1,2024-02-05,1250\n",
    "time column": "Date,Time,Close\n" + ROWS.replace(",", ",16:00:00,"),
    "Stooq": "<TICKER>,<PER>,<DATE>,<TIME>,<CLOSE>\nA,D,20240102,000000,1234.5\n"
    "A,D,20240115,000000,999.25\nA,D,20240201,000000,1250\n",
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_layouts(write, text):
    assert_clean(read_prices(write(text)))


@pytest.mark.parametrize(
    "dates",
    [
        "02/01/2024|15/01/2024|01/02/2024",
        "1/2/2024|1/15/2024|2/1/2024",
        "02.01.24|15.01.24|01.02.24",
        "24/01/02|24/01/15|24/02/01",
        "2024/1/2|2024/1/15|2024/2/1",
        "2024. 01. 02.|2024. 01. 15.|2024. 02. 01.",
        "20240102|20240115|20240201",
        "2024年1月2日|2024年1月15日(月)|２０２４年２月１日",
        "2024년 01월 02일|2024년 01월 15일|2024년 02월 01일",
        "Jan 2, 2024|January 15th, 2024|Thursday, February 01, 2024",
        "02-Jan-24|15JAN2024|Thu 1 Feb 2024",
        "2 de janeiro de 2024|15 ene. 2024|1er févr. 2024",
        "2. Januar 2024|15 gen 2024|1 февраля 2024 г.",
        "20240102 093000|20240115T093000Z|20240201  0930",
        "45293|45306|45323",
        "1704153600|1705276800|1706745600",
        "1704153600000|1705276800000|1706745600000",
        "2024-01-02 00:00:00+09:00|2024-01-15 00:00:00+09:00|2024-02-01 00:00:00+09:00",
        "2024-01-02T23:00:00-05:00|2024-01-15T23:00:00-0400|2024-02-01T00:00:00.000Z",
        "1/2/2024 4:00 PM EST|1/15/2024 4:00:00 PM|2/1/2024 16:00",
    ],
)
def test_dates(write, dates):
    assert_clean(read_prices(write(table(dates=dates.split("|")))))


@pytest.mark.parametrize(
    "prices",
    [
        "1,234.50|999.25|1,250",
        "1.234,50|999,25|1.250",
        "1 234,5|999,25|1\u202f250",
        "1'234.50|999.25|1’250.00",
        "$1,234.50|$ 999.25|+$1250",
        "R$ 1.234,50|R$ 999,25|R$ 1.250,00",
        "1234,5\xa0€|999,25 €|1250€",
        "1234.5 USD|999.25 USD|1250",
        "１，２３４．５円|999.25円|1250円",
        "1.2345e3|9.9925E+02|1250.",
    ],
)
def test_numbers(write, prices):
    assert_clean(read_prices(write(table(prices=prices.split("|")))))


@pytest.mark.parametrize(
    ("encoding", "date", "close"),
    [
        ("utf-8-sig", "Data", "Último"),
        ("utf-16", "Date", "Clôture"),
        ("utf-16-le", "Date", "Close"),
        ("utf-16-be", "Date", "Close"),
        ("utf-32", "Date", "Close"),
        ("cp1252", "Fecha", "Último"),
        ("mac_roman", "Date", "Clôture"),
        ("cp1250", "Data", "Zamknięcie"),
        ("cp1251", "Дата", "Цена"),
        ("cp1254", "Tarih", "Kapanış"),
        ("cp932", "日付", "終値"),
        ("gbk", "日期", "收盘价"),
        ("cp950", "日期", "收盤價"),
        ("cp949", "날짜", "종가"),
    ],
)
def test_encodings(write, encoding, date, close):
    text = table(f"{date};X;{close}", prices=[f"7;{price}" for price in PRICES])
    frame = read_prices(write(text, encoding))
    assert_clean(frame)
    assert frame.attrs["columns"] == {"acme": close}


def test_a_guessed_code_page_is_reported_and_can_be_overruled(write):
    path = write(table("Date;Сбербанк"), "cp1251")
    assert "encoding=" in read_prices(path).attrs["notes"][1]
    assert list(read_prices(path, encoding="cp1251")) == ["Сбербанк"]


def test_dropped_rows_are_counted(write):
    extra = "2024-02-02,null\n2024-02-05,\n2024-02-06,#N/A\n2024-02-01,1250\nSource: ACME\n"
    frame = read_prices(write(CLEAN + extra))
    assert_clean(frame)
    assert frame.attrs["dropped_rows"] == 5
    assert frame.attrs["notes"] == [
        "Took 3 prices from column 'Close'; dropped 3 rows with no price, "
        "1 row of remarks or totals, 1 row given twice."
    ]


def test_day_or_month_first(write):
    path = write("Date,Close\n01/02/2024,1\n01/03/2024,2\n")
    with pytest.raises(ValueError, match=r"row 2.*dayfirst=True or dayfirst=False"):
        read_prices(path)
    assert read_prices(path, dayfirst=True).index[0] == pd.Timestamp(2024, 2, 1)
    assert read_prices(path, dayfirst=False).index[0] == pd.Timestamp(2024, 1, 2)


def test_one_late_row_settles_the_order_of_all(write):
    stamps = pd.date_range("2024-01-01", "2024-01-13", freq="30min")
    text = table(dates=stamps.strftime("%d/%m/%Y %H:%M"), prices=[5] * len(stamps))
    assert read_prices(write(text)).index.tolist() == stamps.tolist()


@pytest.mark.parametrize("dates", ["1999-11|1999-12", "Nov 1999|Dec 1999", "1-Nov-99|1-Dec-99"])
def test_months_and_the_last_century(write, dates):
    frame = read_prices(write(table(dates=dates.split("|"), prices=[1, 2])))
    assert frame.index.strftime("%Y-%m-%d").tolist() == ["1999-11-01", "1999-12-01"]


@pytest.mark.parametrize("mark", ".,")
def test_decimals_or_thousands(write, mark):
    path = write(table(prices=[f"1{mark}234", "999", f"1{mark}250"]))
    with pytest.raises(ValueError, match=r"row 2.*ambiguous.*decimal="):
        read_prices(path)
    assert read_prices(path, decimal=mark)["acme"].tolist() == [1.234, 999, 1.25]
    other = {".": ",", ",": "."}[mark]
    assert read_prices(path, decimal=other)["acme"].tolist() == [1234, 999, 1250]


@pytest.mark.parametrize(
    ("header", "prices", "expected"),
    [
        ("Date;Close;Var%", ["1.234;0,5%", "999;-1,2%", "1.250;1,0%"], [1234, 999, 1250]),
        ("Date;Close", ["1,234", "0,999", "1,250"], [1.234, 0.999, 1.25]),
        ("Date;Close", ["1,23,456", "99,000", "1,00,000"], [123456, 99000, 100000]),
    ],
)
def test_the_file_settles_its_decimal_mark(write, header, prices, expected):
    assert read_prices(write(table(header, prices=prices)))["acme"].tolist() == expected


def test_times_stay_in_order_when_the_clocks_go_back(write):
    stamps = ["2024-11-03 01:30-04:00", "2024-11-03 01:00-05:00", "2024-11-03 01:30-05:00"]
    frame = read_prices(write(table(dates=stamps)))
    assert frame["acme"].tolist() == PRICES
    assert frame.index.strftime("%H:%M").tolist() == ["05:30", "06:00", "06:30"]
    assert "UTC" in frame.attrs["notes"][-1]


@pytest.mark.parametrize(
    "times", ["00:05|12:00|15:30", "12:05 AM|12:00 PM|3:30 pm", "500|120000|153000", "5|1200|1530"]
)
def test_a_separate_time_column(write, times):
    dates = [f"2024-01-02;{time}" for time in times.split("|")]
    frame = read_prices(write(table("Date;Time;Close", dates)))
    assert frame.index.strftime("%d %H:%M").tolist() == ["02 00:05", "02 12:00", "02 15:30"]


@pytest.mark.filterwarnings("ignore:.*The price goes from")
@settings(max_examples=30, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    cents=st.lists(st.integers(1, 10**11), min_size=14, max_size=30),
    start=st.dates(pd.Timestamp("1900").date(), pd.Timestamp("2100").date()),
    spelling=st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d %b %Y", "%B %d, %Y"]),
    marks=st.sampled_from([",.", ".,", " ,", "'."]),
    separator=st.sampled_from(",;\t|"),
)
def test_what_is_written_is_read_back(write, cents, start, spelling, marks, separator):
    dates, prices = pd.date_range(start, periods=len(cents)), np.array(cents) / 100
    cells = [f"{price:,.2f}".translate(str.maketrans(",.", marks)) for price in prices]
    written = pd.DataFrame({"Date": dates.strftime(spelling), "Close": cells})
    frame = read_prices(write(written.to_csv(sep=separator, index=False)))
    assert frame.index.tolist() == dates.tolist()
    np.testing.assert_allclose(frame["acme"], prices, rtol=1e-15)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Date,Close", '"January {day}, 2024",{day}.5'),
        ("Ticker,Date,Close", 'ACME,"Jan {day}, 2024",{day}.5'),
        ("Ticker,Date,Close", "ACME,{serial},{day}.5"),
    ],
)
def test_rows_that_start_with_a_word_are_no_footer(write, header, row):
    rows = [row.format(day=day, serial=45291 + day) for day in range(1, 20)]
    prices = read_prices(write("\n".join([header, *rows, "", "Source: the exchange"]))).iloc[:, 0]
    assert prices.to_dict() == {pd.Timestamp(2024, 1, day): day + 0.5 for day in range(1, 20)}


@pytest.mark.parametrize("cell", ["2024", "2024-03", "now", "today"])
@pytest.mark.parametrize("time", ["", " 16:00", " 16:00+09:00", "T16:00Z"])
def test_part_of_a_date_is_no_date(write, cell, time):
    rows = [f"{stock},2024-01-{day:02}{time},{day}.5" for stock in "AB" for day in range(1, 11)]
    rows[12] = f"B,{cell},12.5"
    with pytest.raises(ValueError, match=r"row 14.*is not a date"):
        read_prices(write("\n".join(["Ticker,Date,Close", *rows])))


def test_a_large_file_in_quotes(tmp_path):
    dates = pd.date_range("2020-01-01", periods=20_000, freq="h")
    prices = np.random.default_rng(0).integers(1, 10**7, len(dates)) / 100
    lines = [f'"{date}","{price:,.2f}","1,000"' for date, price in zip(dates, prices, strict=True)]
    path = tmp_path / "acme.csv"
    path.write_text("\n".join(["Date,Close,Volume", *lines]))
    assert read_prices(path)["acme"].to_dict() == dict(zip(dates, prices, strict=True))
    lines[15_000] = f'"{dates[15_000]}","1,000"'
    path.write_text("\n".join(["Date,Close,Volume", *lines]))
    with pytest.raises(ValueError, match="row 15002 has 2 cells"):
        read_prices(path)


def test_real_exports(real_prices):
    readings = pd.read_csv(real_prices.parent / "reference" / "exports.csv", dtype=str)
    assert len(readings) == 6
    for reading in readings.itertuples():
        frame = read_prices(real_prices / "exports" / reading.file)
        assert list(frame.attrs["columns"].values()) == [reading.column]
        assert frame.shape == (int(reading.prices), 1)
        ends = frame.iloc[[0, -1], 0]
        assert ends.index.strftime("%Y-%m-%d").tolist() == [reading.first_date, reading.last_date]
        assert ends.tolist() == [float(reading.first_price), float(reading.last_price)]
