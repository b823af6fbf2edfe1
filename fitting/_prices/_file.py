"""From a path to bytes within the size limit, and from bytes to UTF-8."""

import codecs
import os
import re
from contextlib import suppress
from pathlib import Path

from ._names import SPELLINGS, Kind, meaning, month_number

MAX_BYTES = 500 * 10**6
ENCODING_OPTION = "encoding=... (--encoding)"

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = (
    *("cp1252", "cp932", "gb18030", "cp950", "cp949", "cp1251", "cp1250", "cp1254", "cp1256"),
    "mac_roman",
)
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"\x1f\x8b": "compressed",
    b"%PDF": "a PDF",
    b"PAR1": "a Parquet file",
    b"\x93NUMPY": "a NumPy array",
    b"<!doctype": "a web page",
    b"<!DOCTYPE": "a web page",
    b"<html": "a web page",
    b"<?xml": "XML",
    b'{"': "JSON",
    b'[{"': "JSON",
}


def check_size(size: int, what: str) -> None:
    """Refuse what is too large, before any time goes into reading it."""
    if size > MAX_BYTES:
        raise ValueError(
            f"{what} is over the size limit of {MAX_BYTES / 1e6:g} MB; "
            "split it, or keep only the columns that you need"
        )


def read_bytes(path: Path) -> bytes:
    """Read a file or a pipe."""
    if not path.exists():
        raise FileNotFoundError(f"{path}: there is no such file; check the name and the folder")
    if path.is_dir():
        raise IsADirectoryError(f"{path}: this is a folder; name a file in it")
    with path.open("rb") as file:
        size = os.fstat(file.fileno()).st_size
        check_size(size, f"the file ({size / 1e6:,.0f} MB)")
        data = file.read() if size else file.read(MAX_BYTES + 1)
    check_size(len(data), "the input")
    for start, kind in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise ValueError(f"the file is {kind}; save it as plain CSV or xlsx")
    return data


def as_utf8(data: bytes, encoding: str | None) -> tuple[bytes, list[str]]:
    """Return the text in UTF-8 with no byte-order mark, and a note if a code page was guessed."""
    notes = []
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), encoding)
    if encoding is None and data[:1000].count(0) > len(data[:1000]) / 4:
        encoding = "utf-16-le" if data[1:1000:2].count(0) > data[:1000:2].count(0) else "utf-16-be"
    if encoding is not None:
        try:
            data = data.decode(encoding).encode()
        except LookupError:
            raise ValueError(
                f"there is no encoding {encoding!r}; give {ENCODING_OPTION} one such as 'cp1252'"
            ) from None
        except UnicodeError:
            raise ValueError(
                f"the file is not {encoding} text; save it as UTF-8, or pass {ENCODING_OPTION}"
            ) from None
    elif not data.isascii():
        try:
            data.decode()
        except UnicodeDecodeError as error:
            _check_not_damaged(data, error.start)
            encoding, data = _from_code_page(data)
            notes.append(
                f"Read the text as {encoding}; if names look wrong, pass {ENCODING_OPTION}."
            )
    if b"\0" in data:
        raise ValueError("the file is not text; save it as CSV or xlsx")
    return data.removeprefix(codecs.BOM_UTF8), notes


def _check_not_damaged(data: bytes, fault: int) -> None:
    """Refuse UTF-8 with a few stray bytes, which no code page would read rightly."""
    text = data.decode(errors="replace")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    if 5 * text.count("\ufffd") < beyond_ascii:
        row = len(data[: fault + 1].splitlines())
        raise ValueError(
            f"row {row} has a byte that is not UTF-8, as the rest of the file is; "
            f"correct it, or pass {ENCODING_OPTION}"
        )


def _from_code_page(data: bytes) -> tuple[str, bytes]:
    """Choose the code page that yields the most known words. Digits are the same in all."""

    def known_words(encoding: str) -> int:
        cells = set(re.split(r'[,;\t|"\r\n]', data[:20_000].decode(encoding, "replace")))
        return sum(
            (cell.strip().lower() in SPELLINGS)
            + (meaning(cell)[0] != Kind.UNKNOWN)
            + any(map(month_number, re.split(r"[-./ ]", cell)))
            for cell in cells
            if not cell.isascii() and "\ufffd" not in cell
        )

    for encoding in sorted(_CODE_PAGES, key=known_words, reverse=True):
        with suppress(UnicodeError):
            return encoding, data.decode(encoding).encode()
    raise AssertionError("mac_roman decodes any bytes")
