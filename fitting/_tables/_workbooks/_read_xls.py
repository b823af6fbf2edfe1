"""The cells of an Excel 95-2003 workbook, through python-calamine.

It reads an error cell as empty, and ends the process if the rectangle that a sheet fills or
claims does not fit in memory. So the records are surveyed first, as [MS-CFB] and [MS-XLS] describe
them, and it is given a copy of the file in which the sheets claim no size.
"""

import io
import struct
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from .._group_cells import UNSAVED_FORMULA, text_of
from .._split_rows import Row
from ._collect_cells import SHIFT_OF_1904, Collector, Sheet, check_limit

OLE = b"\xd0\xcf\x11\xe0"
# python-calamine keeps 32 bytes for each cell of each sheet.
MAX_CELLS = 10**7

_SHEET, _END, _SIZE, _FORMULA, _FLAG, _NUMBERS = 0x85, 0x0A, 0x200, 0x06, 0x205, 0xBD
_DATE_SYSTEM = 0x22
_CELLS = {_FORMULA, _FLAG, _NUMBERS, 0xD6, 0xFD, 0x203, 0x204, 0x27E}
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_Errors = dict[int, dict[int, str]]


def xls_sheets(data: bytes) -> list[Sheet]:
    """List the worksheets."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    copy = bytearray(data)
    sectors = _workbook_sectors(memoryview(copy))
    stream, errors, cells, shift = bytearray().join(sectors), [], 0, 0
    for kind, record in _records(stream, 0):
        if kind == _DATE_SYSTEM and record[0]:
            shift = SHIFT_OF_1904
        elif kind == _SHEET:
            area, found = _survey(stream, int.from_bytes(record[:4], "little"))
            errors.append(found)
            cells += area
            check_limit(cells, MAX_CELLS, "cells from A1 to the last row and column")
    edited = io.BytesIO(stream)
    for sector in sectors:
        edited.readinto(sector)
    book, collector = CalamineWorkbook.from_filelike(io.BytesIO(copy)), Collector()
    return [
        Sheet(
            about.name,
            about.visible == SheetVisibleEnum.Visible,
            partial(_rows, book, index, errors[index], collector),
            shift,
        )
        for index, about in enumerate(book.sheets_metadata)
        if about.typ == SheetTypeEnum.WorkSheet
    ]


def _rows(book: Any, index: int, errors: _Errors, collector: Collector) -> list[Row]:
    for at, values in enumerate(book.get_sheet_by_index(index).to_python(skip_empty_area=False)):
        cells = {column: text_of(value) for column, value in enumerate(values) if value != ""}
        collector.add(at + 1, cells | errors.get(at, {}))
    return collector.finish()


def _survey(stream: bytearray, start: int) -> tuple[int, _Errors]:
    """Return how many cells a sheet's values span, and its errors by row and column."""
    height = width = 0
    errors: _Errors = {}
    formulas = {}  # whether the saved result of each is empty text
    for kind, record in _records(stream, start):
        if kind == _SIZE:  # The size counts cells that are only formatted, too.
            record[:] = bytes(len(record))
        elif kind in _CELLS:
            row, column = struct.unpack_from("<HH", record)
            count = (len(record) - 6) // 6 if kind == _NUMBERS else 1
            height, width = max(height, row + 1), max(width, column + count)
            if kind == _FLAG and record[7]:
                errors.setdefault(row, {})[column] = _ERRORS.get(record[6], "#N/A")
            elif kind == _FORMULA:
                result_type = record[6] if record[12:14] == b"\xff\xff" else None
                formulas[row, column] = result_type == 3
                if result_type == 2:
                    errors.setdefault(row, {})[column] = _ERRORS.get(record[8], "#N/A")
    # A program that cannot calculate saves empty text for every formula.
    for row, column in formulas if all(formulas.values()) else ():
        errors.setdefault(row, {})[column] = UNSAVED_FORMULA
    return height * width, errors


def _records(stream: bytearray, at: int) -> Iterator[tuple[int, memoryview]]:
    kind, view = None, memoryview(stream)
    while kind != _END and at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        yield kind, view[at + 4 : at + 4 + size]
        at += 4 + size


def _workbook_sectors(data: memoryview) -> list[memoryview]:
    """Find the workbook in its container, which is a small file system of chained sectors."""
    size = 4096 if data[30] == 12 else 512
    sectors = _pieces([data[size:]], size)
    root, _, _, small_table, _, more, _ = struct.unpack_from("<7I", data, 48)
    places = list(struct.unpack_from("<109I", data, 76))
    while more < len(sectors) and len(places) < len(sectors):
        *further, more = _numbers([sectors[more]])
        places += further
    table = _numbers([sectors[place] for place in places if place < len(sectors)])

    entries = _pieces(_chain(sectors, table, root), 128)
    for entry in entries:
        name = bytes(entry[:64]).decode("utf-16-le", "replace").partition("\0")[0].capitalize()
        if name in ("Workbook", "Book"):
            # The format ignores the case of names, and python-calamine does not.
            entry[: 2 * len(name)] = name.encode("utf-16-le")
            first, length = struct.unpack_from("<II", entry, 116)
            if length >= 4096:
                return _chain(sectors, table, first)
            small = _chain(sectors, table, struct.unpack_from("<I", entries[0], 116)[0])
            return _chain(_pieces(small, 64), _numbers(_chain(sectors, table, small_table)), first)
    raise LookupError("it holds no sheets that can be opened")


def _pieces(views: list[memoryview], size: int) -> list[memoryview]:
    return [view[at : at + size] for view in views for at in range(0, len(view), size)]


def _numbers(sectors: list[memoryview]) -> list[int]:
    return np.frombuffer(b"".join(sectors), "<u4").tolist()


def _chain(sectors: list[memoryview], table: Sequence[int], sector: int) -> list[memoryview]:
    chain: dict[int, memoryview] = {}
    while sector < min(len(table), len(sectors)):
        if sector in chain:
            raise LookupError("its sectors form a loop")
        chain[sector], sector = sectors[sector], table[sector]
    return list(chain.values())
