"""The text of an error or a warning, with its cause and its remedy kept as data."""

from collections.abc import Mapping, Sequence
from typing import Any, Self


class Term(str):
    """A part of a message that the command line may replace, such as an argument by its flag."""


Phrase = str | Sequence[str]
"""A string, or a sequence of strings of which some are a `Term`. The text is never parsed."""


class Problem(str):
    """A message that consists of a cause and a remedy, worded for a caller in Python.

    It is a string, so it can be passed to any exception or warning.

    Examples
    --------
    >>> error = ValueError(Problem("too few rows", ["set ", Term("fix_gamma")]))
    >>> print(error)
    too few rows; set fix_gamma
    >>> worded(error, {"fix_gamma": "--gamma"})
    'too few rows; set --gamma'
    """

    cause: tuple[str, ...]
    remedy: tuple[str, ...]

    def __new__(cls, cause: Phrase, remedy: Phrase) -> Self:
        why, how = ((part,) if isinstance(part, str) else tuple(part) for part in (cause, remedy))
        problem = super().__new__(cls, _joined(why, how, {}))
        problem.cause, problem.remedy = why, how
        return problem

    def __deepcopy__(self, memo: Any) -> Self:  # pandas copies a frame's notes at every step.
        return self

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:  # Saved results hold plain text.
        return str, (str(self),)


def problem_of(message: object) -> Problem | None:
    """Return the `Problem` that a message, an exception or a warning carries, if any."""
    if isinstance(message, BaseException) and len(message.args) == 1:
        message = message.args[0]
    return message if isinstance(message, Problem) else None


def worded(message: object, words: Mapping[str, str]) -> str:
    """Return the text of a message, with each `Term` replaced by its entry in `words`, if any."""
    problem = problem_of(message)
    return _joined(problem.cause, problem.remedy, words) if problem else str(message)


def _joined(cause: Sequence[str], remedy: Sequence[str], words: Mapping[str, str]) -> str:
    why, how = (
        "".join(words.get(piece, piece) if isinstance(piece, Term) else piece for piece in part)
        for part in (cause, remedy)
    )
    return f"{why} {how}" if why.endswith(".") else f"{why}; {how}"
