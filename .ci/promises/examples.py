"""The examples of the release's README and manual still run, its reference included."""

import ast
import doctest
import re
import shlex
from contextlib import chdir
from pathlib import Path

import figures
from program import PACKAGES, attempt, root, run


def record(folder):
    pages = [root() / "README.md", *sorted((root() / "docs").rglob("*.md"))]
    blocks = re.compile(r"^```(python|sh)\n(.*?)^```", re.M | re.S)
    found = {str(p.relative_to(root())): blocks.findall(p.read_text("utf-8")) for p in pages}
    figures.save(folder / "examples.json", found | dict(_docstrings()))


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


def _docstrings():
    """Yield, as pages, the docstring examples that import all they need by public names."""
    for path in sorted(p for package in PACKAGES for p in (root() / package).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
                lines = doctest.DocTestParser().get_examples(ast.get_docstring(node) or "")
                code = "".join(line.source for line in lines if not line.exc_msg)
                if re.search(rf"^(from|import) ({'|'.join(PACKAGES)})(?!\S*\._)", code, re.M):
                    page = f"{path.relative_to(root())} line {getattr(node, 'lineno', 1)}"
                    yield page, [("python", code)]


def _run(command):
    run(*shlex.split(command, comments=True))
