"""Compiled kernels on disk. Whatever goes wrong here costs a compilation, never a call.

Numba's own cache would not do. It misses a change to a callee in another file, trusts what it
reads, passes over a folder that is filled but read-only, and cannot be asked without importing it.
"""

import hashlib
import os
import sys
import uuid
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, reduce
from importlib.resources import files
from importlib.resources.abc import Traversable
from operator import truediv
from pathlib import Path

_KERNELS = Path(__file__).parent.parent / "_kernels"
_PYTHON = sys.implementation.cache_tag
_CHECKSUM = hashlib.sha256().digest_size


def _sources(folder: Traversable) -> Iterator[bytes]:
    for file in sorted(folder.iterdir(), key=lambda file: file.name):
        if file.name.endswith((".py", ".pyc")):
            yield file.read_bytes()
        elif file.is_dir() and file.name != "__pycache__":
            yield from _sources(file)


def _folder(package: str) -> Traversable:
    """Find a package's files without importing it, since it may be waiting for this module."""
    top, *inner = package.split(".")
    return reduce(truediv, inner, files(top))


@cache
def fingerprint(*packages: str) -> str:
    """Identify the packages' source or, where there is none to read, the frozen application."""
    source = b""
    with suppress(OSError, ValueError):
        source = b"".join(part for name in packages for part in _sources(_folder(name)))
    if not source and getattr(sys, "frozen", False):
        with suppress(OSError):
            program = os.stat(sys.executable)
            source = f"{program.st_size} {program.st_mtime_ns}".encode()
    return hashlib.sha256(source or uuid.uuid4().bytes).hexdigest()[:12]


_SOURCE = fingerprint("gammagn._jit", "gammagn._kernels")
unsaved: set[str] = set()  # The kernels that no folder would take


def folders() -> list[Path]:
    """Return the folders that are read, in the order in which writing is tried."""
    frozen = getattr(sys, "frozen", False)
    home = os.path.abspath(sys.executable if frozen else _KERNELS)
    # Numba's name for this folder, so that what earlier releases left there is cleared too.
    own = f"_kernels_{hashlib.sha1(os.fsencode(home), usedforsecurity=False).hexdigest()}"
    configured = getattr(sys.modules.get("numba.core.config"), "CACHE_DIR", "")
    if chosen := os.environ.get("NUMBA_CACHE_DIR") or configured:
        found = [Path(chosen, own)]
    else:
        found = [_KERNELS / "__pycache__"] if _KERNELS.is_dir() and not frozen else []
        with suppress(OSError, RuntimeError, KeyError):  # A container's user may have no home.
            from platformdirs import user_cache_path

            found.append(user_cache_path("numba", appauthor=False) / own)
    return found


def stored(folder: Path) -> set[str]:
    """Return the names of the kernels that have some compiled form in this folder."""
    ours = f".{_PYTHON}.{_SOURCE}."
    return {file.partition(ours)[0] for file in _listing(folder) if ours in file}


def read(name: str, compiler: str, variant: str) -> bytes | None:
    """Return what `write` stored, if it is there and whole."""
    for folder in folders():
        with suppress(OSError):
            content = (folder / _file_name(name, compiler, variant)).read_bytes()
            if hashlib.sha256(content[_CHECKSUM:]).digest() == content[:_CHECKSUM]:
                return content[_CHECKSUM:]
    return None


def write(name: str, compiler: str, variant: str, payload: bytes) -> None:
    """Store one variant of a kernel in the first folder that takes it."""
    for folder in folders():
        path = folder / _file_name(name, compiler, variant)
        draft = path.with_suffix(f".{uuid.uuid4().hex[:8]}.nbc")
        try:
            folder.mkdir(parents=True, exist_ok=True)
            _clear(folder, compiler)
            draft.write_bytes(hashlib.sha256(payload).digest() + payload)
            draft.replace(path)
        except OSError:
            with suppress(OSError):
                draft.unlink()
        else:
            return
    unsaved.add(name)


def _file_name(name: str, compiler: str, variant: str) -> str:
    key = hashlib.sha256(variant.encode()).hexdigest()[:12]
    return f"{name}.{_PYTHON}.{_SOURCE}.{compiler}.{key}.nbc"


def _clear(folder: Path, compiler: str) -> None:
    """Delete what this Python compiled from other source, or with another Numba."""
    ours = f".{_PYTHON}.", f".py{sys.version_info.major}{sys.version_info.minor}."
    for file in _listing(folder):
        stale = any(tag in file for tag in ours) and f".{_SOURCE}.{compiler}." not in file
        if stale and file.endswith((".nbc", ".nbi")):
            with suppress(OSError):
                (folder / file).unlink()


def _listing(folder: Path) -> list[str]:
    try:
        return os.listdir(folder)
    except OSError:
        return []
