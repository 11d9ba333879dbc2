"""A cached property without a lock.

Up to Python 3.11, that of `functools` holds one lock for all instances while it
computes. Calls in different threads then wait for each other, and a process that is
forked meanwhile waits for ever.
"""

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

__all__ = ["cached_property"]

if TYPE_CHECKING or sys.version_info >= (3, 12):
    from functools import cached_property  # noqa: TID251
else:

    class cached_property:
        """Compute an attribute when it is first read, and keep it in the instance."""

        def __init__(self, compute: Callable[[Any], Any]) -> None:
            self._compute, self.__doc__ = compute, compute.__doc__

        def __get__(self, instance: Any, owner: type | None = None) -> Any:
            if instance is None:
                return self
            value = self._compute(instance)
            return vars(instance).setdefault(self._compute.__name__, value)
