"""The state of a progressive alignment, and the moves that its stages share."""

from collections.abc import Hashable, Sequence
from itertools import product
from typing import TypeAlias

import numpy as np

from ...core.runtime.run import Run
from .grouping import Grouping
from .links import Link, linked
from .profiles import profile_of
from .reassignment import reassign
from .shared_edges import SharedEdges
from .stack import Stack
from .units import convert

# A group is described by at most this many of its members, so that a profile neither
# grows with the number of graphs nor fills up with their noise.
DEPTH = 8
# A link has gone badly if it has under these shares of the inliers of earlier ones, or
# of their confidence.
AS_GOOD = 0.9
AS_SURE = 0.5

Side: TypeAlias = tuple[int, ...]


class Progressive:
    """A `grouping` in the making. A side is a set of graphs, by their positions.

    Attributes
    ----------
    families : list
        The sides whose graphs clearly fit each other.
    failed : dict
        The links between two sides that were not convincing.
    met : dict
        For each graph, the number of others that it was first aligned with.
    splits : list
        The smaller side, wherever two sides of several graphs were merged.
    ignored : dict
        For each graph, what its last link left out.
    links : int
        How many were made.
    converged : bool
        Whether refinement ended for lack of gain.
    """

    def __init__(self, stack: Stack, run: Run) -> None:
        self.stack, self.run, self.grouping = stack, run, Grouping(stack)
        self.graphs: Side = tuple(np.unique(stack.owners).tolist())  # none is empty
        self.families: list[Side] = [(graph,) for graph in self.graphs]
        self.failed: dict[tuple[Side, Side], Link] = {}
        self.met = dict.fromkeys(self.graphs, 0)
        self.splits: list[Side] = []
        self.ignored: dict[int, list[Hashable]] = {}
        self.links, self.converged = 0, True
        self._edges = SharedEdges(stack)
        self._standards: dict[int, tuple[float, float]] = {}  # inliers and confidence

    def link(self, left: Side, right: Side) -> Link:
        """Align two sides' profiles; if that goes badly, by their nearest graphs.

        Graphs that have drifted apart, or that each have much of their own, make a
        profile that is like none of them.
        """
        link = self.plain_link(left, right, DEPTH)
        is_final = len(left + right) == 2 or self.run.is_brief
        if is_final or self.is_as_good(link, left + right):
            return link
        ours, theirs = min(product(left, right), key=lambda p: abs(p[0] - p[1]))
        if not (guide := self.plain_link((ours,), (theirs,), 1)).convincing:
            return link
        guided = self.plain_link(left, right, 1, guide)
        return max(link, guided, key=lambda each: each.share + each.mean_confidence)

    def plain_link(
        self, left: Side, right: Side, depth: int, guide: Link | None = None
    ) -> Link:
        """Align two profiles that describe each group by `depth` members."""
        self.links += 1
        state = self.stack, self.grouping.groups, self.grouping.membership.probability
        ours, theirs = np.array(left), np.array(right)
        first = profile_of(*state, ours, theirs, depth)
        second = profile_of(*state, theirs, ours, depth)
        return linked(self.stack, first, second, self.run, guide)

    def is_as_good(self, link: Link, graphs: Side) -> bool:
        """Return whether it is convincing, and about as good as those of `graphs`."""
        known = [self._standards[g] for g in graphs if g in self._standards]
        share, sure = np.min(known or [(0, 0)], axis=0)
        return link.convincing and link.share >= share and link.mean_confidence >= sure

    def merge(self, link: Link, bar: float) -> Side:
        """Accept a link between two sides that were apart, and return their union."""
        left, right = (tuple(p.graphs.tolist()) for p in (link.left, link.right))
        self.accept(link, bar)
        if len(left) > 1:
            self.splits.append(left)
        for side, other in (left, right), (right, left):
            if len(side) == 1:
                self.met[side[0]] = len(other)
        return tuple(sorted(left + right))

    def accept(self, link: Link, bar: float) -> None:
        """Group the nodes as the link has it; `bar` is that of `Grouping.join`."""
        self.grouping.join(link, bar)
        convert(self.stack, link)
        for profile in link.left, link.right:
            if len(profile.graphs) == 1:
                graph = int(profile.graphs[0])
                self.ignored[graph] = link.ignored
                # Where there is symmetry, one link may be far surer than the next.
                _, least = self._standards.get(graph, (0, 1))
                sure = min(least, AS_SURE * link.mean_confidence)
                self._standards[graph] = AS_GOOD * link.share, sure

    def reassign(self, graphs: Sequence[int], family: Side) -> None:
        """Move the doubtful nodes of each of `graphs`, by the rest of its `family`."""
        count = len(self.stack.labels)
        weighted = ["weight" not in self.ignored.get(i, ()) for i in range(count)]
        reassign(self.grouping, self._edges, graphs, family, np.array(weighted))
