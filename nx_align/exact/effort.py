"""Run a resumable kernel in slices, between which Ctrl-C and deadlines are noticed."""

import math
from collections.abc import Callable
from typing import Any, Self

from ..core.runtime.deadline import check_deadline
from ..kernels.exact import SEARCHING

# Slices grow with the work done, up to hundredths of a second.
FIRST_SLICE = 4_000
LONGEST_SLICE = 4_000_000
# Graphs whose symmetries take more work, a second or so, are built to be hard.
AMPLE = 200_000_000
AMPLE_PER_ITEM = 100


class OutOfWorkError(Exception):
    """A search has used up its allowance, which proves nothing."""


class Effort:
    """The work spent on a question, up to an `allowance`."""

    def __init__(self, allowance: float = math.inf) -> None:
        self.allowance, self.spent = allowance, 0

    @classmethod
    def ample(cls, size: int) -> Self:
        """Return an effort for `size` nodes and entries, if no answer will do too."""
        return cls(AMPLE + AMPLE_PER_ITEM * size)

    def step(self, kernel: Callable[..., int], state: Any, *arguments: Any) -> int:
        """Run one slice. The kernel's last argument is the ``work`` to pause at."""
        check_deadline()
        if self.spent > self.allowance:
            raise OutOfWorkError
        before = state.work
        work = min(FIRST_SLICE + self.spent // 4, LONGEST_SLICE)
        status = kernel(*arguments, before + work)
        self.spent += state.work - before
        return status

    def finish(self, kernel: Callable[..., int], state: Any, *arguments: Any) -> int:
        """Run slices until the kernel has an answer."""
        while (status := self.step(kernel, state, *arguments)) == SEARCHING:
            pass
        return status
