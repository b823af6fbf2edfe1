import openpyxl
import pytest


@pytest.fixture(params=["row by row", "in bulk"])
def write(request, tmp_path, monkeypatch):
    """Write a file. Each test runs as for a small file and as for a large one."""
    if request.param == "in bulk":
        monkeypatch.setattr("fitting._prices._bulk.LARGE_BYTES", 0)

    def write(text, encoding="utf-8"):
        path = tmp_path / "acme.csv"
        path.write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
        return path

    return write


@pytest.fixture
def workbook(tmp_path):
    """Write a workbook from each sheet's rows."""

    def workbook(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "acme.xlsx")
        return tmp_path / "acme.xlsx"

    return workbook
