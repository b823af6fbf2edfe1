"""Formats that are recognized but not read, with the call of pandas that opens each."""

import json
import re
from collections.abc import Iterator
from contextlib import closing, suppress
from functools import reduce
from operator import getitem
from typing import Any, NamedTuple

import pandas as pd

from ._split_rows import is_value

# Only a smaller JSON file is parsed to find its table, as that takes ten times its size in memory.
_MAX_JSON_BYTES = 50 * 10**6
_JSON = re.compile(rb'\s*(\[\s*)*(\{\s*"|\[\s*\[)')
# Before release 13, a Stata file starts with its version, its byte order and the bytes 1 and 0.
_STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\x00")
_SAS = re.compile(rb"\0{12}\xc2\xea\x81\x60")
# A numeric variable of a SAS transport file, with its name and its display format.
_SAS_VARIABLE = re.compile(rb"\0\x01\0\0\0[\x02-\x08]..([\w ]{8}).{40}([\w ]{8})", re.DOTALL)
_SAS_DATE_FORMAT = re.compile(rb"(DATE|YYMMDD|MMDDYY|DDMMYY|[EB]8601DA)[A-Z]? *")
_WITHOUT_RECIPE = {
    b"\x28\xb5\x2f\xfd": "packed with Zstandard",
    b"7z\xbc\xaf": "a 7z archive",
    b"Rar!\x1a": "a RAR archive",
    b"%PDF": "a PDF",
    b"\x93NUMPY": "a NumPy array",
    b"<!doctype": "a web page",
    b"<html": "a web page",
    b"<table": "a web page",
    b"<?xml": "XML",
}


def refuse_other_formats(data: bytes, path: str) -> None:
    """Raise an error that names the format and a way forward, if the format is not read."""
    start = data[:500].removeprefix(b"\xef\xbb\xbf")
    if _JSON.match(start):
        kind, call = "JSON", _json_call(data, path)
    elif _STATA.match(start):
        kind, call = "a Stata data set", f"pandas.read_stata({path!r})"
    elif _SAS.match(start):
        kind, call = "a SAS data set", f"pandas.read_sas({path!r}, format='sas7bdat')"
    elif start.startswith(b"HEADER RECORD*******LIB"):
        kind, call = "a SAS transport file", _sas_transport_call(data, path)
    elif start.startswith(b"SQLite format 3\0"):
        kind, call = "an SQLite database", _sqlite_call(data, path)
    elif start.startswith(b"ARROW1"):
        kind, call = "a Feather file", f"pandas.read_feather({path!r})"
    else:
        for mark, kind in _WITHOUT_RECIPE.items():
            if start.lstrip().lower().startswith(mark.lower()):
                raise ValueError(f"the file is {kind}; save it as plain CSV or xlsx")
        if data[257:263] in (b"ustar\0", b"ustar "):
            raise ValueError("the file is a tar archive; unpack it, and name a file in it")
        return
    raise ValueError(
        f"the file is {kind}; save it as CSV, or in Python pass this frame in place of the "
        f"path: {call}"
    )


def _sas_transport_call(data: bytes, path: str) -> str:
    """Convert the dates too. pandas leaves them as days since 1960, which look like serials."""
    call = f"pandas.read_sas({path!r}, format='xport')"
    for name, shown_as in _SAS_VARIABLE.findall(data[:200_000].partition(b"*OBS")[0]):
        if _SAS_DATE_FORMAT.fullmatch(shown_as) or name.upper().strip() == b"DATE":
            name = name.decode().strip()
            dates = f"pandas.to_datetime(f[{name!r}], unit='D', origin='1960-01-01')"
            call += f".assign({name}=lambda f: {dates})"
    return call


def _sqlite_call(data: bytes, path: str) -> str:
    """Select the table that has the most rows."""
    import sqlite3

    sizes = {}
    with suppress(sqlite3.Error, AttributeError), closing(sqlite3.connect(":memory:")) as database:
        # Bytes 18 and 19 may ask for a write-ahead log, which a database in memory cannot have.
        database.deserialize(data[:18] + b"\1\1" + data[20:])
        tables = database.execute("SELECT name FROM sqlite_master WHERE rootpage AND type='table'")
        for name in ['"' + name.replace('"', '""') + '"' for (name,) in tables]:
            sizes[name] = database.execute(f"SELECT count(*) FROM {name}").fetchone()[0]
    query = f"SELECT * FROM {max(sizes, key=sizes.__getitem__, default='name_of_the_table')}"
    return f"pandas.read_sql({query!r}, sqlite3.connect({path!r}))"


