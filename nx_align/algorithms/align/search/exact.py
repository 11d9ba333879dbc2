"""Recognise exact copies.

In a cycle, a grid or a regular graph all nodes look alike, so beliefs stay flat.
Symmetry has to be broken, one pair at a time.
"""

from collections.abc import Iterable
from copy import deepcopy

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from ....core.attributes import Attribute, as_members
from ....core.graph import Graph, with_values
from ....core.problem import Problem, inverse_matching
from ....core.typing import Ints
from ..evidence.edge_classes import edge_labels
from ..run import Run, Solution
from . import _exact as loops
from .beliefs import WIDTH

# The search gives up after this many steps and so many for each node and edge, which
# is a few seconds on a small graph. Graphs that need more are built to be hard.
WORK_ALLOWANCE = 200_000_000
WORK_PER_ITEM = 100
WORK_PER_CALL = 5_000_000
# Isomorphisms drawn to tell which look-alike nodes really are interchangeable.
ORBIT_SAMPLES = 8
# Hashes stay below this, so that no sum over a node's edges overflows.
HASH_RANGE = 2**40

EXACT = {"iterations": 0, "converged": True, "isomorphic": True}

Hashes = NDArray[np.int64]


def exact_copy(problem: Problem, run: Run) -> Solution | None:
    """Return an isomorphism that keeps weights and attributes, if there is one."""
    if problem.prior is not None or problem.init is not None:
        return None  # they may say which of many isomorphisms is meant
    if not _same_degrees(problem):
        return None
    g1, g2 = problem.g1, problem.g2
    ranks = [np.unique(g.adjacency.data, return_inverse=True)[1] for g in (g1, g2)]
    on_edges = _hashed(np.concatenate(ranks), run)
    on_edges += _attribute_hashes(
        edge_labels(g1).values(), edge_labels(g2).values(), run
    )
    on_nodes = _attribute_hashes(g1.node_attrs, g2.node_attrs, run)
    return _isomorphism(problem, on_nodes, on_edges, None, run)


def nearest_isomorphism(problem: Problem, near: Solution, run: Run) -> Solution | None:
    """Return an isomorphism of the bare graphs that follows `near`, if there is one."""
    g1 = problem.g1
    if not _same_degrees(problem) or g1.skeleton.nnz in (0, g1.n * (g1.n - 1)):
        return None  # without edges, or with all, any matching is one
    weighted = any(np.ptp(g.adjacency.data) for g in (g1, problem.g2))
    labelled = weighted or g1.node_attrs or edge_labels(g1)
    if not labelled and problem.prior is None and problem.init is None:
        return None  # `exact_copy` has looked
    plain = np.ones(2 * g1.adjacency.nnz, np.int64)
    found = _isomorphism(problem, 0, plain, near, run)
    if found is None:
        return None
    better = (found.matching == near.matching) & (near.confidence > found.confidence)
    confidence = np.where(better, near.confidence, found.confidence)
    scores = sp.diags_array(better * 1.0) @ near.scores
    scores += sp.diags_array(1.0 - better) @ found.scores
    return Solution(
        found.matching, confidence, scores.tocsr(), near.info | {"isomorphic": True}
    )


def _same_degrees(problem: Problem) -> bool:
    g1, g2 = problem.g1, problem.g2
    if g1.n == 0 or g1.adjacency.nnz != g2.adjacency.nnz:
        return False
    return np.array_equal(g1.skeleton.indptr, g2.skeleton.indptr)


def _hashed(codes: NDArray[np.integer], run: Run) -> Hashes:
    """Replace each small non-negative code by a random number."""
    return run.rng.integers(1, HASH_RANGE, codes.max(initial=0) + 1)[codes]


def _attribute_hashes(
    first: Iterable[Attribute], second: Iterable[Attribute], run: Run
) -> Hashes | int:
    total: Hashes | int = 0
    for pair in zip(first, second, strict=True):
        members = sp.vstack(as_members(*pair), "csr").astype(np.int64)
        total = total + members @ run.rng.integers(1, HASH_RANGE, members.shape[1])
    return total


def _isomorphism(
    problem: Problem,
    on_nodes: Hashes | int,
    on_edges: Hashes,
    near: Solution | None,
    run: Run,
) -> Solution | None:
    n = problem.g1.n
    union, components = _union(problem.g1, problem.g2, on_edges, run)
    seeded = np.where(problem.seeds >= 0, np.arange(n), -1)
    colours = (
        on_nodes
        + _hashed(np.r_[problem.g1.types, problem.g2.types], run)
        + _hashed(np.r_[seeded, inverse_matching(problem.seeds, n)] + 1, run)
        + _hashed(np.bincount(components)[components], run)
    )
    stable = _partition(colours)
    if stable is None or not loops.refine(union, stable):
        return None

    # A component is finished before the next begins, so a dead end shows at once.
    order = np.argsort(components[:n], kind="stable").astype(np.int32)
    preferred: Ints = np.full(n, -1, np.int32)
    if near is not None:
        order = np.lexsort((-near.confidence, components[:n])).astype(np.int32)
        preferred = near.matching
    matching, failures = _search(union, stable, order, preferred, run)
    if matching is None:
        return None
    orbits = stable.cells[:n]
    if failures:  # so some nodes of one cell are not interchangeable
        orbits = _orbits(union, stable, order, matching, run)
    chance = 1 / np.bincount(orbits)[orbits]
    return Solution(matching, chance, _orbit_scores(orbits, matching), dict(EXACT))


