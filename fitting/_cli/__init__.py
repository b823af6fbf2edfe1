"""The `gammagn` command. It only presents what the library computes.

`_commands` declares the commands and their options. The work of each is in the file of its name.
"""

import atexit
import gc
import sys
import warnings
from collections.abc import Sequence

from ._commands import app
from ._output import announcing_compilation, complain, drop_standard_output
from ._parsing import join_limits
from ._words import BY_COMMAND

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit: 0 on success, 1 if any work failed, 2 for a misused option."""
    if arguments is None:  # The process runs nothing but this command.
        # Imports and the compiler create nearly a million long-lived objects. Scanning them for
        # garbage again and again, and once more at exit, would add a tenth to the run time.
        gc.set_threshold(1_000_000)
        atexit.register(gc.freeze)
    arguments = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # A series' name need not fit the terminal's encoding.
            stream.reconfigure(errors="backslashreplace")

    def report(kind: str, message: object) -> None:
        from gammagn._problem import worded  # `--help` should not wait for the library to load.

        complain(kind, worded(message, BY_COMMAND.get(arguments[0], {})))

    try:
        with warnings.catch_warnings(), announcing_compilation(arguments[0] != "compile"):
            warnings.showwarning = lambda message, *_, **__: report("warning", message)
            status = app(join_limits(arguments), prog_name="gammagn", standalone_mode=False) or 0
        sys.stdout.flush()
    except BrokenPipeError:
        drop_standard_output()
        status = 0
    except (ValueError, TypeError, OSError, MemoryError) as error:
        report("error", error if str(error) else "out of memory; use less data")
        status = 1
    except Exception as error:
        # Typer's usage errors are Click's or its own copies of them, depending on its version.
        if not hasattr(error, "format_message"):
            raise
        complain("error", f"{error.format_message()} See --help.")
        status = 2
    sys.exit(status)
