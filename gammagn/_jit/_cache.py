"""Compiled kernels on disk. Whatever goes wrong here costs a compilation, never a call.

Numba's own cache misses a change to a callee in another file, trusts what it reads, passes over a
folder that is filled but read-only, and cannot be consulted without importing Numba.

A kernel may use this package, the shared `_kernels` beside it, and the package that holds it. Its
files are named by a hash of the source of those three.
"""

import hashlib
import os
import stat
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, reduce
from importlib.resources import files
from importlib.resources.abc import Traversable
from operator import truediv
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

_KERNELS = Path(__file__).parent.parent / "_kernels"
_PYTHON = sys.implementation.cache_tag
_CHECKSUM = hashlib.sha256().digest_size


def _sources(folder: Traversable) -> Iterator[bytes]:
    for file in sorted(folder.iterdir(), key=lambda file: file.name):
        if file.name.endswith((".py", ".pyc")):
            yield file.read_bytes()
        elif file.is_dir() and file.name != "__pycache__":
            yield from _sources(file)


@cache
def _fingerprint(package: str) -> str:
    """Identify a package's source or, where there is none to read, the frozen application."""
    top, *inner = package.split(".")  # Importing the package itself could be circular.
    source = b""
    with suppress(OSError, ValueError, ImportError):
        source = b"".join(_sources(reduce(truediv, inner, files(top))))
    if not source and getattr(sys, "frozen", False):
        with suppress(OSError):
            program = os.stat(sys.executable)
            source = f"{program.st_size} {program.st_mtime_ns}".encode()
    return hashlib.sha256(source or uuid.uuid4().bytes).hexdigest()[:10]


_SOURCE = _fingerprint("gammagn._jit") + _fingerprint("gammagn._kernels")
unsaved: set[str] = set()  # The kernels that no folder would take


def name_of(function: Callable[..., Any]) -> str:
    """Return the name under which a kernel is stored, which changes with its package's source."""
    package, _, module = function.__module__.rpartition(".")
    root = "".join(package.partition("._kernels")[:2])
    return f"{package}.{module}.{function.__name__}-{_fingerprint(root)}"


def folders() -> list[Path]:
    """Return the folders that are read, in the order in which writing is tried."""
    frozen = getattr(sys, "frozen", False)
    home = os.path.abspath(sys.executable if frozen else _KERNELS)
    # Numba's name for this folder, so that what earlier releases left there is cleared too.
    own = f"_kernels_{hashlib.sha1(os.fsencode(home), usedforsecurity=False).hexdigest()}"
    configured = getattr(sys.modules.get("numba.core.config"), "CACHE_DIR", "")
    if chosen := os.environ.get("NUMBA_CACHE_DIR") or configured:
        return [Path(chosen, own)]
    found = [_KERNELS / "__pycache__"] if _KERNELS.is_dir() and not frozen else []
    with suppress(OSError, RuntimeError, KeyError):  # A container's user may have no home.
        found.append(user_cache_path("numba", appauthor=False) / own)
    return found


def _check_private(folder: Path, *files: os.stat_result) -> None:
    """Raise OSError if a stranger could have written here, because unpickling runs any code.

    Root and the owner of our source can run code in this process anyway. A parent with the sticky
    bit, such as /tmp, does not let others replace the folder. Windows shows neither in `stat`.
    """
    if os.name == "posix":
        owners = {0, os.geteuid(), *([_KERNELS.stat().st_uid] if _KERNELS.is_dir() else [])}
        if folder.parent.stat().st_mode & (stat.S_IWOTH | stat.S_ISVTX) == stat.S_IWOTH or any(
            status.st_mode & stat.S_IWOTH or status.st_uid not in owners
            for status in (folder.stat(), *files)
        ):
            raise PermissionError(f"other users may write to {folder}")


def stored(folder: Path) -> set[str]:
    """Return the names of the kernels that have some compiled form in this folder."""
    ours = f".{_PYTHON}.{_SOURCE}."
    with suppress(OSError):
        _check_private(folder)
        return {file.partition(ours)[0] for file in os.listdir(folder) if ours in file}
    return set()


def read(name: str, compiler: str, variant: str) -> bytes | None:
    """Return what `write` stored, if it is there and intact."""
    for folder in folders():
        with suppress(OSError), open(folder / _file_name(name, compiler, variant), "rb") as file:
            _check_private(folder, os.fstat(file.fileno()))
            checksum, payload = file.read(_CHECKSUM), file.read()
            if hashlib.sha256(payload).digest() == checksum:
                return payload
    return None


def write(name: str, compiler: str, variant: str, payload: bytes) -> None:
    """Store one variant of a kernel in the first folder that takes it."""
    for folder in folders():
        path = folder / _file_name(name, compiler, variant)
        draft = path.with_suffix(f".{uuid.uuid4().hex[:8]}.nbc")
        try:
            folder.parent.mkdir(0o775, parents=True, exist_ok=True)
            folder.mkdir(0o775, exist_ok=True)
            _check_private(folder)
            _clear_stale(folder, name, compiler)
            draft.touch(0o664)
            draft.write_bytes(hashlib.sha256(payload).digest() + payload)
            draft.replace(path)
            return
        except OSError:
            with suppress(OSError):
                draft.unlink()
    unsaved.add(name)


def _file_name(name: str, compiler: str, variant: str) -> str:
    key = hashlib.sha256(variant.encode()).hexdigest()[:12]
    return f"{name}.{_PYTHON}.{_SOURCE}.{compiler}.{key}.nbc"


def _clear_stale(folder: Path, name: str, compiler: str) -> None:
    """Delete what this Python compiled from other source, or with another Numba."""
    ours = f".{_PYTHON}.", f".py{sys.version_info.major}{sys.version_info.minor}."
    for file in os.listdir(folder):
        superseded = file.startswith(name.rpartition("-")[0] + "-") and not file.startswith(name)
        stale = superseded or f".{_SOURCE}.{compiler}." not in file
        if stale and any(tag in file for tag in ours) and file.endswith((".nbc", ".nbi")):
            with suppress(OSError):
                (folder / file).unlink()
