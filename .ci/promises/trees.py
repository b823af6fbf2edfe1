"""The source trees that are compared, and the processes that run in them."""

import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from importlib.metadata import distributions
from importlib.util import find_spec
from itertools import chain
from pathlib import Path

from corrections import entries

HERE = Path(__file__).resolve().parent
CHECKOUT = HERE.parents[1]


class Tree:
    """A temporary copy of the project, with caches of its own."""

    def __init__(self, home, records):
        self.home, self.root, self.records = home, home / "tree", records
        self.root.mkdir(parents=True)

    def check(self, kind, release, until=()):
        """Return how many of a release's promises were `checked`, and which are `broken`.

        The run ends early once every text of `until` has been reported, and not excused.
        """
        more = (release.version, *until) if until else ()
        return json.loads(self.run(kind, "check", release.record(kind), *more))

    def run(self, kind, action, record, *more):
        """Run side.py on this tree, in an empty folder, and return its outcome."""
        folder = Path(tempfile.mkdtemp(dir=self.home))
        # Draws must agree before any kernel is compiled, too. A planted break need not wait.
        cold = kind == "draws" and action == "check" and not more
        environment = os.environ | {
            "PYTHONPATH": str(self.root),
            "NUMBA_CACHE_DIR": str(folder / "numba") if cold else "",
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

    def share_compiled_code(self):
        """Keep the compiled kernels among the records, for every tree with the same kernels."""
        files = sorted(self.root.glob("gammagn/**/*.py"))
        kernels = [path.read_bytes() for path in files if {"_kernels", "_jit"} & set(path.parts)]
        shared = self.records / f"compiled-{_digest(kernels)}"
        shared.mkdir(parents=True, exist_ok=True)
        (self.root / "gammagn" / "_kernels" / "__pycache__").symlink_to(shared)


class Release(Tree):
    """A release, taken from git history."""

    def __init__(self, version, commit, work, records):
        super().__init__(work / version, records)
        self.version, self.commit = version, commit
        archive = subprocess.run(["git", "archive", commit], cwd=CHECKOUT, capture_output=True)
        if archive.returncode:
            sys.exit(
                f"{archive.stderr.decode(errors='replace')}Release {version} is commit {commit}, "
                "which this checkout lacks. In a shallow clone, run `git fetch --unshallow`; "
                "an unpacked archive has no history, so clone the repository instead."
            )
        subprocess.run(["tar", "-x", "-C", self.root], input=archive.stdout, check=True)
        self.share_compiled_code()

    def record(self, kind):
        """Return the folder of what this release does, running it unless that is on record."""
        circumstances = self.commit, sys.version, self._libraries(), sorted(_sources(kind).items())
        folder = self.records / f"{self.version}-{kind}-{_digest(circumstances)}"
        if not folder.exists():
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

    def contents(self, kind):
        """Return the bytes of each file of a record."""
        files = self.record(kind).rglob("*")
        return {path.name: path.read_bytes() for path in files if path.is_file()}

    def _libraries(self):
        """Return the installed version of each library that the release requires or can use."""
        project = tomllib.loads((self.root / "pyproject.toml").read_text("utf-8"))["project"]
        extras = project["optional-dependencies"].values()
        names = {re.match(r"[\w.-]+", text)[0] for text in chain(project["dependencies"], *extras)}
        return [(name, [d.version for d in distributions(name=name)]) for name in sorted(names)]


def releases(work, records):
    """Return the releases of releases.txt."""
    if absent := [name for name in ("pymc", "arch", "dask", "pytest") if not find_spec(name)]:
        sys.exit(f'The check needs {", ".join(absent)}; run `pip install ".[dev]"`.')
    lines = [line.split() for line in entries("releases.txt")]
    if not lines or any(len(line) != 2 for line in lines):
        sys.exit("releases.txt must list the releases, with a version and a commit on each line.")
    return [Release(version, commit, work, records) for version, commit in lines]


def working_copy(work, records):
    """Return a copy of the checkout as it is now, with whatever is not committed yet."""
    tree = Tree(work / "today", records)
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    for name in os.fsdecode(subprocess.check_output(listing, cwd=CHECKOUT)).split("\0"):
        if (CHECKOUT / name).is_file():
            (tree.root / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(CHECKOUT / name, tree.root / name)
    tree.share_compiled_code()
    return tree


def _sources(module):
    """Return the source of one of this folder's modules, and of those that it imports."""
    sources, waiting = {}, [module]
    while waiting:
        path = HERE / f"{waiting.pop()}.py"
        if path.exists() and path.stem not in sources:
            sources[path.stem] = path.read_text("utf-8")
            waiting += re.findall(r"^(?:from|import) (\w+)", sources[path.stem], re.M)
    return sources


def _digest(value):
    return hashlib.sha256(repr(value).encode()).hexdigest()[:12]
