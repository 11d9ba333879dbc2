"""Which nodes of the stack are one thing, as the links so far have it."""

import numpy as np
import scipy.sparse as sp

from ...core.attributes import attribute_hashes
from ...core.graph import conserved
from ...core.numerics.features import degrees
from ...core.sparse import entries_at, one_hot
from ...core.typing import Floats, Ints, Mask
from ...core.uncertainty import SURE, Membership
from .agreement import Agreement
from .links import Link
from .stack import Stack

# A node with this many edges that its partner lacks could be a thing of its own. It
# needs more if, as far as the links show, every graph has every thing.
TELLING_EDGES = 2
MORE_TELLING_EDGES = 4
# A node that would keep this many edges can hardly miss its counterpart. Things are
# taken to be absent once this share of such nodes finds none.
UNMISSABLE_EDGES = 5
ABSENT = 0.05
# A node with less confidence may be reassigned. That is more than sure, since a profile
# has been shaped to fit its graphs.
SETTLED = 0.98
# A node stays alone in the end, rather than join a group with less confidence.
LEAST_CONFIDENCE = 0.02


class Grouping:
    """Groups, each with at most one node of a graph.

    A doubtful node that has something of its own is not put in a group at once. Its
    counterparts would surely follow it there, and two things would become one. It
    waits alone, and joins that group in the end if it has found no other.

    Attributes
    ----------
    groups : ndarray
        For each node, a label that its group shares.
    membership : Membership
        How surely each node belongs there.
    agreement : Agreement
        What equal and unequal values say.
    """

    def __init__(self, stack: Stack) -> None:
        self.stack, n = stack, stack.graph.n
        self.groups: Ints = np.arange(n)
        self.membership, self.agreement = Membership(n), Agreement(stack)
        self._wanted, self._odds = np.full(n, -1), np.zeros(n)
        self._telling = MORE_TELLING_EDGES

    @property
    def in_company(self) -> Floats:
        """The probability that each node has found counterparts."""
        return self.membership.in_company(self.groups)

    def join(self, link: Link, bar: float) -> None:
        """Group two profiles by the link alone; an inlier below `bar` may wait."""
        left, right, matching = link.left, link.right, link.matching
        confidence, seeded = link.confidence, link.problem.seeds >= 0
        kept = conserved(link.left.graph, link.right.graph, matching)
        if _some_are_absent(link, kept):
            self._telling = TELLING_EDGES
        partners, sure = np.append(right.heads, -1)[matching], confidence >= SURE
        self.agreement.learn(left.heads[sure], partners[sure])
        partners[self.agreement.clashes(left.heads, partners, confidence)] = -1
        taken = (link.inlier >= bar) | ~_has_own(link, kept, self._telling)
        taken |= self.agreement.identifies(left.heads, partners)
        taken &= partners >= 0
        self.groups[right.nodes] = right.heads[right.places]
        self.groups[left.nodes] = np.where(taken, partners, left.heads)[left.places]

        alone, membership = np.bincount(left.places) == 1, self.membership
        self._wanted[left.heads[alone]] = np.where(taken, -1, partners)[alone]
        self._odds[left.heads[alone]] = confidence[alone]
        membership.place(left.heads[alone & ~taken], 1.0)
        judged = taken & ~seeded
        membership.place(left.heads[judged & alone], confidence[judged & alone])
        judged &= (np.bincount(right.places) == 1)[matching]
        membership.limit(partners[judged], confidence[judged])
        if len(left.graphs) == 1:
            n, rows = len(self.groups), np.flatnonzero(~taken | (confidence < SETTLED))
            members = right.members(n)[:, right.describers] @ one_hot(
                right.describers, n
            )
            doubts = left.heads[rows], link.candidates[rows]
            membership.remember(int(left.graphs[0]), *doubts, members)

    def keep_seeds(self) -> None:
        """Bring each row of seeds into one group, if the links have not.

        Two rows in one group can send a later link two ways.
        """
        seeds, groups = self.stack.seeds, self.groups
        nodes = np.flatnonzero(seeds >= 0)
        some = np.zeros(len(seeds), np.intp)
        some[seeds[nodes]] = nodes
        torn = seeds[nodes[groups[nodes] != groups[some[seeds[nodes]]]]]
        moved = nodes[np.isin(seeds[nodes], torn)]
        groups[moved] = len(groups) + seeds[moved]
        self.membership.tie(seeds)

    def place_waiting(self) -> None:
        """Put lone nodes in the groups that they wait for, if there is room."""
        groups, owners, forbidden = self.groups, self.stack.owners, self.stack.forbidden
        sizes = np.bincount(groups)
        lone = np.flatnonzero(
            (sizes[groups] == 1) & (self._wanted >= 0) & (self._odds > LEAST_CONFIDENCE)
        )
        wanted = np.isin(groups, groups[self._wanted[lone]])
        held = set(zip(groups[wanted].tolist(), owners[wanted].tolist(), strict=True))
        for u in lone[np.argsort(-self._odds[lone], kind="stable")].tolist():
            v = self._wanted[u]
            if sizes[groups[u]] > 1 or (groups[v], owners[u]) in held:
                continue
            if forbidden is not None and groups[v] in groups[forbidden[[u]].indices]:
                continue
            placed = np.array([u, v] if sizes[groups[v]] == 1 else [u])
            self.membership.place(placed, self._odds[u])
            groups[u] = groups[v]
            sizes[groups[v]] += 1
            held.add((groups[v], owners[u]))


def _some_are_absent(link: Link, kept: sp.csr_array) -> bool:
    """Return whether the right profile lacks things, or too few nodes could show it."""
    inlier = link.inlier
    around = link.left.graph.skeleton @ inlier
    survival = inlier @ kept @ inlier / (inlier @ around + 1)
    unmissable = survival * around >= UNMISSABLE_EDGES
    return bool(1 + (1 - inlier[unmissable]).sum() > ABSENT * unmissable.sum())


def _has_own(link: Link, kept: sp.csr_array, telling: int) -> Mask:
    """Return which nodes of the left profile their partners do not account for."""
    g1, g2, matching = link.left.graph, link.right.graph, link.matching
    own = degrees(kept) - kept.sum(axis=1) >= telling
    ours, theirs = attribute_hashes(
        zip(g1.node_attrs, g2.node_attrs, strict=True),
        (np.zeros(g.n, np.uint64) for g in (g1, g2)),
    )
    own |= ours != theirs[matching]
    if (prior := link.problem.prior) is not None:
        best = prior.max(axis=1).toarray().ravel()
        own |= entries_at(prior, np.arange(g1.n), matching) < best
    return own & (link.problem.seeds < 0)
