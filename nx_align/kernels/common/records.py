"""How Python and the kernels share records and constants."""

from collections.abc import Iterator
from typing import Any

import cython
import numpy as np


@cython.cclass
class Record:
    """The base of the dataclasses that kernels take.

    A kernel sees a field as a typed memoryview, which it can read without the GIL.
    Python sees the NumPy array that the record was made with. So change the items of
    such a field, and never the field: `dataclasses.replace` makes another record.
    """

    _arrays: dict

    def __cinit__(self, *values: Any, **named: Any) -> None:
        named.update(zip(type(self).__dataclass_fields__, values))  # type: ignore[attr-defined]  # noqa: B905
        self._arrays = {k: x for k, x in named.items() if isinstance(x, np.ndarray)}

    def __getattribute__(self, name: str) -> Any:
        if name in self._arrays:
            return self._arrays[name]
        return object.__getattribute__(self, name)

    def __iter__(self) -> Iterator[Any]:
        return iter([getattr(self, name) for name in self.__dataclass_fields__])

    def __reduce__(self) -> tuple:
        return type(self), tuple(self)


def export(**constants: Any) -> None:
    """Let Python read constants, which are otherwise known only to the C compiler."""
    globals().update(constants)
