"""The isomorphisms between two labelled graphs, and the symmetries of one."""

import math
from collections import Counter
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import replace

import numpy as np

from ..core.numerics.hashing import hashed
from ..core.runtime.caching import cached_property
from ..core.typing import Ints
from ..kernels import exact as kernels
from ..kernels.exact import FOUND, NONE_LEFT, Partition, Union
from .checking import require_embeddings
from .effort import Effort
from .labelled import NO_NODES, Labelled, Rules, keys_of

# Symmetries are sought once a search has taken this many times the work of one descent.
PATIENCE = 2


class Symmetries:
    """The `path` of a graph, and its orbits as far as they have been found.

    Parameters
    ----------
    graph : Labelled
    effort : Effort
    stable : Partition, optional
        A refined partition whose first graph is this one.
    order : ndarray, optional
        The order in which to fix the nodes. It makes `after` available.
    """

    def __init__(
        self,
        graph: Labelled,
        effort: Effort,
        stable: Partition | None = None,
        order: Ints | None = None,
    ) -> None:
        n, self._effort = len(graph.colours), effort
        self._union = _union(graph, graph)
        stable = stable or _refined(graph, graph, self._union, effort)
        assert stable is not None
        self._partition = p = _mirrored(stable)
        self.cells = p.cells[:n].copy()
        sizes = p.ends[self.cells] - self.cells
        self.path = path = kernels.Path(*np.zeros((7, n + 1), np.int32))
        path.back[:], path.orbits[:] = -1, 1
        work = kernels.Descent(
            np.argsort(sizes, kind="stable").astype(np.int32)
            if order is None
            else order,
            np.where(sizes == 1, np.int32(-1), np.int32(-2)),
            np.zeros(n, np.int32),
            np.zeros(n, np.int32),
            fixed_count=int(np.count_nonzero(sizes == 1)),
        )
        state = self._union, p, path, work, order is None
        effort.finish(kernels.descend, p, *state)
        self.levels, self.descent = work.level_count, p.work
        nodes = np.arange(n, dtype=np.int32)
        kernels.find_pieces(self._union, path, work.levels, nodes.copy(), self.levels)
        self._choices = _choices(nodes, 0 * nodes)
        self._group = kernels.Group(
            nodes.copy(),
            np.ones(n, np.int32),
            np.full(n, -1, np.int32),
            NO_NODES if order is None else np.full(n, -1, np.int32),
            level=self.levels - 1,
        )

    def step(self) -> bool:
        """Look for symmetries for one slice, and return whether all are known."""
        p = self._partition
        state = self._union, p, self.path, self._choices, self._group
        return self._effort.step(kernels.find_orbits, p, *state) == FOUND

    def orbits(self) -> Ints:
        """Label nodes alike if a symmetry takes one to the other."""
        while not self.step():
            pass
        labels = self._group.parents
        while not np.array_equal(labels, above := labels[labels]):
            labels = above
        return labels

    def after(self) -> Ints:
        """Return for each node an earlier one that must have a lower image, or -1.

        Of the embeddings that the symmetries permute, just one meets all those
        conditions (Grochow and Kellis 2007).
        """
        self.orbits()
        return self._group.after

    def followers(self) -> Ints:
        """Return for each node how many must have a higher image, by `after`."""
        self.orbits()
        counts, levels = np.zeros(len(self.cells), np.int32), slice(self.levels)
        counts[self.path.nodes[levels]] = self.path.orbits[levels] - 1
        return counts

    def count(self) -> int:
        """Return the number of symmetries, once all are known."""
        sizes = Counter(self.path.orbits[: self.levels].tolist())
        return math.prod(size**times for size, times in sizes.items())


class Isomorphisms:
    """The mappings of one graph onto another that keep every label."""

    def __init__(self, first: Labelled, second: Labelled, effort: Effort) -> None:
        self._graphs, self._effort, self._stable = (first, second), effort, None
        if (len(first.colours), first.size) == (len(second.colours), second.size):
            self._union = _union(first, second)
            self._stable = _refined(first, second, self._union, effort)

    @property
    def cells(self) -> list[Ints] | None:
        """Each node's class by colour refinement; None if the graphs differ in it."""
        return None if self._stable is None else np.split(self._stable.cells, 2)

    @property
    def is_discrete(self) -> bool:
        """Whether colour refinement leaves each node one possible partner."""
        return self._stable is not None and bool(self._stable.ends.all())

    @cached_property
    def symmetries(self) -> Symmetries:
        """Those of the first graph."""
        return Symmetries(self._graphs[0], self._effort, self._stable)

    def find(self, near: Ints | None = None, luck: Ints | None = None) -> Ints | None:
        """Return the first of `all`, or None."""
        return next(self.all(near, luck), None)

    def draw(self, rng: np.random.Generator) -> Ints | None:
        """Return one at random, or None."""
        if self._stable is None:
            return None
        n = len(self._stable.ends)
        return self.find(luck=rng.integers(n, size=n, dtype=np.int32))

    def all(self, near: Ints | None = None, luck: Ints | None = None) -> Iterator[Ints]:
        """Yield each once. A node first tries its partner in `near`, or by `luck`."""
        if self._stable is None:
            return
        n, p = len(self._stable.ends), deepcopy(self._stable)
        if self.is_discrete:
            yield self._checked(p)
            return
        path, goal = self.symmetries.path, self.symmetries.levels
        nowhere = np.full(n, -1, np.int32)
        choices = _choices(
            nowhere if near is None else near, 0 * nowhere if luck is None else luck
        )
        state = self._union, p, path, choices, 0, goal
        patience = p.work + PATIENCE * self.symmetries.descent
        while (
            status := self._effort.step(kernels.follow_path, p, *state)
        ) != NONE_LEFT:
            if status == FOUND:
                yield self._checked(p)
                choices.depth, choices.fruitful = goal - 1, goal
            elif p.work > patience and not next(self._pruning, True):
                return

    @cached_property
    def _pruning(self) -> Iterator[bool]:
        """Slices of work beside the search, each saying if the graphs may be alike."""

        def slices() -> Iterator[bool]:
            while not self.symmetries.step():
                yield True
            if self.symmetries.path.orbits.max() > 1:
                theirs = Symmetries(self._graphs[1], self._effort)
                while not theirs.step():
                    yield True
                yield self.symmetries.count() == theirs.count()

        return slices()

    def _checked(self, p: Partition) -> Ints:
        n = len(p.ends)
        matching = p.nodes[n + p.places[:n]] - np.int32(n)
        require_embeddings(*self._graphs, Rules(induced=True), matching[None])
        return matching