def _union(
    g1: Graph, g2: Graph, on_edges: Hashes, run: Run
) -> tuple[loops.Union, Ints]:
    """Return both graphs as one symmetric graph, and each node's component."""
    both = sp.block_diag(
        [with_values(g.adjacency, np.ones(g.adjacency.nnz)) for g in (g1, g2)], "csr"
    )
    both.sort_indices()
    hashes = on_edges % HASH_RANGE + 1
    both = with_values(both, hashes)
    if g1.directed:  # an edge looks different from its other end
        backwards = _hashed(np.unique(hashes, return_inverse=True)[1], run)
        both = (both + with_values(both, backwards).T).tocsr()
        both = with_values(both, both.data)
    components = connected_components(both, directed=False)[1]
    return loops.Union(both.indptr, both.indices, both.data), components


def _partition(colours: Hashes) -> loops.Partition | None:
    """Return one queued cell for each colour, unless the graphs' colours differ."""
    n = len(colours) // 2
    nodes = np.r_[np.argsort(colours[:n]), n + np.argsort(colours[n:])].astype(np.int32)
    if not np.array_equal(colours[nodes[:n]], colours[nodes[n:]]):
        return None
    _, starts, sizes = np.unique(
        colours[nodes[:n]], return_index=True, return_counts=True
    )
    places = inverse_matching(nodes, 2 * n)
    ends, queue = np.zeros(n, np.int32), np.zeros(n, np.int32)
    ends[starts], queue[: len(starts)] = starts + sizes, starts
    counters = np.zeros(loops.COUNTERS, np.int64)
    counters[loops.TAIL] = len(starts)
    return loops.Partition(
        nodes,
        places,
        np.repeat(starts, sizes).astype(np.int32)[places % n],
        ends,
        queue,
        ends > 0,
        np.zeros(n, np.int32),
        counters,
        np.zeros(2 * n, np.int64),
        *(np.zeros(2 * n, np.int32) for _ in range(3)),
    )


def _search(
    union: loops.Union, stable: loops.Partition, order: Ints, preferred: Ints, run: Run
) -> tuple[Ints | None, int]:
    """Return an isomorphism within the cells, or None, and the dead ends met."""
    n = len(order)
    p = deepcopy(stable)
    luck = run.rng.integers(n, size=n, dtype=np.int32)
    choices = np.zeros((n + 1, 3), np.int32)
    budget = WORK_ALLOWANCE + WORK_PER_ITEM * (n + len(union.indices))
    status = loops.SEARCHING
    while status == loops.SEARCHING and p.counters[loops.WORK] < budget:
        until = p.counters[loops.WORK] + WORK_PER_CALL
        status = loops.search(union, p, order, preferred, luck, choices, until)
    matching = p.nodes[n + p.places[:n]] - np.int32(n)
    return matching if status == loops.FOUND else None, p.counters[loops.FAILURES]


def _orbits(
    union: loops.Union, stable: loops.Partition, order: Ints, matching: Ints, run: Run
) -> Ints:
    """Group the nodes that random isomorphisms send to the same partner."""
    n = len(order)
    inverse, anywhere = inverse_matching(matching, n), np.full(n, -1, np.int32)
    links = []
    for _ in run.steps("finding symmetries", ORBIT_SAMPLES):
        other, _ = _search(union, stable, order, anywhere, run)
        if other is None:
            return stable.cells[:n]
        links.append(inverse[other])
    ends = np.tile(np.arange(n), len(links)), np.concatenate(links)
    moves = sp.csr_array((np.ones(len(ends[0])), ends), shape=(n, n))
    return connected_components(moves, directed=False)[1]


def _orbit_scores(orbits: Ints, matching: Ints) -> sp.csr_array:
    """List, as equally likely, the partners of a few nodes of each node's orbit."""
    members = np.argsort(orbits, kind="stable")
    sizes = np.bincount(orbits)
    starts, size = (np.cumsum(sizes) - sizes)[orbits], sizes[orbits]
    indptr = np.r_[0, np.cumsum(np.minimum(size, WIDTH))]
    rows = np.repeat(np.arange(len(orbits), dtype=np.int32), np.diff(indptr))
    place = (np.argsort(members) - starts)[rows] + np.arange(len(rows)) - indptr[rows]
    columns = matching[members[starts[rows] + place % size[rows]]]
    return sp.csr_array(((1 / size)[rows], columns, indptr), shape=(len(orbits),) * 2)
