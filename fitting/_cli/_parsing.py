"""From the text of an option to the numbers that the library takes."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress

_HOLDING = re.compile(r"\s*(.+?)\s*=\s*([-+]?[\d_.]+(?:[eE][-+]?\d+)?)\s*(?:,|$)")


def _number(text: str) -> float:
    """Return the number in `text`, or NaN."""
    with suppress(ValueError):
        return float(text)
    return math.nan


def join_limits(arguments: Sequence[str]) -> list[str]:
    """Rewrite `--censor -7 7` as `--censor -7,7`. The parser would take a lone -7 for a flag."""
    joined: list[str] = []
    for word in arguments:
        follows_a_limit = len(joined) > 1 and joined[-2] in ("--censor", "--truncate")
        if follows_a_limit and not (math.isnan(_number(joined[-1])) or math.isnan(_number(word))):
            joined[-1] += f",{word}"
        else:
            joined.append(word)
    return joined


def parse_limits(text: str | None, flag: str) -> tuple[float, float] | None:
    """Parse `--censor` or `--truncate`. An end that is left empty is infinite."""
    if text is None:
        return None
    low, comma, high = (part.strip() for part in text.partition(","))
    limits = _number(low or "-inf"), _number(high or "inf")
    if not (comma and limits[0] < limits[1]):
        raise ValueError(
            f"{flag} takes a lower and a higher limit with a comma between, as in -7,7 or 0,inf, "
            f"got {text!r}"
        )
    return limits


def parse_step(text: str | None) -> float | str | None:
    """Parse `--step`."""
    if text is None or text == "auto":
        return text
    if not 0 <= (step := _number(text)) < math.inf:
        raise ValueError(
            f"--step takes auto, a positive number such as 1, or 0 for none, got {text!r}"
        )
    return step


def parse_size(text: str) -> int:
    """Parse `--size`."""
    if not (0 <= (size := _number(text)) < 2**53 and size.is_integer()):
        raise ValueError(f"--size must be a whole number such as 1000 or 1e9, got {text}")
    return int(size)


def parse_weights(text: str | None, names: Sequence[str]) -> list[float]:
    """Parse `--weights`, which are equal by default."""
    if text is None:
        return [1 / len(names)] * len(names)
    try:
        weights = [float(part) for part in text.split(",")]
    except ValueError:
        raise ValueError(f"--weights takes numbers with commas between, got {text!r}") from None
    if len(weights) != len(names):
        raise ValueError(
            f"--weights has {len(weights)} numbers for {len(names)} series; "
            f"give one for each of {', '.join(names)}"
        )
    if not (all(map(math.isfinite, weights)) and any(weights)):
        raise ValueError(f"--weights must be finite and not all 0, as in 0.6,0.4, got {text!r}")
    return weights


def parse_holdings(text: str) -> dict[str, float]:
    """Parse `--holdings`. A name may contain a comma, or an equals sign as EURUSD=X does."""
    holdings: dict[str, float] = {}
    position = 0
    while position < len(text) or not holdings:
        found = _HOLDING.match(text, position)
        # In A=10,000,B=5 the second name would begin with the rest of the first amount.
        if not found or math.isnan(_number(found[2])) or re.match(r"[\d.]+,", found[1]):
            raise ValueError(
                "--holdings takes NAME=AMOUNT pairs with commas between them and none inside an "
                f"amount, as in A=10000,B=-4000, got {text!r}"
            )
        if found[1] in holdings:
            raise ValueError(f"--holdings names {found[1]!r} twice; give one amount for each")
        holdings[found[1]], position = float(found[2]), found.end()
    return holdings
