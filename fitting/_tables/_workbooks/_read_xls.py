"""The cells of an Excel 95-2003 workbook, through python-calamine.

It takes an error cell for an empty one, and ends the process if a sheet's rectangle does not fit in
memory. So the records are surveyed first, as [MS-CFB] and [MS-XLS] describe them.
"""

import io
import struct
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from .._group_cells import text_of
from .._split_rows import Row
from ._collect_cells import Collector, Sheet, check_limit

OLE = b"\xd0\xcf\x11\xe0"
# python-calamine keeps 32 bytes for each cell of each sheet.
MAX_CELLS = 10**7

_SHEET, _END, _SIZE, _FORMULA, _FLAG, _NUMBERS = 0x85, 0x0A, 0x200, 0x06, 0x205, 0xBD
_CELLS = {_FORMULA, _FLAG, _NUMBERS, 0xD6, 0xFD, 0x203, 0x204, 0x27E}
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_Errors = dict[int, dict[int, str]]


def xls_sheets(data: bytes) -> list[Sheet]:
    """List the worksheets."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    stream, errors, cells = _workbook_stream(data), [], 0
    for kind, record in _records(stream, 0):
        if kind == _SHEET:
            area, found = _survey(stream, int.from_bytes(record[:4], "little"))
            errors.append(found)
            cells += area
            check_limit(cells, MAX_CELLS, "cells from A1 to the last row and column")
    book, collector = CalamineWorkbook.from_filelike(io.BytesIO(data)), Collector()
    return [
        Sheet(
            about.name,
            about.visible == SheetVisibleEnum.Visible,
            partial(_rows, book, index, errors[index], collector),
        )
        for index, about in enumerate(book.sheets_metadata)
        if about.typ == SheetTypeEnum.WorkSheet
    ]


def _rows(book: Any, index: int, errors: _Errors, collector: Collector) -> list[Row]:
    for at, values in enumerate(book.get_sheet_by_index(index).to_python(skip_empty_area=False)):
        cells = {column: text_of(value) for column, value in enumerate(values) if value != ""}
        collector.add(at + 1, cells | errors.get(at, {}))
    return collector.finish()


def _survey(stream: bytes, start: int) -> tuple[int, _Errors]:
    """Return how many cells a sheet spans or claims to, and its errors by row and column."""
    height = width = 0
    errors: _Errors = {}
    for kind, record in _records(stream, start):
        if kind == _SIZE:
            top, rows, left, columns = struct.unpack_from("<IIHH" if record[13:] else "<4H", record)
            if top > rows or left > columns:
                raise LookupError("a sheet ends before it starts")
            height, width = max(height, rows), max(width, columns)
        elif kind in _CELLS:
            row, column = struct.unpack_from("<HH", record)
            count = (len(record) - 6) // 6 if kind == _NUMBERS else 1
            height, width = max(height, row + 1), max(width, column + count)
            if kind == _FLAG and record[7]:
                errors.setdefault(row, {})[column] = _ERRORS.get(record[6], "#N/A")
            elif kind == _FORMULA and record[6] == 2 and record[12:14] == b"\xff\xff":
                errors.setdefault(row, {})[column] = _ERRORS.get(record[8], "#N/A")
    return height * width, errors


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    kind = None
    while kind != _END and at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _workbook_stream(data: bytes) -> bytes:
    """Take the workbook out of its container, a small file system of chained sectors."""
    size = 4096 if data[30] == 12 else 512
    body = data[size:]
    root, _, _, small_table, _, more, _ = struct.unpack_from("<7I", data, 48)
    places = list(struct.unpack_from("<109I", data, 76))
    while more * size < len(body) and len(places) * size < len(body):
        *further, more = struct.unpack_from(f"<{size // 4}I", body, more * size)
        places += further
    table = _numbers(b"".join(body[place * size : (place + 1) * size] for place in places))

    folder = _chain(body, size, table, root)
    for at in range(0, len(folder), 128):
        name = folder[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0]
        first, length = struct.unpack_from("<II", folder, at + 116)
        if name in ("Workbook", "Book") and length >= 4096:
            return _chain(body, size, table, first)
        if name in ("Workbook", "Book"):
            small = _chain(body, size, table, struct.unpack_from("<I", folder, 116)[0])
            return _chain(small, 64, _numbers(_chain(body, size, table, small_table)), first)
    raise LookupError("it holds no sheets that can be opened")


def _numbers(data: bytes) -> list[int]:
    return np.frombuffer(data, "<u4").tolist()


def _chain(body: bytes, size: int, table: Sequence[int], sector: int) -> bytes:
    sectors: dict[int, bytes] = {}
    while sector < len(table):
        if sector in sectors:
            raise LookupError("its sectors form a loop")
        sectors[sector], sector = body[sector * size : (sector + 1) * size], table[sector]
    return b"".join(sectors.values())
