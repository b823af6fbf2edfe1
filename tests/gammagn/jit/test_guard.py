"""Ctrl-C and `fork` during a compilation leave the library usable."""

import gc
import os
import signal
import subprocess
import sys

import pytest

from gammagn._jit._guard import undisturbed

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals and fork")

SCRIPT = """
import logging, os, signal, sys, threading, time, warnings
import numpy as np
from gammagn._jit import _kernel

def first(x):
    return x[0]

def call():
    kernel = _kernel.Kernel(first)
    kernel.compile()
    assert kernel(np.ones(1)) == 1 and kernel.run.signatures

def press(event, details):
    if event == "import" and details[0] == "numba.core.dispatcher":
        signal.raise_signal(signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(press)
try:
    call()
except KeyboardInterrupt:
    print("interrupted")
call()

from numba.core import event

class Slow(event.Listener):
    def on_start(self, _):
        if not compiling.is_set():
            compiling.set()
            time.sleep(0.2)

    def on_end(self, _):
        pass

def users_own():
    sys.modules["numba"].njit(lambda: 1)()

warnings.filterwarnings("ignore", ".*multi-threaded")
event.register("numba:compile", Slow())
os.environ["NUMBA_CACHE_DIR"] = os.devnull
for job in (call, users_own):
    compiling = threading.Event()
    threading.Thread(target=job).start()
    compiling.wait()
    if not os.fork():
        signal.alarm(60)
        call()
        os._exit(0)
    print(os.wait()[1])
"""


def test_ctrl_c_while_numba_is_imported_and_forks_while_threads_compile(tmp_path):
    variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT], env=variables, capture_output=True, text=True, timeout=300
    )
    assert (done.stdout.split(), done.stderr) == (["interrupted", "0", "0"], "")


def test_a_signal_is_postponed_once_and_its_handler_is_restored():
    received = []

    def handler(number, frame):
        received.append(number)

    before = signal.signal(signal.SIGUSR1, handler)
    try:
        with undisturbed():
            signal.raise_signal(signal.SIGUSR1)
            assert not received
            signal.raise_signal(signal.SIGUSR1)
            assert len(received) == 1
        assert len(received) == 2
        with undisturbed():
            pass
        assert signal.getsignal(signal.SIGUSR1) is handler
        assert gc.isenabled()
    finally:
        signal.signal(signal.SIGUSR1, before)
