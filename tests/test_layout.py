"""Imports run one way, as the contracts in pyproject.toml say."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
LINT = "from importlinter.cli import lint_imports; raise SystemExit(lint_imports(no_cache=True))"


def lint(folder):
    return subprocess.run([sys.executable, "-c", LINT], cwd=folder, capture_output=True)


def test_imports_follow_the_layers():
    done = lint(ROOT)
    assert done.returncode == 0, done.stdout.decode()


@pytest.mark.parametrize(
    ("file", "imported"),
    [
        ("gammagn/_shape.py", "fitting._resources"),
        ("fitting/_yahoo/_cache.py", "fitting._series._record"),
        ("fitting/_risk/_model.py", "gammagn._estimation._sample"),
        ("fitting/_risk/_rolling.py", "fitting._risk._equation"),
        ("fitting/_inference/_plots.py", "fitting._inference._results"),
    ],
)
def test_a_wrong_import_is_caught_even_if_only_for_types(tmp_path, file, imported):
    for package in ("gammagn", "fitting"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=lambda *_: ["__pycache__"])
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    with open(tmp_path / file, "a", encoding="utf-8") as source:
        source.write(
            f"from typing import TYPE_CHECKING\nif TYPE_CHECKING:\n    import {imported}\n"
        )
    done = lint(tmp_path)
    assert done.returncode == 1
    assert b"BROKEN" in done.stdout
