"""`precompile` reaches every kernel, so it also serves to compare their two forms."""

import importlib
import pkgutil
import time
from collections import Counter
from copy import deepcopy

import numpy as np
import pytest

import nx_align
from nx_align.core.runtime import jit
from nx_align.core.runtime.threads import limit_threads
from nx_align.core.runtime.warm_up import warm_up

# Each kernel is interpreted until it has taken so many seconds.
SECONDS = 0.3


def kernels():
    for found in pkgutil.walk_packages(nx_align.__path__, "nx_align."):
        values = vars(importlib.import_module(found.name)).values()
        yield from (value for value in values if isinstance(value, jit.Kernel))


def bits(value):
    if isinstance(value, tuple):
        return [bits(each) for each in value]
    return value.tobytes() if isinstance(value, np.ndarray) else value


@pytest.mark.slow
def test_precompile_reaches_every_kernel_and_interpreting_agrees(monkeypatch):
    seconds, call = Counter(), jit.Kernel.__call__

    def both(kernel, *arguments):
        if jit._is_interpreting.get() or seconds[kernel] > SECONDS:
            return call(kernel, *arguments)
        copies, start = deepcopy(arguments), time.perf_counter()
        expected = kernel.interpreted(*copies)
        seconds[kernel] += time.perf_counter() - start
        found = call(kernel, *arguments)
        assert bits((found, arguments)) == bits((expected, copies)), kernel.__wrapped__
        return found

    monkeypatch.setattr(jit.Kernel, "__call__", both)
    monkeypatch.setattr(warm_up, "_calls", warm_up._calls)
    with limit_threads(1):
        nx_align.precompile()
    missed = [each for each in kernels() if not (each.is_native and each in seconds)]
    assert [each.__wrapped__ for each in missed] == []
