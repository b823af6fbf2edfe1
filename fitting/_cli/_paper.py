"""`gammagn paper`: all of the paper that needs no prices."""

from pathlib import Path

from .._paper._reproduce import reproduce, summary
from .._reporting import progress_bar
from ._output import say


def run(output: Path) -> None:
    """Write the tables and figures into `output`, and print the findings."""
    with progress_bar("Starting") as update:
        written = reproduce(output, update)
    for finding in summary(output):
        say(finding)
    say(f"Wrote {len(written)} files; start with {written[0]}.")
