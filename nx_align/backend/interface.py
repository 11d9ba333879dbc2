"""The object that NetworkX dispatches to: conversions, and the served functions."""

from functools import cache
from importlib import import_module
from itertools import count
from typing import Any

import networkx as nx

import nx_align
from nx_align_adapters import GraphTable, networkx

from . import glance
from .info import ALIGNERS, EDIT_DISTANCE, ISOMORPHISM

__all__ = [
    "can_run",
    "convert_from_nx",
    "convert_to_nx",
    "on_start_tests",
    "should_run",
]


# NetworkX's tests that the backend is meant to fail, and why.
EXPECTED_FAILURES = {
    "test_symmetry_with_custom_matching": "it substitutes a self-loop for another edge"
}

# On small graphs it takes a loop to repay the import of our search. So NetworkX
# keeps the first calls.
FIRST_CALLS = 20

_GRAPHS = nx.Graph, GraphTable
_calls = count(1)
_under_test = False


def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    """Return True, or raise `NotImplementedError` if the call cannot be served exactly.

    NetworkX then tries the next backend, or with ``backend="align"`` shows the reason.
    A reason that is returned, as its tests need, it only logs.
    """
    reason = decline_reason(name, args, kwargs)
    if reason and not _under_test:
        raise NotImplementedError(f"the align backend cannot run {name}: {reason}")
    return reason or True


def decline_reason(
    name: str, args: tuple[Any, ...], kwargs: dict[str, Any]
) -> str | None:
    """Return why a call to the function `name` cannot be served exactly, if so."""
    if name in EDIT_DISTANCE:
        return _module(name).decline_reason(name, args, kwargs)
    if name in ISOMORPHISM and name != "is_isomorphic":
        directed = [graph.is_directed() for graph in _graphs(args, kwargs)]
        if any(directed) and "tree" in name:
            return "a tree is directed"
        if any(directed) and not all(directed):
            return "one graph is directed and the other is not"
    return None


def should_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    """Leave to NetworkX, under ``backend_priority``, what it answers sooner."""
    if name not in ISOMORPHISM or _under_test:
        return True
    G1, G2 = _graphs(args, kwargs)
    if "vf2pp" in name and glance.has_directed_loops(G1):
        return True  # NetworkX's VF2++ can miss the isomorphisms of such graphs
    n1, n2 = len(G1), len(G2)
    if n1 <= glance.FEW_NODES >= n2:
        return "the graphs are tiny"
    is_whole = "subgraph" not in name and "mono" not in name
    if is_whole and (n1 != n2 or glance.differ_in_degrees(G1, G2)):
        return "the graphs differ in their sizes or degrees"
    if max(n1, n2) > glance.SMALL:
        return True
    if is_whole and glance.differ_in_nodes(G1, G2, _node_match(name, args, kwargs)):
        return "the graphs are small, and seem to differ in their nodes"
    return next(_calls) > FIRST_CALLS or "the graphs are small, and the calls few"


def on_start_tests(items: list[Any]) -> None:
    """Prepare for NetworkX's own tests, and mark those that must fail."""
    import pytest

    global _under_test
    _under_test = True
    for item in items:
        if reason := EXPECTED_FAILURES.get(item.name):
            item.add_marker(pytest.mark.xfail(reason=reason, strict=True))


def convert_from_nx(graph: Any, *args: Any, **kwargs: Any) -> Any:
    """Return `graph` itself: the served functions read it when they are called.

    NetworkX caches whatever this returns, and a cached copy would go stale after
    ``G[u][v]["weight"] = x``. So there is no copy, and the cache entry is detached.
    To convert only once, use `nx_align.adapters.convert`.
    """
    if cached := getattr(graph, "__networkx_cache__", None):
        backends = cached.get("backends", {})
        backends.pop("align", None)
        if not backends:
            cached.pop("backends", None)
    return graph


def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
    """Turn a converted graph into a NetworkX graph; leave anything else as it is."""
    return networkx.write(result) if isinstance(result, GraphTable) else result


def __getattr__(name: str) -> Any:
    """Serve a function, importing it as late as possible."""
    if name in EDIT_DISTANCE + ISOMORPHISM:  # NetworkX asks before `should_run`

        def served(*args: Any, **kwargs: Any) -> Any:
            return getattr(_module(name), name)(*args, **kwargs)

        return globals().setdefault(name, served)
    if name in ALIGNERS:
        return getattr(nx_align, name).__wrapped__
    raise AttributeError(f"the align backend does not serve {name!r}")


@cache
def _module(name: str) -> Any:
    topic = "edit_distance" if name in EDIT_DISTANCE else "isomorphism"
    return import_module(f"{__package__}.{topic}")


def _graphs(args: tuple[Any, ...], kwargs: dict[str, Any]) -> list[Any]:
    """Return the first two graphs among the arguments."""
    given = (*args, *kwargs.values())
    return [x for x in given if isinstance(x, _GRAPHS)][:2]


def _node_match(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
    """Return the function by which a call compares nodes, or None."""
    if "tree" in name:
        return None
    keyword = "node_match" if name == "is_isomorphic" else "node_label"
    given = args[2] if len(args) > 2 else kwargs.get(keyword)
    if given is None or name == "is_isomorphic":
        return given
    return lambda ours, theirs: ours.get(given) == theirs.get(given)