def _complement(graph: Labelled, bundle: int) -> Labelled:
    """Exchange having no edge with having this `bundle` both ways."""
    n = len(graph.colours)
    out, back = np.full((2, n, n), bundle, np.int32)
    entries = np.repeat(np.arange(n), graph.degrees), graph.indices
    usual = (graph.out == bundle) & (graph.back == bundle)
    out[entries], back[entries] = graph.out * ~usual, graph.back * ~usual
    joined = ((out | back) != 0) & ~np.eye(n, dtype=np.bool_)
    indptr = np.cumsum(np.r_[0, joined.sum(axis=1)], dtype=np.int32)
    indices = np.nonzero(joined)[1].astype(np.int32)
    return replace(
        graph, indptr=indptr, indices=indices, out=out[joined], back=back[joined]
    )


def _union(first: Labelled, second: Labelled) -> Union:
    """Join two graphs or, if most pairs have one kind of edge, their complements.

    Those have the same isomorphisms and fewer entries, and may fall into pieces.
    """
    half = math.comb(len(first.colours), 2)  # of the entries
    if len(first.indices) > half:
        counts = np.bincount(first.out[first.out == first.back], minlength=1)
        if counts.max() > half:
            first, second = (
                _complement(g, int(counts.argmax())) for g in (first, second)
            )
    out, back = (
        np.concatenate([first.out, second.out]),
        np.concatenate([first.back, second.back]),
    )
    labels = out.astype(np.int64)
    if not np.array_equal(out, back):
        labels = np.unique(keys_of(out, back), return_inverse=True)[1] + 1
    if (count := int(labels.max(initial=0)) + 1) > 2:  # so that few sums coincide
        labels += count * (hashed(labels) % np.uint64(2**31 // count)).astype(np.int64)
    return Union(
        np.concatenate([first.indptr[:-1], second.indptr + first.indptr[-1]]),
        np.concatenate([first.indices, second.indices + np.int32(len(first.colours))]),
        labels,
    )


def _refined(
    first: Labelled, second: Labelled, union: Union, effort: Effort
) -> Partition | None:
    """Return the coarsest stable partition, unless the graphs differ in it."""
    n, colours = (
        len(first.colours),
        [keys_of(g.colours, g.loops) for g in (first, second)],
    )
    ours, theirs = (each.argsort(kind="stable") for each in colours)
    if not np.array_equal(ranked := colours[0][ours], colours[1][theirs]):
        return None
    nodes = np.concatenate([ours, n + theirs]).astype(np.int32)
    starts = np.flatnonzero(np.diff(ranked, prepend=-1))
    p = _partition(nodes, np.repeat(starts, np.diff(starts, append=n)))
    p.queue[: len(starts)], p.queued[starts], p.tail = (
        starts,
        True,
        len(starts),
    )
    status = effort.finish(kernels.refine, p, union, p)
    p.head = p.tail = p.split_count = 0
    return p if status == FOUND else None


def _mirrored(p: Partition) -> Partition:
    """Return the partition of the first graph beside itself."""
    ours = p.nodes[: len(p.ends)]
    return _partition(np.concatenate([ours, ours + np.int32(len(ours))]), p.cells[ours])


def _partition(nodes: Ints, cells: Ints) -> Partition:
    """Return the partition that has `nodes` in this order, and these `cells`."""
    n = len(cells)
    places, of_nodes, touched, touched_cells, splitter = np.zeros((5, 2 * n), np.int32)
    places[nodes] = np.arange(2 * n)
    of_nodes[nodes[:n]] = of_nodes[nodes[n:]] = cells
    ends, queue, splits = np.zeros((3, n), np.int32)
    lasts = np.flatnonzero(np.diff(cells, append=n))
    ends[cells[lasts]] = lasts + 1
    keys = np.zeros(2 * n, np.int64)
    return Partition(
        nodes,
        places,
        of_nodes,
        ends,
        queue,
        np.zeros(n, np.bool_),
        splits,
        keys,
        touched,
        touched_cells,
        splitter,
    )


def _choices(preferred: Ints, luck: Ints) -> kernels.Choices:
    first, offsets, tries = np.zeros((3, len(luck) + 1), np.int32)
    return kernels.Choices(preferred, luck, first, offsets, tries)
