"""Runs of belief propagation: from scratch, or from another matching."""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from .....assignment.completion import complete_allowed
from .....assignment.greedy import greedy_matching
from .....core.problem import Problem
from .....core.runtime.caching import cached_property
from .....core.runtime.run import Run
from .....core.typing import Ints, Mask, Singles
from ...instance import Instance
from ...model.edges.model import FIRST_GUESS, EdgeModel
from ...model.likelihood import Fit, Model
from ...model.nodes.metric import Space
from ...model.nodes.model import NodeModel
from ...model.nodes.structure import structure_space
from ...unfinished import Stage
from ..swaps import visit_frequencies
from .beliefs import Beliefs
from .schedule import ALIGNING, FROM_CORE, MOST_SWEEPS, REFINING, Schedule, propagate

# Repairs go on while each raises the score by this share.
WORTHWHILE_GAIN = 0.005
MOST_REPAIRS = 6
# None is worth starting for a smaller share of the rows, and they stop once they have
# covered this many times the rows.
LEAST_REPAIRED = 0.01
MOST_REPAIRED = 1.5
# A row fits poorly if it, or its neighbourhood, keeps less than this share of the
# edges that believed rows keep, or if it is in doubt.
POOR_ROW = 0.7
POOR_REGION = 0.85
IN_DOUBT = 0.5
# Graphs beyond twice this size are first aligned on this many nodes of top degree,
# provided that those have this mean degree among themselves.
CORE_SIZE = 10_000
CORE_DEGREE = 3
# A proposal is convincing if this share of the rows is believed and has good odds,
# with each row counted by its edges.
CONVINCING = 0.4
# Pairs taken over from another matching are believed this much, so that they can yield.
TAKEN_OVER = np.float32(0.9)


@dataclass(frozen=True, eq=False)
class Proposal:
    """A scored matching, and the beliefs around it, which hold its model.

    Beliefs are `diffuse` if they stand for many matchings, of which the likeliest is
    no better a guess than the others.
    """

    fit: Fit
    beliefs: Beliefs
    diffuse: bool = False

    @cached_property
    def belief(self) -> Singles:
        """The belief in each pair of the matching."""
        return self.beliefs.of(self.fit.matching)

    @cached_property
    def frequencies(self) -> sp.csr_array:
        """The marginals by sampling around the matching, or the `diffuse` beliefs."""
        beliefs = self.beliefs
        if self.diffuse:
            return beliefs.matrix()
        table, model, run = beliefs.table, beliefs.model, beliefs.run
        state = self.fit, table.columns, table.beliefs
        frequencies = visit_frequencies(model, *state, run)
        run.log("sampled around the incumbent")
        return frequencies

    @cached_property
    def convincing(self) -> bool:
        """Whether many pairs are believed, and have the evidence to bear it out."""
        weights = self.beliefs.edges.degrees[0] + 1
        supported = self.belief * (self.fit.log_odds > 1)
        return bool(np.average(supported, weights=weights) > CONVINCING)


