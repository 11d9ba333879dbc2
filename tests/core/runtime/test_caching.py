"""A cached property holds no lock, which a forked process would inherit."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

from nx_align.core.runtime.caching import cached_property


def test_two_instances_compute_at_once_and_each_only_once():
    both_inside = Barrier(2, timeout=10)

    class Thing:
        @cached_property
        def place(self):
            return both_inside.wait()

    things = Thing(), Thing()
    with ThreadPoolExecutor(2) as pool:
        places = list(pool.map(lambda thing: thing.place, things))
    assert sorted(places) == [0, 1]
    assert [thing.place for thing in things] == places
