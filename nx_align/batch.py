"""Align many pairs, on local processes or on a cluster."""

import inspect
import multiprocessing
import pickle
import time
import traceback
from collections import deque
from collections.abc import (
    Callable,
    ItemsView,
    Iterable,
    Iterator,
    Mapping,
    Sequence,
    Sized,
)
from importlib import import_module
from itertools import islice, starmap
from typing import Any, Literal, NamedTuple

from joblib import Parallel, delayed, effective_n_jobs
from joblib.parallel import get_active_backend

from nx_align_adapters.notices import collected_warnings, warn

from .algorithms.align import align
from .core.alignment import Alignment
from .core.runtime.limits import check_choice
from .core.runtime.progress import progress_bar
from .core.runtime.randomness import own_generator
from .core.runtime.serialization import own_labels, packed, portable, unpacked
from .core.runtime.threads import limit_threads, thread_count
from .core.typing import Seed

__all__ = ["PairError", "align_many"]

# joblib would run on however far ahead of a slow reader, so pairs go in windows. Those
# double, within these sizes for each worker, while one takes under this many seconds.
FIRST_WINDOW = 4
LARGEST_WINDOW = 256
WINDOW_SECONDS = 3.0
# A worker gets its share of a window in this many batches, so that all end together.
BATCHES_PER_WINDOW = 16


class PairError(RuntimeError):
    """The failure of one pair in `align_many`.

    Parameters
    ----------
    index : int
        The pair's position in the input. Also an attribute.
    reason : str
        The type and message of the original error. Also an attribute.
    """

    def __init__(self, index: int, reason: str) -> None:
        super().__init__(index, reason)
        self.index, self.reason = index, reason

    def __str__(self) -> str:
        return f"pair {self.index} failed: {self.reason}"


class _Task(NamedTuple):
    """One call."""

    position: int
    pair: Any
    method: Callable[..., Alignment]
    options: dict[str, Any]
    threads: int
    labels: list[Any]  # those that must come back as the caller's own objects


class _Outcome(NamedTuple):
    """What a call returned, packed if its task has `labels`, and its warnings."""

    result: Any
    warnings: Sequence[UserWarning] = ()


_Job = Callable[[_Task], Any]