_Keys = tuple[str | int, ...]  # those that lead to a part from the top of the document


class _JsonTable(NamedTuple):
    rows: int
    keys: _Keys
    orient: str  # "index", "split" or "series", or empty where pandas needs no option


def _json_call(data: bytes, path: str) -> str:
    # Left to itself, pandas guesses the order of day and month, and loses the last digit.
    is_old = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
    options = "convert_dates=False, " * is_old + "convert_axes=False, dtype=False"
    call = f"pandas.read_json({path!r}, {options}, precise_float=True"
    if re.search(rb"[}\]]\s*\n\s*[{\[]", data[:100_000]):
        return f"{call}, lines=True)"
    table = _JsonTable(0, (), "")
    with suppress(ValueError, RecursionError):
        if len(data) <= _MAX_JSON_BYTES:
            document = json.loads(data)
            table = max(_json_tables(document, ()), key=lambda t: t.rows, default=table)
            if table.keys and (arguments := _with_parts_beside(document, table)):
                return f"{call}, typ='series').pipe(lambda j: pandas.DataFrame({arguments}))"
    if not table.keys:
        option = "typ" if table.orient == "series" else "orient"
        return f"{call}, {option}={table.orient!r})" if table.orient else f"{call})"
    part = f"{call}, typ='series')" + _subscripts(table.keys)
    return {
        "": f"pandas.DataFrame({part})",
        "index": f"pandas.DataFrame({part}).T",
        "split": f"pandas.DataFrame(**{part})",
        "series": f"pandas.Series({part})",
    }[table.orient]


def _subscripts(keys: _Keys) -> str:
    return "".join(f"[{key!r}]" for key in keys)


def _with_parts_beside(document: Any, table: _JsonTable) -> str:
    """Return the arguments of `DataFrame` if headings or columns lie outside the table."""
    lists, node = dict(_plain_lists(document, ())), reduce(getitem, table.keys, document)
    if isinstance(node, list) and isinstance(node[0], list):
        for keys, cells in lists.items():
            is_text = all(isinstance(cell, str) and not is_value(cell) for cell in cells)
            if is_text and len(cells) == len(node[0]) and keys[:-1] == table.keys[:-1]:
                return f"j{_subscripts(table.keys)}, columns=j{_subscripts(keys)}"
    columns = [keys for keys, cells in lists.items() if len(cells) == table.rows]
    inside = [keys for keys in columns if keys[:-1] == table.keys]
    if 0 < len(inside) < len(columns) == len({keys[-1] for keys in columns}):
        return "{" + ", ".join(f"{keys[-1]!r}: j{_subscripts(keys)}" for keys in columns) + "}"
    return ""


def _plain_lists(node: Any, keys: _Keys) -> Iterator[tuple[_Keys, list[Any]]]:
    """Yield the lists of plain values in a document, other than the rows of a table."""
    if isinstance(node, dict):
        for key, value in node.items():
            yield from _plain_lists(value, (*keys, key))
    elif isinstance(node, list) and _is_column(node):
        yield keys, node
    elif isinstance(node, list) and isinstance(node[0], dict):
        yield from _plain_lists(node[0], (*keys, 0))


def _json_tables(node: Any, keys: _Keys) -> Iterator[_JsonTable]:
    """Yield every part of a document that is laid out as a table, the outer ones first."""
    if not (node and isinstance(node, list | dict)):
        return
    if isinstance(node, list):
        if isinstance(node[0], list | dict):
            yield _JsonTable(len(node), keys, "")
            yield from _json_tables(node[0], (*keys, 0))
        return
    parts = [value for value in node.values() if isinstance(value, list | dict)]
    if {"columns", "data"} <= node.keys() <= {"columns", "data", "index"}:
        yield _JsonTable(len(node["data"]), keys, "split")
    elif all(map(is_value, list(node)[:9])) and not any(map(_is_column, parts[:1])):
        yield _JsonTable(len(node), keys, "index" if parts else "series")
    elif len(parts) > 1 - (len(node) == 1) and all(map(_is_column, parts)):
        if isinstance(parts[0], dict) or len(set(map(len, parts))) == 1:
            yield _JsonTable(len(parts[0]), keys, "")
    else:
        for key, value in node.items():
            yield from _json_tables(value, (*keys, key))


def _is_column(part: list[Any] | dict[str, Any]) -> bool:
    """Tell whether a part holds plain values, in a list or under dates or row numbers."""
    if isinstance(part, list):
        return not any(isinstance(value, list | dict) for value in part[:1])
    key, value = next(iter(part.items()), ("", None))
    return is_value(key) and not isinstance(value, list | dict)
