"""One message for all the bad rows of a file."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gammagn._problem import Problem, Term

from ._word_messages import counted, extended

MOST_SHOWN = 4


class BadRows(NamedTuple):
    """Rows that are bad in the same way."""

    rows: np.ndarray  # their numbers in the file
    example: str  # what is wrong with the first
    remedy: tuple[str, ...] = ()  # what may help, besides correcting or dropping them
    weight: float = 1  # how much each counts against dropping them, where a lost value counts 1
    shown: int = 1  # how many of the rows the example names


def bad_row_count(faults: Sequence[BadRows]) -> int:
    """Return how many rows have a fault."""
    return len(np.unique(np.concatenate([[], *(fault.rows for fault in faults)])))


def described(faults: Sequence[BadRows]) -> str:
    """Count the bad rows, and give an example of each fault with the rows that share it."""
    parts = []
    for fault in sorted(faults, key=lambda fault: fault.rows[0])[:MOST_SHOWN]:
        rest = fault.rows[fault.shown :]
        numbers = ", ".join(map(str, rest[:8])) + f" and {len(rest) - 8:,} more" * (len(rest) > 8)
        parts.append(
            fault.example + f" (likewise row{'s' * (len(rest) > 1)} {numbers})" * bool(numbers)
        )
    more = "; and more" * (len(faults) > MOST_SHOWN)
    return f"{counted(bad_row_count(faults), 'bad row')}: {'; '.join(parts)}{more}"


def is_few(loss: float, bad_rows: int, good_rows: int) -> bool:
    """Tell whether dropping the bad rows loses at most one value and a tenth of the rows."""
    return bad_rows < good_rows and loss <= 1 + (bad_rows + good_rows) / 10


def refusal(
    faults: Sequence[BadRows], good_rows: int, likelier_cause: Problem | None
) -> ValueError:
    """Return the error for these faults, which advises dropping only if that loses little.

    `likelier_cause` is the caller's reason, if it has one, to distrust the good rows as well.
    """
    count = bad_row_count(faults)
    if likelier_cause:
        return ValueError(extended(likelier_cause, f"{described(faults)}. "))
    them = "it" if count == 1 else "them"
    remedy = [f"correct {them}"]
    for other in dict.fromkeys(fault.remedy for fault in faults if fault.remedy):
        remedy += [", or ", *other]
    loss = count * max(fault.weight for fault in faults)
    if is_few(loss, count, good_rows):
        remedy += [", or pass ", Term('bad_rows="drop"'), f" to leave {them} out"]
    elif good_rows and np.isfinite(loss):
        if len(remedy) == 1:
            remedy += [", or if this is the wrong column, choose another with ", Term("column=")]
        remedy.insert(0, f"that is too many to leave out of {count + good_rows:,} rows, so ")
    return ValueError(Problem(described(faults), remedy))
