"""An order of the nodes in which isomorphic graphs are equal, entry for entry.

The path of `Symmetries` takes cells by their places. While each is an orbit, it does
not matter which of its nodes is fixed, so the path's end is canonical. For most graphs
that is all. At the first cell that is no orbit, there are three ways on:

1. If what is still free falls into pieces, each is put in order by itself.
2. If another cell is an orbit, the path is made again, with such cells first.
3. Otherwise the cell's orbits compete: first by the refinement that fixing a node
   causes, and those that tie by the ordered graphs that they lead to.

Every choice depends only on the graph, and never on how its nodes are numbered.
"""

from dataclasses import replace

import numpy as np

from ..core.numerics.combinations import combinations
from ..core.numerics.groups import group_sizes
from ..core.sparse import components
from ..core.typing import Ints
from ..kernels import exact as kernels
from .automorphisms import Symmetries
from .effort import Effort
from .labelled import Labelled, keys_of
from .partitions import refined, sparser, united


def canonical_order(graph: Labelled, effort: Effort, shunned: int = 0) -> Ints:
    """Return the nodes in order. The last `shunned` by colour are fixed last."""
    if not len(graph.indices):
        return keys_of(graph.colours, graph.loops).argsort()
    (graph,) = sparser(graph)
    found = Symmetries(graph, effort, shunned=shunned, keeps_moves=True)
    found.finish()
    path, levels = found.path, slice(found.levels)
    if not (is_mixed := path.orbits[levels] < path.sizes[levels]).any():
        return found.leaf
    level = int(is_mixed.argmax())
    cells, moves = found.cells_at(level), found.moves()
    is_free = group_sizes(cells) > 1
    free = np.flatnonzero(is_free)
    rest = _without_full_joins(replace(graph, colours=cells).take(free))
    if (order := _by_pieces(rest, effort)) is None:
        orbits = components(moves[moves[:, 1] >= level, 2:].T, len(cells))
        order = _by_orbits(rest, orbits[free], cells[path.nodes[level]], effort)
    return np.concatenate([found.leaf[~is_free[found.leaf]], free[order]])


def certificate(graph: Labelled, order: Ints) -> bytes:
    """Return all that there is to the graph, with its nodes numbered in this order."""
    places = np.empty(len(order), np.int32)
    places[order] = np.arange(len(order))
    columns = places[graph.indices]
    entries = keys_of(np.repeat(places, graph.degrees), columns).argsort()
    parts = [graph.colours[order], graph.loops[order], graph.degrees[order]]
    parts += [columns[entries], graph.out[entries]]
    return np.concatenate([[len(order)], *parts], dtype="<i4").tobytes()


def _by_pieces(graph: Labelled, effort: Effort) -> Ints | None:
    """Order the pieces by themselves, or return None if there is only one.

    Pieces of one size go together at first, since the path may do for all of them.
    """
    pieces = components((graph.rows, graph.indices), len(graph.colours))
    if pieces.max() == 0:
        return None
    sizes = keys_of(np.bincount(pieces), np.bincount(pieces, graph.degrees).astype(int))
    kinds = np.unique(sizes, return_inverse=True)[1][pieces]
    labels = kinds if kinds.max() else pieces
    ranked, ordered = labels.argsort(kind="stable").astype(np.int32), []
    for nodes in np.split(ranked, np.cumsum(np.bincount(labels))[:-1]):
        part = graph.take(nodes)
        order = canonical_order(part, effort)
        ordered.append((certificate(part, order), nodes[order]))
    return np.concatenate([nodes for _, nodes in sorted(ordered, key=lambda x: x[0])])


def _by_orbits(graph: Labelled, orbits: Ints, cell: int, effort: Effort) -> Ints:
    """Fix a node of a cell that is an orbit, or else the least node of this `cell`."""
    cells, last = graph.colours, graph.colours.max() + 1
    is_mixed = group_sizes(orbits) < group_sizes(cells)
    if not is_mixed.all():
        graph = replace(graph, colours=np.where(is_mixed, cells + last, cells))
        return canonical_order(graph, effort, int(is_mixed.sum()))

    members = np.flatnonzero(cells == cell).astype(np.int32)
    contest = kernels.Contest(members[np.unique(orbits[members], return_index=True)[1]])
    union = united(graph, graph)
    p = refined(graph, graph, union, effort)
    effort.finish(kernels.find_least, p, union, p, contest)
    orders = []
    for node in contest.nodes[: contest.tied].tolist():
        colours = cells.copy()
        colours[node] = last
        orders.append(canonical_order(replace(graph, colours=colours), effort))
    return min(orders, key=lambda order: certificate(graph, order))


def _without_full_joins(graph: Labelled) -> Labelled:
    """Drop the edges that join all nodes of two cells alike: the colours imply them."""
    cells, sizes = graph.colours, np.bincount(graph.colours)
    ends = [cells[graph.rows], cells[graph.indices]]
    kinds, _ = combinations([*ends, graph.out, graph.back])
    possible = sizes[ends[0]] * (sizes[ends[1]] - (ends[0] == ends[1]))
    return graph.keeping(group_sizes(kinds) < possible)
