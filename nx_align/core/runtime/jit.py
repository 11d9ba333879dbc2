"""The one way in which this package runs a loop that NumPy cannot.

A kernel is plain Python on memoryviews. It is interpreted while that is quicker than
compiling or loading it, and gives the same bits either way.
"""

import os
from collections.abc import Callable
from contextvars import ContextVar
from functools import update_wrapper
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar, cast

import numpy as np

from .caching import cached_property
from .warm_up import warm_up

if TYPE_CHECKING:
    from .compiler import Native

__all__ = ["helper", "kernel", "lazy_kernel", "subroutine"]

Function = TypeVar("Function", bound=Callable[..., Any])
Arguments = tuple[Any, ...]

# A call with more numbers in its arrays is not interpreted.
MOST_ITEMS = 40_000

_IS_DISABLED = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")
_is_interpreting = ContextVar("nx_align_is_interpreting", default=False)


def kernel(function: Function) -> Function:
    """Make `function` a kernel: once compiled, it is cached and releases the GIL.

    It must neither allocate nor return arrays: its caller passes them in.
    """
    return cast(Function, Kernel(function))


def lazy_kernel(function: Function) -> Function:
    """Make a kernel that is not compiled just because others are.

    This is for searches that are slow to compile, and mostly end at once.
    """
    return cast(Function, Kernel(function, is_lazy=True))


def helper(function: Function) -> Function:
    """Let kernels call `function`, which is compiled into them."""
    vars(function)["is_inlined"] = True
    return function


def subroutine(function: Function) -> Function:
    """Let kernels call `function`, which is too long to inline."""
    vars(function)["is_inlined"] = False
    return function


class Kernel:
    """A function that is interpreted until it `is_native`."""

    __wrapped__: Callable[..., Any]
    is_inlined = False  # where another kernel calls it
    # What is interpreted before a compilation is compiled with it, to pause only once.
    _waiting: ClassVar[dict["Kernel", Arguments]] = {}
    _is_loading_quick: ClassVar = False

    def __init__(self, function: Callable[..., Any], is_lazy: bool = False) -> None:
        update_wrapper(self, function)
        self.is_native, self._is_lazy, self._is_uncached = False, is_lazy, False

    def __call__(self, *arguments: Any) -> Any:
        """Run the kernel in the form that is due."""
        if _is_interpreting.get():  # the caller is another kernel
            return self.__wrapped__(*arguments)
        if not self.is_native:
            if _IS_DISABLED:  # this is no warming up, so timeouts count it
                return self.interpreted(*arguments)
            if not warm_up.may_interpret(self._is_lazy) or _is_large(arguments):
                self._make_all_native(arguments)
            elif warm_up.is_hot(self) or self._is_better_loaded(arguments):
                self._make_native(arguments)
            else:
                self._waiting[self] = arguments
                with warm_up.interpreting(self):
                    return self.interpreted(*arguments)
        return self.native.entry(arguments)(*arguments)

    def interpreted(self, *arguments: Any) -> Any:
        """Run the kernel as plain Python."""
        token = _is_interpreting.set(True)
        try:
            return self.__wrapped__(*map(_viewed, arguments))
        finally:
            _is_interpreting.reset(token)

    @cached_property
    def native(self) -> "Native":
        """The compiled form."""
        from .compiler import Native

        return Native(self.__wrapped__)

    def _is_better_loaded(self, arguments: Arguments) -> bool:
        may_load = self._is_loading_quick or warm_up.is_loading_due
        if may_load and not self._is_uncached:
            hopeless = not _may_be_cached(self.__wrapped__)
            self._is_uncached = hopeless or not self.native.is_cached(arguments)
        return may_load and not self._is_uncached

    def _make_native(self, arguments: Arguments) -> None:
        with warm_up.loading():
            self.native.entry(arguments)
        self.is_native = Kernel._is_loading_quick = True
        self._waiting.pop(self, None)
        warm_up.settle(self)

    def _make_all_native(self, arguments: Arguments) -> None:
        """Load this kernel or, if that takes a pause, compile the others with it."""
        self._make_native(arguments)
        if warm_up.has_compiled:
            warm_up.is_large = True
            for other, given in self._waiting.copy().items():
                if warm_up.is_in_a_loop or not other._is_lazy:
                    other._make_native(given)


def _may_be_cached(function: Callable[..., Any]) -> bool:
    """Look where Numba would, without the time that it takes to import it."""
    source = Path(function.__code__.co_filename)
    index = f"{source.stem}.{function.__name__}-*.nbi"
    if folder := os.environ.get("NUMBA_CACHE_DIR"):
        return any(Path(folder).glob(f"{source.parent.name}_*/{index}"))
    is_beside = os.access(source.parent, os.W_OK)  # else it is in the user's own folder
    return not is_beside or any(source.parent.glob(f"__pycache__/{index}"))


def _is_large(arguments: Arguments) -> bool:
    return _items(arguments) > MOST_ITEMS


def _items(value: Any) -> int:
    if isinstance(value, tuple):
        return sum(map(_items, value))
    return value.size if isinstance(value, np.ndarray) else 0


def _viewed(value: Any) -> Any:
    """Return an argument in Python's own types."""
    if isinstance(value, np.ndarray):
        return memoryview(value.view(value.dtype.type))
    if isinstance(value, tuple):
        return value._make(map(_viewed, value))  # type: ignore[attr-defined]
    return value.item() if isinstance(value, np.generic) else value
