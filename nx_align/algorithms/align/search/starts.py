"""Find good beliefs: choose a start, and grow badly fitting regions again."""

from typing import NamedTuple

import numpy as np

from ....core.problem import Problem
from ....core.typing import Singles
from ..evidence.edge_classes import classify
from ..evidence.edges import EdgeModel
from ..evidence.nodes import NodeModel
from ..evidence.structure import describe, structure_space
from ..run import Run
from .annealing import (
    ALIGNING,
    ENOUGH_TO_LEARN,
    MOST_SWEEPS,
    REGROWING,
    SPREADING,
    anneal,
)
from .beliefs import Beliefs
from .fit import IN_DOUBT, Fit, assess, poorly_fitting

# Regrowth goes on while it raises the fit by this share.
WORTHWHILE_GAIN = 0.005
MOST_REGROWTHS = 6
# It is not worth starting for a smaller share of the rows, and it stops once it has
# covered this many times the rows.
LEAST_REGROWN = 0.01
MOST_REGROWN = 1.5
# Graphs beyond twice this size are first aligned on so many nodes of top degree,
# provided that those have this mean degree among themselves.
CORE_SIZE = 10_000
CORE_DEGREE = 3
# No other start is tried once this share of the rows is well supported.
GOOD_ENOUGH = 0.4
# A later start wins if it supports this many times as many rows.
CLEARLY_BETTER = 1.25
# A graph with less than this share of the other's nodes may be a part of it.
PART = 0.8
# Doubted side information starts with this factor on its trust.
DOUBT = 0.002


class Start(NamedTuple):
    """A way to begin: how features are scaled, and how far the rest is trusted."""

    jointly: bool
    doubt: float


USUAL = Start(jointly=False, doubt=1)


class Search:
    """The search on one problem, whose nodes are numbered by falling degree."""

    def __init__(
        self, problem: Problem, run: Run, features: list[Singles] | None = None
    ) -> None:
        self.problem, self.run = problem, run
        graphs = problem.g1, problem.g2
        self.classes = classify(*graphs)
        edges = self.classes.first, self.classes.second
        self.features = features or run.threads.map(
            lambda i: describe(graphs[i], edges[i], self.classes.levels, graphs[1 - i]),
            (0, 1),
        )
        self.sweeps: list[int] = []  # of each run so far

    @property
    def info(self) -> dict[str, int]:
        """The number of sweeps, and whether every run of them came to rest."""
        return {
            "iterations": sum(self.sweeps),
            "converged": MOST_SWEEPS not in self.sweeps,
        }

    def best(self) -> Beliefs:
        """Return the best beliefs from as many starts as it takes."""
        core = self._core()
        if core is not None:
            return self._improve(*self._from_core(core))
        beliefs, fit = self._from_scratch(USUAL)
        if (start := self._second_start(fit)) is not None:
            rival, its_fit = self._from_scratch(start)
            if its_fit.supported > CLEARLY_BETTER * fit.supported:
                beliefs, fit = rival, its_fit
        return self._improve(beliefs, fit)

    def _second_start(self, fit: Fit) -> Start | None:
        """Return another way to begin, if the usual one may have been misled."""
        problem, (n1, n2) = self.problem, self.problem.shape
        if fit.supported > GOOD_ENOUGH:
            return None
        if (
            problem.g1.node_attrs
            or problem.prior is not None
            or problem.init is not None
        ):
            return Start(jointly=False, doubt=DOUBT)
        if (problem.seeds >= 0).sum() >= ENOUGH_TO_LEARN:
            return None
        return Start(jointly=True, doubt=1) if n1 < PART * n2 or fit.score < 0 else None

    def _begin(self, start: Start) -> Beliefs:
        edges = EdgeModel(self.classes)
        structure = structure_space(self.features, start.jointly)
        nodes = NodeModel(self.problem, structure, start.doubt, self.run)
        return Beliefs(edges, nodes, self.problem.seeds, self.run)

    def _core(self) -> Beliefs | None:
        """Align the nodes of top degree, whose features are the most telling."""
        n1, n2 = self.problem.shape
        if n1 <= 2 * CORE_SIZE:
            return None
        nodes = [np.arange(CORE_SIZE * n // n1, dtype=np.int32) for n in (n1, n2)]
        core = self.problem.take(nodes[0], nodes[1], self.run.threads)
        if core.g1.skeleton.nnz < CORE_DEGREE * CORE_SIZE:
            return None
        features = [f[: len(top)] for f, top in zip(self.features, nodes, strict=True)]
        search = Search(core, self.run, features)
        beliefs = search.best()
        self.sweeps += search.sweeps
        return beliefs

    def _from_scratch(self, start: Start) -> tuple[Beliefs, Fit]:
        beliefs = self._begin(start)
        self.sweeps.append(anneal(beliefs, beliefs.free, ALIGNING))
        return beliefs, assess(beliefs)

    def _from_core(self, core: Beliefs) -> tuple[Beliefs, Fit]:
        beliefs = self._begin(USUAL)
        fit = assess(core)
        rows = np.flatnonzero((fit.belief > IN_DOUBT) & beliefs.free[:CORE_SIZE])
        rows = rows[beliefs.column_mass[fit.matching[rows]] == 0]  # a seed may hold it
        beliefs.assume(rows, fit.matching[rows], fit.belief[rows])
        self.sweeps.append(anneal(beliefs, beliefs.free, SPREADING))
        return beliefs, assess(beliefs)

    def _improve(self, beliefs: Beliefs, fit: Fit) -> Beliefs:
        """Leave local optima, such as two dense communities in each other's place.

        No single node can leave one. So all rows that fit badly are freed at once,
        and grown again from the rest with what has been learned since.
        """
        regrown = 0.0
        for _ in range(MOST_REGROWTHS):
            poor = poorly_fitting(beliefs, fit)
            if poor.mean() < LEAST_REGROWN or regrown > MOST_REGROWN:
                break
            regrown += poor.mean()
            trial = beliefs.copy()
            trial.forget(np.flatnonzero(poor))
            self.sweeps.append(anneal(trial, poor, REGROWING))
            # The models have changed, so the old matching is weighed again.
            old, new = assess(beliefs, fit.matching), assess(trial)
            gain = (new.score - old.score) / old.scale
            if gain > -WORTHWHILE_GAIN:
                beliefs, fit = trial, new
            if gain < WORTHWHILE_GAIN:
                break
        return beliefs
