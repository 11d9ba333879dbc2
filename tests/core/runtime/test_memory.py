"""Limits on memory."""

import ctypes
import os
from types import SimpleNamespace

import pytest

from nx_align.core.runtime import memory
from nx_align.core.runtime.limits import require_memory


@pytest.mark.parametrize(
    ("listing", "file"),
    [
        ("0::/job/step", "job/memory.max"),
        ("0::/", "memory.max"),
        ("4:memory:/job", "memory/job/memory.limit_in_bytes"),
        ("5:pids:/\n4:cpu,memory:/job", "cpu,memory/job/memory.limit_in_bytes"),
        ("4:memory,hugetlb:/job", "memory/job/memory.limit_in_bytes"),
    ],
)
def test_the_limit_of_a_container(tmp_path, monkeypatch, listing, file):
    monkeypatch.setattr(memory, "PROCESS", tmp_path)
    monkeypatch.setattr(memory, "CONTROL_GROUPS", tmp_path)
    (tmp_path / "cgroup").write_text(listing)
    (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / file).write_text("max\n")
    require_memory("method", 2e8, "arrays")
    (tmp_path / file).write_text("100000000\n")
    with pytest.raises(MemoryError, match="this container has"):
        require_memory("method", 2e8, "arrays")


def test_the_limit_of_the_process(tmp_path, monkeypatch):
    resource = pytest.importorskip("resource")
    monkeypatch.setattr(memory, "PROCESS", tmp_path)
    (tmp_path / "status").write_text("VmSize:\t 1000 kB\n")
    limits = {resource.RLIMIT_AS: 5_000_000}
    monkeypatch.setattr(
        resource,
        "getrlimit",
        lambda kind: (limits.get(kind, resource.RLIM_INFINITY), 0),
    )
    assert memory.available_memory()[0] == 5_000_000 - 1_024_000


def test_the_memory_of_a_windows_machine(monkeypatch):
    def status(pointer):  # by the documented layout: 64 bytes, the total at byte 8
        cells = ctypes.cast(pointer, ctypes.POINTER(ctypes.c_uint64))
        cells[1] = 3 * 2**20
        return cells[0] == 64

    windows = SimpleNamespace(kernel32=SimpleNamespace(GlobalMemoryStatusEx=status))
    monkeypatch.delattr(os, "sysconf", raising=False)
    monkeypatch.setattr(ctypes, "windll", windows, raising=False)
    assert memory.available_memory() == (3 * 2**20, "this machine has")
