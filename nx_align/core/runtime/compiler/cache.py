"""A cache of compiled code whose failures cost only time.

Numba's own cache raises if the disk is full or a file is cut short, runs damaged code
unchecked, and misses changes to the helpers and constants that a kernel imports.
"""

import inspect
import logging
import pickle
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from numbers import Number
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

import numpy as np
from numba.core import caching, serialize

__all__ = ["ForgivingCache"]

_logger = logging.getLogger("nx_align")
_COMPILER = sorted(Path(__file__).parent.glob("*.py"))  # it shapes the code too


class _Checked(caching.CompileResultCacheImpl):
    """Stores code compressed, for the checksum that comes with that."""

    def reduce(self, cres: Any) -> bytes:
        return zlib.compress(serialize.dumps(super().reduce(cres)), 1)

    def rebuild(self, target_context: Any, payload: bytes) -> Any:
        return super().rebuild(target_context, pickle.loads(zlib.decompress(payload)))


class ForgivingCache(caching.FunctionCache):
    """One kernel's cache. What cannot be read is compiled again."""

    _impl_class = _Checked

    def holds(self, sig: Any, codegen: Any) -> bool:
        """Return whether there is code to load, without preparing Numba for it."""
        try:
            return self._index_key(sig, codegen) in self._cache_file._load_index()
        except Exception:
            return False

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Return the compiled code, or None.

        Numba would first load all that it can compile, which kernels do not link to.
        """
        try:
            return self._load_overload(sig, target_context)
        except Exception:  # a damaged pickle can raise anything
            self._discard()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        """Store the compiled code, if there is room."""
        try:
            super().save_overload(sig, data)
        except Exception:
            self._discard()  # the index may now name an older file

    def _discard(self) -> None:
        _logger.debug("discarding the cache in %s", self.cache_path, exc_info=True)
        with suppress(OSError):
            Path(self._cache_file._index_path).unlink()

    def _index_key(self, sig: Any, codegen: Any) -> tuple[Any, ...]:
        parts = *_ingredients(self._py_func, set()), *map(_checksum, _COMPILER)
        return *super()._index_key(sig, codegen), zlib.crc32(repr(parts).encode())


def _ingredients(function: FunctionType, seen: set[FunctionType]) -> Iterator[object]:
    """Yield the constants and the code that are compiled into `function`."""
    seen.add(function)
    yield _checksum(inspect.getfile(function))
    names = list(_names(function.__code__))
    values: list[Any] = [function.__globals__.get(name) for name in names]
    for module in dict.fromkeys(filter(inspect.ismodule, values)):
        values += map(vars(module).get, names)  # as in ``module.CONSTANT``
    for value in values:
        if hasattr(value, "is_inlined") and value not in seen:
            yield from _ingredients(value, seen)
        elif isinstance(value, np.ndarray):
            yield value.dtype, value.shape, value.tobytes()
        elif isinstance(value, Number | np.generic | str | tuple):
            yield value


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in filter(inspect.iscode, code.co_consts):
        yield from _names(inner)


@cache
def _checksum(file: str | Path) -> int:
    return zlib.crc32(Path(file).read_bytes())