class BeliefPropagation:
    """Belief propagation on a `problem` with the edges of `instance.complemented`."""

    def __init__(self, instance: Instance, problem: Problem, run: Run) -> None:
        self.instance, self.problem, self.run = instance, problem, run
        self.sweeps: list[int] = []  # of each run so far
        self._lift = 1.0

    @property
    def converged(self) -> bool:
        """Whether every run came to rest."""
        return MOST_SWEEPS not in self.sweeps

    def first_model(
        self,
        survival: float = FIRST_GUESS,
        structure: Space | None = None,
    ) -> Model:
        """Return a model that has learned nothing yet."""
        structure = structure or structure_space(self.instance.features, jointly=False)
        nodes = NodeModel(self.problem, structure, self.run)
        edges = EdgeModel(self.instance.classes, survival, self._lift)
        return Model(edges, nodes, self.problem.seeds >= 0, self.run.threads)

    def from_scratch(self) -> Proposal:
        """Start from the node evidence."""
        model, seeds = self.first_model(), self.problem.seeds
        if (core := self._on_the_core()) is not None:
            matching = np.full(self.problem.g1.n, -1, np.int32)
            belief = np.zeros(len(matching), np.float32)
            matching[:CORE_SIZE], belief[:CORE_SIZE] = core.fit.matching, core.belief
            return self.repaired(self._from_pairs(model, matching, belief, FROM_CORE))
        return self.repaired(self._run(Beliefs(model, seeds, self.run), ALIGNING))

    def around(self, fit: Fit, model: Model) -> Proposal:
        """Start from the inliers of `fit`, and learn a copy of `model` from them."""
        model = model.copy()
        model.edges.learn(fit.matching, fit.inlier)
        return self._from_pairs(model, fit.matching, TAKEN_OVER * fit.inlier, REFINING)

    def lifted(self, found: Proposal, lift: float) -> Proposal:
        """From now on, take edges to be kept by chance `lift` times as often."""
        self._lift = lift
        edges = EdgeModel(self.instance.classes, lift=lift)
        return self.around(found.fit, replace(found.beliefs.model, edges=edges))

    def repaired(self, found: Proposal) -> Proposal:
        """Destroy and repair, as in large neighbourhood search.

        No single node can leave a local optimum such as two dense communities in each
        other's place. So all rows that fit poorly are freed at once, and propagated
        again from the rest with what has been learned since.
        """
        covered = 0.0
        for _ in range(0 if self.run.is_brief else MOST_REPAIRS):
            poor = _poorly_fitting(found)
            if poor.mean() < LEAST_REPAIRED or covered > MOST_REPAIRED:
                break
            covered += poor.mean()
            beliefs = found.beliefs.copy()
            beliefs.forget(np.flatnonzero(poor))
            new = self._run(beliefs, REFINING, poor)
            old = beliefs.model.evaluate(found.fit.matching)  # the model has changed
            gain = (new.fit.score - old.score) / old.scale
            if gain > -WORTHWHILE_GAIN:
                found = new
            if gain < WORTHWHILE_GAIN:
                break
        return found

    def _on_the_core(self) -> Proposal | None:
        """Align the nodes of top degree, whose features are the most telling."""
        if self.problem.g1.n <= 2 * CORE_SIZE:
            return None
        core = self.instance.top(CORE_SIZE, self.problem)
        if core.problem.g1.skeleton.nnz < CORE_DEGREE * CORE_SIZE:
            return None
        propagation = BeliefPropagation(core, core.problem, self.run)
        found = propagation.from_scratch()
        self.sweeps += propagation.sweeps
        self.run.log("belief propagation on the %d nodes of top degree", CORE_SIZE)
        return found

    def _from_pairs(
        self, model: Model, matching: Ints, belief: Singles, schedule: Schedule
    ) -> Proposal:
        beliefs = Beliefs(model, self.problem.seeds, self.run)
        rows = np.flatnonzero((belief > IN_DOUBT) & beliefs.free & (matching >= 0))
        rows = rows[beliefs.column_mass[matching[rows]] == 0]  # a seed may hold it
        beliefs.assume(rows, matching[rows], belief[rows])
        return self._run(beliefs, schedule)

    def _run(
        self, beliefs: Beliefs, schedule: Schedule, region: Mask | None = None
    ) -> Proposal:
        region = beliefs.free if region is None else region
        if self.instance.progress:
            self.instance.progress.follow(Stage.BELIEFS, beliefs.matrix)
        self.sweeps.append(propagate(beliefs, region, schedule))
        matching = complete_allowed(self.problem, greedy_matching(beliefs.matrix()))
        return Proposal(beliefs.model.evaluate(matching), beliefs)


def _poorly_fitting(found: Proposal) -> Mask:
    """Return the free rows that are worth a repair."""
    fit, beliefs, belief = found.fit, found.beliefs, found.belief
    degrees1, degrees2 = beliefs.edges.degrees
    possible = (degrees1 + degrees2[fit.matching]) / 2
    usual = (belief * fit.kept).sum() / ((belief * possible).sum() + 1)
    kept = ((fit.kept + usual) / (possible + 1)).astype(np.float32)
    nearby = (beliefs.around(kept) + kept) / (degrees1 + 1)
    poor = (kept < POOR_ROW * usual) | (nearby < POOR_REGION * usual)
    return (poor | (belief < IN_DOUBT)) & beliefs.free
