"""The sheets of an xlsx workbook as grids."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ._group_cells import Stored
from ._load_bytes import check_size
from ._split_rows import Grid, Row
from ._word_messages import listed, quoted

# A sheet of a few bytes can claim a cell in its far corner.
MAX_CELLS = 50 * 10**6


@contextmanager
def sheets(data: bytes, name: str | None) -> Iterator[dict[str, Grid]]:
    """Open the named sheet, or else every visible one."""
    import openpyxl

    with _readable(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
    check_size(size, f"the workbook ({size / 1e6:,.0f} MB unpacked)")
    with warnings.catch_warnings():
        # openpyxl warns of styles and extensions that it ignores, as we do.
        warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")
        with _readable():
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        try:
            if name is None:
                chosen = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            else:
                wanted = str(name).strip().casefold()
                chosen = [s for s in book.worksheets if s.title.strip().casefold() == wanted]
            if not chosen:
                raise ValueError(
                    f"there is no {'visible sheet' if name is None else f'sheet {quoted(name)}'}; "
                    f"pass sheet=... (--sheet) with one of {listed(book.sheetnames)}"
                )
            yield {sheet.title: Grid(_rows(sheet)) for sheet in chosen}
        finally:
            book.close()


@contextmanager
def _readable() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # zipfile, zlib, the XML parser and openpyxl each have their own
        raise ValueError(
            f"the file is a damaged workbook or another kind of archive ({quoted(error)}); "
            "save the table as plain CSV or xlsx"
        ) from error


def _rows(sheet: Any) -> Iterator[Row]:
    # Some programs write a wrong size, at which openpyxl would stop.
    sheet.reset_dimensions()
    cells = 0
    with _readable():
        for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
            cells += len(values) + 1
            if cells > MAX_CELLS:
                break
            texts = ["" if value is None else _text(value) for value in values]
            if "".join(texts).strip():
                yield Row(number, texts)
    if cells > MAX_CELLS:
        raise ValueError(
            f"sheet {quoted(sheet.title)} is over the size limit of {MAX_CELLS:,} cells; "
            "keep only the table"
        )


def _text(value: object) -> str:
    if type(value) in (int, float):
        return Stored(repr(value))
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat().removesuffix("T00:00:00")
    return str(value).replace("\0", "")
