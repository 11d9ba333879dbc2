"""A compile cache that fails, or is out of date."""

import errno
import importlib.util
import sys
import textwrap

import numba
import pytest
from numba.core import caching

from nx_align.core.runtime.compiler import Native


@pytest.fixture
def compiled(tmp_path, monkeypatch):
    """Return a function that makes the same kernel anew, as a new process would."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    (source := tmp_path / "doubling.py").write_text("def double(x): return 2 * x")
    spec = importlib.util.spec_from_file_location("doubling", source)
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    monkeypatch.setitem(sys.modules, "doubling", module)

    def hits():
        kernel = Native(module.double)
        was_cached = kernel.is_cached((4,))
        assert kernel.entry((4,))(4) == 8
        assert was_cached or not kernel.dispatcher.stats.cache_hits
        return sum(kernel.dispatcher.stats.cache_hits.values())

    return hits


def flipped(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 255]) + content[middle + 1 :]


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        ("nbi", lambda content: b""),
        ("nbc", lambda content: content[:99]),
        ("nbc", flipped),
    ],
)
def test_a_damaged_cache_is_made_again(compiled, tmp_path, suffix, damage):
    assert (compiled(), compiled()) == (0, 1)
    [file] = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert (compiled(), compiled()) == (0, 1)


def test_a_full_disk(compiled, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(caching.IndexDataCacheFile, "_save_data", fail)
    assert (compiled(), compiled()) == (0, 0)


KERNEL = """
    import settings
    from helpers import shifted
    from settings import FACTOR, TABLE

    def result(point):
        return shifted(point.x) * FACTOR + settings.OFFSET + TABLE[1]
"""
HELPERS = """
    from settings import SHIFT
    from nx_align.core.runtime.jit import helper

    @helper
    def shifted(x):
        return x + SHIFT
"""
SETTINGS = """
    from collections import namedtuple
    import numpy as np

    FACTOR = 10
    OFFSET = 100
    SHIFT = 1
    TABLE = np.array([0, 1000])
    UNUSED = 5
    Point = namedtuple("Point", "x y")
"""


@pytest.mark.parametrize(
    ("old", "new", "expected", "hits"),
    [
        ("FACTOR = 10", "FACTOR = 20", 1160, 0),
        ("OFFSET = 100", "OFFSET = 200", 1230, 0),
        ("SHIFT = 1", "SHIFT = 2", 1140, 0),
        ("1000]", "2000]", 2130, 0),
        ("x y", "y x", 1130, 0),
        ("UNUSED = 5", "UNUSED = 6", 1130, 1),
    ],
)
def test_a_change_in_another_module(old, new, expected, hits, tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    for name, source in ("helpers", HELPERS), ("kernels", KERNEL):
        (tmp_path / f"{name}.py").write_text(textwrap.dedent(source))

    def run(settings):
        (tmp_path / "settings.py").write_text(textwrap.dedent(settings))
        for name in "settings", "helpers", "kernels":
            spec = importlib.util.spec_from_file_location(name, tmp_path / f"{name}.py")
            module = importlib.util.module_from_spec(spec)
            monkeypatch.setitem(sys.modules, name, module)
            spec.loader.exec_module(module)
        kernel = Native(module.result)
        point = sys.modules["settings"].Point(x=2, y=7)
        result = kernel.entry((point,))(point)
        return result, sum(kernel.dispatcher.stats.cache_hits.values())

    assert run(SETTINGS) == (1130, 0)
    assert run(SETTINGS.replace(old, new)) == (expected, hits)
