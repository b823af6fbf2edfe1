"""The cells of an OpenDocument spreadsheet."""

import datetime
import re
import zipfile

from .._group_cells import UNSAVED_FORMULA, text_of
from ._collect_cells import MAX_COLUMNS, MAX_ROWS, Collector, Sheet, check_limit
from ._walk_xml import Attributes, walk

# A few bytes can repeat a row or a cell any number of times.
MAX_REPEATS = 10**6
_CELLS = "table-cell", "covered-table-cell"


def ods_sheets(archive: zipfile.ZipFile) -> list[Sheet]:
    """Read every sheet, as they share one part."""
    reader = _OdsReader()
    walk(archive, "content.xml", reader.start, reader.end, reader.text)
    return reader.sheets


class _OdsReader:
    def __init__(self) -> None:
        self.sheets: list[Sheet] = []
        self._collector = Collector()
        self._open: dict[str, Attributes] = {}
        self._hidden: set[str] = set()
        self._pieces: list[str] = []
        self._cells: dict[int, str] = {}
        self._number = self._column = self._count = self._filled = self._repeats = 0
        self._serial_shift = 0
        self._ignored_depth = 0  # of the open elements within a comment or a drawing

    def start(self, name: str, attributes: Attributes) -> None:
        if self._ignored_depth or self._is_attachment(name):
            self._ignored_depth += 1
            return
        self._open[name] = attributes
        if name in _CELLS:
            self._pieces, self._count = [], self._count + 1
            check_limit(self._count, MAX_COLUMNS, "cells in a row")
        elif name in ("p", "s", "tab", "line-break"):
            self.text(" ")
        elif name == "table-row":
            self._cells, self._column, self._count, self._filled = {}, 0, 0, 0
        elif name == "table-properties" and attributes.get("table:display") == "false":
            self._hidden.add(self._open["style"]["style:name"])
        elif name == "null-date" and (day := attributes.get("table:date-value")):
            origin = datetime.date.fromisoformat(day[:10])
            self._serial_shift = (origin - datetime.date(1899, 12, 30)).days

    def _is_attachment(self, name: str) -> bool:
        """Tell whether an element is a comment or a drawing, whose text belongs to no cell."""
        if "p" in self._open:
            return name in ("p", "annotation", "frame")
        return name == "shapes" or (name != "p" and any(cell in self._open for cell in _CELLS))

    def text(self, text: str) -> None:
        if "p" in self._open and not self._ignored_depth:
            self._pieces.append(text)

    def end(self, name: str) -> None:
        if self._ignored_depth:
            self._ignored_depth -= 1
            return
        attributes = self._open.pop(name, {})
        if name in _CELLS:
            first = self._column
            self._column += int(attributes.get("table:number-columns-repeated", 1))
            if value := _value(attributes, self._pieces):
                check_limit(self._column, MAX_COLUMNS, "cells in a row")
                self._cells |= dict.fromkeys(range(first, self._column), value)
                self._filled += 1
        elif name == "table-row":
            first = self._number + 1
            self._number += int(attributes.get("table:number-rows-repeated", 1))
            if self._cells:
                check_limit(self._number, MAX_ROWS, "rows")
                # Ordinary sheets repeat a few cells in every row.
                times = self._number + 1 - first
                self._repeats += times * len(self._cells) - 10 * self._filled
                check_limit(self._repeats, MAX_REPEATS, "repeated cells")
                self._collector.add(first, self._cells, times)
        elif name == "table":
            visible = attributes.get("table:style-name") not in self._hidden
            rows, self._number = self._collector.finish(), 0
            title = attributes.get("table:name", "")
            self.sheets.append(Sheet(title, visible, rows.copy, self._serial_shift))


def _value(cell: Attributes, pieces: list[str]) -> str:
    shown = "".join(pieces).strip()
    # An error is stored as an empty string or as zero, and only its text tells.
    if re.match(r"#[A-Z]|Err:", shown):
        return shown
    if "office:value" in cell:
        return text_of(float(cell["office:value"]))
    if "office:date-value" in cell:
        return cell["office:date-value"].removesuffix("T00:00:00")
    if time := re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", cell.get("office:time-value", "")):
        return f"{time[1]}:{time[2]:0>2}:{float(time[3]):09.6f}"
    if "table:formula" in cell and not pieces and "office:string-value" not in cell:
        return UNSAVED_FORMULA
    return shown or cell.get("office:string-value", "")
