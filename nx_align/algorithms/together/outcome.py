"""From a grouping to the result, with the doubts that no single graph's link shows.

A graph can fit the others' profile surely because one close relative is in it, while
their whole cluster could as well be turned round. So clusters are linked with the rest
too, and that limits the confidence of the pairs across.
"""

from collections import defaultdict
from collections.abc import Hashable
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

from nx_align_adapters import library, read
from nx_align_adapters.notices import collected_warnings, warn
from nx_align_adapters.table import Columns

from ...core.inputs.names import aliases_of, renamed, type_names
from ...core.joint import JointAlignment, Tables, counted_edges, numbered
from ...core.sparse import entries_at
from ...core.typing import Floats, GraphLike, Ints, Mask
from .progressive import Progressive

# Graphs are a cluster if they differ this many times as much from the rest as within.
KINSHIP = 1.25


def joint_alignment(
    state: Progressive,
    graphs: list[GraphLike],
    idle: list[Hashable],
    node_type: Any,
    edge_type: Any,
) -> JointAlignment:
    """Return the result; the consensus will be of the first graph's library."""
    stack, k = state.stack, len(state.stack.labels)
    groups, directed = numbered(state.grouping.groups), stack.graph.directed
    node_edges = np.column_stack([stack.rows, stack.graph.adjacency.indices])
    node_edges = node_edges[directed | (node_edges[:, 0] <= node_edges[:, 1])]
    edges, rows = counted_edges(groups, node_edges, directed)
    holders, counts = (stack.owners[node_edges[:, 0]], rows), edges[:, 2]
    sides = _clusters(
        state, sp.csr_array((np.ones(len(rows)), holders), (k, len(edges)))
    )
    state.run.meter.begin("checking clusters", 1.0)
    limits = np.ones((len(sides), groups.max(initial=-1) + 1))
    for i, side in enumerate(sides):
        if state.run.limit.cuts():
            break
        limits[i] = _limits(state, side, groups)
        state.run.meter.reach((i + 1) / len(sides))
    state.run.log("linked %d clusters of graphs with the rest", len(sides))
    if cut := state.run.limit.cut:
        state.grouping.membership.cut_short()
    tables = Tables(
        groups,
        state.grouping.membership.probability,
        stack.seeds,
        sides,
        limits,
        edges,
        node_edges,
    )
    info = {
        "objective": int((counts * (counts - 1) // 2).sum()),
        "iterations": state.links,
        "converged": state.converged and not cut,
        "timed_out": cut,
        "ignored": list(dict.fromkeys(idle + _ignored(state))),
    }
    nodes = [each.nodes for each in stack.labels]
    types = _types(graphs, node_type, groups)
    return JointAlignment(
        nodes, tables, directed, library(graphs[0]), info, edge_type, types
    )


def _types(graphs: list[GraphLike], node_type: Any, groups: Ints) -> Columns:
    """Return each group's value of each attribute that makes up the type."""
    names, aliases = type_names(node_type), aliases_of(node_type)
    columns: Columns = {name: [] for name in names}
    for k, graph in enumerate(graphs if names else ()):
        with collected_warnings():  # they were given at the first reading
            table = read(graph, [*names, *aliases.values()], ())
        data = renamed(table, aliases if k else {}, {}).node_data
        for name, values in columns.items():
            values += data.get(name, [None] * len(table))
    firsts = np.unique(groups, return_index=True)[1].tolist()
    return {name: [values[i] for i in firsts] for name, values in columns.items()}


def _clusters(state: Progressive, edges: sp.csr_array) -> Mask:
    """Return sides of several graphs to check, from the graphs by their `edges`.

    Those are the `splits`, and the clear branches of the tree of nearest relatives.
    """
    graphs = np.array(state.graphs, np.intp)
    shared = (edges[graphs] @ edges[graphs].T).toarray()
    sizes = np.sqrt(shared.diagonal().clip(1))
    distances = 1 - shared / np.outer(sizes, sizes)
    sides = [np.isin(graphs, split) for split in state.splits]
    tree = sp.coo_array(minimum_spanning_tree(np.triu(1 + distances, 1)))
    degrees = np.bincount(np.r_[tree.row, tree.col])
    for branch in np.flatnonzero(np.minimum(degrees[tree.row], degrees[tree.col]) > 1):
        rest = tree.copy()
        rest.data[branch] = 0
        rest.eliminate_zeros()
        side = connected_components(rest, directed=False)[1] == 0
        halves = np.array([side, ~side], np.float64)
        totals, counts = halves @ distances @ halves.T, halves.sum(axis=1)
        within = (totals.diagonal() / (counts * (counts - 1))).min()
        if totals[0, 1] / counts.prod() > KINSHIP * within:
            sides.append(side)
    table = np.zeros((len(sides), edges.shape[0]), np.bool_)
    for row, side in zip(table, sides, strict=True):
        row[graphs] = side != side[0]
    return np.unique(table, axis=0)


def _limits(state: Progressive, side: Mask, groups: Ints) -> Floats:
    """Return for each group the probability that its two halves belong together."""
    link = state.link(*(tuple(g for g in state.graphs if side[g] == s) for s in (1, 0)))
    places = np.full((2, groups.max() + 1), -1)
    for row, profile in zip(places, (link.left, link.right), strict=True):
        row[groups[profile.nodes]] = profile.places
    return entries_at(link.candidates, places[0], places[1])


def _ignored(state: Progressive) -> list[Hashable]:
    """Warn of what was left out for some graphs, and return it."""
    graphs = defaultdict(list)
    for graph, fields in sorted(state.ignored.items()):
        for field in fields:
            graphs[field].append(state.stack.labels[graph].graph)
    for field, names in graphs.items():
        listed = ", ".join(names[:3]) + f" and {len(names) - 3} more" * (len(names) > 3)
        warn(
            f"{field!r} of {listed} does not agree with that of the other graphs, and "
            "is ignored there; check that it means the same in all, or leave it out"
        )
    return list(graphs)
