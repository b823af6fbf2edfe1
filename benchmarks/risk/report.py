"""Print results."""

from collections.abc import Iterable


def show(rows: Iterable[dict[str, object]]) -> None:
    """Print rows that share their keys as a Markdown table, each as soon as it is ready."""
    for number, row in enumerate(rows):
        if not number:
            print("|", " | ".join(row), "|\n|" + "---|" * len(row))
        print("|", " | ".join(map(str, row.values())), "|", flush=True)
