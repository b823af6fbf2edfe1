"""A command names no option that it lacks, and no Python call where it has a flag."""

import ast
import re
from pathlib import Path

import pytest
import typer

from fitting._cli._commands import app
from fitting._cli._words import BY_COMMAND

ROOT = Path(__file__).parents[3]
COMMANDS = typer.main.get_command(app).commands
# The commands that can show a message of each part of the source. Any other part serves both
# `fit` and `risk`, so a new one is checked until it is listed here.
SHOWN_BY = {
    "fitting/_arguments.py": ["fit", "sample"],
    "fitting/_inference": ["fit"],
    "fitting/_paper": ["study"],
    "fitting/_regression": [],
    "fitting/_risk": ["risk"],
    "gammagn/_estimation": ["fit"],
    "gammagn/_multivariate": ["fit"],
}
PYTHON = re.compile(r"\w=|\w\(|\w\.[a-z]|[a-z]_[a-z]")


def spellings(node):
    """Yield each text that an expression can be, with `{}` for what is filled in at run time."""
    if isinstance(node, ast.IfExp):
        yield from spellings(node.body)
        yield from spellings(node.orelse)
    elif isinstance(node, ast.JoinedStr):
        yield "".join(
            part.value if isinstance(part, ast.Constant) else "{}" for part in node.values
        )
    elif not isinstance(node, ast.Name):  # `Term(name)` repeats a term that is spelled out nearby.
        yield node.value


def terms_shown_by(command):
    for path in (*ROOT.glob("gammagn/**/*.py"), *ROOT.glob("fitting/**/*.py")):
        name, source = path.relative_to(ROOT).as_posix(), path.read_text("utf-8")
        shown_by = (commands for part, commands in SHOWN_BY.items() if name.startswith(part))
        if "Term(" in source and command in next(shown_by, ["fit", "risk"]):
            for node in ast.walk(ast.parse(source)):
                if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Term":
                    yield from ((name, text) for text in spellings(node.args[0]))


def flags_of(command):
    return {flag for each in COMMANDS[command].params for flag in each.opts + each.secondary_opts}


@pytest.mark.parametrize("command", BY_COMMAND)
def test_every_term_in_the_source_has_the_commands_words(command):
    terms = list(terms_shown_by(command))
    assert terms
    assert [(name, text) for name, text in terms if BY_COMMAND[command].get(text) is None] == []


@pytest.mark.parametrize("command", BY_COMMAND)
def test_the_words_name_the_commands_own_flags(command):
    flags = flags_of(command)
    for term, words in BY_COMMAND[command].items():
        assert set(re.findall(r"--[a-z-]+", words)) <= flags, term
        if (flag := "--" + term.partition("=")[0].replace("_", "-")) in flags:
            assert flag in words or (term, words) == ("dayfirst=False", "--monthfirst")
        assert "Python" in words or not PYTHON.search(words), term


def test_the_commands_own_messages_name_only_flags_that_exist():
    flags = {"--help", "--version"}.union(*map(flags_of, COMMANDS))
    for path in ROOT.glob("fitting/_cli/*.py"):
        assert set(re.findall(r"--[a-z][a-z-]*", path.read_text("utf-8"))) <= flags, path.name
