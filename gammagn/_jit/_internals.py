"""Our cache, and shortcuts that compile faster. Only this module imports Numba's private names."""

import logging
import pickle
from collections.abc import Callable
from contextlib import suppress
from copy import copy
from functools import cache
from types import SimpleNamespace
from typing import Any

import numba
from numba.core import caching, serialize
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompileResult
from numba.core.runtime import rtsys

from . import _cache

# Two shortcuts could crash rather than raise if Numba changed, so they stop at the newest tested.
_IS_TESTED = numba.version_info.short <= (0, 68)


def entry_point(function: Callable[..., Any], name: str, **options: Any) -> Any:
    """Return the compiled function that Python calls. It is kept on disk with all its callees."""
    dispatcher: Any = numba.njit(function, _nrt=True, no_cfunc_wrapper=True, **options)
    dispatcher._cache = _Cache(name)
    return dispatcher


def callee(function: Callable[..., Any], **options: Any) -> Any:
    """Return the compiled function that other compiled functions call."""
    # Reference counting would take a third of a fit's time. Only code that allocates needs it.
    options["_nrt"] = not {"empty", "zeros", "full"}.isdisjoint(function.__code__.co_names)
    options |= {"pipeline_class": _CalleeCompiler, "no_rewrites": True} if _IS_TESTED else {}
    return numba.njit(function, no_cpython_wrapper=True, no_cfunc_wrapper=True, **options)


class _CalleeLibrary(JITCodeLibrary):
    """Keeps a callee as LLVM code, to be optimized and assembled only with its entry point.

    Numba would do both for every function together with all its callees, and so would process the
    innermost ones a dozen times.
    """

    codegen = SimpleNamespace(set_env=lambda name, environment: None)  # There is no code to set.

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _CalleeCompiler(Compiler):
    def define_pipelines(self) -> Any:
        state, (pipeline,) = self.state, super().define_pipelines()
        state.library = _CalleeLibrary(state.targetctx.codegen(), state.func_id.func_qualname)
        if not state.flags.nrt:  # There are no variables to free, and no closures to inline.
            needless = "ir_legalization", "inline_closure_likes"
            pipeline.passes = [step for step in pipeline.passes if step[0].name() not in needless]
        # Type inference would resolve each call again in every round, so it is given a memory.
        resolve, state.typingctx = state.typingctx.resolve_function_type, copy(state.typingctx)
        once = cache(lambda function, *args, **kws: resolve(function, args, kws))
        state.typingctx.resolve_function_type = lambda f, args, kws: once(f, *args, **dict(kws))
        return [pipeline]


class _Cache(caching.NullCache):
    def __init__(self, name: str) -> None:
        self._name = name

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        if stored := _cache.read(*self._key(sig, target_context.codegen())):
            if _IS_TESTED:  # Loaded code needs the allocator, but not the compiler's slow set-up.
                rtsys.initialize(target_context)
            else:
                target_context.refresh()
            with suppress(Exception):  # The file is intact, but another library may have changed.
                return CompileResult._rebuild(target_context, *pickle.loads(stored))
        logging.getLogger("gammagn.compiler").info("compiling %s", self._name)
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if not cres.library.has_dynamic_globals:
            _cache.write(*self._key(sig, cres.codegen), serialize.dumps(cres._reduce()))

    def _key(self, sig: Any, codegen: Any) -> tuple[str, str, str]:
        return self._name, numba.__version__, f"{sig} {codegen.magic_tuple()}"
