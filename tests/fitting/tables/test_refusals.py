"""What cannot be read rightly is refused, with its row."""

import gzip

import pytest

from fitting import read_prices

ROWS = ["2024-01-15,10.5,11.5,100", "2024-01-16,10.6,11.6,200", "2024-01-17,10.7,11.7,300"]


def with_row(position, row):
    rows = [*ROWS[:position], row, *ROWS[position:]]
    return "ACME prices\n\nDate,Open,Close,Volume\n" + "\n".join(rows) + "\n"


@pytest.mark.parametrize("position", [0, 2, 3])
@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2024-01-18,1,0,1", "'0' is zero or negative"),
        ("2024-01-18,1,-2.5,1", "'-2.5' is zero or negative"),
        ("2024-01-18,1,(2.5),1", "is zero or negative"),
        ("2024-01-18,1,about 12,1", "'about 12' is not a number"),
        ("2024-01-18,1,12.5²,1", "is not a number"),
        ("2024-01-18,1,1.2.3,1", "is not a number"),
        ("2024-01-18,1,#DIV/0!,1", "is not a number"),
        ("2024-01-18,1,inf,1", "is not a number"),
        ("2024-01-18,1,1e999,1", "is not a number"),
        ("2024-01-18,1,2.5%,1", "is a percentage"),
        ('2024-01-18,1,"11,5",1', "decimal="),
        ("2024-01-18,1,1,234.5,1", "has 5 cells where 4"),
        ("2024-01-18,11.5,100", "has 3 cells where 4"),
        ('2024-01-18,1,"11.5,1\n2024-01-19,1,2,1', "quotation mark"),
        ("2024-02-30,1,11.5,1", "not a day of the calendar"),
        ("2024-01-18 25:00,1,11.5,1", "not a time of day"),
        ("2024-01-1x,1,11.5,1", "is not a date"),
        ("2024-01-16,1,99.5,1", "two prices for 2024-01-16"),
    ],
)
def test_a_bad_row(write, position, row, message):
    with pytest.raises(ValueError, match=rf"acme\.csv: .*row {position + 4}\b") as caught:
        read_prices(write(with_row(position, row)))
    assert message in str(caught.value)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize("date", ["", "now", "2024", "2024-01"])
def test_a_price_with_no_date(write, date):
    with pytest.raises(ValueError, match=r"row 6, column 'Date'"):
        read_prices(write(with_row(2, f"{date},1,11.5,1")))


@pytest.mark.parametrize("position", [2, 3])
def test_a_row_with_another_separator(write, position):
    with pytest.raises(ValueError, match=f"row {position + 4}, column 'Date'"):
        read_prices(write(with_row(position, "2024-01-18;1;11.5;1")))


def test_faults_in_other_columns_do_no_harm(write):
    assert len(read_prices(write(with_row(3, "2024-01-18,#REF!,11.5,-1")))) == 4


def test_a_fault_far_down_has_its_row(write):
    rows = [f"{year}-01-02,1.5" for year in range(1700, 2200)]
    rows[480] = "2180-01-02,1.5x"
    with pytest.raises(ValueError, match=r"row 483, column 'Close': '1\.5x'"):
        read_prices(write("Date,Close\n" + "\n".join(rows[:9]) + "\n\n" + "\n".join(rows[9:])))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("Date,Close\n", "no rows of numbers"),
        ("Date,Close\n2024-01-02,null\n", "holds no numbers"),
        ("Close\n1.5\n2.5\n", "no column holds dates.*add one"),
        ("Date,Close\n2024-01-02,12,5\n2024-01-03,12,6\n", "row 2 has 3 cells"),
        ("Date,Close\n13/01/2024,1\n14/01/2024,1\n01/15/2024,2\n", "row 4.*day first"),
        ("Date,Close\n2024-11-01,1\n2024-12-01,2\n13/01/2024,3\n", "swapped day and month"),
        ("Date,Close\n2024-01-02,$1.5\n2024-01-03,€1.5\n", "row 3.*one currency"),
        ("Date,Which,Close\n2024-01-02,A,1\n2024-01-02,B,2\n", "two prices.*ticker_column="),
        ("Date,Ticker,Close\n2024-01-02,A,1\n2024-01-02,B,2\n2024-01-03,,3\n", "row 4.*no stock"),
        ("Date,Close\n2024-01-02,1\nDate,Open\n2024-01-03,2\n", "row 3"),
        ("Date,Time,Close\n2024-01-02,9:00,1\n2024-01-02,9:01,1\n2024-01-02,x,1\n", "row 4.*time"),
        ("日付,調整後終値\n2024-01-02,1".encode() + b"\xe9", "row 2.*not UTF-8"),
        ("<!DOCTYPE html>\n<p>Too many requests</p>", "web page"),
        (gzip.compress(b"Date,Close")[:-9], "damaged archive"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "damaged workbook"),
        (b"PK\x03\x04 cut short", "damaged workbook"),
        (bytes(range(256)), "not text"),
    ],
    ids=lambda value: value if isinstance(value, str) else "bytes",
)
def test_a_bad_file(write, content, message):
    with pytest.raises(ValueError, match=message):
        read_prices(write(content))


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"decimal": ";"}, ValueError, "must be '.' or ','"),
        ({"decimal": ","}, ValueError, "row 2.*',' as the decimal mark"),
        ({"dayfirst": "yes"}, TypeError, "dayfirst must be"),
        ({"dayfirst": False}, ValueError, "row 2.*month first"),
        ({"encoding": "klingon"}, ValueError, "no encoding 'klingon'"),
        ({"encoding": "ascii"}, ValueError, "not ascii text"),
    ],
)
def test_a_wrong_option(write, options, error, message):
    with pytest.raises(error, match=message):
        read_prices(write("Data,Último\n15/01/2024,1.5\n"), **options)


def test_a_missing_file(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"absent\.csv"):
        read_prices(tmp_path / "absent.csv")


def test_the_size_limit(tmp_path):
    path = tmp_path / "huge.csv"
    with path.open("wb") as file:
        file.truncate(501 * 10**6)
    with pytest.raises(ValueError, match=r"501 MB.*limit of 500 MB"):
        read_prices(path)


def test_a_month_with_two_digits_asks_for_the_whole_year(write):
    with pytest.raises(ValueError, match=r"'Jan-20' could be a year or a day.*Jan 2024"):
        read_prices(write("Date,Close\nJan-20,11.5\nDec-19,10.5\n"))
    prices = read_prices(write("Date,Close\nJan 2020,11.5\nDec 2019,10.5\n"))
    assert prices.iloc[:, 0].tolist() == [10.5, 11.5]
