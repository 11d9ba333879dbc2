"""Each field as a similarity from 0 to about 1, between nodes of either graph.

Unlike the model's likelihood ratios, these are defined within the second graph too. A
`side` is 0 or 1, and says which graph some nodes are of. They are always compared with
nodes of the second.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.special import expit

from ....core.fields import Field
from ....core.fitted import closeness
from ....core.matchings import inverse_matching
from ....core.numerics.features import degrees
from ....core.numerics.ngrams import dot_products, most_similar
from ....core.problem import Problem
from ....core.runtime.threads import Threads
from ....core.sparse import entry_rows, from_rows, with_values
from ....core.typing import Floats, Ints, Singles
from ..model.likelihood import Fit
from ..model.nodes.metric import Space
from ..model.nodes.model import NodeModel
from ..model.nodes.neighbours import nearest_points
from ..model.nodes.text import Names, combinations, of_unequal

# Candidates from one index of all sparse fields, and from each text or field of points.
BY_ALL = 16
BY_ONE = 8
# Fisher's z of this share of a cosine, since 1 is further from 0.9 than 0.6 from 0.5.
STRETCH = 0.9
# A neighbour with less weight than this is left out of a neighbourhood.
LEAST_STANDING = 1e-6


class Cosines(NamedTuple):
    """Sparse vectors. A node with several `values` counts by the most alike."""

    field: Field
    vectors: list[sp.csr_array]
    values: list[sp.csr_array] | None = None  # nodes by rows of `vectors`

    def of_nodes(self, side: int, nodes: Ints) -> sp.csr_array:
        """Return a vector for each node, by which to look for its like."""
        if self.values is None:
            return self.vectors[side][nodes]
        held = self.values[side][nodes]
        held = with_values(held, degrees(held)[entry_rows(held)] ** -0.5)
        return sp.hstack([held @ self.vectors[side], held / 2], "csr", np.float32)

    def between(self, side: int, us: Ints, vs: Ints, threads: Threads) -> Singles:
        """Return the similarity of each pair, or NaN if a node has no value."""
        ours, theirs = self.vectors[side], self.vectors[1]
        if self.values is None:
            known = (degrees(ours)[us] > 0) & (degrees(theirs)[vs] > 0)
            return np.where(known, dot_products(ours, theirs, us, vs, threads), np.nan)
        pairs, a, b = combinations(self.values[side], self.values[1], us, vs)
        cosines = of_unequal(dot_products(ours, theirs, a, b, threads))
        cosines[a == b] = 1
        best = np.full(len(us), np.nan, np.float32)
        firsts = np.flatnonzero(np.diff(pairs, prepend=-1))
        best[pairs[firsts]] = np.maximum.reduceat(cosines, firsts)
        return np.arctanh(STRETCH * best) / np.float32(np.arctanh(STRETCH))


class Distances(NamedTuple):
    """Points, whose closeness counts by how rare it is."""

    field: Field
    space: Space

    def between(self, side: int, us: Ints, vs: Ints, threads: Threads) -> Singles:
        """Return the similarity of each pair, or NaN if a node has no value."""
        points, rarity = self.space.points, self.space.rarity
        gaps = zip(points[side].T, points[1].T, strict=True)
        squared = sum((ours[us] - theirs[vs]) ** 2 for ours, theirs in gaps)
        ratios = rarity[side][us] * rarity[1][vs] / np.float32(self.space.trust)
        close = closeness(squared)
        nats = np.where(ratios > 0, np.log1p(ratios * close), np.nan)
        return nats / np.float32(np.log(len(points[1]) + 1))


Similarity = Cosines | Distances


def similarities(problem: Problem, nodes: NodeModel) -> list[Similarity]:
    """Return one for each of the model's sources that compares values."""
    found: list[Similarity] = [
        Cosines(
            Field("node_attrs", first.name),
            [first.ngrams, second.ngrams],
            [first.meant, second.meant],
        )
        for first, second in zip(
            problem.g1.node_attrs, problem.g2.node_attrs, strict=True
        )
        if isinstance(first, Names) and isinstance(second, Names)
    ]
    field_of = {id(one): field for field, each in nodes.sources.items() for one in each}
    for tokens in nodes.tokens:
        ours, theirs = (members.sum(axis=0) for members in tokens.members)
        if np.minimum(ours, theirs).any():
            rarity = np.log1p(1 / tokens.frequency) / np.log(problem.g2.n + 2)
            vectors = [_weighted(members, rarity) for members in tokens.members]
            found.append(Cosines(field_of[id(tokens)], vectors))
    return found + [Distances(field_of[id(space)], space) for space in nodes.spaces[1:]]


