"""One message for all the bad rows of a file."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gammagn._problem import Problem, Term

from ._word_messages import counted

MOST_SHOWN = 4


class Fault(NamedTuple):
    """Rows that are bad in the same way."""

    rows: np.ndarray  # their numbers in the file
    example: str  # what is wrong with the first
    remedy: tuple[str, ...] = ()  # what may help, besides correcting or dropping them
    shown: int = 1  # how many of the rows the example names


def bad_row_count(faults: Sequence[Fault]) -> int:
    """Return how many rows have a fault."""
    return len(np.unique(np.concatenate([[], *(fault.rows for fault in faults)])))


def described(faults: Sequence[Fault]) -> str:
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


def refusal(faults: Sequence[Fault], may_drop: bool) -> ValueError:
    """Return the error for these faults. Dropping is no remedy where nothing would be left."""
    them = "it" if bad_row_count(faults) == 1 else "them"
    remedy = [f"correct {them}"]
    for other in dict.fromkeys(fault.remedy for fault in faults if fault.remedy):
        remedy += [", or ", *other]
    if may_drop:
        remedy += [", or pass ", Term('bad_rows="drop"'), f" to leave {them} out"]
    return ValueError(Problem(described(faults), remedy))
