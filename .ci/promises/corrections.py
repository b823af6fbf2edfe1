"""Tell the differences that corrections.txt accepts from broken promises."""

import re
from pathlib import Path

_NEEDS = " needs "


def entries(name):
    """Return the lines of one of this folder's lists, without comments."""
    lines = Path(__file__).with_name(name).read_text("utf-8").splitlines()
    return [line.strip() for line in lines if line.strip() and not line.startswith("#")]


def options(version):
    """Return each pattern of calls that need an option for a release's figures, with the option."""
    pairs = [line.partition(_NEEDS)[::2] for line in _lines(version, "option")]
    return [(_pattern(calls), option) for calls, option in pairs]


def unexcused(version, kind, broken):
    """Return the `broken` promises that no correction covers."""
    excuses = _excuses(version, kind)
    return [fault for fault in broken if not any(covers(fault) for covers in excuses.values())]


def unneeded(version, kind, broken):
    """Return the corrections that cover none of the `broken` promises."""
    return [
        line for line, covers in _excuses(version, kind).items() if not any(map(covers, broken))
    ]


def _lines(version, kind):
    prefix = f"{version} {kind}: "
    lines = entries("corrections.txt")
    return [line.removeprefix(prefix) for line in lines if line.startswith(prefix)]


def _pattern(text):
    return re.compile(".*".join(map(re.escape, text.split("*"))))


def _excuses(version, kind):
    """Return, for each correction, a function that tells whether it covers a fault."""
    restoring = [option for _, option in options(version)] if kind == "results" else []

    def excuse(line):
        pattern = _pattern(line)

        def covers(fault):
            used = [option for option in restoring if option in fault.partition(": ")[0]]
            if kind == "draws" or ".rvs(" in fault:
                return False
            # Only a corrected default may simulate otherwise, and only if an option undoes that.
            if ".simulate(" in fault and (used or not restoring):
                return False
            return all(option in line for option in used) and bool(pattern.fullmatch(fault))

        return covers

    return {line: excuse(line) for line in _lines(version, kind)}
