"""How tasks are shared out."""

import threading

import pytest

from nx_align.core.runtime.threads import PerThread, Threads


def test_as_many_tasks_run_at_once_as_there_are_threads():
    meeting = threading.Barrier(3, timeout=60)

    def meet(item):
        meeting.wait()
        return item, threading.get_ident()

    with Threads(3) as threads:
        items, idents = zip(*threads.map(meet, range(9)), strict=True)
    assert items == tuple(range(9))
    assert len(set(idents)) == 3
    assert threading.get_ident() in idents


def test_a_task_may_share_out_tasks_of_its_own():
    with Threads(2) as threads:
        sums = threads.map(lambda k: sum(threads.map(abs, range(k))), range(20))
    assert sums == [k * (k - 1) // 2 for k in range(20)]


@pytest.mark.parametrize("in_caller", [True, False])
def test_an_error_in_any_thread_reaches_the_caller(in_caller):
    meeting, caller = threading.Barrier(2, timeout=60), threading.get_ident()

    def fail(_):
        meeting.wait()
        if (threading.get_ident() == caller) == in_caller:
            raise KeyError("lost")

    with Threads(2) as threads, pytest.raises(KeyError, match="lost"):
        threads.map(fail, range(2))


def test_each_thread_makes_its_work_space_once():
    meeting, space = threading.Barrier(2, timeout=60), PerThread()

    def use(_):
        meeting.wait()
        return space.get(object)

    with Threads(2) as threads:
        assert len(set(threads.map(use, range(6)))) == 2
