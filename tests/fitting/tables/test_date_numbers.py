"""Dates written as numbers, under a heading or with none, and other calendars."""

import numpy as np
import pandas as pd
import pytest

from fitting import read_prices, read_returns

PRICES = 50 + np.arange(14) % 5 / 4 + np.arange(14) / 100


def table(dates, header="Date,Close"):
    rows = [f"{date},{price:.2f}" for date, price in zip(dates, PRICES, strict=True)]
    return "\n".join([header, *rows] if header else rows)


def unix(dates, unit):
    return dates.as_unit(unit).asi8


@pytest.mark.parametrize("header", ["time,close", ",x", "when,x", ""])
@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
@pytest.mark.parametrize(
    "first", ["1871-02-01", "1928-01-03", "1969-12-22", "1970-01-02", "1972-06-01", "2025-03-11"]
)
def test_unix_times_of_any_era_and_unit(write, first, unit, header):
    days = pd.bdate_range(first, periods=14)
    path = write(table(unix(days + pd.Timedelta("14h30min"), unit), header))
    assert read_prices(path).index.tolist() == days.tolist()
    values = read_returns(path)
    assert (values.index.tolist(), values.shape[1]) == (days.tolist(), 1)


@pytest.mark.parametrize("unit", ["ms", "us", "ns"])
def test_ticks_keep_their_fractions_of_a_second(write, unit):
    step = pd.Timedelta(3, "ms" if unit == "ms" else "us")
    times = pd.date_range("2025-03-11 09:30", periods=14, freq=step)
    assert read_prices(write(table(unix(times, unit), ""))).index.tolist() == times.tolist()


def test_the_time_of_a_trade_is_not_its_number(write):
    times = pd.date_range("2025-03-11", periods=14, freq="1500ms")
    rows = zip(range(3_400_000_000, 3_400_000_014), PRICES, unix(times, "ms"), strict=True)
    path = write("\n".join(f"{trade},{price},0.5,{time},True" for trade, price, time in rows))
    assert read_prices(path, "column 2").index.tolist() == times.tolist()


MONTHS = pd.date_range("1926-07-01", periods=14, freq="MS")
DAYS = pd.bdate_range("2010-12-22", periods=14)
YEARS = pd.date_range("1927-01-01", periods=14, freq="YS")
CODED = {
    "192607": (MONTHS, MONTHS.strftime("%Y%m")),
    "192607.0": (MONTHS, MONTHS.strftime("%Y%m.0")),
    "1926.07": (MONTHS, MONTHS.strftime("%Y.%m")),
    "1926.1 for October": (MONTHS, [float(month) for month in MONTHS.strftime("%Y.%m")]),
    "1927": (YEARS, YEARS.year),
    "20101222.0": (DAYS, DAYS.strftime("%Y%m%d.0")),
    "101222": (DAYS, DAYS.strftime("%y%m%d")),
    "991222 and 1000103": (DAYS, [f"{day.year - 1911}{day:%m%d}" for day in DAYS]),
    "40534": (DAYS, (DAYS - pd.Timestamp("1899-12-30")).days),
}


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("header", ["Date,Close", ",x", ""])
@pytest.mark.parametrize("read", [read_prices, read_returns])
@pytest.mark.parametrize(("dates", "cells"), CODED.values(), ids=CODED)
def test_other_codes(write, dates, cells, read, header, order):
    frame = read(write(table(cells[::order], header)))
    assert frame.index.tolist() == dates.tolist()
    assert frame.to_numpy().tolist() == [[price] for price in PRICES.round(2)[::order]]


def test_months_with_a_decimal_comma(write):
    text = table(MONTHS.strftime("%Y.%m")).replace(",", ";").replace(".", ",")
    assert read_prices(write(text)).index.tolist() == MONTHS.tolist()


@pytest.mark.parametrize("marks", [",.", ".,"])
def test_months_in_groups_of_thousands(write, marks):
    rows = [f"{int(f'{month:%Y%m}'):,};0.5" for month in MONTHS]
    text = "\n".join(["Date;x", *rows]).translate(str.maketrans(",.", marks))
    assert read_returns(write(text)).index.tolist() == MONTHS.tolist()


