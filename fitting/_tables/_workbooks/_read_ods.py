"""The cells of an OpenDocument spreadsheet."""

import re
import zipfile

from .._group_cells import text_of
from ._collect_cells import MAX_COLUMNS, MAX_ROWS, Collector, Sheet, check_limit
from ._walk_xml import Attributes, walk

# A few bytes can repeat a row or a cell any number of times.
MAX_REPEATS = 10**6
_CELLS = "table-cell", "covered-table-cell"


def ods_sheets(archive: zipfile.ZipFile) -> list[Sheet]:
    """Read every sheet, as they share one part."""
    reader = _Reader()
    walk(archive, "content.xml", reader.start, reader.end, reader.text)
    return reader.sheets


class _Reader:
    def __init__(self) -> None:
        self.sheets: list[Sheet] = []
        self._collector = Collector()
        self._open: dict[str, Attributes] = {}
        self._hidden: set[str] = set()
        self._pieces: list[str] = []
        self._cells: dict[int, str] = {}
        self._number = self._column = self._count = self._repeats = 0

    def start(self, name: str, attributes: Attributes) -> None:
        self._open[name] = attributes
        if name in _CELLS:
            self._pieces, self._count = [], self._count + 1
            check_limit(self._count, MAX_COLUMNS, "cells in a row")
        elif name in ("p", "s", "tab", "line-break"):
            self.text(" ")
        elif name == "table-row":
            self._cells, self._column, self._count = {}, 0, 0
        elif name == "table-properties" and attributes.get("table:display") == "false":
            self._hidden.add(self._open["style"]["style:name"])

    def text(self, text: str) -> None:
        if "p" in self._open and "annotation" not in self._open:
            self._pieces.append(text)

    def end(self, name: str) -> None:
        attributes = self._open.pop(name, {})
        if name in _CELLS:
            first = self._column
            self._column += int(attributes.get("table:number-columns-repeated", 1))
            if value := _value(attributes, "".join(self._pieces).strip()):
                check_limit(self._column, MAX_COLUMNS, "cells in a row")
                self._cells |= dict.fromkeys(range(first, self._column), value)
        elif name == "table-row":
            first = self._number + 1
            self._number += int(attributes.get("table:number-rows-repeated", 1))
            if self._cells:
                check_limit(self._number, MAX_ROWS, "rows")
                # Ordinary sheets repeat a few cells in every row.
                cells = len(self._cells) * (self._number + 1 - first)
                self._repeats += cells - 10 * self._count
                check_limit(self._repeats, MAX_REPEATS, "repeated cells")
                for number in range(first, self._number + 1):
                    self._collector.add(number, self._cells)
        elif name == "table":
            visible = attributes.get("table:style-name") not in self._hidden
            rows, self._number = self._collector.finish(), 0
            self.sheets.append(Sheet(attributes.get("table:name", ""), visible, rows.copy))


def _value(cell: Attributes, shown: str) -> str:
    # An error is stored as an empty string or as zero, and only its text tells.
    if re.match(r"#[A-Z]|Err:", shown):
        return shown
    if "office:value" in cell:
        return text_of(float(cell["office:value"]))
    if "office:date-value" in cell:
        return cell["office:date-value"].removesuffix("T00:00:00")
    if time := re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", cell.get("office:time-value", "")):
        return f"{time[1]}:{time[2]:0>2}:{float(time[3]):09.6f}"
    return shown or cell.get("office:string-value", "")
