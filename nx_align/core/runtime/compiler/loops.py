"""Compile a kernel with its helpers.

Left to itself, Numba optimises each function and turns it into machine code, and does
both again within each caller. Here that happens once, to the whole kernel.
"""

import gc
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from types import FunctionType
from typing import Any

import numba
from numba._dispatcher import compute_fingerprint
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.typing import templates
from numba.extending import lower_builtin

from ..warm_up import warm_up
from .cache import ForgivingCache
from .instructions import INSTRUCTIONS
from .views import type_of

__all__ = ["Native"]

# Dividing by zero needs no check in the loop. Without Numba's runtime a kernel cannot
# allocate, but it counts no references either: it compiles faster, and threads do not
# contend for the counters.
_OPTIONS = {
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "no_rewrites": True,  # they are for array expressions
    "_nrt": False,
}
# The function that unpacks Python's arguments is long, and not worth optimising.
_WRAPPER = "_ZN7cpython"


class Native:
    """The machine code of a kernel, for each kind of arguments."""

    def __init__(self, function: Any) -> None:
        twin = _translated(function)
        self.dispatcher = numba.njit(
            twin, nogil=True, pipeline_class=_Pipeline, **_OPTIONS
        )
        with suppress(RuntimeError, OSError):  # no folder is writable
            self.dispatcher._cache = ForgivingCache(twin)
        self._entries: dict[bytes, Callable[..., Any]] = {}

    def entry(self, arguments: tuple[Any, ...]) -> Callable[..., Any]:
        """Return the function for such `arguments`; load or compile it if it is new."""
        key = compute_fingerprint(arguments)
        if key not in self._entries:
            signature = tuple(map(type_of, arguments))
            with _without_garbage_collection():
                self._entries[key] = self.dispatcher.compile(signature)
        return self._entries[key]

    def is_cached(self, arguments: tuple[Any, ...]) -> bool:
        """Return whether the function for such `arguments` is on disk."""
        store, signature = self.dispatcher._cache, tuple(map(type_of, arguments))
        return isinstance(store, ForgivingCache) and store.holds(
            signature, cpu_target.target_context.codegen()
        )


def _translated(function: Any) -> Any:
    """Return a copy of `function` that calls only what Numba can compile."""
    names = {"max": max, "min": min} | function.__globals__
    for name in function.__code__.co_names:
        if hasattr(value := names.get(name), "is_inlined"):
            names[name] = _declared(value)
        elif inspect.isroutine(value):
            names[name] = INSTRUCTIONS.get((value.__module__, value.__name__), value)
    twin = FunctionType(function.__code__, names)
    twin.__qualname__ = function.__qualname__
    return twin


@cache
def _declared(helper: Any) -> Any:
    """Return a copy of a helper, for which Numba links LLVM code into the caller."""
    twin = _translated(getattr(helper, "__wrapped__", helper))
    twin.is_inlined = helper.is_inlined

    @cache
    def lowered(arguments: tuple[Any, ...]) -> Any:
        flags, target = compiler.Flags(), cpu_target.target_context
        cpu_target.options.parse_as_flags(flags, _OPTIONS | {"nopython": True})
        flags.no_compile = flags.no_cpython_wrapper = True
        flags.forceinline = helper.is_inlined
        library = _Unoptimised(target.codegen(), twin.__name__)
        return compiler.compile_extra(
            cpu_target.typing_context, target, twin, arguments, None, flags, {}, library
        )

    class Typing(templates.AbstractTemplate):
        key = twin

        def generic(self, arguments: Any, keywords: Any) -> Any:
            return lowered(tuple(arguments)).signature

    @lower_builtin(twin, numba.types.VarArg(numba.types.Any))
    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        result = lowered(signature.args)
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, signature, arguments)

    templates.infer_global(twin, numba.types.Function(Typing))
    return twin


class _OptimisedOnce(JITCodeLibrary):
    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if function.name.startswith(_WRAPPER):
                function.attributes.update(("noinline", "optnone"))
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self.codegen._data_layout

    def _optimize_final_module(self) -> None:
        passes = self.codegen._module_pass_manager()
        passes, *builder = passes if isinstance(passes, tuple) else [passes]  # < 0.62
        passes.run(self._final_module, *builder)


class _Unoptimised(_OptimisedOnce):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Pipeline(compiler.Compiler):
    def __init__(self, typing: Any, target: Any, library: Any, *rest: Any) -> None:
        library = _OptimisedOnce(target.codegen(), "kernel")
        library.enable_object_caching()
        super().__init__(typing, target, library, *rest)

    def compile_extra(self, function: Any) -> Any:
        with warm_up.compiling():
            return super().compile_extra(function)


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Numba makes millions of objects, and searching them takes a tenth of its time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
