"""Settle most of a large problem cheaply, and leave the search only what is in doubt.

The hubs are aligned first, with the whole search. If they have one clear answer, it
spreads to every node that its edges leave no choice. The other nodes, with their
settled neighbours as seeds, make a smaller problem.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ...core.features import degrees
from ...core.graph import entry_rows
from ...core.problem import Problem, inverse_matching, overruled, unpaired
from ...core.typing import Floats, Ints, Mask
from .confidence import read_rivalry, settled_probability
from .contest import DIFFERENT
from .evidence.edges import EdgeModel
from .evidence.identity import coloured, lists_pairs
from .evidence.structure import clustering
from .opening import opened
from .preparation import by_degree
from .regions import contested_regions
from .rounds import Rounds
from .run import Run
from .search.propagation import Propagation
from .search.spreading import Spreading
from .search.symmetry import twins
from .solution import Solution

# Only with so many nodes and entries is a try at the hubs cheap beside the search.
LARGE = 200_000
# The hubs are at most so many nodes, with at most so many entries among themselves.
HUBS = 600
HUB_ENTRIES = 20_000
# With a smaller mean degree among themselves, they cannot be aligned alone.
LEAST_DEGREE = 3
# Their pairs are sure from this belief, unless rivals have these odds together.
SURE = 0.95
RIVAL_ODDS = 0.05
# A pair is settled if it leads by so many nats, beyond what node evidence could undo.
CLEAR = 10.0
# So many nodes that look like a hub are tried as its other partners.
LOOK_ALIKES = 3
# If a smaller share of the nodes is settled, the rest is no easier than the whole.
LEAST_SETTLED = 0.5
# The rest keeps so many hubs to learn from, however few other nodes are left.
LEAST_ANCHORS = 200


class Settled(NamedTuple):
    """The pairs that are beyond doubt, and the problem that is left.

    The `order1` and `order2` of `rest` are nodes of the `whole`.
    """

    whole: Problem
    matching: Ints
    interchangeable: Mask
    clustering: Floats
    rest: Problem

    def extended(self, solution: Solution) -> Solution:
        """Turn a solution of the rest into one of the whole."""
        rows, columns = self.rest.order1, np.append(self.rest.order2, np.int32(-1))
        free = self.rest.seeds < 0

        def whole(matching: Ints) -> Ints:
            extended = self.matching.copy()
            extended[rows] = columns[matching]
            return extended

        matching, ends = whole(solution.matching), degrees(self.whole.g1.skeleton) + 0.1
        lacking = np.sum(ends[rows] * (1 - solution.real)) / ends.sum()
        confidence = settled_probability(lacking, self.clustering)
        confidence[rows[free]] = solution.confidence[free]
        np.minimum(confidence, 1 / 2, out=confidence, where=self.interchangeable)
        confidence[self.whole.seeds >= 0] = 1
        us, vs = entry_rows(solution.scores), solution.scores.indices
        pairs = rows[us[free[us]]], columns[vs[free[us]]]
        scores = sp.csr_array((solution.scores.data[free[us]], pairs), self.whole.shape)
        rivals = [
            rival
            for rival in map(whole, solution.rivals)
            if np.mean(rival != matching) >= DIFFERENT
        ]
        return Solution(matching, confidence, scores, rivals, solution.info)


def is_large(problem: Problem) -> bool:
    """Return whether `settle` is worth a try."""
    return problem.g1.n + problem.g1.skeleton.nnz >= LARGE


def settle(problem: Problem, propagation: Propagation) -> Settled | None:
    """Settle what the edges of `propagation` decide, if that is much."""
    run, hubs = propagation.run, _hub_count(propagation.problem)
    sure, hints = np.full((2, problem.g1.n), -1, np.int32)
    if hubs:
        with run.meter.stage("aligning the hubs", 0.02):
            sure[:hubs], hints[:hubs] = _hubs(propagation, hubs)
    nucleus = overruled(sure, problem.seeds)
    if not (nucleus >= 0).any():
        return None
    spreading = Spreading(problem, EdgeModel(propagation.classes), nucleus, run)
    spreading.spread()
    if np.mean(spreading.matching >= 0) < LEAST_SETTLED:
        return None
    # Node evidence can say no more for a pair than picking it among all others costs.
    described = bool(problem.g1.node_attrs) or lists_pairs(problem)
    with run.meter.stage("checking", 0.3):
        clear = spreading.clear(CLEAR + described * np.log(problem.g2.n))
        hints = np.where(hints >= 0, hints, spreading.passed_over)
        contested, interchangeable = contested_regions(spreading, hints)
    matching = np.where(clear & ~contested, spreading.matching, problem.seeds)
    if np.mean(matching >= 0) < LEAST_SETTLED:
        return None
    rest = _rest(problem, matching, propagation.problem, run)
    return Settled(
        problem, matching, interchangeable, clustering(propagation.features[0]), rest
    )


def _hub_count(problem: Problem) -> int:
    """Return how many nodes of top degree to align first, perhaps none."""
    among = sp.tril(problem.g1.skeleton[:HUBS, :HUBS], format="csr")
    entries = 2 * among.indptr
    count = int(np.searchsorted(entries, HUB_ENTRIES, "right")) - 1
    return count if entries[count] >= LEAST_DEGREE * count else 0


def _hubs(propagation: Propagation, count: int) -> tuple[Ints, Ints]:
    """Align the first `count` rows; return the sure pairs, and hints of a rival."""
    (core, features), run = propagation.core(count), propagation.run.unwatched()
    contest = opened(core, list(map(twins, coloured(core))), run, features)
    hints = np.full(count, -1, np.int32)
    if not contest.best.sound:
        return hints, hints
    Rounds(contest).play()
    fit, model = contest.best.fit, contest.model
    rivalry = read_rivalry(core, fit, contest.proposals)
    odds = np.bincount(rivalry.rows, rivalry.odds, count)
    sure = (contest.best.belief * fit.real > SURE) & (odds < RIVAL_ODDS)
    # Where the hubs are cut off from the rest, even an equal rival may seem to lag, or
    # be missed. So all runners-up count, and so do the nodes that look most alike.
    rows, columns = (np.arange(n, dtype=np.int32) for n in core.shape)
    alike = model.nodes.shortlist(rows, columns, LOOK_ALIKES).T
    support = np.zeros(count, np.float32)
    for other in *(each.matching for each in contest.proposals), *alike:
        other = np.where(other == fit.matching, -1, other)
        evidence = model.edges.evidence(rows, other, (other >= 0).astype(np.float32))
        better = evidence > support
        hints[better], support[better] = other[better], evidence[better]
    return np.where(sure, fit.matching, np.int32(-1)), hints


def _rest(problem: Problem, matching: Ints, visible: Problem, run: Run) -> Problem:
    """Return the problem on the nodes that `matching` leaves, and their neighbours."""
    n1, n2 = problem.shape
    rows, columns = unpaired(matching, n2)
    near = np.zeros(n1 + 1, np.bool_)  # the last is for -1
    near[visible.g1.skeleton[rows].indices] = True
    near[inverse_matching(matching, n2)[visible.g2.skeleton[columns].indices]] = True
    near[:LEAST_ANCHORS] = True
    anchors = np.flatnonzero(near[:n1] & (matching >= 0)).astype(np.int32)
    orders = [np.arange(n, dtype=np.int32) for n in (n1, n2)]
    anchored = replace(problem, seeds=matching, order1=orders[0], order2=orders[1])
    rest = anchored.take(
        np.r_[anchors, rows], np.r_[matching[anchors], columns], run.threads
    )
    return by_degree(rest, run)
