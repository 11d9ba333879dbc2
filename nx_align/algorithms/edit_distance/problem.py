"""An edit problem as arrays. A matching of the nodes determines the best edit path."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.runtime.caching import cached_property
from ...core.typing import Ints
from .costs import Costs


class Bundles(NamedTuple):
    """One graph's edges, grouped by their ends. A loop's two ends are the same."""

    ends: Ints  # sorted; in an undirected graph the lower is first
    starts: Ints
    edges: Ints

    def members(self, bundle: int) -> Ints:
        """Return the parallel edges of one bundle."""
        return self.edges[self.starts[bundle] : self.starts[bundle + 1]]


@dataclass(frozen=True, eq=False)
class EditProblem:
    """Two graphs as edge lists, their costs, and the matching of the roots.

    The `hints` are matchings that are worth a try, and no cost is below the `floor`.
    """

    nodes: Costs
    edges: Costs
    ends1: Ints
    ends2: Ints
    directed: bool
    roots: Ints
    hints: tuple[Ints, ...] = ()
    floor: float = -math.inf

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of nodes."""
        return len(self.nodes.deletions), len(self.nodes.insertions)

    @cached_property
    def bundles(self) -> list[Bundles]:
        """The edges of each graph; within a bundle, by their classes."""
        result = []
        for ends, classes in zip(
            (self.ends1, self.ends2), self.edges.classes, strict=True
        ):
            keys = self._keys(ends)
            order = np.lexsort((classes, keys))
            distinct, starts = np.unique(keys[order], return_index=True)
            ends = np.column_stack(np.divmod(distinct, max(*self.shape, 1)))
            result.append(Bundles(ends, np.append(starts, len(order)), order))
        return result

    def edge_partners(self, matching: Ints) -> Ints:
        """Return the edge that each edge lands on, if substituting it pays; else -1."""
        (first, second), edges = self.bundles, self.edges
        _, ours, theirs = np.intersect1d(
            self._keys(matching[first.ends]),
            self._keys(second.ends),
            return_indices=True,
        )
        partners = np.full(len(self.ends1), -1, np.int32)
        single = (np.diff(first.starts)[ours] == 1) & (
            np.diff(second.starts)[theirs] == 1
        )
        e, f = (
            first.edges[first.starts[ours[single]]],
            second.edges[second.starts[theirs[single]]],
        )
        pays = edges.substitutions(e, f) <= edges.deletions[e] + edges.insertions[f]
        partners[e[pays]] = f[pays]
        for i, j in zip(ours[~single], theirs[~single], strict=True):
            members = first.members(i)
            partners[members] = edges.cheapest(members, second.members(j))[0]
        return partners

    def cost(self, matching: Ints) -> float:
        """Return the cost of the best edit path that follows `matching`."""
        of_edges = self.edges.parts(self.edge_partners(matching))
        return math.fsum(self.nodes.parts(matching) + of_edges)

    def pruned(self, matching: Ints) -> Ints:
        """Undo the pairs that cost more than they save, even counting their edges."""

        def savings(costs: Costs, partners: Ints) -> np.ndarray:
            kept, saved = np.flatnonzero(partners >= 0), np.zeros(len(partners))
            saved[kept] = costs.deletions[kept] + costs.insertions[partners[kept]]
            saved[kept] -= costs.substitutions(kept, partners[kept])
            return saved

        worth = savings(self.nodes, matching)
        np.add.at(
            worth,
            self.ends1,
            savings(self.edges, self.edge_partners(matching))[:, None],
        )
        return np.where((worth < 0) & (self.roots < 0), np.int32(-1), matching)

    def _keys(self, ends: Ints) -> Ints:
        """Give each pair of ends a number, which is negative if one of them is -1."""
        ends = (ends if self.directed else np.sort(ends, axis=1)).astype(np.int64)
        keys = ends[:, 0] * max(self.shape) + ends[:, 1]
        return np.where((ends < 0).any(axis=1), -1, keys)
