"""Probabilities for several graphs, from those of the alignments that grouped them."""

import numpy as np
import scipy.sparse as sp

from ..numerics.groups import group_sizes
from ..sparse import entry_rows, one_hot, with_values
from ..typing import Floats, Ints, Mask
from .findings import ASSUMED_TIES

__all__ = ["Membership", "conditioned", "pair_probability"]


class Membership:
    """What is known of each of `n` nodes, of all graphs, and its group.

    Attributes
    ----------
    probability : ndarray
        That the node belongs with the rest of its group, and so 1 if it is alone.
    """

    def __init__(self, n: int) -> None:
        self.probability = np.ones(n)
        self._alternatives: dict[int, sp.coo_array] = {}

    def place(self, nodes: Ints, confidence: Floats | float) -> None:
        """Give nodes the confidence of the pairs that put them in their groups."""
        self.probability[nodes] = confidence

    def limit(self, nodes: Ints, confidence: Floats) -> None:
        """Do the same where that lowers it, for groups that may be shaped to fit."""
        np.minimum.at(self.probability, nodes, confidence)

    def tie(self, rows: Ints) -> None:
        """Make the nodes of a row of seeds as sure as the least sure; -1 is no row."""
        nodes, least = np.flatnonzero(rows >= 0), np.ones(len(rows))
        np.minimum.at(least, rows[nodes], self.probability[nodes])
        self.probability[nodes] = least[rows[nodes]]

    def regroup(self, nodes: Mask, before: Ints, after: Ints) -> None:
        """Leave `nodes` as sure as the share of their former group that stays along."""
        both = np.unique(before * (after.max() + 1) + after, return_inverse=True)[1]
        mates = [group_sizes(groups) - 1 for groups in (both, before)]
        self.probability[nodes] *= (mates[0] / np.maximum(mates[1], 1))[nodes]

    def cut_short(self) -> None:
        """Allow for the rivals that there was no time to look for."""
        np.minimum(self.probability, 1 / ASSUMED_TIES, out=self.probability)

    def in_company(self, groups: Ints) -> Floats:
        """Return the probability that each node has found counterparts."""
        return self.probability * (group_sizes(groups) > 1)

    def remember(
        self, graph: int, nodes: Ints, candidates: sp.csr_array, members: sp.csr_array
    ) -> None:
        """Keep the `candidates` of a graph's doubtful nodes, which are groups.

        Groups change, so each one's probability is shared out among its `members`.
        """
        shares = sp.diags_array(1 / members.sum(axis=1)) @ members
        rows = one_hot(nodes, len(self.probability)).T
        self._alternatives[graph] = sp.coo_array(rows @ (candidates @ shares))

    def alternatives(self, graphs: set[int], members: sp.csr_array) -> sp.csr_array:
        """Return what is remembered of `graphs`, for the groups of these `members`."""
        none = sp.coo_array((len(self.probability),) * 2)
        parts = [self._alternatives.get(graph, none) for graph in graphs]
        values = np.concatenate([part.data for part in parts])
        cells = np.hstack([part.coords for part in parts])
        return sp.csr_array((values, tuple(cells)), shape=none.shape) @ members


def conditioned(candidates: sp.csr_array, premises: Floats) -> sp.csr_array:
    """Allow for each row's pair having been assumed, with this probability."""
    return with_values(candidates, candidates.data * premises[entry_rows(candidates)])


def pair_probability(
    ours: Floats, theirs: Floats, sizes: Ints, limits: Floats
) -> Floats:
    """Return the probability that two members of a group are the same thing.

    It is that of the less sure one, and at most each row of `limits`. In a group of
    more than two, either node can be wrong by itself. But a low probability mostly
    comes from a symmetry, which is one doubt for both.
    """
    low, high = np.sort([ours, theirs], axis=0)
    low *= 1 - (1 - high) * low**2 * (sizes > 2)
    return np.vstack([low, limits]).min(axis=0)
