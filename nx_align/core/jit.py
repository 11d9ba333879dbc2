"""The one way in which this package compiles a loop."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import event

__all__ = ["helper", "kernel"]

Function = TypeVar("Function", bound=Callable[..., Any])

# Dividing by zero gives inf or NaN, as in NumPy, and needs no check in the loop.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile `function` on first use, cached on disk and releasing the GIL."""
    try:
        return numba.njit(function, cache=True, **_OPTIONS)
    except RuntimeError:  # neither the package nor the home folder is writable
        return numba.njit(function, **_OPTIONS)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call.

    It is inlined, and must not allocate: it counts no references, since threads
    would contend for the counters. Numba's cache notices changes to a kernel's own
    file only, so after editing a helper that another file uses, delete the
    ``__pycache__`` folders.
    """
    return numba.njit(
        function, no_cpython_wrapper=True, forceinline=True, _nrt=False, **_OPTIONS
    )


class _Announcer(event.Listener):
    """Explain the pause, once, when a kernel is not found in the cache."""

    announced = False

    def on_start(self, compilation: event.Event) -> None:
        module = compilation.data["dispatcher"].py_func.__module__ or ""
        if module.startswith("nx_align.") and not self.announced:
            self.announced = True
            logging.getLogger("nx_align").warning(
                "nx-align: compiling for this machine; later runs skip this."
            )

    def on_end(self, compilation: event.Event) -> None:
        pass


event.register("numba:compile", _Announcer())
