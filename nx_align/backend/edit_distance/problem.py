"""An edit problem as arrays. A matching of the nodes determines the best edit path."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from ...assignment.dense import dense_matching
from ...core.graph import entries_at
from ...core.typing import Floats, Ints
from .costs import Costs


@dataclass(frozen=True, eq=False)
class EditProblem:
    """Two simple graphs as edge lists, their costs, and the matching of the roots."""

    nodes: Costs
    edges: Costs
    ends1: Ints
    ends2: Ints
    directed: bool
    roots: Ints

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of nodes."""
        return len(self.nodes.deletions), len(self.nodes.insertions)

    @cached_property
    def _edge_numbers(self) -> sp.csr_array:
        ends = self._canonical(self.ends2)
        numbers = np.arange(1, len(ends) + 1)
        return sp.csr_array((numbers, (ends[:, 0], ends[:, 1])), (self.shape[1],) * 2)

    def _canonical(self, ends: Ints) -> Ints:
        return ends if self.directed else np.sort(ends, axis=1)

    def edge_partners(self, matching: Ints) -> Ints:
        """Return the edge that each edge lands on, if substituting it pays; else -1."""
        images = self._canonical(matching[self.ends1])
        found = entries_at(self._edge_numbers, images[:, 0], images[:, 1])
        partners = found.astype(np.int32) - 1
        landed = np.flatnonzero(partners >= 0)
        partners[landed[self.edges.savings(landed, partners[landed]) < 0]] = -1
        return partners

    def cost(self, matching: Ints) -> float:
        """Return the cost of the best edit path that follows `matching`."""
        return self.nodes.total(matching) + self.edges.total(
            self.edge_partners(matching)
        )

    def pruned(self, matching: Ints) -> Ints:
        """Undo the pairs that cost more than they save, even counting their edges."""
        partners, rows = self.edge_partners(matching), np.flatnonzero(matching >= 0)
        landed = np.flatnonzero(partners >= 0)
        worth = np.zeros(len(matching))
        np.add.at(
            worth,
            self.ends1[landed],
            self.edges.savings(landed, partners[landed])[:, None],
        )
        worth[rows] += self.nodes.savings(rows, matching[rows])
        return np.where((worth < 0) & (self.roots < 0), np.int32(-1), matching)

    @property
    def rebuilding_cost(self) -> float:
        """The cost of deleting one graph and inserting the other."""
        parts = (self.nodes, self.edges)
        return float(
            sum(costs.deletions.sum() + costs.insertions.sum() for costs in parts)
        )

    @property
    def has_loops(self) -> bool:
        """Whether a self-loop could be substituted at all."""
        ends = np.vstack([self.ends1, self.ends2])
        return (
            len(self.ends1) * len(self.ends2) > 0 and (ends[:, 0] == ends[:, 1]).any()
        )

    def lower_bound(self) -> float:
        """Credit each pair of nodes with half of the most that its edges could save."""
        first, second = (
            np.bincount(ends.ravel(), np.repeat(most, 2), n) / 2
            for ends, most, n in zip(
                (self.ends1, self.ends2), self._most_saved, self.shape, strict=True
            )
        )
        worth = self.nodes.all_savings() + np.minimum.outer(first, second)
        return self.rebuilding_cost - _best_total(worth)

    def detached_bound(self) -> float:
        """Return the lower bound in which any edge may stand for any other."""
        on_edges = min(most.sum() for most in self._most_saved)
        return self.rebuilding_cost - _best_total(self.nodes.all_savings()) - on_edges

    @cached_property
    def _most_saved(self) -> list[Floats]:
        """For each edge of each graph, the most that substituting it could save."""
        if self.edges.customised:
            savings = self.edges.all_savings()
            return [savings.max(axis=1, initial=0), savings.max(axis=0, initial=0)]
        costs = self.edges.deletions, self.edges.insertions
        return [
            np.maximum(own + other.max(initial=0), 0)
            for own, other in (costs, costs[::-1])
        ]


def _best_total(worth: Floats) -> float:
    worth = np.maximum(worth, 0)
    matching = dense_matching(worth)
    rows = np.flatnonzero(matching >= 0)
    return float(worth[rows, matching[rows]].sum())
