"""Keep signals and `fork` from cutting a compilation short.

An import of Numba that Ctrl-C interrupts leaves it half loaded for the rest of the process. A child
that is forked while another thread compiles inherits locks that no thread will ever release.
"""

import gc
import logging  # noqa: F401  Hooks run last to first before a fork, and ours must precede its own.
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from typing import Any

_LOCK = threading.RLock()
_held_for_fork = ExitStack()


@contextmanager
def undisturbed() -> Iterator[None]:
    """Make forks wait for the block, and the first signal of each kind too, but not a second."""
    handlers: dict[int, Any] = {n: signal.getsignal(n) for n in signal.valid_signals()}

    def postpone(number: int, frame: Any) -> None:
        signal.signal(number, handlers[number])
        postponed.callback(handlers[number], number, None)

    with ExitStack() as postponed, ExitStack() as restored:
        with suppress(ValueError):  # Only the main thread handles signals.
            for number in filter(lambda number: callable(handlers[number]), handlers):
                restored.callback(signal.signal, number, signal.signal(number, postpone))
        restored.enter_context(_LOCK)
        if gc.isenabled():  # Collections would take a tenth of the compiler's time.
            gc.disable()
            restored.callback(gc.enable)
        yield


def _wait_for_compilers() -> None:
    """Take our lock, and Numba's, which is also held while the user's own code compiles."""
    numbas = sys.modules.get("numba.core.compiler_lock")
    _held_for_fork.enter_context(_LOCK)
    _held_for_fork.enter_context(getattr(numbas, "global_compiler_lock", nullcontext()))


def _release() -> None:
    _held_for_fork.pop_all().close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_wait_for_compilers, after_in_parent=_release, after_in_child=_release
    )
