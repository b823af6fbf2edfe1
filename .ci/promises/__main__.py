"""Check that the working tree keeps the promises of every release in releases.txt."""

import argparse
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import compress
from pathlib import Path

import corrections
import planted
from corrections import entries
from trees import Release, Tree, releases, working_copy

# The slowest come first, so that two cores finish together.
KINDS = ("examples", "draws", "pickles", "results", "names", "commands", "cache")
STARTED = time.monotonic()


def options():
    parser = argparse.ArgumentParser(prog="python .ci/promises", description=__doc__)
    parser.add_argument("kinds", nargs="*", metavar="KIND", help=f"of {', '.join(KINDS)}; or all")
    parser.add_argument(
        "--records",
        type=Path,
        metavar="DIR",
        help="keep what the releases did, and compiled code, here; reuse them while up to date",
    )
    parser.add_argument("--release", metavar="VERSION", help="check this release alone")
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


def is_kept(release: Release, earlier: list[Release], today: Tree, kind):
    version, title = release.version, f"{release.version} {kind}"
    if not (recorded := release.contents(kind)):
        return report(title, [], "the release has none")
    if twin := next((other for other in earlier if other.contents(kind) == recorded), None):
        return report(title, [], f"the same as those of {twin.version}")
    outcome = today.check(kind, release)
    broken = outcome["broken"]
    faults = [f"{title}: {text}" for text in corrections.unexcused(version, kind, broken)]
    for line in corrections.unneeded(version, kind, broken):
        faults.append(f"nothing matches this line of corrections.txt: {title}: {line}")
    if not outcome["checked"]:
        faults.append("nothing was checked")
    return report(title, faults, f"{outcome['checked']} checks passed")


def notices_breaks(release: Release, today: Tree, kind):
    signs = [plant.sign for plant in planted.BREAKS[kind]]
    with planted.breaks(today.root, kind):
        broken = today.check(kind, release, until=signs)["broken"]
    broken = corrections.unexcused(release.version, kind, broken)
    missed = [f"did not report {sign!r}" for sign in signs if not any(sign in b for b in broken)]
    return report(f"planted in {kind}", missed and missed + broken, f"{len(signs)} noticed")


def main():
    chosen = options()
    with tempfile.TemporaryDirectory(prefix="promises-") as folder:
        work = Path(folder).resolve()
        records = (chosen.records or work / "records").resolve()
        past, today = releases(work, records), working_copy(work, records)
        if chosen.release:
            past = [release for release in past if release.version == chosen.release]
        if not past:
            sys.exit(f"releases.txt does not list {chosen.release}.")

        def check(kind):
            kept = [is_kept(release, past[:i], today, kind) for i, release in enumerate(past)]
            return all(kept)

        with ThreadPoolExecutor(chosen.jobs) as pool:
            passed = list(pool.map(check, chosen.kinds))
        # The breaks are of the newest release's promises, and show only where all else is kept.
        if not chosen.no_planted and past[-1].version == entries("releases.txt")[-1].split()[0]:
            kinds = compress(chosen.kinds, list(passed))
            passed += [notices_breaks(past[-1], today, kind) for kind in kinds]
    return 0 if all(passed) else 1


sys.exit(main())
