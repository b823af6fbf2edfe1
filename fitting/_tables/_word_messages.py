"""The parts that messages are made of."""

from collections.abc import Iterable

import numpy as np

from gammagn._problem import Problem, problem_of


def counted(count: int | np.integer, noun: str) -> str:
    """Return '1 row' or '2 rows'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def quoted(text: object) -> str:
    """Quote a user's text so that it fits in a one-line message."""
    text = str(text).strip()
    return repr(text if len(text) <= 50 else text[:47] + "...")


def listed(names: Iterable[object]) -> str:
    """Quote the first few of some names."""
    names = list(dict.fromkeys(names))
    more = f" and {len(names) - 12} more" if len(names) > 12 else ""
    return ", ".join(map(quoted, names[:12])) + more


def with_remark(message: object, remark: Problem) -> Problem:
    """Add a sentence to a message, and keep the terms of both."""
    first = problem_of(message) or Problem(*str(message).partition("; ")[::2])
    stop = " " if first.endswith(".") else ". "
    return Problem(first.cause, [*first.remedy, stop, *remark.cause, "; ", *remark.remedy])


def extended(message: object, before: str = "", after: str = "") -> str:
    """Put text around a message, and keep its cause and remedy apart if it has them."""
    problem = problem_of(message)
    if problem is None:
        return f"{before}{message}{after}"
    return Problem([before, *problem.cause], [*problem.remedy, after])
