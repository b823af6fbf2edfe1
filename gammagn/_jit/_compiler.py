"""Numba's side of a kernel. Numba's private names are used here and nowhere else."""

import logging
import pickle
from contextlib import suppress
from types import SimpleNamespace
from typing import Any

import numba
from numba.core import caching, serialize
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompileResult
from numba.core.runtime import rtsys

from . import _cache, _instructions
from ._tracer import mapping, summing

__all__ = ["entry", "instruction", "mapping", "part", "summing"]

# Every flag is spelled out: Numba lets a callee inherit the ones it leaves unset.
_STRICT = {"error_model": "numpy", "fastmath": False, "no_cfunc_wrapper": True}
# Two short cuts lean on internals, so a later Numba than we know goes its own, slower way.
_IS_KNOWN = numba.version_info.short <= (0, 68)


def entry(function: Any, name: str) -> Any:
    """Return the compiled function that Python calls. It is kept on disk with all its callees."""
    dispatcher = numba.njit(function, nogil=True, _nrt=True, **_STRICT)
    dispatcher._cache = _Cache(name)
    return dispatcher


def part(function: Any, inline: bool) -> Any:
    """Return the compiled function that other compiled functions call."""
    # Counting references is atomic, and would be a third of a fit. Only an array's maker needs to.
    allocates = not {"empty", "zeros", "full"}.isdisjoint(function.__code__.co_names)
    options = {"forceinline": inline, "_nrt": allocates, "no_cpython_wrapper": True}
    pipeline = _PartCompiler if _IS_KNOWN else Compiler
    return numba.njit(function, pipeline_class=pipeline, **options, **_STRICT)


def instruction(name: str) -> Any:
    """Return a machine operation by its name."""
    return getattr(_instructions, name)


class _PartLibrary(JITCodeLibrary):
    """Keeps a part as LLVM's text, to be optimised and turned into machine code with its entry.

    Numba would do both for every part, with all of its callees, and so for the innermost a dozen
    times over.
    """

    codegen = SimpleNamespace(set_env=lambda name, environment: None)  # There is no code to set.

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _PartCompiler(Compiler):
    def define_pipelines(self) -> Any:
        name = self.state.func_id.func_qualname
        self.state.library = _PartLibrary(self.state.targetctx.codegen(), name)
        return super().define_pipelines()


class _Cache(caching.NullCache):
    def __init__(self, name: str) -> None:
        self._name = name

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        if stored := _cache.read(*self._key(sig, target_context.codegen())):
            if _IS_KNOWN:  # Machine code needs the allocator, but not what compiles new code.
                rtsys.initialize(target_context)
            else:
                target_context.refresh()
            with suppress(Exception):  # It is whole, but another library may have changed.
                return CompileResult._rebuild(target_context, *pickle.loads(stored))
        logging.getLogger("gammagn.compiler").info("compiling %s", self._name)
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if not cres.library.has_dynamic_globals:
            _cache.write(*self._key(sig, cres.codegen), serialize.dumps(cres._reduce()))

    def _key(self, sig: Any, codegen: Any) -> tuple[str, str, str]:
        return self._name, numba.__version__, f"{sig} {codegen.magic_tuple()}"