def neighbourhoods(problem: Problem, fit: Fit) -> Cosines:
    """Return the similarity of nodes by their matched neighbours.

    A neighbour counts as far as its pair stands without one of its edges, since two
    pairs must not vouch for each other.
    """
    A, B, matching = problem.g1.skeleton, problem.g2.skeleton, fit.matching
    others = fit.edge_evidence * (1 - 1 / np.maximum(fit.kept, 1))
    standing = np.where(problem.seeds >= 0, 1, expit(others + fit.node_evidence))
    owners = inverse_matching(matching, problem.g2.n)
    weights = np.sqrt(np.append(standing, 0)[owners] / np.log(degrees(B) + np.e))
    weights = np.append(weights, 0)  # the last is for -1

    def vectors(M: sp.csr_array, columns: Ints) -> sp.csr_array:
        rows, values = entry_rows(M), weights[columns]
        # One imagined neighbour more makes many shared ones count for more than few.
        lengths = np.sqrt(np.bincount(rows, values**2) + weights.max() ** 2)
        held = np.flatnonzero(values > LEAST_STANDING)
        indptr = np.searchsorted(held, M.indptr)
        values = (values[held] / lengths[rows[held]]).astype(np.float32)
        return from_rows(values, columns[held], indptr, problem.g2.n)

    both = [vectors(A, matching[A.indices]), vectors(B, B.indices)]
    return Cosines(Field("edges"), both)


def most_alike(
    fields: list[Similarity],
    side: int,
    nodes: tuple[Ints, Ints],
    types: tuple[Ints, Ints],
    threads: Threads,
) -> sp.csr_array:
    """Return a pattern of some `nodes` by others, with each one's likeliest few."""
    us, vs = nodes
    found = sp.csr_array((len(us), len(vs)))
    sparse = [field for field in fields if isinstance(field, Cosines)]
    vectors = [(f.of_nodes(side, us), f.of_nodes(1, vs)) for f in sparse]
    if vectors:
        ours, theirs = (sp.hstack(each, "csr") for each in zip(*vectors, strict=True))
        found = most_similar(*_typed(ours, theirs, types), BY_ALL + side, threads)
    # In the index of all fields, a long text crowds out a short one.
    texts = [v for f, v in zip(sparse, vectors, strict=True) if f.values is not None]
    for ours, theirs in texts if len(texts) > 1 else ():
        found += most_similar(*_typed(ours, theirs, types), BY_ONE + side, threads)
    for field in fields:
        if isinstance(field, Distances):
            found = found + _nearest(field.space, side, nodes, types, threads)
    return found


def _weighted(members: sp.csr_array, rarity: Floats) -> sp.csr_array:
    shares = rarity[members.indices] / degrees(members)[entry_rows(members)]
    return with_values(members, np.sqrt(shares).astype(np.float32))


def _typed(
    ours: sp.csr_array, theirs: sp.csr_array, types: tuple[Ints, Ints]
) -> tuple[sp.csr_array, sp.csr_array]:
    """Give each type of node dimensions of its own."""
    if not np.ptp(kinds := np.concatenate(types)):
        return ours, theirs
    both = sp.vstack([ours, theirs], "csr")
    keys = kinds[entry_rows(both)].astype(np.int64) * both.shape[1] + both.indices
    distinct, columns = np.unique(keys, return_inverse=True)
    both = sp.csr_array((both.data, columns, both.indptr), (len(kinds), len(distinct)))
    return both[: len(types[0])], both[len(types[0]) :]


def _nearest(
    space: Space,
    side: int,
    nodes: tuple[Ints, Ints],
    types: tuple[Ints, Ints],
    threads: Threads,
) -> sp.csr_array:
    (us, vs), shape = nodes, (len(nodes[0]), len(nodes[1]))
    rows = np.flatnonzero(space.present[side][us])
    columns = np.flatnonzero(space.present[1][vs])
    # Of equal points, one is as good as another.
    columns = columns[np.unique(space.keys[1][vs[columns]], return_index=True)[1]]
    if not (len(rows) and len(columns)):
        return sp.csr_array(shape)
    points = space.points[side][us[rows]], space.points[1][vs[columns]]
    kinds = types[0][rows], types[1][columns]
    found = nearest_points(*points, kinds, BY_ONE + side, threads)
    ends = np.repeat(rows, found.shape[1]), columns[found.ravel()]
    return sp.csr_array((np.ones(found.size), ends), shape)
