"""The decorator that makes a function a public aligner."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, ParamSpec, Protocol, cast, overload

import networkx as nx
from networkx.utils.backends import _registered_algorithms

from nx_align_adapters import GraphTable

from .alignment import Alignment
from .runtime.randomness import refuse_nodes
from .typing import GraphLike

__all__ = ["aligner"]

P = ParamSpec("P")


class Aligner(Protocol[P]):
    """An aligner's own signature, and NetworkX's ``backend`` keyword."""

    @overload
    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> Alignment: ...
    @overload
    def __call__(
        self, G1: GraphLike, G2: GraphLike, *, backend: str | None, **kwargs: Any
    ) -> Alignment: ...


def aligner(function: Callable[P, Alignment]) -> Aligner[P]:
    """Register ``function(G1, G2, *, ...)`` with NetworkX's dispatcher.

    The ``align`` backend serves the undecorated function, ``__wrapped__``.
    """
    known = _registered_algorithms.get(function.__name__)
    if known is not None and known.__module__ == function.__module__:
        del _registered_algorithms[function.__name__]  # that module is being reloaded
    dispatch = nx._dispatchable(graphs={"G1": 0, "G2": 1}, preserve_all_attrs=True)(
        function
    )
    takes_seeds = "seeds" in inspect.signature(function).parameters

    @functools.wraps(function)
    def call(
        G1: GraphLike, G2: GraphLike, *, backend: str | None = None, **kwargs: Any
    ) -> Alignment:
        refuse_nodes(kwargs.get("seed"), takes_seeds)
        # NetworkX will not choose between the backends of two different graphs.
        if backend is None and GraphTable in (type(G1), type(G2)):
            backend = "align"
        return dispatch(G1, G2, backend=backend, **kwargs)

    return cast("Aligner[P]", call)
