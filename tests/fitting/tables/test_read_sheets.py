import zipfile
from datetime import datetime, time

import pytest

from fitting import read_prices

TABLE = [["Date", "Close"], [datetime(2024, 1, 2), 1.234], [datetime(2024, 1, 3), 2]]


def test_stored_numbers_have_no_decimal_mark_to_doubt(workbook):
    path = workbook(Prices=[*TABLE, ["15/01/2024", "1.250,5"]])
    for decimal in (None, ","):
        frame = read_prices(path, decimal=decimal)
        assert frame["acme"].tolist() == [1.234, 2, 1250.5]
        assert frame.index.day.tolist() == [2, 3, 15]


def test_a_table_away_from_the_corner_with_times(workbook):
    day = datetime(2024, 1, 2)
    rows = [["Date", "Time", "Close"], [day, time(9, 30), 1.5], [day, time(16), 2.5, "a note"]]
    frame = read_prices(workbook(Prices=[["ACME"], [], *([None, *row] for row in rows)]))
    assert frame["acme"].to_dict() == {
        day.replace(hour=9, minute=30): 1.5,
        day.replace(hour=16): 2.5,
    }


def test_the_sheet_with_the_table_is_found(workbook):
    frame = read_prices(workbook(Notes=[["Saved"], [datetime(2024, 3, 1), 2]], Prices=TABLE))
    assert frame["acme"].tolist() == [1.234, 2]
    assert "Read the sheet 'Prices'." in frame.attrs["notes"]


def test_two_tables_need_a_choice(workbook):
    path = workbook(A=TABLE, B=[*TABLE, [datetime(2024, 1, 4), 3]])
    with pytest.raises(ValueError, match=r"'A', 'B'.*sheet="):
        read_prices(path)
    with pytest.raises(ValueError, match=r"no sheet 'C'.*'A', 'B'"):
        read_prices(path, sheet="C")
    assert len(read_prices(path, sheet="b")) == 3


def test_lines_of_csv_in_the_first_column(workbook):
    path = workbook(A=[["Date,Close"], ["2024-01-02,1.5"], ["2024-01-03,2.5"]])
    assert read_prices(path)["acme"].tolist() == [1.5, 2.5]


@pytest.mark.parametrize("cell", ["#REF!", True, -1])
def test_a_bad_cell_has_the_sheets_row_number(workbook, cell):
    with pytest.raises(ValueError, match="row 5, column 'Close'"):
        read_prices(workbook(A=[*TABLE, [], [datetime(2024, 1, 4), cell]]))


def test_the_unpacked_size_counts(workbook, monkeypatch):
    path = workbook(A=TABLE)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(2 * 10**6))
    monkeypatch.setattr("fitting._tables._load_bytes.MAX_BYTES", 10**6)
    assert path.stat().st_size < 10**5
    with pytest.raises(ValueError, match=r"2 MB unpacked.*size limit"):
        read_prices(path)
