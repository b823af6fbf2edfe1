"""The source trees that are compared, and the processes that run in them."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
from importlib.metadata import distributions
from importlib.util import find_spec
from pathlib import Path

from corrections import entries

HERE = Path(__file__).resolve().parent
CHECKOUT = HERE.parents[1]


class Tree:
    """A temporary copy of the project, with caches of its own."""

    def __init__(self, home):
        self.home, self.root = home, home / "tree"
        self.root.mkdir(parents=True)

    def check(self, kind, record, until=()):
        """Return how many promises were `checked`, and which are `broken`.

        The run ends early once every text of `until` has been reported.
        """
        return json.loads(self.run(kind, "check", record, *until))

    def run(self, kind, action, record, *more):
        """Run side.py on this tree, in an empty folder, and return its outcome."""
        folder = Path(tempfile.mkdtemp(dir=self.home))
        # Draws must agree before any kernel is compiled, too. A planted break need not wait.
        cold = kind == "draws" and action == "check" and not more
        environment = os.environ | {
            "PYTHONPATH": str(self.root),
            "NUMBA_CACHE_DIR": str((folder if cold else self.home) / "numba"),
            "GAMMAGN_CACHE_DIR": str(folder / "prices"),
            "PYTENSOR_FLAGS": f"base_compiledir={folder / 'pytensor'},cxx=",
            "MPLBACKEND": "Agg",
            "OMP_NUM_THREADS": "1",
            "PYTHONUTF8": "1",
        }
        environment.pop("PYTHONSAFEPATH", None)
        outcome = folder / "outcome.json"
        command = [sys.executable, HERE / "side.py", kind, action, self.root, record, outcome]
        done = subprocess.run([*command, *more], cwd=folder, env=environment, capture_output=True)
        if done.returncode or not outcome.exists():
            errors = done.stderr.decode(errors="replace")
            sys.exit(f"{errors}\n{self.home.name} could not {action} the {kind}")
        return outcome.read_text("utf-8")


class Release(Tree):
    """A release, taken from git history."""

    def __init__(self, version, commit, work, records):
        super().__init__(work / version)
        self.version, self.records = version, records / f"{version}-{_circumstances(commit)}"
        archive = subprocess.run(["git", "archive", commit], cwd=CHECKOUT, capture_output=True)
        if archive.returncode:
            sys.exit(
                f"{archive.stderr.decode(errors='replace')}Release {version} is commit {commit}, "
                "which this checkout lacks. In a shallow clone, run `git fetch --unshallow`; "
                "an unpacked archive has no history, so clone the repository instead."
            )
        subprocess.run(["tar", "-x", "-C", self.root], input=archive.stdout, check=True)

    def record(self, kind):
        """Return the folder of what this release does, running it unless that is on record."""
        folder = self.records / kind
        if not folder.exists():
            self.records.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=self.records) as scratch:
                draft = Path(scratch, kind)
                draft.mkdir()
                self.run(kind, "record", draft)
                try:
                    draft.rename(folder)
                except OSError:
                    if not folder.exists():  # Otherwise another run has just recorded the same.
                        raise
        return folder


def releases(work, records):
    """Return the releases of releases.txt."""
    if absent := [name for name in ("pymc", "arch", "dask", "pytest") if not find_spec(name)]:
        sys.exit(f'The check needs {", ".join(absent)}; run `pip install ".[dev]"`.')
    lines = [line.split() for line in entries("releases.txt")]
    if not lines or any(len(line) != 2 for line in lines):
        sys.exit("releases.txt must list the releases, with a version and a commit on each line.")
    return [Release(version, commit, work, records) for version, commit in lines]


def working_copy(work):
    """Return a copy of the checkout as it is now, with whatever is not committed yet."""
    tree = Tree(work / "today")
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    for name in os.fsdecode(subprocess.check_output(listing, cwd=CHECKOUT)).split("\0"):
        if (CHECKOUT / name).is_file():
            (tree.root / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(CHECKOUT / name, tree.root / name)
    return tree


def _circumstances(commit):
    """Return a digest of all that a record depends on."""
    packages = sorted({f"{package.name} {package.version}" for package in distributions()})
    sources = [path.read_text("utf-8") for path in sorted(HERE.glob("*.py"))]
    return hashlib.sha256(repr((commit, sys.version, packages, sources)).encode()).hexdigest()[:12]
