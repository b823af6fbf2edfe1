"""The progress bar of a long job, for the library and for the command line."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

Progress = Callable[[int, int], None]


def printable(text: str) -> str:
    """Return `text` on one line, with its control characters spelled out."""
    words = " ".join(text.split())
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in words)


@contextmanager
def progress_bar(task: str, *, animated: bool = True) -> Iterator[Callable[..., None]]:
    """Show a bar on standard error, and yield its `update(done, total, name=task)`.

    Nothing is shown unless standard error is a terminal or a notebook. An animated bar is redrawn
    by a thread, which must not be running when a process pool forks. Any other bar is redrawn at
    each update.
    """
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    if not (console.is_terminal or console.is_jupyter):
        yield _ignore
        return
    with progress.Progress(
        progress.SpinnerColumn(),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=console,
        auto_refresh=animated,
        transient=True,
        redirect_stdout=False,
    ) as bar:
        line = bar.add_task(printable(task), total=None)

        def update(done: int, total: int, name: str = task) -> None:
            text = printable(name)
            bar.update(line, completed=done, total=total, description=text, refresh=not animated)

        yield update


@contextmanager
def reporter(progress: bool | Progress) -> Iterator[Progress]:
    """Turn the `progress` option into a function that takes (jobs done, jobs in all)."""
    if callable(progress):
        yield progress
    elif progress:
        with progress_bar("Fitting", animated=False) as update:
            yield update
    else:
        yield _ignore


def _ignore(done: int, total: int, name: str = "") -> None:
    """Stand in for the `update` of a bar that is not shown."""
