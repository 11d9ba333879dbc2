"""The decorator that makes a function a public aligner."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any, ParamSpec, Protocol, cast, overload

import networkx as nx

from nx_align_adapters import GraphTable
from nx_align_adapters.notices import warn

from .alignment import Alignment
from .inputs.hints import refuse_swapped_vertices
from .runtime.randomness import refuse_nodes
from .typing import GraphLike

__all__ = ["ConvergenceWarning", "aligner"]

P = ParamSpec("P")

# The latest definition of each aligner; reloading its module makes a new one.
_functions: dict[str, Callable[..., Alignment]] = {}


class ConvergenceWarning(UserWarning):
    """A method has stopped at its last iteration, with ``info["converged"]`` False."""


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
    _functions[function.__name__] = function
    dispatch = _dispatcher(function.__name__)
    parameters = inspect.signature(function).parameters
    takes_seeds = "seeds" in parameters

    @functools.wraps(function)
    def call(
        G1: GraphLike, G2: GraphLike, *, backend: str | None = None, **kwargs: Any
    ) -> Alignment:
        refuse_nodes(kwargs.get("seed"), takes_seeds)
        refuse_swapped_vertices(kwargs.get("seeds"), G1, G2)
        # NetworkX will not choose between the backends of two different graphs.
        if backend is None and GraphTable in (type(G1), type(G2)):
            backend = "align"
        found = dispatch(G1, G2, backend=backend, **kwargs)
        if isinstance(found, Alignment) and found.confidence is None:
            _warn_if_unsettled(function.__name__, found.info, parameters, kwargs)
        return found

    return cast("Aligner[P]", call)


def _warn_if_unsettled(
    name: str,
    info: dict[str, Any],
    parameters: Mapping[str, inspect.Parameter],
    given: dict[str, Any],
) -> None:
    """Say so if a method has not converged, and what it offers against that."""
    if info.get("converged", True):
        return
    count, remedies = info.get("iterations", 0), []
    if "max_iter" in parameters:
        most = given.get("max_iter", parameters["max_iter"].default)
        remedies += ["raise max_iter"] * (most in (None, count))
    remedies += ["pass more seeds"] * ("seeds" in parameters)
    name += f"'s refine={given['refine']!r}" if given.get("refine") else ""
    message = (
        f"{name} has not settled after {count} iterations, so its pairs may be poor; "
        f"{', '.join([*remedies, 'check them with nx_align.assess'])}, or use "
        "nx_align.align"
    )
    warn(ConvergenceWarning(message))


@functools.cache
def _dispatcher(name: str) -> Callable[..., Alignment]:
    """Register a name, which NetworkX allows only once."""

    def latest(G1: GraphLike, G2: GraphLike, **kwargs: Any) -> Alignment:
        return _functions[name](G1, G2, **kwargs)

    graphs = {"G1": 0, "G2": 1}
    return nx._dispatchable(latest, name=name, graphs=graphs, preserve_all_attrs=True)
