import numpy as np
import pytest

from fitting import read_prices, read_returns

VALUES = [0.87, -0.16, -7.15, -1.22, 0.0, 3.0]


def table(code, above="", below="", values=VALUES):
    cells = [*values[:2], code, *values[2:], code]
    rows = "".join(f"2024-01-{day:02},{cell}\n" for day, cell in enumerate(cells, 1))
    return f"{above}\nDate,x\n{rows}\n{below}\n"


@pytest.mark.parametrize("place", ["above", "below"])
@pytest.mark.parametrize(
    ("sentence", "code"),
    [
        ("Missing data are indicated by -99.99 or -999.", "-99.99"),
        ("Missing data are indicated by -99.99 or -999.", "-999.00"),
        ("Missing data are indicated by -99.99 or -999.", "-99.99%"),
        ("Returns are in percent. Missing values, if any, are coded as\n-88.", "-88"),
        ("Note: -9999 = no data", "-9999"),
        ("missing_value,9999.9", "9999.9"),
        ("# NODATA_value -32768", "-32768"),
        ("Fehlende Werte: -999", "-999"),
        ("Unavailable figures are shown as 'n.r.'", "n.r."),
        ("Missing returns are marked with XX or YY", "YY"),
    ],
)
def test_a_code_that_the_file_declares(write, sentence, code, place):
    frame = read_returns(write(table(code, **{place: sentence})))
    assert frame["x"].tolist() == VALUES
    assert "Left out 2 missing values in 'x'" in frame.attrs["notes"][1]
    assert "dropped 2 rows with no value" in frame.attrs["notes"][0]


@pytest.mark.parametrize(
    "sentence",
    [
        "Missing values: 0",
        "3 days are missing, in 2020-03 and 1926-3.",
        "The worst month was -7.15. No data are missing.",
    ],
)
def test_other_numbers_in_a_title_are_no_codes(write, sentence):
    assert read_returns(write(table("", sentence)))["x"].tolist() == VALUES


@pytest.mark.parametrize(
    ("code", "missing"),
    [
        ("-99.99", -99.99),
        ("-999.0", [-99.99, -999]),
        ("-999", "-999"),
        ("-999", np.array([-999])),
        ("NR", "nr"),
        ("?", ("?", -1)),
    ],
)
def test_a_code_that_the_user_declares(write, code, missing):
    assert read_returns(write(table(code)), missing=missing)["x"].tolist() == VALUES


@pytest.mark.parametrize("code", ["B", "C", ".A", ".z"])
def test_letters(write, code):
    frame = read_returns(write(table(code)))
    assert frame["x"].tolist() == VALUES
    assert f"written '{code}'" in frame.attrs["notes"][1]


@pytest.mark.parametrize("code", [-99.99, -999, -9999, 999.99, -66, -99])
def test_a_suspected_code_is_named_and_kept(write, code):
    path = write(table(code))
    with pytest.warns(UserWarning, match=f"x: The value {code} occurs 2 times.*missing=") as caught:
        frame = read_returns(path)
    assert (frame["x"] == code).sum() == 2
    assert str(caught[0].message) in frame.attrs["notes"]
    assert caught[0].filename == __file__
    assert read_returns(path, missing=code)["x"].tolist() == VALUES


def test_a_value_among_its_like_is_no_suspect(write):
    assert len(read_returns(write(table(-99, values=[-80, 95, 12, -50, 60])))) == 7


def test_codes_among_prices(write):
    prices = [10.5, 10.6, 10.4, 10.7]
    path = write(table(-999, values=prices))
    with pytest.raises(ValueError, match=r"2 bad rows.*missing=") as caught:
        read_prices(path)
    assert "returns" not in str(caught.value)
    assert read_prices(path, missing=-999)["x"].tolist() == prices
    assert read_prices(write(table(-999, "Missing: -999", values=prices)))["x"].tolist() == prices


def test_a_column_of_codes_alone(write):
    with pytest.warns(UserWarning, match="-99.99 occurs 4 times"):
        read_returns(write(table(-99.99, values=[-99.99, -99.99])))
