"""The time that a process spends on interpreting and compiling its kernels."""

import logging
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

__all__ = ["warm_up"]

# The first call may interpret for so many seconds, about half of what compiling takes.
# A program that comes back for more will go on, so the allowance then shrinks.
FIRST_ALLOWANCE = 4.0
# So much is left for a call with a timeout, and for lazy kernels beside compiled ones.
SHORT_ALLOWANCE = 0.3


class WarmUp:
    """The account of one process.

    Attributes
    ----------
    interpreted : float
        The seconds for which kernels have run as plain Python.
    has_compiled : bool
        Whether the user's present call has had to compile.
    is_large, is_timed : bool
        Whether it is known to be too large to interpret, and has a deadline.
    """

    def __init__(self) -> None:
        self.interpreted, self.has_compiled = 0.0, False
        self.is_large = self.is_timed = False
        self._compiled, self._start = 0.0, math.inf
        self._calls, self._is_counted = 0.0, False  # those that have interpreted

    @property
    def seconds(self) -> float:
        """The time that compiled kernels would have spared, up to this moment."""
        under_way = max(time.perf_counter() - self._start, 0)
        return self.interpreted + self._compiled + under_way

    def may_interpret(self, is_lazy: bool) -> bool:
        """Return whether a kernel, which perhaps `is_lazy`, has allowance left."""
        allowance = FIRST_ALLOWANCE / max(self._calls, 1) ** 2
        if self.has_compiled or self.is_large:
            allowance = min(allowance, SHORT_ALLOWANCE * is_lazy)
        if self.is_timed:
            allowance = min(allowance, SHORT_ALLOWANCE)
        return self.interpreted < allowance

    def begin_call(self) -> None:
        """Begin a user's call, so that it says once if it has to compile."""
        self.has_compiled = self.is_large = self.is_timed = self._is_counted = False

    def stop_interpreting(self) -> None:
        """Make all later calls in this process use compiled kernels."""
        self._calls = math.inf

    @contextmanager
    def interpreting(self) -> Iterator[None]:
        """Time a kernel that runs as plain Python."""
        self._calls += not self._is_counted
        self._is_counted, start = True, time.thread_time()
        try:
            yield
        finally:
            self.interpreted += time.thread_time() - start

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """Time a compilation, and explain a call's first. There is one at a time."""
        if not self.has_compiled:
            self.has_compiled = True
            logging.getLogger("nx_align").warning(
                "nx-align: compiling for this machine; later runs skip this."
            )
        self._start = time.perf_counter()
        try:
            yield
        finally:
            self._compiled += time.perf_counter() - self._start
            self._start = math.inf


warm_up = WarmUp()
