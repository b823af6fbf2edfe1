import struct
import zipfile
from datetime import datetime, time

import numpy as np
import pandas as pd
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


def rewritten(path, part, old, new):
    """Change the XML of a workbook."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts[part]
    parts[part] = parts[part].replace(old, new)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return path


SHEET, END = "xl/worksheets/sheet1.xml", b"</sheetData>"


def in_rows(cell, rows):
    return b"".join(b'<row r="%d">%s</row>' % (row, cell % row) for row in rows)


BOMBS = {
    "cells in a row": (SHEET, END, b"<row>" + b"<c/>" * 20_000 + b"</row>"),
    "nested XML": (SHEET, END, b"<a>" * 200 + b"</a>" * 200),
    "rows": (SHEET, END, b'<row r="99999999999"><c><v>1</v></c></row>'),
    "cells from A1": (SHEET, END, in_rows(b'<c r="XFD%d"><v>1</v></c>', [2**20])),
    "empty cells": (SHEET, END, in_rows(b'<c r="XFD%d"><v>1</v></c>', range(4, 3000))),
    "XML elements in its styles": ("xl/styles.xml", b"</cellXfs>", b"<xf/>" * 1001),
}


@pytest.mark.parametrize("limit", BOMBS)
def test_a_small_workbook_that_would_take_much_is_refused(workbook, monkeypatch, limit):
    monkeypatch.setattr("fitting._tables._workbooks._read_xlsx.MAX_ELEMENTS", 1000)
    part, end, more = BOMBS[limit]
    with pytest.raises(ValueError, match=rf"over the limit of [\d,]+ [a-z ]*{limit}.*as CSV"):
        read_prices(rewritten(workbook(A=TABLE), part, end, more + end))


def test_a_workbook_that_unpacks_out_of_all_proportion(workbook):
    path = workbook(A=TABLE)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(11 * 10**6))
    with pytest.raises(ValueError, match="limit of 200 times its own size"):
        read_prices(path)


def test_one_long_string_in_many_cells(workbook, monkeypatch):
    monkeypatch.setattr("fitting._tables._workbooks._collect_cells.MAX_BYTES", 10**5)
    with pytest.raises(ValueError, match="limit of 100,000 characters"):
        read_prices(workbook(A=[*TABLE, ["x" * 30_000] * 4]))


def test_xlsx_as_other_programs_write_it(workbook):
    path = workbook(A=[*TABLE, [datetime(1871, 1, 2), 2.5]])
    cells = (
        b'<x:row xmlns:x="urn:x"><x:c t="inlineStr"><x:is><x:r><x:t>2024-01</x:t></x:r><x:r>'
        b"<x:t>-04</x:t></x:r><x:rPh><x:t>reading</x:t></x:rPh></x:is></x:c>"
        b"<x:c><x:f>1+2</x:f><x:v>3</x:v></x:c></x:row>"
        b'<row><c t="d"><v>2024-01-05T00:00:00Z</v></c><c t="str"><v>3.5</v></c></row>'
    )
    rewritten(path, SHEET, END, cells + END)
    rewritten(path, "xl/styles.xml", b"cellStyles", b"unknown")  # Of this openpyxl would warn.
    with pytest.warns(UserWarning, match="no prices between 1871-01-02 and 2024-01-02"):
        assert read_prices(path)["acme"].tolist() == [2.5, 1.234, 2, 3, 3.5]


def test_dates_that_count_from_1904(workbook):
    path = rewritten(
        workbook(A=TABLE), "xl/workbook.xml", b"<workbookPr/", b'<workbookPr date1904="1"/'
    )
    assert read_prices(path).index[0] == datetime(2028, 1, 3)


def test_a_hidden_sheet_is_read_only_by_name(workbook):
    path = workbook(A=TABLE, B=[*TABLE, [datetime(2024, 1, 4), 3]])
    rewritten(path, "xl/workbook.xml", b'sheetId="2" state="visible"', b'state="hidden"')
    assert [len(read_prices(path, sheet=sheet)) for sheet in (None, "B")] == [2, 3]


@pytest.fixture
def xls(tmp_path):
    xlwt = pytest.importorskip("xlwt")

    def xls(rows, far=0, shaded=False, from_1904=False):
        book = xlwt.Workbook()
        book.dates_1904 = from_1904
        book.add_sheet("Notes").write(0, 0, "Saved by hand")
        sheet = book.add_sheet("Prices")
        for at, row in enumerate(rows, 1):
            for index, value in enumerate(row, 1):
                if str(value).startswith("#"):
                    sheet.row(at).set_cell_error(index, {"#NAME?": 29, "#REF!": 23}[value])
                elif str(value).startswith("="):
                    sheet.write(at, index, xlwt.Formula(value[1:]))
                else:
                    style = "yyyy-mm-dd" if isinstance(value, datetime) else "General"
                    sheet.write(at, index, value, xlwt.easyxf(num_format_str=style))
        if shaded:
            sheet.write(65_535, 255, None, xlwt.easyxf("pattern: pattern solid"))
        for number in range(far):
            book.add_sheet(f"Far {number}").write(65_535, 255, 1)
        book.save(tmp_path / "acme.xls")
        return tmp_path / "acme.xls"

    return xls


@pytest.fixture
def ods(tmp_path):
    """Write a spreadsheet as LibreOffice does, with its runs of empty rows and cells."""

    def cell(value):
        if isinstance(value, datetime):
            stored = f'office:value-type="date" office:date-value="{value:%Y-%m-%d}"'
        elif isinstance(value, str):
            stored = 'office:value-type="string"' + ' office:string-value=""' * ("#" in value)
        else:
            stored = f'office:value-type="float" office:value="{value}"'
        note = "<office:annotation><text:p>checked</text:p></office:annotation>"
        shown = value if isinstance(value, str) else "rounded"
        return f"<table:table-cell {stored}>{note}<text:p>{shown}</text:p></table:table-cell>"

    def ods(rows, far=0):
        def row(cells, times=1):
            empty = '<table:table-cell table:number-columns-repeated="{}"/>'.format
            start = f'<table:table-row table:number-rows-repeated="{times}">'
            return f"{start}{empty(1)}{cells}{empty(1000)}</table:table-row>"

        wide = cell(1).replace("cell ", 'cell table:number-columns-repeated="16000" ', 1)
        body = [row(""), *(row("".join(map(cell, cells))) for cells in rows)]
        body.append(row(wide * bool(far), 10**6))
        with zipfile.ZipFile(tmp_path / "acme.ods", "w") as archive:
            archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
            archive.writestr(
                "content.xml", f'<table:table table:name="Prices">{"".join(body)}</table:table>'
            )
        return tmp_path / "acme.ods"

    return ods


@pytest.fixture(params=["xls", "ods"])
def other_workbook(request):
    return request.getfixturevalue(request.param)


def test_xls_and_ods(other_workbook):
    frame = read_prices(other_workbook([["Date", 7203], *TABLE[1:]]), "column 3")
    assert frame.to_dict() == {"7203": {datetime(2024, 1, 2): 1.234, datetime(2024, 1, 3): 2}}


def test_their_error_cells_are_not_empty_ones(other_workbook):
    last = [datetime(2024, 1, 5), 3]
    frame = read_prices(other_workbook([*TABLE, ["#NAME?", 2.5], last]))
    assert (frame["acme"].tolist(), frame.attrs["dropped_rows"]) == ([1.234, 2, 3], 1)
    with pytest.raises(ValueError, match="row 5, column 'Close': '#REF!' is not a number"):
        read_prices(other_workbook([*TABLE, [datetime(2024, 1, 4), "#REF!"], last]))


def test_their_limits(other_workbook):
    with pytest.raises(ValueError, match=r"over the limit of [\d,]+ (repeated )?cells"):
        read_prices(other_workbook(TABLE, far=5))


def test_a_small_xls_file_keeps_its_sheets_in_small_sectors(xls):
    path = xls([*TABLE, [datetime(2024, 1, 4), "#REF!"]])
    stream = path.read_bytes()[512 : 512 + 4096]
    free, end = 2**32 - 1, 2**32 - 2

    def sector(*numbers):
        return struct.pack("<128I", *numbers, *[free] * (128 - len(numbers)))

    def entry(name, kind, child, first, size):
        about = 2 * len(name) + 2, kind, 1, free, free, child, first, size
        return struct.pack("<64sHBB3I36xIQ", name.encode("utf-16-le"), *about)

    # After the header: the table of sectors, the folder, the table of small sectors, and those.
    header = (
        b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
        62,
        3,
        0xFFFE,
        9,
        6,
        0,
        1,
        1,
        0,
        4096,
        2,
        1,
        end,
        0,
    )
    folder = entry("Root Entry", 5, 1, 3, 4096) + entry("Workbook", 2, free, 0, 4032)
    path.write_bytes(
        struct.pack("<8s16x5H6x9I", *header)
        + sector(0)[:436]
        + sector(end - 1, end, end, *range(4, 11), end)
        + folder.ljust(512, b"\0")
        + sector(*range(1, 63), end)
        + stream
    )
    with pytest.raises(ValueError, match="row 5, column 'Close': '#REF!'"):
        read_prices(path)


def rebuilt(path, edit=str, rename=str):
    with zipfile.ZipFile(path) as archive:
        parts = {rename(name): edit(archive.read(name).decode()) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return path


@pytest.mark.parametrize("rename", [str.upper, lambda name: name.replace("/", "\\")])
def test_the_names_of_parts_as_other_programs_write_them(workbook, ods, rename):
    for path in (workbook(A=TABLE), ods(TABLE)):
        assert read_prices(rebuilt(path, rename=rename))["acme"].tolist() == [1.234, 2]


def test_an_xls_file_with_capitals_and_a_far_cell_that_is_only_shaded(xls):
    path = xls(TABLE, shaded=True)
    names = (name.encode("utf-16-le") for name in ("Workbook", "WORKBOOK"))
    path.write_bytes(path.read_bytes().replace(*names))
    assert read_prices(path)["acme"].tolist() == [1.234, 2]


def test_plain_serial_numbers_that_count_from_1904(workbook, xls, ods):
    rows = [TABLE[0], *([(day - datetime(1904, 1, 1)).days, price] for day, price in TABLE[1:])]
    origin = '<d><table:null-date table:date-value="1904-01-01"/>{}</d>'.format
    for path in (
        rewritten(
            workbook(A=rows), "xl/workbook.xml", b"<workbookPr/", b'<workbookPr date1904="1"/'
        ),
        xls(rows, from_1904=True),
        rebuilt(ods(rows), origin),
    ):
        assert read_prices(path).index.tolist() == [row[0] for row in TABLE[1:]]


@pytest.mark.parametrize("cell", [b"<v>3</v><is><t>3</t></is>", b"<is><t>3</t></is><v>3</v>"])
def test_an_inline_string_that_also_has_a_value(workbook, cell):
    row = b'<row><c t="d"><v>2024-01-04</v></c><c t="inlineStr">%s</c></row>' % cell
    path = rewritten(workbook(A=TABLE), SHEET, END, row + END)
    assert read_prices(path)["acme"].tolist() == [1.234, 2, 3]


def test_escaped_characters(workbook):
    path = workbook(A=[["Date", "A~B", "C|D"], *([*row, 1] for row in TABLE[1:])])
    rebuilt(path, lambda text: text.replace("A~B", "A_x0020_B").replace("|", "_x005F_x0041_"))
    assert list(read_prices(path)) == ["A B", "C_x0041_D"]


@pytest.mark.parametrize(
    "box",
    [
        "</text:p><draw:custom-shape><text:p>5</text:p></draw:custom-shape>",
        "<draw:frame><draw:text-box><text:p>5</text:p></draw:text-box></draw:frame></text:p>",
    ],
)
def test_a_text_box_is_no_part_of_its_cell(ods, box):
    path = rewritten(ods(TABLE), "content.xml", b"Close</text:p>", b"Close" + box.encode())
    assert read_prices(path).attrs["columns"] == {"acme": "Close"}


@pytest.mark.parametrize(
    "row", [[datetime(2024, 1, 4), "=1+2"], ["=1+2", 3]], ids=["price", "date"]
)
def test_a_formula_with_no_saved_value(workbook, xls, ods, row):
    text = b'office:value-type="string"><office:annotation><text:p>checked</text:p>'
    text += b"</office:annotation>"
    formula = text + b"<text:p>=1+2</text:p>", b'table:formula="of:=1+2">'
    rows = [*TABLE, row]
    for path in (workbook(A=rows), xls(rows), rewritten(ods(rows), "content.xml", *formula)):
        with pytest.raises(ValueError, match=r"1 bad row.*1 formula with no saved value") as caught:
            read_prices(path)
        assert "bad_rows=" not in str(caught.value)


def test_a_formula_in_another_column_does_no_harm(workbook):
    prices = read_prices(
        workbook(A=[[*TABLE[0], "Twice"], *([*row, "=B2*2"] for row in TABLE[1:])])
    )
    assert prices["acme"].tolist() == [1.234, 2]


@pytest.mark.parametrize("visible", [[["Saved by hand"]], [["Date", "Close"], [TABLE[1][0], 0]]])
def test_an_error_mentions_the_hidden_sheets(workbook, visible):
    path = workbook(A=visible, B=TABLE)
    rewritten(path, "xl/workbook.xml", b'sheetId="2" state="visible"', b'state="veryHidden"')
    with pytest.raises(ValueError, match="1 hidden sheet, 'B'; sheet= reads"):
        read_prices(path)


@pytest.mark.parametrize("levels", [["Ticker", "Date"], ["Date", "Ticker"]], ids="-".join)
def test_cells_that_pandas_has_merged(tmp_path, levels):
    days = pd.bdate_range("2024-01-02", periods=8, name="Date")
    wide = pd.DataFrame(
        100 + np.arange(24.0).reshape(8, 3), days, pd.Index([*"ABC"], name="Ticker")
    )
    wide.iloc[2, :2] = np.nan
    long = wide.stack().dropna().rename("Close").reorder_levels(levels).sort_index()
    long.to_excel(tmp_path / "a.xlsx", engine="openpyxl")
    frame = pd.read_excel(tmp_path / "a.xlsx", engine="openpyxl")
    frame.to_csv(tmp_path / "a.csv", index=False)
    for source in (tmp_path / "a.xlsx", tmp_path / "a.csv", frame):
        np.testing.assert_array_equal(read_prices(source)[[*"ABC"]], wide)


def test_the_cells_of_all_sheets_count_together(workbook, monkeypatch):
    monkeypatch.setattr("fitting._tables._workbooks._collect_cells.MAX_CELLS", 15)
    with pytest.raises(ValueError, match="limit of 15 cells in all its sheets"):
        read_prices(workbook(A=TABLE, B=TABLE, C=TABLE))


def test_a_repeated_row_earns_no_empty_cells(ods):
    row = (
        b'<table:table-row table:number-rows-repeated="490000"><table:table-cell '
        b'table:number-columns-repeated="99"/><table:table-cell office:value="1"/>'
        b"</table:table-row>"
    )
    start = b'table:name="Prices">'
    with pytest.raises(ValueError, match="limit of 1,000,000 empty cells"):
        read_prices(rewritten(ods(TABLE), "content.xml", start, start + row))
