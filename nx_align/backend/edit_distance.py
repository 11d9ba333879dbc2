"""The functions that NetworkX dispatches to, with its exact signatures."""

import inspect
import time
from collections import deque
from collections.abc import Iterator
from typing import Any

import networkx as nx

from ..algorithms.edit_distance import (
    CostFunction,
    EditGraphs,
    as_networkx,
    equally_cheap,
    improving,
    infinite_cost,
    read_limit,
)
from ..core.typing import GraphLike

Operations = list[tuple[Any, Any]]
EditPath = tuple[Operations, Operations, float]


def decline_reason(
    name: str, args: tuple[Any, ...], kwargs: dict[str, Any]
) -> str | None:
    """Return why a call to the function `name` cannot be served exactly, if so."""
    given = inspect.signature(globals()[name]).bind(*args, **kwargs).arguments
    G1, G2 = as_networkx(given["G1"]), as_networkx(given["G2"])
    reason = infinite_cost(G1, G2, given)
    if G1.is_directed() != G2.is_directed():
        return "one graph is directed and the other is not"
    return reason


def graph_edit_distance(
    G1: GraphLike,
    G2: GraphLike,
    node_match: CostFunction = None,
    edge_match: CostFunction = None,
    node_subst_cost: CostFunction = None,
    node_del_cost: CostFunction = None,
    node_ins_cost: CostFunction = None,
    edge_subst_cost: CostFunction = None,
    edge_del_cost: CostFunction = None,
    edge_ins_cost: CostFunction = None,
    roots: Any = None,
    upper_bound: float | None = None,
    timeout: float | None = None,
) -> float | None:
    """Serve `networkx.graph_edit_distance`."""
    last = deque(_paths(locals()), 1)
    return last[0][2] if last else None


def optimize_graph_edit_distance(
    G1: GraphLike,
    G2: GraphLike,
    node_match: CostFunction = None,
    edge_match: CostFunction = None,
    node_subst_cost: CostFunction = None,
    node_del_cost: CostFunction = None,
    node_ins_cost: CostFunction = None,
    edge_subst_cost: CostFunction = None,
    edge_del_cost: CostFunction = None,
    edge_ins_cost: CostFunction = None,
    upper_bound: float | None = None,
) -> Iterator[float]:
    """Serve `networkx.optimize_graph_edit_distance`."""
    paths = _paths(locals())
    return (cost for _, _, cost in paths)


def optimize_edit_paths(
    G1: GraphLike,
    G2: GraphLike,
    node_match: CostFunction = None,
    edge_match: CostFunction = None,
    node_subst_cost: CostFunction = None,
    node_del_cost: CostFunction = None,
    node_ins_cost: CostFunction = None,
    edge_subst_cost: CostFunction = None,
    edge_del_cost: CostFunction = None,
    edge_ins_cost: CostFunction = None,
    upper_bound: float | None = None,
    strictly_decreasing: bool = True,
    roots: Any = None,
    timeout: float | None = None,
) -> Iterator[EditPath]:
    """Serve `networkx.optimize_edit_paths`."""
    return _paths(locals())


def optimal_edit_paths(
    G1: GraphLike,
    G2: GraphLike,
    node_match: CostFunction = None,
    edge_match: CostFunction = None,
    node_subst_cost: CostFunction = None,
    node_del_cost: CostFunction = None,
    node_ins_cost: CostFunction = None,
    edge_subst_cost: CostFunction = None,
    edge_del_cost: CostFunction = None,
    edge_ins_cost: CostFunction = None,
    upper_bound: float | None = None,
) -> tuple[list[tuple[Operations, Operations]], float | None]:
    """Serve `networkx.optimal_edit_paths`."""
    paths = list(_paths(locals() | {"strictly_decreasing": False}))
    least = paths[-1][2] if paths else None
    return [(nodes, edges) for nodes, edges, cost in paths if cost == least], least


def _paths(given: dict[str, Any]) -> Iterator[EditPath]:
    """Check the arguments at once, and return an iterator that does the search."""
    ceiling, seconds = (read_limit(k, given.get(k)) for k in ("upper_bound", "timeout"))
    if seconds <= 0:
        raise nx.NetworkXError(
            f"timeout must be greater than 0, not {given['timeout']}"
        )
    began = time.monotonic()
    graphs = EditGraphs(as_networkx(given["G1"]), as_networkx(given["G2"]), given)
    reading = time.monotonic() - began

    def search() -> Iterator[EditPath]:
        start, best = time.monotonic() - reading, None
        for best, cost in improving(graphs.problem, ceiling, start, seconds):
            yield *graphs.path(best), cost
        if best is not None and not given.get("strictly_decreasing", True):
            for matching in equally_cheap(graphs.problem, best, start + seconds):
                yield *graphs.path(matching), cost

    return search()
