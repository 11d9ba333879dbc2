"""Fix most pairs of a large problem cheaply, and search only what is in doubt.

The hubs are aligned first. If they have one clear answer, it percolates to every node
that its edges leave no choice. The other nodes, with their fixed neighbours as seeds,
make a smaller problem.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp

from ....core.matchings import inverse_matching, overruled, restricted, unpaired
from ....core.problem import Problem
from ....core.runtime.caching import cached_property
from ....core.runtime.run import Run
from ....core.sparse import entry_rows
from ....core.typing import Ints
from ....core.uncertainty import Rivalry, Scored
from ....exact.colouring import lists_pairs
from ..answer import Answer, field_evidence
from ..instance import Instance
from ..model.comparison import rivalry
from ..model.edges.model import EdgeModel
from ..model.likelihood import ONE_TO_ONE, fitted_sources
from ..model.nodes.structure import clustering
from ..preparation import by_degree
from ..search.opening import opened
from ..search.percolation import Percolation
from ..search.repeats import contested_regions, look_alikes, repeated_rows
from ..search.schedule import search
from ..twins import DIFFERENT
from ..unfinished import Stage, as_marginals
from .full_search import searched

# Trying the hubs first is cheap beside the full search if the graphs have this many
# nodes and entries, or `MANY_NODES` nodes.
LARGE = 200_000
MANY_NODES = 5_000
# The most nodes that count as hubs.
HUBS = 600
# The most adjacency entries among them.
HUB_ENTRIES = 20_000
# With a smaller mean degree among themselves, they cannot be aligned alone.
LEAST_DEGREE = 3
# Their pairs are fixed from this belief, unless rivals have these odds together.
FIXING_BELIEF = 0.95
RIVAL_ODDS = 0.05
# A pair is fixed if it leads by this many nats, beyond what node evidence could undo.
CLEAR = 10.0
# If a smaller share of the nodes is fixed, the rest is no easier than the whole.
LEAST_FIXED = 0.5
# The rest keeps this many hubs to learn from, however few other nodes are left.
LEAST_ANCHORS = 200


def variable_fixing(instance: Instance, run: Run, large: int = LARGE) -> Answer | None:
    """Fix what the edges decide, if that is much, and search the rest."""
    g1 = instance.problem.g1
    if g1.n + g1.skeleton.nnz < large and g1.n < MANY_NODES:
        return None
    if (fixing := _fixing(instance, run.fork())) is None:
        return None
    instance.release()
    run.log(
        "searching the other %d nodes alone", np.count_nonzero(fixing.rest.seeds < 0)
    )
    answer = fixing.search(run)
    if fixing.reconsider(answer.matching):
        answer = fixing.search(run)
    return fixing.extended(answer)


class _Fixing:
    """The pairs that are beyond doubt, and the problem that they leave."""

    def __init__(self, instance: Instance, percolation: Percolation) -> None:
        self._problem = problem = instance.problem
        self._complemented, self._offered = instance.complemented, instance.offered
        self._edges, self._run = percolation.edges, percolation.run
        self._clustering = clustering(instance.features[0])
        described = bool(problem.g1.node_attrs) or lists_pairs(problem)
        self._interchangeable = np.zeros(problem.g1.n, np.bool_)
        self._kept, self._evidence = _, evidence = percolation.tally()
        # Node evidence can say no more for a pair than picking it among all costs.
        clear = percolation.clear(evidence, CLEAR + described * np.log(problem.g2.n))
        self.matching = np.where(clear, percolation.matching, problem.seeds)

    @cached_property
    def rest(self) -> Problem:
        """The other nodes, with their fixed neighbours as seeds.

        Its `order1` and `order2` are nodes of the whole problem.
        """
        (n1, n2), matching = self._problem.shape, self.matching
        A, B = self._complemented.g1.skeleton, self._complemented.g2.skeleton
        rows, columns = unpaired(matching, n2)
        near = np.zeros(n1 + 1, np.bool_)  # the last is for -1
        near[A[rows].indices] = True
        near[inverse_matching(matching, n2)[B[columns].indices]] = True
        near[:LEAST_ANCHORS] = True
        anchors = np.flatnonzero(near[:n1] & (matching >= 0)).astype(np.int32)
        order1, order2 = (np.arange(n, dtype=np.int32) for n in (n1, n2))
        anchored = replace(self._problem, seeds=matching, order1=order1, order2=order2)
        nodes = np.r_[anchors, rows], np.r_[matching[anchors], columns]
        return by_degree(anchored.take(*nodes, self._run.threads), self._run)

    def search(self, run: Run) -> Answer:
        """Search the `rest`."""
        rest, offered = self.rest, self._offered
        if offered is not None:
            offered = restricted(offered, rest.order1, rest.order2, self._problem.g2.n)
        return searched(Instance(rest, run, offered=offered), run)

    def reconsider(self, of_rest: Ints) -> bool:
        """Reopen the modules that have a copy, given a matching `of_rest`.

        Return whether there are any; the rest is then larger.
        """
        matching, rows = self._whole(of_rest), self.rest.order1
        self._kept[rows] = self._edges.kept(rows, matching)
        state = self._complemented, self._edges, matching
        hints = look_alikes(*state, self._kept, self._run.threads)
        contested, interchangeable = contested_regions(*state, hints, self._run)
        if not (self._problem.g1.node_attrs or lists_pairs(self._problem)):
            self._interchangeable = interchangeable
        reopened = contested & (self.matching >= 0)
        self._run.log("looked for copies: %d pairs are freed again", reopened.sum())
        if reopened.any():
            self.matching[reopened] = -1
            del self.rest
        return bool(reopened.any())

    def extended(self, found: Answer) -> Answer:
        """Turn what was `found` of the rest into an answer for the whole."""
        (n1, n2), rest = self._problem.shape, self.rest
        rows, columns, free = rest.order1, rest.order2, rest.seeds < 0
        matching, fixed = self._whole(found.matching), self.matching >= 0
        self._kept[rows] = self._edges.kept(rows, matching)
        state = self._complemented, self._edges, matching, self._kept, self._run
        repeated = self._interchangeable | repeated_rows(*state, fixed)

        def spread(of_rest: Any, of_fixed: Any = np.nan) -> Any:
            """Give each row its measures from the rest, or else those `of_fixed`."""
            table = np.empty((len(of_rest), n1), np.float32)
            table[:] = of_fixed
            table[:, rows[free]] = np.array(of_rest)[:, free]
            return type(of_rest)(*table)

        assert found.scored is not None
        ones, price = np.ones(n1, np.float32), np.float32(np.log(n2) - ONE_TO_ONE)
        inlier = ones.copy()
        inlier[rows] = found.inlier
        sources = fitted_sources(self._problem, matching, inlier, self._run)
        fields = field_evidence(self._problem, sources, matching)
        of_nodes = sum(np.nan_to_num(each.nats) for each in fields) - price * ones
        evidence = self._kept, self._evidence, of_nodes, self._clustering
        scored: Scored = spread(found.scored, (ones, ones, ones, *evidence))

        orbits = np.arange(n1), np.arange(n2)
        orbits[0][rows], orbits[1][columns] = n1 + found.orbits[0], n2 + found.orbits[1]
        us, vs = entry_rows(found.marginals), found.marginals.indices
        pairs = rows[us[free[us]]], columns[vs[free[us]]]
        marginals = sp.csr_array((found.marginals.data[free[us]], pairs), (n1, n2))
        us, vs, odds = found.rivalry
        rivals = map(self._whole, found.rivals)
        return replace(
            found,
            graphs=(self._complemented.g1, self._complemented.g2),
            matching=matching,
            seeded=self._problem.seeds >= 0,
            marginals=marginals,
            orbits=orbits,
            log_odds=float((scored.inlier * scored.log_odds).sum(dtype=float)),
            scored=scored,
            fields=fields,
            neighbours=found.neighbours and spread(found.neighbours),
            weights=found.weights and spread(found.weights),
            decoyed=found.decoyed and spread(found.decoyed),
            copies=None,
            fixed=fixed,
            repeated=repeated,
            reframed=np.isin(np.arange(n1), rows[found.reframed]),
            rivalry=Rivalry(rows[us], np.append(columns, -1)[vs], odds),
            rivals=tuple(r for r in rivals if np.mean(r != matching) >= DIFFERENT),
            edges=self._edges,
            sources=sources,
        )

    def _whole(self, of_rest: Ints) -> Ints:
        whole = self.matching.copy()
        whole[self.rest.order1] = np.append(self.rest.order2, -1)[of_rest]
        return whole


def _fixing(instance: Instance, run: Run) -> _Fixing | None:
    """Percolate from the hubs and the seeds; None if that fixes too little."""
    problem = instance.problem
    with run.meter.stage("describing the nodes", 0.12):
        features = instance.features
    run.log("described each node by %d features", features[0].shape[1])
    with run.meter.stage("aligning the hubs", 0.02):
        start = overruled(_sure_hubs(instance, run.nested()), problem.seeds)
    run.log("aligned the hubs: %d pairs to start from", np.count_nonzero(start >= 0))
    if not (start >= 0).any():
        return None
    percolation = Percolation(problem, EdgeModel(instance.classes), start, run)
    if instance.progress:
        state = percolation.matching, np.ones(len(start)), problem.g2.n
        instance.progress.follow(Stage.PERCOLATION, partial(as_marginals, *state))
    percolation.percolate()
    run.log("percolation reached %.1f%%", 100 * np.mean(percolation.matching >= 0))
    if np.mean(percolation.matching >= 0) < LEAST_FIXED:
        return None
    with run.meter.stage("checking", 0.3):
        fixing = _Fixing(instance, percolation)
    share = np.mean(fixing.matching >= 0)
    run.log("checked those pairs: %.1f%% of the nodes are fixed", 100 * share)
    return fixing if share >= LEAST_FIXED else None


def _sure_hubs(instance: Instance, run: Run) -> Ints:
    """Align the nodes of top degree among themselves, and return their sure pairs."""
    complemented = instance.complemented
    sure = np.full(complemented.g1.n, -1, np.int32)
    entries = 2 * sp.tril(complemented.g1.skeleton[:HUBS, :HUBS], format="csr").indptr
    count = int(np.searchsorted(entries, HUB_ENTRIES, "right")) - 1
    if not count or entries[count] < LEAST_DEGREE * count:
        return sure
    hubs = instance.top(count, complemented)
    pool = opened(hubs, run)
    if pool.incumbent.convincing:
        best = search(pool).incumbent
        odds = rivalry(hubs.complemented, best.fit, pool.solutions).against(count)
        clear = (best.belief * best.fit.inlier > FIXING_BELIEF) & (odds < RIVAL_ODDS)
        sure[:count] = np.where(clear, best.fit.matching, -1)
    return sure
