"""The cells of an xlsx workbook."""

import datetime
import posixpath
import re
import zipfile
from functools import partial

from .._group_cells import UNSAVED_FORMULA, text_of
from .._load_bytes import part_name
from .._split_rows import Row
from ._collect_cells import MAX_COLUMNS, MAX_ROWS, SHIFT_OF_1904, Collector, Sheet, check_limit
from ._walk_xml import Attributes, parts_of, walk

# Excel itself allows 65,490 formats, of a few elements each.
MAX_ELEMENTS = 10**6
# The numbers of the built-in formats for dates and times, the East Asian ones among them.
_DATE_FORMATS = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}
# A character written by its code, as _x0020_ for a space. Halves of surrogate pairs are left alone.
_ESCAPE = re.compile("_x(?![Dd][89A-Fa-f])([0-9A-Fa-f]{4})_")


def xlsx_sheets(archive: zipfile.ZipFile) -> list[Sheet]:
    """List the worksheets."""
    roots = _related(archive, "").values()
    main = next((part for kind, part in roots if kind == "officeDocument"), "xl/workbook.xml")
    if main.endswith(".bin"):
        raise NotImplementedError("xlsb is not read")
    related = _related(archive, main)
    about = _elements(archive, main, "sheet", "workbookPr", "calcPr")
    flags = {key for _, found in about for key, value in found.items() if value in ("1", "true")}
    reader = _XlsxReader(archive, dict(related.values()), flags)
    shift = SHIFT_OF_1904 if "date1904" in flags else 0
    sheets = {}
    for name, attributes in about:
        link = next((value for key, value in attributes.items() if key.endswith(":id")), "")
        kind, part = related.get(link, ("", ""))
        if name == "sheet" and kind == "worksheet":
            visible = attributes.get("state", "visible") == "visible"
            title = _unescaped(attributes["name"])
            sheets[part] = Sheet(title, visible, partial(reader.rows, part), shift)
    return list(sheets.values())


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)).strip("\0"), text)


def _elements(archive: zipfile.ZipFile, part: str, *names: str) -> list[tuple[str, Attributes]]:
    """Return the elements of these names from a part that holds no cells."""
    found, count = [], 0

    def start(name: str, attributes: Attributes) -> None:
        nonlocal count
        count += 1
        check_limit(count, MAX_ELEMENTS, "XML elements in its styles or its list of sheets")
        if name in names:
            found.append((name, attributes))

    walk(archive, part, start)
    return found


def _related(archive: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """Return the kind and the name of each part that a part links to."""
    folder, name = posixpath.split(part)
    links = posixpath.join(folder, "_rels", f"{name}.rels")
    parts, related = parts_of(archive), {}
    for _, link in _elements(archive, links, "Relationship") if links in parts else ():
        target = posixpath.join(folder, link["Target"].replace("\\", "/"))
        target = part_name(posixpath.normpath(target))
        if target in parts:
            related[link["Id"]] = posixpath.basename(link["Type"]), target
    return related


def _date_styles(archive: zipfile.ZipFile, part: str) -> set[str]:
    """Return the numbers of the styles that show a number as a date or a time."""
    from openpyxl.styles.numbers import is_date_format

    dated = dict.fromkeys(map(str, _DATE_FORMATS), True)
    formats, section = [], ""
    sections = "numFmts", "cellStyleXfs", "cellXfs", "dxfs"
    for name, attributes in _elements(archive, part, "numFmt", "xf", *sections):
        if name in sections:
            section = name
        elif (section, name) == ("numFmts", "numFmt"):
            dated[attributes["numFmtId"]] = is_date_format(attributes.get("formatCode", "")[:255])
        elif (section, name) == ("cellXfs", "xf"):
            formats.append(attributes.get("numFmtId", "0"))
    return {str(style) for style, number in enumerate(formats) if dated.get(number)}


class _XlsxReader:
    """The handlers for the shared strings and the sheets, whose text is written alike."""

    def __init__(self, archive: zipfile.ZipFile, parts: dict[str, str], flags: set[str]) -> None:
        from openpyxl.utils import cell, datetime

        self._index_of, self._from_serial = cell.column_index_from_string, datetime.from_excel
        self._epoch = datetime.MAC_EPOCH if "date1904" in flags else datetime.WINDOWS_EPOCH
        # A program that cannot calculate may save 0 for each formula, and ask Excel to recalculate.
        self._no_results = ("", "0") if "fullCalcOnLoad" in flags else ("",)
        self._archive, self._collector = archive, Collector()
        self._dates = _date_styles(archive, parts["styles"]) if "styles" in parts else set()
        self._strings: list[str] = []
        self._pieces: list[str] = []
        self._cells: dict[int, str] = {}
        self._cell: Attributes = {}
        self._number = self._column = self._count = 0
        self._in_text = self._in_phonetics = self._is_inline = self._is_formula = False
        if "sharedStrings" in parts:
            self.rows(parts["sharedStrings"])

    def rows(self, part: str) -> list[Row]:
        """Read a part."""
        self._number = 0
        walk(self._archive, part, self._start, self._end, self._text)
        return self._collector.finish()

    def _start(self, name: str, attributes: Attributes) -> None:
        if name == "c":
            letters = attributes.get("r", "").rstrip("0123456789")
            self._column = self._index_of(letters) if letters else self._column + 1
            self._cell, self._count = attributes, self._count + 1
            self._is_inline = self._is_formula = False
            if self._count > MAX_COLUMNS:
                check_limit(self._count, MAX_COLUMNS, "cells in a row")
        elif name == "v":
            self._in_text = not self._is_inline
        elif name == "t":
            self._in_text = not self._in_phonetics
        elif name == "is":  # An inline string replaces any value that the cell has as well.
            self._is_inline = True
            self._pieces.clear()
        elif name == "f":
            self._is_formula = True
        elif name == "row":
            self._number = int(float(attributes.get("r", self._number + 1)))
            self._cells, self._column, self._count = {}, 0, 0
            check_limit(self._number, MAX_ROWS, "rows")
        elif name == "rPh":
            self._in_phonetics = True

    def _text(self, text: str) -> None:
        if self._in_text:
            self._pieces.append(text)

    def _end(self, name: str) -> None:
        self._in_text = False
        if name == "c" and (self._pieces or self._is_formula):
            if value := self._value("".join(self._pieces)):
                self._cells[self._column - 1] = value
            self._pieces.clear()
        elif name == "row":
            self._collector.add(self._number, self._cells)
        elif name == "si":
            self._strings.append(_unescaped("".join(self._pieces)))
            self._pieces.clear()
        elif name == "rPh":
            self._in_phonetics = False

    def _value(self, text: str) -> str:
        kind = self._cell.get("t", "n")
        if self._is_inline or kind == "str":
            return _unescaped(text)
        if self._is_formula and text in (self._no_results if kind == "n" else ("",)):
            return UNSAVED_FORMULA
        if kind == "s":
            return self._strings[int(text)]
        if kind == "b":
            return str(text == "1")
        try:
            if kind == "d":
                return text_of(datetime.datetime.fromisoformat(text.removesuffix("Z")))
            if kind == "n" and self._cell.get("s", "0") in self._dates:
                return text_of(self._from_serial(float(text), self._epoch))
        except (OverflowError, ValueError):
            pass  # It is no date, whatever its style.
        try:
            return text_of(float(text)) if kind == "n" else text
        except ValueError:
            return text
