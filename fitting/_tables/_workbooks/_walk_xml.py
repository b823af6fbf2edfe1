"""One pass over an XML part of a workbook, with nothing kept."""

import zipfile
from collections.abc import Callable
from functools import cache
from xml.parsers import expat

from .._load_bytes import part_name
from ._collect_cells import check_limit

MAX_DEPTH = 100
Attributes = dict[str, str]


def parts_of(archive: zipfile.ZipFile) -> dict[str, str]:
    """Return the name in the archive of each part, by its name in the usual form."""
    return {part_name(name): name for name in archive.namelist()}


def walk(
    archive: zipfile.ZipFile,
    part: str,
    start: Callable[[str, Attributes], object],
    end: Callable[[str], object] = len,
    text: Callable[[str], object] | None = None,
) -> None:
    """Call `start` and `end` with each element's name, less its prefix, and `text` in between."""
    depth = 0
    local = cache(lambda name: name.rpartition(":")[2])

    def enter(name: str, attributes: Attributes) -> None:
        nonlocal depth
        depth += 1
        if depth > MAX_DEPTH:
            check_limit(depth, MAX_DEPTH, "levels of nested XML")
        start(local(name), attributes)

    def leave(name: str) -> None:
        nonlocal depth
        depth -= 1
        end(local(name))

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = enter, leave
    parser.CharacterDataHandler = text
    parser.EntityDeclHandler = lambda *_: check_limit(1, 0, "XML entities")
    with archive.open(parts_of(archive)[part]) as file:
        # An old expat starts a tag afresh with each piece, so small pieces make a long tag slow.
        while piece := file.read(2**22):
            parser.Parse(piece, False)
    parser.Parse(b"", True)
