"""Tell the differences that corrections.txt accepts from broken promises."""

import re
from pathlib import Path


def entries(name):
    """Return the lines of one of this folder's lists, without comments."""
    lines = Path(__file__).with_name(name).read_text("utf-8").splitlines()
    return [line.strip() for line in lines if line.strip() and not line.startswith("#")]


def unexcused(prefix, broken):
    """Return the `broken` promises that no correction covers, and the corrections not needed."""
    faults = [prefix + text for text in broken]
    if prefix.endswith(" draws: "):
        return faults
    patterns = {
        line: re.compile(".*".join(map(re.escape, line.split("*"))))
        for line in entries("corrections.txt")
        if line.startswith(prefix)
    }
    idle = [line for line, pattern in patterns.items() if not any(map(pattern.fullmatch, faults))]
    left = [text for text in faults if not any(p.fullmatch(text) for p in patterns.values())]
    return left + [f"nothing matches this line of corrections.txt: {line}" for line in idle]
