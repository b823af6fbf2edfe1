"""The examples of the release's README and manual still run."""

import re
import shlex
from contextlib import chdir
from pathlib import Path

import figures
from program import attempt, root, run


def record(folder):
    pages = [root() / "README.md", *sorted((root() / "docs").rglob("*.md"))]
    blocks = re.compile(r"^```(python|sh)\n(.*?)^```", re.M | re.S)
    found = {str(p.relative_to(root())): blocks.findall(p.read_text("utf-8")) for p in pages}
    figures.save(folder / "examples.json", found)


def check(folder):
    for page, blocks in figures.load(folder / "examples.json").items():
        # A page's examples share their variables and their files.
        namespace = {"__name__": "example"}
        Path(page).mkdir(parents=True)
        with chdir(page):
            for number, (language, code) in enumerate(blocks, 1):
                name = f"{page}, example {number},"
                if language == "python":
                    yield name, attempt(exec, code, namespace)
                else:
                    for command in re.findall(r"(?:^|&& )gammagn (.*)", code, re.M):
                        yield name, attempt(_run, command)


def _run(command):
    run(*shlex.split(command, comments=True))
