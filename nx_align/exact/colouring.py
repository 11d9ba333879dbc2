"""A problem of `align` for the exact searches: all that was passed, as labels."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ..core.attributes import attribute_hashes
from ..core.fields import edge_labels
from ..core.graph import Graph, skeleton_entries
from ..core.matchings import inverse_matching
from ..core.numerics.hashing import hashed, row_sums
from ..core.problem import Problem
from ..core.sparse import entry_images, entry_rows
from ..core.typing import Hashes, Ints
from .labelled import Labelled


class Coloured(NamedTuple):
    """A graph's skeleton, and a hash of all that each of its parts carries.

    `out` and `back` describe the edge in the direction of an entry and against it,
    and `loops` each node's loop. They are 0 where there is none.
    """

    skeleton: sp.csr_array
    colours: Hashes
    loops: Hashes
    out: Hashes
    back: Hashes


def coloured(problem: Problem, bare: bool = False) -> list[Coloured]:
    """Colour both graphs by types, seeds and, unless `bare`, weights and attributes."""
    g1, g2 = graphs = problem.g1, problem.g2
    seeded = np.where(problem.seeds >= 0, np.arange(g1.n), -1)
    on_nodes = [
        hashed(g1.types, seeded),
        hashed(g2.types, inverse_matching(problem.seeds, g2.n)),
    ]
    on_edges = [np.ones(g.adjacency.nnz, np.uint64) for g in graphs]
    if not bare:
        attributes = zip(g1.node_attrs, g2.node_attrs, strict=True)
        on_nodes = attribute_hashes(attributes, on_nodes)
        if g1.bundles is not None and g2.bundles is not None:
            on_edges = [g1.bundles, g2.bundles]
        else:
            labels = zip(*(edge_labels(g).values() for g in graphs), strict=True)
            weights = (hashed(g.adjacency.data) for g in graphs)
            on_edges = attribute_hashes(labels, weights)
    return list(map(_on_skeleton, graphs, on_nodes, on_edges))


def has_labels(problem: Problem) -> bool:
    """Return whether there are attributes, edge types, or weights that differ."""
    g1, g2 = problem.g1, problem.g2
    weighted = any(g.adjacency.nnz and np.ptp(g.adjacency.data) for g in (g1, g2))
    return bool(weighted or g1.node_attrs or edge_labels(g1))


def favours_pairs(problem: Problem) -> bool:
    """Return whether some pairs are scored, suggested or the only ones allowed."""
    return any(p is not None for p in (problem.prior, problem.init, problem.allowed))


def lists_pairs(problem: Problem) -> bool:
    """Return whether some pairs are favoured, or forbidden."""
    return favours_pairs(problem) or problem.forbidden is not None


def coloured_by_pairs(problem: Problem, graphs: list[Coloured]) -> list[Coloured]:
    """Colour both `graphs` further, by the prior and the forbidden or allowed pairs.

    `init` tells nothing apart, since it may hold another method's arbitrary choices.
    """
    if problem.prior is None and problem.forbidden is None and problem.allowed is None:
        return graphs
    graphs = list(graphs)
    for side, view in enumerate((problem, problem.swapped())):
        parts = [graphs[side].colours]
        for pairs in view.prior, view.forbidden, view.allowed:
            if pairs is not None:
                entries = hashed(pairs.indices, pairs.data) * (pairs.data != 0)
                parts.append(row_sums(pairs, entries))
        graphs[side] = graphs[side]._replace(colours=hashed(*parts))
    return graphs


def as_labelled(*graphs: Coloured) -> list[Labelled]:
    """Return the graphs with small numbers in place of their hashes."""

    def numbered(columns: list[Hashes]) -> list[Ints]:
        values = np.concatenate([np.zeros(1, np.uint64), *columns])
        if ((values == 0) | (values == values.max())).all():
            numbers = (values != 0).astype(np.int32)
        else:
            numbers = np.unique(values, return_inverse=True)[1].astype(np.int32)
        return np.split(
            numbers[1:], np.cumsum(list(map(len, columns[:-1]))).astype(int)
        )

    colours = numbered([graph.colours for graph in graphs])
    bundles = numbered([each for graph in graphs for each in graph[2:]])
    return [
        Labelled(
            g.skeleton.indptr,
            g.skeleton.indices,
            colours[k],
            *bundles[3 * k : 3 * k + 3],
        )
        for k, g in enumerate(graphs)
    ]


def same_degrees(problem: Problem) -> bool:
    """Return whether graphs that are numbered by degree could be isomorphic."""
    g1, g2 = problem.g1, problem.g2
    same = g1.adjacency.nnz == g2.adjacency.nnz
    return same and np.array_equal(g1.skeleton.indptr, g2.skeleton.indptr)


def same_colours(first: Coloured, second: Coloured) -> bool:
    """Return whether the hashes add up alike, as in isomorphic graphs they must."""
    pairs = zip(first[1:], second[1:], strict=True)
    return all(ours.sum() == theirs.sum() for ours, theirs in pairs)


def embeds(first: Coloured, second: Coloured, matching: Ints) -> bool:
    """Return whether `matching` keeps all of the first graph, colours included."""
    if (matching < 0).any() or (first.colours != second.colours[matching]).any():
        return False
    entries = entry_images(first.skeleton, second.skeleton, matching)
    if (entries < 0).any():
        return False
    kept = second.out[entries], second.loops[matching]
    return all(
        ((ours == 0) | (ours == theirs)).all()
        for ours, theirs in zip((first.out, first.loops), kept, strict=True)
    )


def is_isomorphism(problem: Problem, matching: Ints) -> bool:
    """Return whether `matching` keeps everything of both graphs."""
    A, B = problem.g1.adjacency, problem.g2.adjacency
    if (A.shape, A.nnz) != (B.shape, B.nnz):
        return False
    first, second = coloured(problem)
    return embeds(first, second, matching)


def _on_skeleton(graph: Graph, on_nodes: Hashes, on_edges: Hashes) -> Coloured:
    A = graph.adjacency
    on_loops = np.zeros(graph.n, np.uint64)
    if not graph.directed and not graph.loops.any():
        return Coloured(graph.skeleton, on_nodes, on_loops, on_edges, on_edges)
    on_loops[graph.loops] = on_edges[entry_rows(A) == A.indices]
    out, back = np.append(on_edges, np.uint64(0))[skeleton_entries(graph)]
    return Coloured(graph.skeleton, on_nodes, on_loops, out, back)
