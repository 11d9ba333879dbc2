"""Random graphs with the degrees of a given one, by double edge swaps.

NetworkX's swaps take one edge at a time, and keep neither attributes nor types. Here a
*link* is two nodes with all the edges between them. Links exchange their second ends
with others of their kind, in rounds that try all at once.
"""

from dataclasses import replace

import numpy as np

from nx_align_adapters import GraphTable

from ..core.numerics.hashing import hashed
from ..core.typing import Ints, Mask
from ..core.union import edge_codes

# Each link is offered this many swaps. In a graph of density d, (1 - d) ** 2 succeed.
ROUNDS = 60


def rewired(
    table: GraphTable, node_types: Ints, edge_types: Ints, rng: np.random.Generator
) -> GraphTable:
    """Return a graph in which each node has as many links of each kind as in `table`.

    A link's kind is the types of its nodes, and the number, directions and types of its
    edges. Loops stay. The attributes of the links of a kind are shuffled among them.
    """
    moving = np.flatnonzero(table.sources != table.targets)
    sources, targets = table.sources[moving], table.targets[moving]
    codes = edge_codes(sources, targets, directed=False)
    _, firsts, links = np.unique(codes, return_index=True, return_inverse=True)
    ends = np.array([sources[firsts], targets[firsts]])
    forward = sources == ends[0][links]

    views = np.zeros(ends.shape, np.uint64)  # a link's kind, from either of its ends
    for side, view in enumerate(views):
        ways = (forward ^ bool(side)) * int(table.directed)
        np.add.at(view, links, hashed(ways, edge_types[moving]))
        view += hashed(node_types[ends[side]], node_types[ends[1 - side]], 0 * view)
    turned = views[0] > views[1]
    ends, forward = np.where(turned, ends[::-1], ends), forward ^ turned[links]
    kinds = np.unique(views.min(axis=0), return_inverse=True)[1]

    for _ in range(ROUNDS):
        _swap(ends, kinds, views[0] == views[1], rng)
    ends[:, _by_kind(kinds, rng)] = ends[:, _by_kind(kinds, rng)]
    sources, targets = table.sources.copy(), table.targets.copy()
    at = ends[:, links]
    sources[moving], targets[moving] = np.where(forward, at, at[::-1])
    return replace(table, sources=sources, targets=targets)


def _by_kind(kinds: Ints, rng: np.random.Generator) -> Ints:
    """Return the links in order of their kinds, and else at random."""
    return np.argsort(kinds + rng.random(len(kinds)))


def _swap(ends: Ints, kinds: Ints, symmetric: Mask, rng: np.random.Generator) -> None:
    """Offer each link one swap, and make those that give no loop and no link twice."""
    flipped = symmetric & (rng.random(len(kinds)) < 1 / 2)
    ends[:, flipped] = ends[::-1, flipped]
    # The offset lets a kind of two links pair up, wherever it stands in the order.
    order = _by_kind(kinds, rng)[rng.integers(2) :]
    pairs = order[: len(order) // 2 * 2].reshape(-1, 2).T
    pairs = pairs[:, kinds[pairs[0]] == kinds[pairs[1]]]
    tails, heads = ends[0][pairs], ends[1][pairs[::-1]]
    codes = edge_codes(np.append(tails, ends[0]), np.append(heads, ends[1]), False)
    _, which, counts = np.unique(codes, return_inverse=True, return_counts=True)
    new = counts[which[: tails.size]].reshape(tails.shape) == 1
    made = (new & (tails != heads)).all(axis=0)
    ends[1][pairs[:, made]] = heads[:, made]
