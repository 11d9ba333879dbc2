"""The time that a process spends on interpreting and compiling its kernels."""

import logging
import math
import time
from collections.abc import Hashable, Iterator
from contextlib import contextmanager

__all__ = ["warm_up"]

# The first call may interpret for so many seconds, about half of what compiling takes.
# A program that comes back for more will go on, so the allowance then shrinks.
FIRST_ALLOWANCE = 4.0
# If the code is cached, it pays to import Numba after so many, which shrink likewise.
LOADING_ALLOWANCE = 0.3
# So much is left under the shortest timeout, and for lazy kernels beside compiled ones.
SHORT_ALLOWANCE = 0.3
# A kernel is hot once it has run for about as long as it takes to compile it alone. The
# first of a call gets twice as long, since Numba must start too.
HOT = 1.0


class WarmUp:
    """The account of one process.

    Attributes
    ----------
    interpreted : float
        The seconds for which kernels have run as plain Python.
    has_compiled : bool
        Whether the user's present call has had to compile.
    is_large : bool
        Whether it is known to be too large to interpret.
    """

    def __init__(self) -> None:
        self.interpreted, self.has_compiled = 0.0, False
        self.is_large, self._patience, self._is_asked = False, math.inf, False
        self._compiled, self._start = 0.0, math.inf
        self._calls, self._is_counted = 0.0, False  # those that have interpreted
        self._spent: dict[Hashable, float] = {}  # by the kernels not yet compiled

    @property
    def seconds(self) -> float:
        """The time that compiled kernels would have spared, up to this moment."""
        under_way = max(time.perf_counter() - self._start, 0)
        return self.interpreted + self._compiled + under_way

    @property
    def is_in_a_loop(self) -> bool:
        """Whether so many calls have come that even the lazy kernels will be due."""
        return self._shrunk(FIRST_ALLOWANCE) < SHORT_ALLOWANCE

    @property
    def is_loading_due(self) -> bool:
        """Whether kernels that are cached should no longer be interpreted."""
        return self.interpreted > self._shrunk(LOADING_ALLOWANCE)

    def _shrunk(self, allowance: float) -> float:
        return allowance / max(self._calls, 1) ** 2

    def clock(self) -> float:
        """Return the seconds on a clock that stands still while kernels warm up."""
        return time.monotonic() - self.seconds

    def may_interpret(self, is_lazy: bool) -> bool:
        """Return whether a kernel, which perhaps `is_lazy`, has allowance left."""
        allowance = self._shrunk(FIRST_ALLOWANCE)
        if self.is_large:
            allowance = min(allowance, SHORT_ALLOWANCE * is_lazy)
        return sum(self._spent.copy().values()) < min(allowance, self._patience)

    def is_hot(self, kernel: Hashable) -> bool:
        """Return whether it pays to compile `kernel`, even if no other is."""
        return self._spent.get(kernel, 0) > HOT * (1 if self.has_compiled else 2)

    def settle(self, kernel: Hashable) -> None:
        """Give what `kernel` has spent back to the others, now that it is compiled."""
        self._spent.pop(kernel, None)

    def begin_call(self) -> None:
        """Begin a user's call, so that it says once if it has to compile."""
        self.has_compiled = self.is_large = self._is_counted = False
        self._patience = math.inf

    def limit(self, seconds: float) -> None:
        """Note that the present call has only so many `seconds`."""
        self._patience = min(self._patience, max(seconds / 2, SHORT_ALLOWANCE))

    @contextmanager
    def on_request(self) -> Iterator[None]:
        """Compile without notice in this block, and interpret nothing from now on."""
        self._calls, self._is_asked = math.inf, True
        try:
            yield
        finally:
            self._is_asked = False

    @contextmanager
    def interpreting(self, kernel: Hashable) -> Iterator[None]:
        """Time a `kernel` that runs as plain Python."""
        self._calls += not self._is_counted
        self._is_counted, start = True, time.thread_time()
        try:
            yield
        finally:
            seconds = time.thread_time() - start
            self.interpreted += seconds
            self._spent[kernel] = self._spent.get(kernel, 0) + seconds

    @contextmanager
    def loading(self) -> Iterator[None]:
        """Count all of this block as compiling, if any of it is: Numba must start."""
        before, start = self._compiled, time.perf_counter()
        yield
        if self._compiled > before:
            self._compiled = max(self._compiled, before + time.perf_counter() - start)

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """Time a compilation, and explain a call's first. There is one at a time."""
        if not (self.has_compiled or self._is_asked):
            logging.getLogger("nx_align").warning(
                "nx-align: compiling for this machine; later runs skip this."
            )
        self.has_compiled, self._start = True, time.perf_counter()
        try:
            yield
        finally:
            self._compiled += time.perf_counter() - self._start
            self._start = math.inf


warm_up = WarmUp()
