"""Check that the working tree keeps the promises of every release in releases.txt."""

import argparse
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import corrections
import planted
from trees import Release, Tree, releases, working_copy

# The slowest come first, so that two cores finish together.
KINDS = ("examples", "draws", "pickles", "names", "commands", "cache")
STARTED = time.monotonic()


def options():
    parser = argparse.ArgumentParser(prog="python .ci/promises", description=__doc__)
    parser.add_argument("kinds", nargs="*", metavar="KIND", help=f"of {', '.join(KINDS)}; or all")
    parser.add_argument(
        "--records",
        type=Path,
        metavar="DIR",
        help="keep what the releases did here, and reuse it while it is up to date",
    )
    parser.add_argument("--no-planted", action="store_true", help="skip the planted breaks")
    parser.add_argument("--jobs", type=int, default=2, metavar="N", help="processes at a time")
    chosen = parser.parse_args()
    if unknown := set(chosen.kinds) - {*KINDS, "all"}:
        parser.error(f"there is no kind {min(unknown)!r}; choose from {', '.join(KINDS)}")
    if chosen.jobs < 1:
        parser.error(f"--jobs must be at least 1, got {chosen.jobs}")
    if chosen.kinds and "all" not in chosen.kinds:
        chosen.kinds = [kind for kind in KINDS if kind in chosen.kinds]
    else:
        chosen.kinds = KINDS
    return chosen


def report(title, faults, success):
    """Print one step's outcome, and return whether it passed."""
    lines = [f"{title}: {'FAILED' if faults else success} ({time.monotonic() - STARTED:.0f} s)"]
    print("\n    ".join(lines + faults), flush=True)
    return not faults


def is_kept(release: Release, today: Tree, kind):
    outcome = today.check(kind, release.record(kind))
    faults = corrections.unexcused(f"{release.version} {kind}: ", outcome["broken"])
    if not outcome["checked"]:
        faults.append("nothing was checked")
    return report(f"{release.version} {kind}", faults, f"{outcome['checked']} checks passed")


def notices_breaks(release: Release, today: Tree, kind):
    signs = [plant.sign for plant in planted.BREAKS[kind]]
    with planted.breaks(today.root, kind):
        broken = today.check(kind, release.record(kind), until=signs)["broken"]
    missed = [f"did not report {sign!r}" for sign in signs if not any(sign in b for b in broken)]
    return report(f"planted in {kind}", missed and missed + broken, f"{len(signs)} noticed")


def main():
    chosen = options()
    with tempfile.TemporaryDirectory(prefix="promises-") as folder:
        work = Path(folder).resolve()
        past = releases(work, (chosen.records or work / "records").resolve())
        today = working_copy(work)
        with ThreadPoolExecutor(chosen.jobs) as pool:
            steps = [(release, today, kind) for release in past for kind in chosen.kinds]
            passed = list(pool.map(lambda step: is_kept(*step), steps))
        if all(passed) and not chosen.no_planted:
            passed = [notices_breaks(past[0], today, kind) for kind in chosen.kinds]
    return 0 if all(passed) else 1


sys.exit(main())
