"""From a path to unpacked bytes, within the size limit."""

import importlib
import io
import os
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePath
from typing import IO, NamedTuple

from gammagn._problem import Problem, Term, problem_of

from ._other_formats import refuse_other_formats
from ._word_messages import listed, quoted

MAX_BYTES = 500 * 10**6
ZIP = b"PK\x03\x04"

_PACKERS = {rb"\x1f\x8b": "gzip", rb"BZh\d1AY": "bz2", rb"\xfd7zXZ": "lzma"}
_PACKED = re.compile(r"\.(gz|gzip|bz2|xz|zip)$", re.IGNORECASE)
_TABLE = re.compile(r"\.(csv|tsv|tab|dat|prn|txt|xls[xm]?|ods|parquet)$", re.IGNORECASE)


class Content(NamedTuple):
    """The bytes of a table or a workbook."""

    data: bytes
    stem: str  # the file's name without its suffixes
    member: str = ""  # its name in an archive, if that holds several files
    sheet: str | None = None  # what is left of the user's choice, once the member is found


def check_size(size: int, what: str) -> None:
    """Refuse what is too large, before any time goes into reading it."""
    if size > MAX_BYTES:
        cause = f"{what} is over the size limit of {MAX_BYTES / 1e6:g} MB"
        raise ValueError(Problem(cause, "split it, or keep only the columns that you need"))


@contextmanager
def reported_as_damage(kind: str) -> Iterator[None]:
    """Turn any exception that a library raises on a damaged file into a plain error message."""
    try:
        yield
    except (KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # Libraries differ, and a Rust panic is not an Exception.
        if problem_of(error):
            raise
        raise ValueError(
            f"the file is a damaged {kind}, or has a password ({quoted(error)}); "
            "export it again, or save the table as plain CSV"
        ) from error


def load(path: Path, sheet: str | None) -> Content:
    """Read a file or a pipe, and unpack it. `sheet` may name a file in an archive."""
    if not path.exists():
        raise FileNotFoundError(f"{path}: there is no such file; check the name and the folder")
    if path.is_dir():
        raise IsADirectoryError(f"{path}: this is a folder; name a file in it")
    with path.open("rb") as file:
        size = os.fstat(file.fileno()).st_size
        check_size(size, f"the file ({size / 1e6:,.0f} MB)")
        content = Content(
            file.read() if size else _read_to_limit(file), _stem(path.name), sheet=sheet
        )
    check_size(len(content.data), "the input")
    for _ in range(3):  # An archive can hold itself.
        content = _unpacked(content)
    refuse_other_formats(content.data, str(path))
    return content


def part_name(name: str) -> str:
    """Return the name of a workbook's part in one form, as programs differ in case and slashes."""
    return name.replace("\\", "/").lstrip("/").casefold()


def _stem(name: str) -> str:
    inner = _PACKED.sub("", name)
    return PurePath(name).stem if inner == name else _TABLE.sub("", inner)


def _read_to_limit(file: IO[bytes]) -> bytes:
    """Read up to just past the limit, whatever size the file claims."""
    data = io.BytesIO()
    while data.tell() <= MAX_BYTES and data.write(file.read(2**20)):
        pass
    return data.getvalue()


def _inflated(file: IO[bytes]) -> bytes:
    """Unpack a file. A large one is measured first, so that refusing it takes little memory."""
    data = file.read(MAX_BYTES // 10)
    size = len(data)
    while piece := file.read(2**20):
        size += len(piece)
        check_size(size, "the unpacked file")
    if size == len(data):
        return data
    file.seek(0)
    return _read_to_limit(file)


def _unpacked(content: Content) -> Content:
    for mark, module in _PACKERS.items():
        if re.match(mark, content.data):
            packer = importlib.import_module(module)
            with reported_as_damage("archive"), packer.open(io.BytesIO(content.data)) as file:
                return content._replace(data=_inflated(file))
    if not content.data.startswith(ZIP):
        return content
    with (
        reported_as_damage("workbook or archive"),
        zipfile.ZipFile(io.BytesIO(content.data)) as archive,
    ):
        names = archive.namelist()
        if {"[content_types].xml", "xl/workbook.xml", "content.xml"} & set(map(part_name, names)):
            return content
        name, content = _member(names, content)
        with archive.open(name) as file:
            return content._replace(data=_inflated(file))


def _member(names: list[str], content: Content) -> tuple[str, Content]:
    """Choose the file that the user has named, or else the only one that could be a table."""
    files = [name for name in names if not re.search(r"/$|(^|/)(\.|__MACOSX)", name)]
    wanted = (content.sheet or "").strip().casefold()
    for name in files if wanted else ():
        base = PurePath(name).name
        sheet = wanted.removeprefix(f"{name.casefold()}/")
        if sheet != wanted or wanted in (name.casefold(), base.casefold(), _stem(base).casefold()):
            return name, Content(b"", _stem(base), name, None if sheet == wanted else sheet)
    tables = [name for name in files if _TABLE.search(_PACKED.sub("", name))] or files
    # A text file beside a table is its description.
    tables = [name for name in tables if not name.lower().endswith(".txt")] or tables
    if not tables:
        raise ValueError(Problem("the archive is empty", "export it again"))
    if len(tables) > 1:
        remedy = ["pass ", Term("sheet="), f" with one of {listed(tables)}"]
        raise ValueError(Problem("the archive holds several files", remedy))
    return tables[0], content._replace(member=tables[0] if len(files) > 1 else "")
