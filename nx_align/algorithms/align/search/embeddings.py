"""The exact searches, with as much effort as `align` can spare."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import scipy.sparse as sp

from ....core.graph import Graph
from ....core.matchings import inverse_matching, restricted
from ....core.numerics.hashing import hashed
from ....core.problem import Problem
from ....core.runtime.run import Run
from ....core.sparse import entry_rows
from ....core.typing import Ints
from ....exact.colouring import Coloured, as_labelled, coloured, embeds, has_labels
from ....exact.effort import Effort, OutOfWorkError
from ....exact.embedding import all_embeddings
from ....exact.isomorphism import Isomorphisms
from ....exact.labelled import NO_KEYS, Labelled, Rules, keys_of

# The problem is NP-complete, so the steps of a quick and of a full search are bounded.
QUICK_SEARCH_STEPS = 100_000
SEARCH_STEPS = 1_500_000
# Graphs of up to this many nodes get a longer search, which can exhaust a pattern of
# about a dozen nodes. On larger graphs the extra steps find nothing.
SMALL = 400
LONG_SEARCH_STEPS = 7_500_000
# Each also gets this much for each node and entry.
WORK_PER_ITEM = 10
# This many isomorphisms are drawn, for one that makes no forbidden pair.
DRAWS = 24


class Embeddings:
    """The ways in which the first graph of a problem lies within the second.

    Nodes of a type that the other graph lacks can have no partner, and are left out.
    """

    def __init__(self, problem: Problem, graphs: list[Coloured], run: Run) -> None:
        self._shape, g1, g2 = problem.shape, problem.g1, problem.g2
        self._rows: Ints = np.arange(g1.n, dtype=np.int32)
        self._columns: Ints = np.arange(g2.n, dtype=np.int32)
        ours, theirs = (set(np.flatnonzero(np.bincount(g.types))) for g in (g1, g2))
        if ours & theirs and ours != theirs:
            self._rows, self._columns = _pairable(g1, g2), _pairable(g2, g1)
            problem = problem.take(self._rows, self._columns)
            graphs = coloured(problem)
        self.problem, self.run = problem, run
        self._graphs = _telling(problem, graphs)
        self._found: Ints | None = None

    def proposals(self, near: Ints, persistence: int = 1) -> Iterator[Ints]:
        """Yield one that keeps all labels or, failing that, one of the bare graph.

        A small graph gets `persistence` times the usual work.
        """
        near = self._of_rest(near)
        work = persistence * LONG_SEARCH_STEPS if len(near) <= SMALL else SEARCH_STEPS
        self._found = self._near(self._graphs, near, work)
        if self._found is not None:
            yield self._of_whole(self._found)
        elif has_labels(self.problem):
            bare = self._near(coloured(self.problem, bare=True), near, work)
            yield from () if bare is None else (self._of_whole(bare),)

    def decisive(self, near: Ints) -> Ints | None:
        """Return one that keeps all labels, and moves no row that has a prior or init.

        The model expects noise, so it cannot tell that none at all is no accident.
        """
        found = self._decisive(self._of_rest(near))
        return None if found is None else self._of_whole(found)

    def _of_rest(self, matching: Ints) -> Ints:
        return restricted(matching, self._rows, self._columns, self._shape[1])

    def _of_whole(self, matching: Ints) -> Ints:
        whole = np.full(self._shape[0], -1, np.int32)
        whole[self._rows] = self._columns[matching]
        return whole

    def _decisive(self, near: Ints) -> Ints | None:
        prior, init = self.problem.prior, self.problem.init
        advised = np.zeros(len(near), np.bool_) if init is None else init >= 0
        if prior is not None:
            advised |= np.diff(prior.indptr) > 0
        if not advised.any():
            found = self._near(self._graphs, near, QUICK_SEARCH_STEPS)
            return self._found if found is None else found
        held = np.where(advised, near, -1)
        columns = np.arange(self.problem.g2.n)
        pins = held, np.where(np.isin(columns, held), columns, -1)
        pinned = [
            graph._replace(colours=hashed(graph.colours, pin))
            for graph, pin in zip(self._graphs, pins, strict=True)
        ]
        return self._near(pinned, near, QUICK_SEARCH_STEPS)

    def _near(self, graphs: list[Coloured], near: Ints, work: int) -> Ints | None:
        first, second = graphs
        if not _has_room(first, second):
            return None
        if embeds(first, second, near):
            return near
        problem, (pattern, target) = self.problem, as_labelled(first, second)
        with suppress(OutOfWorkError):
            if problem.g1.adjacency.nnz == problem.g2.adjacency.nnz:
                found = None
                for found in _isomorphic(pattern, target, near, self.run.rng):
                    if problem.allows(np.arange(len(near)), found).all():
                        return found
                if found is None:
                    return None
            rules = Rules(
                False,
                forbidden=_keys(problem.forbidden),
                allowed=_keys(problem.allowed),
            )
            effort = Effort(work + WORK_PER_ITEM * pattern.size)
            for batch in all_embeddings(pattern, target, rules, effort, near=near):
                return batch[0]
        return None


def labelled_if_room(problem: Problem, graphs: list[Coloured]) -> list[Labelled] | None:
    """Return the `graphs` for a search, unless counting shows that there is no room."""
    graphs = _telling(problem, graphs)
    return as_labelled(*graphs) if _has_room(*graphs) else None


def _telling(problem: Problem, graphs: list[Coloured]) -> list[Coloured]:
    """Drop weights that are all alike: they say nothing, even if the other's differ."""
    return graphs if has_labels(problem) else coloured(problem, bare=True)


