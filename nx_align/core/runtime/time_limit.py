"""The ``timeout`` of a call, which does not count the time spent on compiling."""

import math
from contextlib import AbstractContextManager, nullcontext

from .limits import read_timeout
from .threads import deadline
from .warm_up import warm_up

__all__ = ["TimeLimit"]


class TimeLimit:
    """The end of a call, and whether it has `cut` any search short."""

    def __init__(self, timeout: float | None = None) -> None:
        self._end, self.cut = warm_up.clock() + read_timeout(timeout), False

    @property
    def is_set(self) -> bool:
        """Whether there is a limit."""
        return self._end < math.inf

    def enforced(self) -> AbstractContextManager[None]:
        """Within this block, raise `TimeoutError` at the limit."""
        return deadline(self._end) if self.is_set else nullcontext()

    def cuts(self) -> bool:
        """Return whether time is up. The caller then leaves out what it would do."""
        self.cut |= warm_up.clock() > self._end
        return self.cut
