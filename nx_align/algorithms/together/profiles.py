"""A profile: some of the graphs as one, in which each group is a node."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.ndimage import median

from ...assignment.pruning import best_of_rows
from ...core.attributes import Attribute, Tokens, Vectors, vector_keys
from ...core.graph import Graph
from ...core.sparse import entry_rows, one_hot, with_values
from ...core.typing import Floats, Ints, Mask
from .stack import Stack

# A member that is probably in the wrong group still counts this much.
LEAST_TRUST = 0.3
# No graph's numbers are taken to be nearer than this share of the worst squared error.
NEAREST = 0.01
# Of this many graphs that have the ends of a true edge, more than one has the edge.
MANY_GRAPHS = 4


class Profile(NamedTuple):
    """A graph of groups, which stands for the `graphs` of one side.

    Attributes
    ----------
    nodes, places : ndarray
        The nodes of the stack that are in it, and the place of each here.
    heads : ndarray
        For each node here, one of those.
    describers : ndarray
        Those that describe their groups.
    """

    graphs: Ints
    graph: Graph
    nodes: Ints
    places: Ints
    heads: Ints
    describers: Ints

    def members(self, size: int) -> sp.csr_array:
        """Return the 0/1 matrix of its nodes by the `size` nodes of the stack."""
        members = one_hot(self.places, self.graph.n).T @ one_hot(self.nodes, size)
        return members.tocsr()

    def places_of(self, nodes: Ints) -> Ints:
        """Return the places of some of its `nodes`."""
        order = np.argsort(self.nodes)
        return self.places[order[np.searchsorted(self.nodes, nodes, sorter=order)]]


def profile_of(
    stack: Stack,
    groups: Ints,
    confidence: Floats,
    graphs: Ints,
    others: Ints,
    depth: int,
) -> Profile:
    """Summarise `graphs` by `groups`, for a link with the `others`.

    A group is described by the `depth` members that are nearest in order.
    """
    whole, A = stack.graph, stack.graph.adjacency
    by_gap = graphs[np.abs(graphs[:, None] - others).min(axis=1).argsort()]
    nodes = stack.nodes_of(by_gap)
    places = (np.cumsum(np.bincount(groups[nodes]) > 0) - 1)[groups[nodes]]
    n, place = places.max() + 1, np.full(whole.n, -1)
    place[nodes] = places
    heads = nodes[first_items(places, 1)]
    describers = np.sort(nodes[first_items(places, depth)])

    rows, entries = stack.rows, stack.entries_of(describers)
    keys = place[rows[entries]] * n + place[A.indices[entries]]
    heard = np.bincount(place[describers])[np.array(np.divmod(keys, n))]
    # What the nearest graph has brought may be new. The rest has been passed over.
    new = stack.owners[rows[entries]] == by_gap[0]
    kept = ~_are_spurious(keys, np.where(new, heard.min(axis=0), heard.max(axis=0)))
    entries, (keys, which) = entries[kept], np.unique(keys[kept], return_inverse=True)
    of_edges = one_hot(which, len(keys)).T.tocsr()
    of_nodes = one_hot(place[describers], n).T.tocsr()

    trust = LEAST_TRUST + (1 - LEAST_TRUST) * confidence
    support = of_edges @ (trust[rows[entries]] * trust[A.indices[entries]])

    def typical(attribute: Attribute) -> Attribute:
        say = trust * _nearness(attribute, stack, groups, others)[stack.owners]
        weighted = with_values(of_nodes, say[describers[of_nodes.indices]])
        return _typical(attribute.take(describers), weighted)

    weights = _typical_weights(A.data[entries], of_edges)
    indptr = np.searchsorted(keys, np.arange(n + 1) * n)
    adjacency = sp.csr_array((weights, keys % n, indptr), shape=(n, n))
    typed = None
    if (types := whole.edge_types) is not None:
        typed = _commonest(types.take(entries), of_edges).members
        typed = with_values(typed, (weights / np.diff(typed.indptr))[entry_rows(typed)])
    graph = Graph(
        with_values(adjacency, weights),
        whole.directed,
        whole.types[heads],
        tuple(map(typical, whole.node_attrs)),
        tuple(_typical(each.take(entries), of_edges) for each in whole.edge_attrs),
        typed,
        whole.edge_type_names,
        support=support if min(len(graphs), depth) > 1 else None,
    )
    return Profile(graphs, graph, nodes, places, heads, describers)


def _are_spurious(edges: Ints, graphs: Ints) -> Mask:
    """Return which of the `edges` only one of many `graphs` has, if most are so.

    Each graph has false edges and nodes of its own, which soon bury what all share.
    """
    _, which, counts = np.unique(edges, return_inverse=True, return_counts=True)
    many, shares = graphs >= MANY_GRAPHS, 1 / counts[which]
    strays = many & (shares == 1)
    return strays & (2 * strays.sum() > shares[many].sum())


def first_items(labels: Ints, most: int) -> Ints:
    """Return for each label in turn the first items that have it, up to `most`."""
    items = one_hot(labels, labels.max(initial=0) + 1).T.tocsr()
    ranks = np.arange(items.nnz) - items.indptr[entry_rows(items)]
    return items.indices[ranks < most].astype(np.intp)


def _nearness(attribute: Attribute, stack: Stack, groups: Ints, others: Ints) -> Floats:
    """Return a weight for each graph, by how well its numbers foretell the `others`'.

    Of snapshots, the next ones count most. Of noisy copies, all count alike.
    """
    errors = np.full(len(stack.labels), np.nan)
    if isinstance(attribute, Vectors):
        theirs = np.where(np.isin(stack.owners, others), groups, -1)
        targets = attribute.pooled(one_hot(theirs, groups.max() + 1).T.tocsr()).values
        gaps = np.abs(attribute.values - targets[groups]).sum(axis=1)
        known = (theirs < 0) & np.isfinite(gaps)
        if known.any():
            graphs = np.unique(stack.owners[known])
            errors[graphs] = median(gaps[known], stack.owners[known], graphs)
    if not (worst := np.nanmax(errors, initial=0)):
        return np.ones(len(errors))
    return 1 / (np.nan_to_num(errors / worst, nan=1) ** 2 + NEAREST)


def _typical(attribute: Attribute, groups: sp.csr_array) -> Attribute:
    """Return a value for each row of `groups`, from those of its items."""
    if isinstance(attribute, Tokens):
        return _commonest(attribute, groups)
    known = attribute.values[attribute.measured]
    # Whole numbers may be codes, whose mean would mean nothing.
    values = _central(attribute, groups, codes=bool((known % 1 == 0).all()))
    words = attribute.words and _commonest(attribute.words, groups)
    return Vectors(attribute.name, values, words)


def _commonest(tokens: Tokens, groups: sp.csr_array) -> Tokens:
    """Keep the commonest token, or of sets all that are at least half as common."""
    counts = groups @ tokens.members
    counts.sort_indices()
    if np.diff(tokens.members.indptr).max(initial=0) <= 1:
        return replace(tokens, members=best_of_rows(counts, 1).sign())
    most = counts.max(axis=1).toarray().ravel()[entry_rows(counts)]
    members = with_values(counts, 1.0 * (2 * counts.data >= most))
    members.eliminate_zeros()
    return replace(tokens, members=members)


def _central(vectors: Vectors, groups: sp.csr_array, codes: bool) -> Floats:
    """Take the mean, unless the values are `codes` or most are exactly the same."""
    values, (keys,) = vectors.pooled(groups).values, vector_keys(vectors)
    holders = np.zeros(keys.max(initial=-1) + 1, np.intp)
    holders[keys[keys >= 0]] = np.flatnonzero(keys >= 0)
    best = best_of_rows(groups @ one_hot(keys, len(holders)), 1)
    rows = entry_rows(best)
    clear = codes | (2 * best.data > (groups @ vectors.measured)[rows])
    values[rows[clear]] = vectors.values[holders[best.indices[clear]]]
    return values


def _typical_weights(weights: Floats, groups: sp.csr_array) -> Floats:
    """Give an edge that only unweighted graphs have the median weight."""
    if np.isnan(weights).all():
        return np.ones(groups.shape[0])
    values = _central(Vectors("weight", weights[:, None]), groups, codes=False)[:, 0]
    return np.where(np.isnan(values), np.nanmedian(values), values)
