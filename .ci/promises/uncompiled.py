"""Run a job as the first of its process, if it needs no compiler."""

import json
import os
from functools import cache

import numba
from numba.core import event


class _LeaveOnCompiling(event.Listener):
    def on_start(self, event):
        os._exit(0)

    def on_end(self, event):
        pass


@cache
def _start_numba():
    """Spare each child Numba's own start-up, which precedes its first event."""
    numba.njit(lambda: 0)()


def outcome(job, *arguments):
    """Return the JSON result of a job run in a forked child, or None if it began to compile."""
    _start_numba()
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            event.register("numba:compile", _LeaveOnCompiling())
            with open(writing, "w") as pipe:
                json.dump(job(*arguments), pipe)
            os._exit(0)
        finally:
            os._exit(1)
    os.close(writing)
    with open(reading) as pipe:
        text = pipe.read()
    if status := os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]):
        raise ChildProcessError(f"the child for {arguments} ended with status {status}")
    return json.loads(text) if text else None
