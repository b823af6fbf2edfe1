"""The progress bar of a long job."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

Progress = Callable[[int, int], None]


@contextmanager
def reporter(progress: bool | Progress) -> Iterator[Progress]:
    """Yield the function that hears of (jobs done, jobs in all)."""
    if callable(progress):
        yield progress
        return
    from rich.console import Console
    from rich.progress import Progress as Bar

    console = Console(stderr=True)
    if not (progress and (console.is_terminal or console.is_jupyter)):
        yield lambda done, total: None
        return
    # No refresh thread: a process pool may be about to fork.
    with Bar(console=console, transient=True, auto_refresh=False) as bar:
        task = bar.add_task("Fitting", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total, refresh=True)