def _pairable(graph: Graph, other: Graph) -> Ints:
    """Return the nodes of a type that `other` has, by falling degree among them."""
    shared = np.isin(graph.types, other.types)
    nodes = np.flatnonzero(shared).astype(np.int32)
    return nodes[np.argsort(-(graph.skeleton @ shared)[nodes], kind="stable")]


def _isomorphic(
    first: Labelled, second: Labelled, near: Ints, rng: np.random.Generator
) -> Iterator[Ints]:
    """Yield isomorphisms onto the second graph without its spare lone nodes."""
    lone = [np.flatnonzero(graph.degrees == 0) for graph in (first, second)]
    colours = second.colours[lone[1]]
    order = np.lexsort((~np.isin(lone[1], near), colours))
    ranks = np.arange(len(order)) - np.searchsorted(colours[order], colours[order])
    needed = np.bincount(first.colours[lone[0]], minlength=second.colours.max() + 1)
    spare = lone[1][order[ranks >= needed[colours[order]]]]
    nodes = np.delete(np.arange(len(second.colours), dtype=np.int32), spare)
    isomorphisms = Isomorphisms(first, second.take(nodes), Effort.ample(first.size))
    places = np.append(inverse_matching(nodes, len(second.colours)), np.int32(-1))
    for draw in range(DRAWS):
        luck = rng.integers(len(near), size=len(near), dtype=np.int32)
        if (found := isomorphisms.find(None if draw else places[near], luck)) is None:
            return
        yield nodes[found]


def _keys(pairs: sp.csr_array | None) -> Ints:
    return NO_KEYS if pairs is None else keys_of(entry_rows(pairs), pairs.indices)


def _has_room(first: Coloured, second: Coloured) -> bool:
    """Return whether the second graph has enough of each degree and colour."""
    ours, theirs = (np.sort(np.diff(g.skeleton.indptr))[::-1] for g in (first, second))
    if len(ours) > len(theirs) or (ours > theirs[: len(ours)]).any():
        return False
    wanted = first.out[first.out > 0]
    return bool(
        np.isin(first.colours, second.colours).all()
        and np.isin(wanted, second.out).all()
    )
