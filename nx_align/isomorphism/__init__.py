"""A stand-in for `networkx.algorithms.isomorphism`, on the searches of nx-align.

The matcher classes and `ISMAGS` are subclasses of NetworkX's. Its functions run on the
``align`` backend wherever that is quicker. All else, such as the helpers that make
match functions, is NetworkX's own.
"""

import functools
from collections.abc import Callable
from typing import Any

from networkx.algorithms import isomorphism as _theirs

from ..backend import interface as _backend
from ..backend.info import ISOMORPHISM as _SERVED
from .ismags import ISMAGS as ISMAGS
from .matchers import DiGraphMatcher as DiGraphMatcher
from .matchers import GraphMatcher as GraphMatcher
from .matchers import MultiDiGraphMatcher as MultiDiGraphMatcher
from .matchers import MultiGraphMatcher as MultiGraphMatcher

__all__ = [name for name, value in vars(_theirs).items() if callable(value)]


def _served(name: str) -> Callable[..., Any]:
    theirs, ours = getattr(_theirs, name), getattr(_backend, name)

    @functools.wraps(theirs, updated=())
    def call(*args: Any, **kwargs: Any) -> Any:
        is_ours = (
            "backend" not in kwargs
            and _backend.decline_reason(name, args, kwargs) is None
            and _backend.should_run(name, args, kwargs) is True
        )
        return (ours if is_ours else theirs)(*args, **kwargs)

    call.__module__, call.__qualname__ = __name__, name
    return call


globals().update({name: _served(name) for name in _SERVED if name in __all__})


def __getattr__(name: str) -> Any:
    if name.startswith("__"):
        raise AttributeError(name)
    return getattr(_theirs, name)


def __dir__() -> list[str]:
    return __all__
