"""Places for the nodes of a drawing, and an order for those of a matrix."""

from collections.abc import Mapping
from typing import Any

import networkx as nx
import numpy as np
import scipy.sparse as sp
from scipy.cluster.hierarchy import leaves_list, linkage
from scipy.sparse.csgraph import (
    connected_components,
    reverse_cuthill_mckee,
    shortest_path,
)
from scipy.spatial.distance import squareform

from ...core.typing import Floats, Ints
from ..aligned import Aligned

# Springs, and the clustering of rows, take quadratic time. These sizes take a second.
MOST_SPRUNG = 450
MOST_CLUSTERED = 2_000
# Larger graphs are placed by their distances to this many nodes.
PIVOTS = 24
# The spring that holds a component is as strong as this many edges.
TIE = 10
# Nodes that only G2 has may lie this far outside the square of G1.
MARGIN = 0.05


def places(both: Aligned, pos: Mapping[Any, Any], rng: np.random.Generator) -> Floats:
    """Return each slot's place in the unit square, where G1's depend on G1 alone."""
    n1, position = len(both.tables[0]), both.labels[0].position
    given = {position[u]: xy for u, xy in pos.items() if u in position}
    if pos and not given:
        both.labels[0].positions(pos, "pos")  # which raises
    ours = _scaled(_laid_out(_links(np.c_[both.ends(0)], n1), given, rng))
    if both.size == n1:
        return ours
    found = _laid_out(
        _links(np.vstack(both.edges), both.size), dict(enumerate(ours)), rng
    )
    return found.clip(-MARGIN, 1 + MARGIN) if n1 else _scaled(found)


def second_places(
    both: Aligned, ours: Floats, truth: Ints | None, rng: np.random.Generator
) -> Floats:
    """Return places for G2 that do not follow the alignment: by the `truth`, if any."""
    table, found = both.tables[1], np.zeros_like(ours)
    known = {} if truth is None else dict(zip(truth.tolist(), ours, strict=False))
    given = {v: xy for v, xy in known.items() if v >= 0}
    theirs = _laid_out(
        _links(np.c_[table.sources, table.targets], len(table)), given, rng
    )
    found[both.slots[1]] = (
        theirs.clip(-MARGIN, 1 + MARGIN) if given else _scaled(theirs)
    )
    return found


def _laid_out(
    links: sp.csr_array, given: dict[int, Any], rng: np.random.Generator
) -> Floats:
    """Return the `given` places, and others for the remaining nodes."""
    if len(given) == (n := links.shape[0]):
        return np.array([given[k] for k in range(n)], np.float64).reshape(n, 2)
    links = _connected(links)
    if n > MOST_SPRUNG:
        return (_near(given, links) if given else _pivot_scaling(links, rng))[:n]
    spacing = (np.ptp(list(given.values())) or 1) / 2 if given else 2
    graph, fixed = nx.from_scipy_sparse_array(links), given or None
    placed = nx.spring_layout(
        graph,
        spacing / np.sqrt(n),
        fixed,
        fixed,
        iterations=200,
        seed=int(rng.integers(2**31)),
    )
    return np.array([placed[k] for k in range(n)], np.float64)


def _scaled(found: Floats) -> Floats:
    if not len(found):
        return found
    spans = np.ptp(found, axis=0)
    return np.where(spans, (found - found.min(axis=0)) / np.where(spans, spans, 1), 0.5)


def matrix_order(both: Aligned, strengths: sp.csr_array) -> Ints:
    """Order the slots so that like rows are together, with the unmatched ones last."""
    if 1 < both.size <= MOST_CLUSTERED:
        rows = (strengths + strengths.T).toarray().astype(np.float32)
        rows[np.diag_indices(both.size)] = rows.max(axis=1) + 1e-6
        rows -= rows.mean(axis=1, keepdims=True)
        rows /= np.linalg.norm(rows, axis=1, keepdims=True) + 1e-9
        distances = squareform(np.maximum(1 - rows @ rows.T, 0), checks=False)
        order = leaves_list(linkage(distances, "average"))
    elif both.size:
        order = reverse_cuthill_mckee(
            _links(np.vstack(both.edges), both.size), symmetric_mode=True
        )
    else:
        order = np.zeros(0, np.intp)
    unmatched = (both.nodes[1] < 0) + 2 * (both.nodes[0] < 0)
    return order[np.argsort(unmatched[order], kind="stable")]


def _links(edges: Ints, n: int) -> sp.csr_array:
    edges = np.r_[edges, edges[:, ::-1]].astype(np.int32)
    return sp.csr_array((np.ones(len(edges)), edges.T), (n, n)).sign()


def _connected(links: sp.csr_array) -> sp.csr_array:
    """Tie all components to one unseen node, or they would fly apart."""
    count, parts = connected_components(links)
    if count == 1:
        return links
    ties = np.zeros((1, len(parts)))
    order = np.argsort(-np.diff(links.indptr), kind="stable")  # hubs first
    ties[0, order[np.unique(parts[order], return_index=True)[1]]] = TIE
    return sp.block_array([[links, ties.T], [ties, None]], format="csr")


def _pivot_scaling(links: sp.csr_array, rng: np.random.Generator) -> Floats:
    """Return the pivot MDS of Brandes and Pich (Graph Drawing 2006)."""
    pivots = rng.choice(links.shape[0], PIVOTS, replace=False)
    distances = shortest_path(links, "D", unweighted=True, indices=pivots).T
    squares = (distances + rng.random(distances.shape)) ** 2  # so that twins part
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    return squares @ np.linalg.eigh(squares.T @ squares)[1][:, -2:]


def _near(given: dict[int, Any], links: sp.csr_array) -> Floats:
    """Move each node that has no `given` place to the mean of its neighbours."""
    fixed, known = list(given), np.array(list(given.values()), np.float64)
    found = np.tile(known.mean(axis=0), (links.shape[0], 1))
    for _ in range(PIVOTS):
        found = links @ found / links.sum(axis=1)[:, None]
        found[fixed] = known
    return found
