"""The symmetries of a labelled graph, along a path of nodes that are fixed in turn."""

import math
from collections import Counter

import numpy as np

from ..core.typing import Ints
from ..kernels import exact as kernels
from ..kernels.exact import FOUND, UNFIXED, Partition
from .effort import Effort
from .labelled import Labelled
from .partitions import mirrored, new_choices, refined, united


class Symmetries:
    """The `path` of a graph, and its orbits as far as they have been found.

    Parameters
    ----------
    graph : Labelled
    effort : Effort
    stable : Partition, optional
        A refined partition whose first graph is this one.
    order : ndarray, optional
        The order in which to fix the nodes. Without one, isomorphic graphs take cells
        at the same places, as long as each cell is an orbit.
    shunned : int
        The number of last places whose cells are taken only when no others are left.
    keeps_moves : bool
        Whether `moves` will be wanted.

    Attributes
    ----------
    cells : ndarray
        Each node's cell by colour refinement.
    leaf : ndarray
        The nodes by their places at the end of the path.
    """

    def __init__(
        self,
        graph: Labelled,
        effort: Effort,
        stable: Partition | None = None,
        *,
        order: Ints | None = None,
        shunned: int = 0,
        keeps_moves: bool = False,
    ) -> None:
        n, self._effort = len(graph.colours), effort
        self._union = union = united(graph, graph)
        p = mirrored(stable) if stable else refined(graph, graph, union, effort)
        assert p is not None
        self._partition, self.cells, began = p, p.cells[:n].copy(), p.work
        sizes = p.ends[self.cells] - self.cells
        self.path = path = kernels.Path(*np.zeros((8, n + 1), np.int32))
        path.back[:], path.orbits[:] = -1, 1
        ranks = sizes[p.nodes[:n]]
        ranks[n - shunned :] += n
        work = kernels.Descent(
            ranks.argsort(kind="stable").astype(np.int32) if order is None else order,
            np.where(sizes == 1, np.int32(-1), np.int32(UNFIXED)),
            np.zeros(n, np.int32),
            np.empty(len(union.indices) // 2, np.int32),
            np.full(n, -1, np.int32),
            n - shunned,
            fixed_count=int(np.count_nonzero(sizes == 1)),
        )
        effort.finish(kernels.descend, p, union, p, path, work, order is None)
        self.levels, self.descent = work.level_count, p.work - began
        self.leaf, self._splits = p.nodes[:n].copy(), p.splits.copy()
        nodes = np.arange(n, dtype=np.int32)
        kernels.find_pieces(union, path, work.levels, nodes.copy(), self.levels)
        self._choices, self._moves = new_choices(nodes, 0 * nodes), list[Ints]()
        self._group = kernels.Group(
            nodes.copy(),
            np.ones(n, np.int32),
            np.full(n, -1, np.int32),
            np.full(n, -1, np.int32),
            nodes.copy(),
            nodes.copy(),
            np.empty((2 * n * keeps_moves, 4), np.int32),
            level=self.levels - 1,
        )

    def step(self) -> bool:
        """Look for symmetries for one slice, and return whether all are known."""
        p, group = self._partition, self._group
        state = self._union, p, self.path, self._choices, group
        is_done = self._effort.step(kernels.find_orbits, p, *state) == FOUND
        if group.move_count:
            self._moves.append(group.moves[: group.move_count].copy())
            group.move_count = 0
        return is_done

    def finish(self) -> None:
        """Find all symmetries."""
        while self._group.level >= 0:
            self.step()

    def orbits(self) -> Ints:
        """Label nodes alike if a symmetry takes one to the other."""
        self.finish()
        labels = self._group.parents
        while not np.array_equal(labels, above := labels[labels]):
            labels = above
        return labels

    def after(self) -> Ints:
        """Return for each node an earlier one that must have a lower image, or -1.

        Of the embeddings that the symmetries permute, just one meets all those
        conditions (Grochow and Kellis 2007).
        """
        self.finish()
        return self._group.after

    def followers(self) -> Ints:
        """Return for each node how many must have a higher image, by `after`."""
        self.finish()
        counts, levels = np.zeros(len(self.cells), np.int32), slice(self.levels)
        counts[self.path.nodes[levels]] = self.path.orbits[levels] - 1
        return counts

    def count(self) -> int:
        """Return the number of symmetries, once all are known."""
        sizes = Counter(self.path.orbits[: self.levels].tolist())
        return math.prod(size**times for size, times in sizes.items())

    def cells_at(self, level: int) -> Ints:
        """Return each node's cell once the nodes of the earlier levels are fixed."""
        starts = self.cells[self.leaf]
        splits = self._splits[: self.path.splits[level]]
        starts[splits] = splits
        cells = np.empty_like(starts)
        cells[self.leaf] = np.maximum.accumulate(starts)
        return cells

    def moves(self) -> Ints:
        """Return rows of a symmetry's number and level, a node and its image.

        A symmetry fixes the nodes of earlier levels, and those of the levels from any
        one on generate all that do so. Each is listed for one piece of the graph alone.
        """
        self.finish()
        return np.concatenate([np.empty((0, 4), np.int32), *self._moves])

    def generators(self) -> list[tuple[int, dict[int, int]]]:
        """Return each symmetry's level, and the images of all nodes that it moves."""
        found: dict[int, tuple[int, dict[int, int]]] = {}
        for number, level, x, y in self.moves().tolist():
            found.setdefault(number, (level, {}))[1][x] = y
        for _, images in found.values():
            for start in images.keys() - images.values():  # close each open chain
                end = start
                while end in images:
                    end = images[end]
                images[end] = start
        return list(found.values())
