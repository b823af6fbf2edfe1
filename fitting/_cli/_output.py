"""Everything that reaches the terminal. No string is ever read as markup."""

import json
import logging
import math
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from .._reporting import printable

PANEL = (5.0, 3.8)
_MOST_PLOTTED = 20
_COMPILING = (
    "compiling the numerical code, which takes a few seconds and is done only once; "
    "`gammagn compile` does it in advance"
)


def _plain(text: str) -> Text:
    return Text(printable(text))


def say(text: str = "", style: str = "") -> None:
    """Print one line on standard output."""
    Console().print(_plain(text), style=style, soft_wrap=True)


def complain(kind: str, text: str) -> None:
    """Print an error, a warning or a note as one line on standard error."""
    label = Text(f"{kind}: ", style="bold red" if kind == "error" else "yellow")
    Console(stderr=True).print(Text.assemble(label, _plain(text)), soft_wrap=True)


def number(value: float | None, spec: str = ".5g") -> str:
    """Format a number, with a dash for a missing one."""
    return "-" if value is None or math.isnan(value) else format(value, spec)


def show_table(headers: Sequence[str], rows: Iterable[Sequence[str] | None]) -> None:
    """Print a table of labelled rows; None starts a new section."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for i, header in enumerate(headers):
        table.add_column(_plain(header), justify="right" if i else "left", no_wrap=True)
    for row in rows:
        if row is None:
            table.add_row()
        else:
            table.add_row(*map(_plain, row))
    # A narrow terminal may wrap the lines, but no digit is cut off.
    Console(width=10_000).print(table, soft_wrap=False)


def show_json(data: Any) -> None:
    """Print strict JSON."""
    print(json.dumps(data, indent=2, allow_nan=False))


@contextmanager
def announcing_compilation(wanted: bool) -> Iterator[None]:
    """Explain the wait, once, if the library starts to compile."""

    class Announcer(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            logger.removeHandler(self)
            complain("note", _COMPILING)

    logger, announcer = logging.getLogger("gammagn.compiler"), Announcer()
    level = logger.level
    if wanted:
        logger.setLevel(logging.INFO)
        logger.addHandler(announcer)
    try:
        yield
    finally:
        logger.setLevel(level)
        logger.removeHandler(announcer)


def drop_standard_output() -> None:
    """After the reader of a pipe has gone, keep Python's last flush from complaining."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def check_destination(path: Path, option: str, suffixes: Iterable[str]) -> None:
    """Refuse, before any work is done, a file that could not be written."""
    suffixes = sorted(suffixes)
    if path.suffix.lower()[1:] not in suffixes:
        raise ValueError(f"{option} {path}: the name must end in .{', .'.join(suffixes)}")
    if not path.parent.is_dir():
        raise FileNotFoundError(f"{option} {path}: the folder {path.parent} does not exist")


def check_plot(path: Path | None, series: int = 1) -> None:
    """Check the file of `--plot`, if there is one, and that so many series fit in a figure."""
    if path is None:
        return
    check_destination(path, "--plot", ("png", "pdf", "svg", "jpg"))
    if series > _MOST_PLOTTED:
        raise ValueError(
            f"--plot draws up to {_MOST_PLOTTED} series, not {series}; pick some with --column"
        )


@contextmanager
def figure(
    path: Path, rows: int, columns: int, panel: tuple[float, float] = PANEL
) -> Iterator[Any]:
    """Yield a grid of axes, and save it afterwards."""
    from matplotlib.figure import Figure

    canvas = Figure(figsize=(panel[0] * columns, panel[1] * rows), layout="constrained")
    yield canvas.subplots(rows, columns, squeeze=False)
    canvas.savefig(path, dpi=110)
