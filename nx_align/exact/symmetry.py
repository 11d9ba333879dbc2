"""Nodes of one graph that cannot be told apart: twins, and orbits of symmetries."""

from contextlib import suppress

import numpy as np

from ..core.numerics.groups import group_sizes
from ..core.numerics.hashing import hashed, row_sums
from ..core.sparse import entry_rows, from_rows, with_values
from ..core.typing import Hashes, Ints
from .automorphisms import Symmetries
from .colouring import Coloured, as_labelled
from .effort import Effort, OutOfWorkError
from .labelled import Labelled

# Rounds of colouring nodes by their neighbours' colours, which single out most nodes of
# most graphs far more cheaply than the exact search can.
QUICK_ROUNDS = 3


def twins(graph: Coloured) -> Ints:
    """Label nodes alike if they have the same colour and the same neighbours."""
    A, n = graph.skeleton, len(graph.colours)
    names, own = hashed(np.arange(n)), hashed(graph.colours, graph.loops)
    labels = hashed(graph.out, graph.back) | np.uint64(1)
    around = row_sums(A, labels * names[A.indices])
    apart = _codes(hashed(own, around))
    # Twins that are joined differ by each other's name, on an edge that looks the same
    # from both ends.
    rows = entry_rows(A)
    closed = around[rows] + labels * names[rows]
    joined = closed == around[A.indices] + labels * names[A.indices]
    joined &= (own[rows] == own[A.indices]) & (graph.out == graph.back)
    np.minimum.at(apart, rows[joined], apart[A.indices[joined]])
    return apart


def labelled_twins(graph: Labelled) -> Ints:
    """Return the `twins` of a graph as the searches take it."""
    n, labels = len(graph.colours), (graph.colours, graph.loops, graph.out, graph.back)
    skeleton = from_rows(graph.out, graph.indices, graph.indptr, n)
    return twins(Coloured(skeleton, *labels))


def ranks_among(labels: Ints) -> Ints:
    """Return for each node the number of earlier ones with its label."""
    order, ranks = labels.argsort(kind="stable"), np.empty(len(labels), np.intp)
    ranks[order] = np.arange(len(order)) - labels[order].searchsorted(labels[order])
    return ranks


def previous_among(labels: Ints) -> Ints:
    """Return for each node the last earlier one with its label, or -1."""
    order, before = labels.argsort(kind="stable"), np.full(len(labels), -1, np.int32)
    is_same = labels[order[1:]] == labels[order[:-1]]
    before[order[1:][is_same]] = order[:-1][is_same]
    return before


def orbits(graph: Coloured) -> Ints:
    """Label nodes alike if a symmetry of the graph takes one to the other."""
    colours, nodes = hashed(graph.colours, graph.loops), np.arange(len(graph.colours))
    for _ in range(QUICK_ROUNDS):
        colours = _refined(graph, colours)
    codes = _codes(colours)
    alike = group_sizes(codes) > 1
    if not alike.any():
        return codes
    # The others are fixed, so one more round says all that they can say of these.
    rest = _induced(graph._replace(colours=_refined(graph, colours)), nodes[alike])
    cells = _codes(rest.colours)
    if cells.max() + 1 < len(np.unique(twins(rest))):
        (labelled,) = as_labelled(rest)
        with suppress(OutOfWorkError):
            cells = likely_orbits(Symmetries(labelled, Effort.ample(labelled.size)))
    codes[alike] = len(codes) + cells
    return codes


def likely_orbits(symmetries: Symmetries) -> Ints:
    """Return the orbits or, if those take too long, the cells of refinement."""
    try:
        return symmetries.orbits()
    except OutOfWorkError:
        return symmetries.cells


def _refined(graph: Coloured, colours: Hashes) -> Hashes:
    A = graph.skeleton
    labels = hashed(graph.out, graph.back) | np.uint64(1)
    return hashed(colours, row_sums(A, labels * colours[A.indices]))


def _induced(graph: Coloured, nodes: Ints) -> Coloured:
    A = graph.skeleton
    part = with_values(A, np.arange(A.nnz))[nodes][:, nodes]
    part.sort_indices()
    return Coloured(
        with_values(part, np.ones(part.nnz)),
        graph.colours[nodes],
        graph.loops[nodes],
        graph.out[part.data],
        graph.back[part.data],
    )


def _codes(hashes: Hashes) -> Ints:
    return np.unique(hashes, return_inverse=True)[1]
