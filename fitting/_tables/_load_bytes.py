"""From a path to bytes, within the size limit."""

import os
from pathlib import Path

MAX_BYTES = 500 * 10**6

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
