"""The tree that this process runs, as its users meet it: two packages and a command."""

import io
import pkgutil
import tomllib
from contextlib import redirect_stderr, redirect_stdout
from importlib.util import find_spec
from pathlib import Path
from unittest.mock import patch

PACKAGES = ("gammagn", "fitting")


def root():
    """Return the folder that holds the packages."""
    return Path(find_spec("gammagn").origin).parents[1]


def run(*arguments):
    """Run the `gammagn` command that pyproject.toml declares, and return its standard output."""
    project = tomllib.loads((root() / "pyproject.toml").read_text("utf-8"))["project"]
    main = pkgutil.resolve_name(project["scripts"]["gammagn"])
    out, errors = io.TextIOWrapper(io.BytesIO(), "utf-8"), io.StringIO()
    with redirect_stdout(out), redirect_stderr(errors), patch("sys.argv", ["gammagn", *arguments]):
        try:
            status = main()
        except SystemExit as stop:
            status = stop.code
    if status:
        raise RuntimeError(f"exit status {status}: {errors.getvalue().strip()}")
    out.flush()
    return out.buffer.getvalue().decode()


def attempt(find_faults, *arguments):
    """Return the faults that a function finds, of which raising an exception is one."""
    try:
        return list(find_faults(*arguments) or ())
    except Exception as error:
        return [f"raises {type(error).__name__}: {' '.join(str(error).split())}"]
