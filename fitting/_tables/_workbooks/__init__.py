"""The sheets of an xlsx, ods or xls workbook as grids.

Libraries build a whole row, style sheet or rectangle of cells before it can be counted, and lose
error cells or warn of styles on the way. So the two XML formats are streamed here, within limits,
and an xls file is surveyed before python-calamine reads it.
"""

import io
import zipfile

from gammagn._problem import Problem, Term

from .._load_bytes import ZIP, check_size, reported_as_damage
from .._split_rows import Grid
from .._word_messages import listed, quoted
from ._collect_cells import Sheet, check_limit
from ._read_ods import ods_sheets
from ._read_xls import OLE, xls_sheets
from ._read_xlsx import xlsx_sheets
from ._walk_xml import parts_of

__all__ = ["is_workbook", "sheets"]

# Real sheets unpack to 5 to 30 times their size, and a run of empty elements to 1,000 times.
MAX_RATIO, SMALL_BYTES = 200, 10**7


def is_workbook(data: bytes) -> bool:
    """Tell whether the bytes start as a workbook does."""
    return data.startswith((ZIP, OLE))


def sheets(data: bytes, name: str | None) -> tuple[dict[str, Grid], list[str]]:
    """Read the named sheet, or else every visible one and return the names of the hidden ones."""
    found = _listed(data)
    if name is None:
        chosen = [sheet for sheet in found if sheet.visible]
    else:
        chosen = [s for s in found if s.name.strip().casefold() == name.strip().casefold()]
    if not chosen:
        cause = f"there is no {'visible sheet' if name is None else f'sheet {quoted(name)}'}"
        names = listed(sheet.name for sheet in found)
        raise ValueError(Problem(cause, ["pass ", Term("sheet="), f" with one of {names}"]))
    grids = {}
    with reported_as_damage("workbook"):
        for sheet in chosen:
            grids[sheet.name] = Grid(sheet.rows())
            grids[sheet.name].serial_shift = sheet.serial_shift
    return grids, [sheet.name for sheet in found if name is None and not sheet.visible]


def _listed(data: bytes) -> list[Sheet]:
    with reported_as_damage("workbook"):
        if data.startswith(OLE):
            return xls_sheets(data)
        archive = zipfile.ZipFile(io.BytesIO(data))
    size = sum(member.file_size for member in archive.infolist())
    check_size(size, f"the workbook ({size / 1e6:,.0f} MB unpacked)")
    if size > SMALL_BYTES:
        check_limit(size // len(data), MAX_RATIO, "times its own size when unpacked")
    with reported_as_damage("workbook"):
        return ods_sheets(archive) if "content.xml" in parts_of(archive) else xlsx_sheets(archive)
