"""Everything that reaches the terminal. No string is ever read as markup."""

import json
import logging
import math
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

PANEL = (5.0, 3.8)
_COMPILING = "compiling for a few seconds; the code is kept, and `gammagn compile` makes it ahead"
# The command line's words for each `Term` of the library's messages.
WORDS = {
    "column=": "--column",
    "sheet=": "--sheet",
    "table=": "--table",
    'table="all"': "--table all",
    "encoding=": "--encoding",
    "missing=": "--missing",
    "start=": "--start",
    "end=": "--end",
    'bad_rows="drop"': "--bad-rows drop",
    "dayfirst=True": "--dayfirst",
    "dayfirst=False": "--monthfirst",
    'decimal="."': "--decimal .",
    'decimal=","': "--decimal ,",
    "step": "--step",
    'step="auto"': "--step auto",
    "refresh=True": "--refresh",
    "fitting.read_returns": "--returns",
}


def _plain(text: object) -> Text:
    """Return text in the command's words, with its control characters spelled out."""
    if type(text) is not str:  # A misused option need not wait for the library to load.
        from gammagn._problem import worded

        text = worded(text, WORDS)
    words = " ".join(text.split())
    return Text("".join(char if char.isprintable() else ascii(char)[1:-1] for char in words))


def say(text: object = "", style: str = "") -> None:
    """Print one line on standard output."""
    Console().print(_plain(text), style=style, soft_wrap=True)


def complain(kind: str, text: object) -> None:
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
def progress(task: str) -> Iterator[Callable[..., None]]:
    """Show a bar on a terminal's standard error; yield `update(done, total, task=...)`."""
    console = Console(stderr=True)
    if not console.is_terminal:
        yield lambda *_: None
        return
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    options: dict[str, Any] = {"transient": True, "redirect_stdout": False}
    with Progress(SpinnerColumn(), *columns, console=console, **options) as bar:
        line = bar.add_task(task, total=None)

        def update(done: int, total: int, name: str = task) -> None:
            bar.update(line, completed=done, total=total, description=_plain(name).plain)

        yield update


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


def check_plot(path: Path | None) -> None:
    """Check the file of `--plot`, if there is one."""
    if path is not None:
        check_destination(path, "--plot", ("png", "pdf", "svg", "jpg"))


@contextmanager
def figure(
    path: Path, rows: int, columns: int, panel: tuple[float, float] = PANEL
) -> Iterator[Any]:
    """Yield a grid of axes, and save it afterwards."""
    from matplotlib.figure import Figure

    canvas = Figure(figsize=(panel[0] * columns, panel[1] * rows), layout="constrained")
    yield canvas.subplots(rows, columns, squeeze=False)
    canvas.savefig(path, dpi=110)
