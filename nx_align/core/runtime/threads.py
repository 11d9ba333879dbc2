"""Run kernels over fixed chunks of rows on a thread pool.

OpenMP is avoided, since not all of its runtimes survive a fork. Here a pool lives for
one call only, results do not depend on the number of threads, and Ctrl-C gets in
between chunks.
"""

import numbers
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from itertools import pairwise
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from .caching import cached_property
from .deadline import check_deadline, present_deadline

__all__ = [
    "PerThread",
    "Threads",
    "limit_threads",
    "thread_count",
]

Item = TypeVar("Item")
Result = TypeVar("Result")

# Steps of an inner loop in one task: enough to outweigh the hand-over to a thread,
# and few enough that Ctrl-C waits for a fraction of a second.
LEAST_WORK = 50_000
MOST_WORK = 2_000_000
# Tasks a thread, so that all finish together although costs are estimates.
TASKS_PER_THREAD = 8

_limit: ContextVar[int | None] = ContextVar("nx_align_thread_limit", default=None)


@cache
def _cores() -> int:
    import joblib  # knows about affinity masks and container quotas

    return joblib.cpu_count()


@contextmanager
def limit_threads(count: int) -> Iterator[None]:
    """Within this block, let "all cores" mean `count` of them."""
    token = _limit.set(count)
    try:
        yield
    finally:
        _limit.reset(token)


def thread_count(n_jobs: int | None) -> int:
    """Resolve `n_jobs`: None and -1 are all cores, -2 all but one, and so on."""
    n_jobs = _checked(n_jobs)
    return n_jobs if n_jobs > 0 else max((_limit.get() or _cores()) + 1 + n_jobs, 1)


def _checked(n_jobs: int | None) -> int:
    if n_jobs is not None and (not isinstance(n_jobs, numbers.Integral) or n_jobs == 0):
        raise ValueError(f"n_jobs must be None or a non-zero integer, not {n_jobs!r}")
    return -1 if n_jobs is None else int(n_jobs)


class Threads:
    """A pool of `n_jobs` threads, to be used as a context manager."""

    def __init__(self, n_jobs: int | None = None) -> None:
        self._n_jobs, self._closing = _checked(n_jobs), False
        self._pool: ThreadPoolExecutor | None = None

    @cached_property
    def count(self) -> int:
        """The number of threads. A small call never asks, which spares it an import."""
        return thread_count(self._n_jobs)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._closing = True
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)

    def check(self) -> None:
        """Abandon a long task if the caller has left, as after Ctrl-C."""
        if self._closing:
            raise CancelledError

    def map(
        self, task: Callable[[Item], Result], items: Iterable[Item]
    ) -> list[Result]:
        """Return ``task(item)`` for each item, in order.

        The caller is one of the threads, and each takes the next item when it is free.
        So a map costs one hand-over for each thread, and not one for each item.
        """
        check_deadline()
        waiting, end = deque(enumerate(items)), present_deadline()
        results: list[Any] = [None] * len(waiting)

        def work() -> None:
            try:
                while taken := _taken(waiting):
                    check_deadline(end)
                    results[taken[0]] = task(taken[1])
            finally:
                waiting.clear()  # after an error, the other threads stop too

        helpers = min(self.count, len(results)) - 1 if len(results) > 1 else 0
        futures = [self._executor().submit(work) for _ in range(helpers)]
        work()
        for future in futures:
            if not future.cancel():
                future.result()
        return results

    def rows(
        self, kernel: Callable[..., Result], n: int, *args: Any, chunk: int = 1024
    ) -> list[Result]:
        """Call ``kernel(start, stop, *args)`` on consecutive chunks of ``range(n)``."""
        return self.map(
            lambda start: kernel(start, min(start + chunk, n), *args),
            range(0, n, chunk),
        )

    def balanced(self, task: Callable[[int, int], object], costs: NDArray[Any]) -> None:
        """Call ``task(start, stop)`` on runs of rows whose `costs` are about equal.

        These runs do depend on the number of threads, so rows must be independent.
        """
        bounds = {0, len(costs)}
        if costs.sum() > LEAST_WORK:
            done = np.cumsum(costs, dtype=np.float64)
            share = done[-1] / (TASKS_PER_THREAD * self.count)
            step = min(max(share, LEAST_WORK), MOST_WORK)
            cuts = np.searchsorted(done, np.arange(step, done[-1], step))
            bounds.update(cuts.tolist())
        self.map(lambda span: task(*span), pairwise(sorted(bounds)))

    def _executor(self) -> ThreadPoolExecutor:
        if self._pool is None:
            self._pool = ThreadPoolExecutor(self.count - 1, "nx-align")
        return self._pool


class PerThread(threading.local):
    """A work space that each thread makes once, for itself."""

    def get(self, make: Callable[[], Result]) -> Result:
        """Return what `make` returned when this thread first asked."""
        if not vars(self):
            self._made: Any = make()
        return self._made


def _taken(waiting: deque[Item]) -> Item | None:
    """Take the first item, unless other threads have taken all."""
    try:
        return waiting.popleft()
    except IndexError:
        return None
