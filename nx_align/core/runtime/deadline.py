"""The one way in which a ``timeout`` ends a search: a deadline that its steps check."""

import math
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

from .limits import check_number

__all__ = [
    "TimeLimit",
    "check_deadline",
    "deadline",
    "present_deadline",
    "read_timeout",
    "time_limit",
]

_end: ContextVar[float] = ContextVar("nx_align_deadline", default=math.inf)


def read_timeout(timeout: float | None) -> float:
    """Return the seconds that are allowed, where None is for ever."""
    if timeout is None or timeout == math.inf:
        return math.inf
    check_number("timeout", timeout)
    return float(timeout)


@contextmanager
def deadline(end: float) -> Iterator[None]:
    """Within this block, raise `TimeoutError` once `time.monotonic` passes `end`.

    The time is checked before each task of the threads, and each step of a stage.
    """
    token = _end.set(end)
    try:
        yield
    finally:
        _end.reset(token)


@contextmanager
def time_limit(end: float, sought: str, timeout: float | None) -> Iterator[None]:
    """Set a `deadline` whose error tells the caller what was `sought`."""
    try:
        with deadline(end):
            yield
    except TimeoutError:
        if time.monotonic() <= end:
            raise  # that of a caller's function
        message = f"the search for {sought} is unfinished after {timeout:g} s"
        raise TimeoutError(message) from None


def present_deadline() -> float:
    """Return the end that `deadline` has set for this thread, or infinity."""
    return _end.get()


def check_deadline(end: float | None = None) -> None:
    """Raise `TimeoutError` if `end` has passed; by default, the `deadline`."""
    end = _end.get() if end is None else end
    if end < math.inf and time.monotonic() > end:
        raise TimeoutError


class TimeLimit:
    """The deadline of a call, and whether it has `cut` any search short."""

    def __init__(self, timeout: float | None = None) -> None:
        self._end, self.cut = time.monotonic() + read_timeout(timeout), False

    @property
    def is_set(self) -> bool:
        """Whether there is a limit."""
        return self._end < math.inf

    def enforced(self) -> AbstractContextManager[None]:
        """Within this block, raise `TimeoutError` at the limit."""
        return deadline(self._end) if self.is_set else nullcontext()

    def cuts(self) -> bool:
        """Return whether time is up. The caller then leaves out what it would do."""
        self.cut |= time.monotonic() > self._end
        return self.cut