def test_months_start_again_with_each_stock(write):
    rows = [f"{code},{month:%Y%m},0.0{month.month}" for code in (10001, 10002) for month in MONTHS]
    for heading in ("date", "mdate"):
        frame = read_returns(write("\n".join([f"permno,{heading},ret", *rows])))
        assert (list(frame), frame.index.tolist()) == (["10001", "10002"], MONTHS.tolist())


def test_a_number_that_is_no_month_is_a_bad_row(write):
    cells = [*MONTHS.strftime("%Y%m")]
    cells[5] = "192613"
    with pytest.raises(ValueError, match="row 7, column 'Date': '192613' is not a date"):
        read_returns(write(table(cells)))


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("time", np.arange(14) * 0.5),
        ("x", 45_000 + np.arange(14)),
        ("x", 1871 + np.arange(14) ** 1.5 / 7),
        ("x", np.random.default_rng(0).integers(10**8, 10**9, 14)),
        ("Volume", 10**8 + np.arange(14) * 86_400),
        ("data", np.random.default_rng(0).integers(1900, 2000, 14)),
    ],
)
def test_measurements_are_not_taken_for_dates(write, heading, values):
    frame = read_returns(write(table(values, f"{heading},y")), heading)
    assert frame.index.name == "Row"
    np.testing.assert_allclose(frame.iloc[:, 0], values)


@pytest.mark.parametrize(
    "spell",
    [
        lambda day: f"{day.year - 1911}/{day:%m/%d}",
        lambda day: f"{day.year - 1911:03}.{day:%m.%d}",
        lambda day: f"民國{day.year - 1911}年{day.month}月{day.day}日",
        lambda day: f"H{day.year - 1988}.{day.month}.{day.day}",
        lambda day: f"平成{day.year - 1988}年{day.month}月{day.day}日",
        lambda day: f"{day:%d/%m}/{day.year + 543}",
    ],
)
def test_years_of_other_calendars(write, spell):
    frame = read_prices(write(table(map(spell, DAYS))))
    assert frame.index.tolist() == DAYS.tolist()
    assert frame.attrs["notes"][-1].startswith("Read the years as")


def test_two_digit_years_in_a_file_from_taiwan(write):
    days = pd.bdate_range("2008-02-20", periods=14)
    path = write(table([f"97/{day:%m/%d}" for day in days], "日期,收盤價"))
    assert read_prices(path).index.tolist() == days.tolist()


TIMES = pd.date_range("2024-03-11 09:55", periods=14, freq="min")


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y%m%d %H%M", "%Y%m%d %H%M%S", "%Y%m%d %H%M%S000", "%Y%m%d %H%M%S.000"),
        *("%Y%m%d%H%M", "%Y%m%d%H%M%S", "%Y%m%d%H%M%S000", "%Y%m%d-%H%M%S", "%Y%m%d_%H%M"),
        *("%Y-%m-%d %H%M%S", "%Y.%m.%d %H%M", "%Y%m%d %H%M%S 0000000", "%Y%m%d %H:%M:%S:000"),
        *("%Y%m%d,%H%M%S", "%Y-%m-%d,%H%M"),
    ],
)
def test_times_with_no_separators(write, spelling, header):
    names = ("Date,Time,Close" if "," in spelling else "Date,Close") * header
    frame = read_prices(write(table(TIMES.strftime(spelling), names)))
    assert frame.index.tolist() == TIMES.tolist()


def test_milliseconds_in_a_time_column_that_lost_its_zeros(write):
    times = TIMES + pd.Timedelta("125ms")
    cells = [f"{time:%Y%m%d},{int(f'{time:%H%M%S}125')}" for time in times]
    assert read_prices(write(table(cells, "Date,Time,Close"))).index.tolist() == times.tolist()


def test_a_whole_price_after_a_space_is_no_time(write):
    frame = read_prices(write("2024-01-02 1250\n2024-01-03 1255\n"))
    assert frame["acme"].tolist() == [1250, 1255]
