"""Percolation from sure pairs, which makes only the pairs that nothing contests.

This follows Yartseva and Grossglauser (COSN 2013), in waves whose rows are weighed side
by side. Unlike an extension it never guesses, so it stops at twins, at symmetric parts,
and wherever the graphs differ too much.
"""

import numpy as np

from ....core.matchings import inverse_matching
from ....core.problem import Problem
from ....core.runtime.run import Run
from ....core.runtime.threads import PerThread
from ....core.typing import Ints, Mask, Singles
from ....kernels import alignment as kernels
from ..model.edges.model import EdgeModel, Tally

# A pair is made if it leads by this many nats, both in its row and in its column.
LEAD = 5.0
# A wave takes the rows of highest degree, as many as this share of those paired. The
# others wait, and have more paired neighbours when their turn comes.
WAVE_SHARE = 0.25
LEAST_WAVE = 256
MOST_WAVE = 250_000
# A row is weighed again when its paired neighbours have grown by this factor.
REVISIT = 1.3
# The rates are learned again when the pairs have grown by this factor.
RELEARN = 4
# A pair is not checked again if it had this many nats to spare when it was made.
SAFETY = 10.0
# The work of weighing a row, in steps of an inner loop, and more for each edge.
ROW_WORK = 300
EDGE_WORK = 16


class Percolation:
    """A matching that percolates from a `start` of sure pairs."""

    def __init__(
        self, problem: Problem, edges: EdgeModel, start: Ints, run: Run
    ) -> None:
        self.problem, self.edges, self.run = problem, edges, run
        self.matching = start.copy()
        self._owners = inverse_matching(start, problem.g2.n)
        self._margins = np.zeros(len(start), np.float32)  # when each pair was made
        self._space = PerThread()

    def percolate(self, avoided: Ints | None = None) -> None:
        """Add pairs, but no `avoided` ones, until no row has a clear best column."""
        matching, owners = self.matching, self._owners
        skeleton, (n1, n2) = self.problem.g1.skeleton, self.problem.shape
        stakes = [np.float32(kernels.FREE) * (each < 0) for each in (owners, matching)]
        closed = np.zeros(n1, np.int32)  # each row's paired neighbours
        needed = np.full(n1, kernels.LEAST_EDGES, np.int32)
        rows = np.flatnonzero(matching >= 0).astype(np.int32)
        paired = learned = 0
        self.run.meter.begin("percolating", 0.7)
        while True:
            paired += len(rows)
            kernels.close_rows(rows, skeleton.indptr, skeleton.indices, closed, needed)
            if paired > RELEARN * learned and avoided is None:
                learned = paired
                self._learn()
            size = min(max(int(WAVE_SHARE * paired), LEAST_WAVE), MOST_WAVE)
            rows = np.flatnonzero(closed >= needed)[:size].astype(np.int32)
            if not len(rows) or paired == n2:
                return
            self.run.meter.reach(paired / n1)
            needed[rows] = REVISIT * closed[rows] + 1
            price = np.log(n2 - paired)
            columns, leads, margins = self._weigh(0, rows, stakes[0], price)
            self._margins[rows] = margins
            clear = (leads > LEAD) & self.problem.allows(rows, columns)
            if avoided is not None:
                clear &= columns != avoided[rows]
            rows, columns = rows[clear], columns[clear]
            wanted, leads, _ = self._weigh(1, columns, stakes[1], price)
            mutual = (leads > LEAD) & (wanted == rows)
            rows, columns = rows[mutual], columns[mutual]
            matching[rows], owners[columns] = columns, rows
            stakes[0][columns] = stakes[1][rows] = 0

    def tally(self) -> Tally:
        """Learn from all the pairs, and weigh each one's edges."""
        self._learn()
        belief = (self.matching >= 0).astype(np.float32)
        return self.edges.tally(self.matching, belief, self.run.threads)

    def clear(self, evidence: Singles, bar: float) -> Mask:
        """Return which pairs beat any other for their rows, or none, by `bar` nats."""
        spare = max(int(np.count_nonzero(self._owners < 0)), 1)
        clear = evidence > bar + np.log(spare)
        close = np.flatnonzero(clear & (self._margins < bar + SAFETY)).astype(np.int32)
        stakes = np.append(evidence, np.float32(kernels.FREE))[self._owners]
        clear[close] = self._weigh(0, close, stakes, 0.0).leads > bar
        return clear

    def _learn(self) -> None:
        paired = self.matching >= 0
        self.edges.learn(self.matching, paired.astype(np.float32), among=paired)

    def _weigh(
        self, side: int, nodes: Ints, stakes: Singles, price: float
    ) -> kernels.Outcome:
        """Return the best partners for `nodes` of one graph."""
        partners = (self.matching, self._owners)[side]
        rewards, losses = self.edges.votes(side), self.edges.losses[side]
        poll = kernels.Poll(rewards, losses, partners, stakes, float(price))
        outcome = kernels.Outcome(*(np.empty(len(nodes), kind) for kind in "iff"))

        def weigh(start: int, stop: int) -> None:
            part = kernels.Outcome(*(column[start:stop] for column in outcome))
            kernels.weigh_rows(nodes[start:stop], poll, self._space.get(_ballot), part)

        costs = ROW_WORK + EDGE_WORK * self.edges.degrees[side][nodes]
        self.run.threads.balanced(weigh, costs)
        return outcome


def _ballot() -> kernels.Ballot:
    size = kernels.ROOM * kernels.MOST_VOTES
    entries = (np.empty(size, kind) for kind in "iiif")
    return kernels.Ballot(np.full(size, -1, np.int32), *entries)
