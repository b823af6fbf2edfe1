"""Small made-up files, each with the quirk of a real export. expected.csv has the right reading."""

from pathlib import Path

import pandas as pd
import pytest

import fitting

FOLDER = Path(__file__).with_name("cases")
CASES = pd.read_csv(FOLDER / "expected.csv", dtype={"series": str}).dropna(subset="last_value")


@pytest.mark.parametrize("case", list(CASES.itertuples()), ids=lambda case: case.file)
def test_a_case(case):
    readers = {"read_prices": fitting.read_prices, "read_returns": fitting.read_returns}
    frame = eval(case.call, {**readers, "f": FOLDER / case.file})
    series = frame[case.series].dropna()
    assert len(series) == case.count
    assert series.index[0] == pd.Timestamp(case.first_date)
    assert series.index[-1] == pd.Timestamp(case.last_date)
    assert series.iloc[-1] == case.last_value
    expected = set(CASES["series"][CASES["file"] == case.file])
    assert set(frame) == expected


@pytest.mark.parametrize("file", ["bloomberg_first_row.xlsx", "nasdaq_live_row.csv"])
def test_a_price_with_no_date_is_counted(file):
    assert fitting.read_prices(FOLDER / file).attrs["dropped_rows"] == 1


def test_an_index_of_integers_that_are_dates():
    prices = pd.read_csv(FOLDER / "logreturns_integer_dates.csv", index_col=0)
    assert fitting.log_returns(prices)["close"].sum() == pytest.approx(-0.02930, abs=1e-5)