def align_many(
    pairs: Iterable[Any],
    method: Callable[..., Alignment] = align,
    *,
    on_error: Literal["raise", "return"] = "raise",
    seed: Seed = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Iterator[Alignment | PairError]:
    """Align each of many pairs of graphs, in parallel, and yield the results in order.

    It runs through joblib, so ``with joblib.parallel_config(backend="dask")`` moves it
    to a Dask cluster. Read the results within that block.

    Parameters
    ----------
    pairs : iterable
        Tuples ``(G1, G2)``, or ``(G1, G2, keywords)`` with a dict for that pair alone,
        such as its seeds. It is read lazily, a bounded number of pairs ahead.
    method : callable
        The aligner.
    on_error : {"raise", "return"}
        Whether a pair that fails raises its `PairError`, after the pairs before it
        have been yielded, or yields the error in place of a result.
    seed : int, random state or None
        The source of each pair's own ``seed``, which depends only on this and on the
        pair's position. Results are the same on any backend and any `n_jobs`.
    n_jobs : int, optional
        The number of local workers, whose threads share the cores. By default there is
        one for each core, unless ``parallel_config`` names a number, or only prefers or
        requires threads: joblib then takes one. A Dask cluster uses all its workers'
        threads whatever this is, one for each pair.
    progress : bool, optional
        Whether to show a progress bar; by default in a long interactive run.
    **options
        Keywords for every call of `method`, NetworkX's ``backend`` among them.

    Returns
    -------
    iterator of Alignment
        With ``on_error="return"``, also of `PairError`. A pair's warnings are issued
        here, as its result is yielded.

    Examples
    --------
    >>> pairs = ((nx.path_graph(n), nx.path_graph(n)) for n in range(2, 5))
    >>> [len(found) for found in nx_align.align_many(pairs, n_jobs=1)]
    [2, 3, 4]
    """
    check_choice("on_error", on_error, ("raise", "return"))
    thread_count(n_jobs)
    if not callable(method):
        raise TypeError(
            f"method must be a function such as nx_align.align, not {method!r}"
        )
    signature = inspect.signature(method)
    # A misspelt keyword would fail every pair. NetworkX's own is in no signature.
    signature.bind_partial(**dict.fromkeys(options.keys() - {"backend"}))
    options = reusable(options)
    if "progress" in signature.parameters:
        options["progress"] = False
    rng = own_generator(seed)
    backend, configured = get_active_backend()
    if n_jobs is None:
        n_jobs = -1 if configured is None else configured
    workers = effective_n_jobs(n_jobs)
    on_cluster = type(backend).__name__ == "DaskDistributedBackend"
    threads = 1 if on_cluster else max(thread_count(None) // workers, 1)
    copying = on_cluster or (
        workers > 1 and not getattr(backend, "uses_threads", False)
    )

    def task(index: int, pair: Any) -> _Task:
        own = {"seed": int(rng.integers(2**63))}
        given = options | own if "seed" in signature.parameters else options
        labels = []
        if copying and isinstance(pair, tuple | list):
            pair = [
                reusable(x) if isinstance(x, Mapping) else portable(x) for x in pair
            ]
            labels = own_labels(pair[:2])
        return _Task(index, pair, method, given, threads, labels)

    streaming = "generator" if backend.supports_return_generator else "list"
    is_open = multiprocessing.get_start_method(allow_none=True) is None
    parallel = Parallel(n_jobs, return_as=streaming)
    if is_open:  # joblib has chosen the default, which the caller could then not set
        multiprocessing.set_start_method(None, force=True)
    job = _sealed_job if on_cluster else delayed(_run)
    tasks = (task(index, pair) for index, pair in enumerate(pairs))
    total = len(pairs) if isinstance(pairs, Sized) else None

    def results() -> Iterator[Alignment | PairError]:
        with progress_bar(progress, total, "align_many", "pair") as bar:
            for result in starmap(
                _received, _in_windows(parallel, job, tasks, workers)
            ):
                if isinstance(result, PairError) and on_error == "raise":
                    raise result
                bar.update()
                yield result

    return results()


def reusable(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """List the values that could be read only once, or not be sent to a worker."""
    return {
        name: list(value) if isinstance(value, Iterator | ItemsView) else value
        for name, value in keywords.items()
    }


def _received(outcome: _Outcome, task: _Task) -> Alignment | PairError:
    for message in outcome.warnings:
        warn(message)
    if isinstance(outcome.result, bytes) and task.labels:
        return unpacked(outcome.result, task.labels)
    return outcome.result


def _in_windows(
    parallel: Parallel, job: _Job, tasks: Iterator[_Task], workers: int
) -> Iterator[tuple[_Outcome, _Task]]:
    size = FIRST_WINDOW
    while True:
        window, fault = _taken(tasks, size * workers)
        last = len(window) < size * workers
        start = time.monotonic()
        parallel.batch_size = max(size // BATCHES_PER_WINDOW, 1)
        try:
            for outcome in parallel([job(task) for task in window]):
                yield outcome, window.popleft()
        except Exception:  # a worker died, or a pair cannot be sent: find out which
            yield from ((_run_alone(parallel, job, task), task) for task in window)
        if fault is not None:
            raise fault
        if last:
            return
        if time.monotonic() - start < WINDOW_SECONDS:
            size = min(2 * size, LARGEST_WINDOW)


def _taken(tasks: Iterator[_Task], count: int) -> tuple[deque[_Task], Exception | None]:
    """Read ahead. If that raises, the error waits for the pairs before it."""
    window: deque[_Task] = deque()
    try:
        window.extend(islice(tasks, count))
    except Exception as error:
        return window, error
    return window, None


def _run_alone(parallel: Parallel, job: _Job, task: _Task) -> _Outcome:
    try:
        [outcome] = parallel([job(task)])
    except Exception as error:
        return _failure(task, error)
    return outcome


def _sealed_job(task: _Task) -> Any:
    """Pickle the task here, where a failure is seen; Dask would wait for ever.

    As bytes it is also sent with its call, and so survives a lost worker.
    """
    return delayed(_run_sealed)(import_module("cloudpickle").dumps(task))


def _run_sealed(task: bytes) -> _Outcome:
    return _run(pickle.loads(task))


def _run(task: _Task) -> _Outcome:
    try:
        if not isinstance(task.pair, tuple | list) or len(task.pair) not in (2, 3):
            raise TypeError("each item must be (G1, G2) or (G1, G2, keywords)")
        G1, G2, *own = task.pair
        with limit_threads(task.threads), collected_warnings() as warnings:
            result = task.method(G1, G2, **task.options | dict(*own))
        return _Outcome(
            packed(result, task.labels) if task.labels else result, warnings
        )
    except Exception as error:
        return _failure(task, error)


def _failure(task: _Task, error: Exception) -> _Outcome:
    """Describe the error as text, which always survives the way back from a worker."""
    failure = PairError(task.position, f"{type(error).__name__}: {error}")
    failure.add_note("".join(traceback.format_exception(error)))
    return _Outcome(failure)
