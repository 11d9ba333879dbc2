"""Find good beliefs: start, anneal, and grow badly fitting regions again."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from ...assignment.greedy import greedy_matching
from ...core.problem import Problem
from ...core.typing import Ints, Mask, Singles
from .beliefs import WIDTH, Beliefs
from .classes import classify
from .own import OwnModel
from .rates import Audit, EdgeModel
from .run import Run
from .spaces import BelievedPairs, Space
from .structure import describe

# The weight of the edges rises over the sweeps. It stops at a half because neighbours
# echo a node's own beliefs back to it.
FIRST_BETA = 0.33
LAST_BETA = 0.5
# Sweeps go on past their number while each makes this share of the rows believed,
# as happens along the front in graphs of large diameter.
STILL_GROWING = 0.003
MOST_SWEEPS = 200
# Own evidence is fitted again every so many sweeps, if the believed share has grown
# by this factor since the last time.
LEARNING_PERIOD = 4
LEARNING_GROWTH = 1.05
# Seeds enough to fit own evidence before the first sweep.
ENOUGH_TO_LEARN = 30
# Above this belief a row is settled. It is revisited only if its neighbours' beliefs
# moved by the first amount for each of them, and other rows by the second in all.
SETTLED = 0.95
STIRS_SETTLED = 0.03
STIRS_UNSETTLED = 0.01
# A row is grown again if it, or its neighbourhood, keeps less than this share of the
# edges that believed rows keep, or if it is in doubt.
POOR_ROW = 0.7
POOR_REGION = 0.85
IN_DOUBT = 0.5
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


class Stage(NamedTuple):
    """A run of sweeps, each of which moves the beliefs by `step` of the way."""

    name: str
    sweeps: int
    step: float


# Short steps keep neighbours from flipping in time with each other. From a sound core
# there is little to flip.
ALIGNING = Stage("aligning", 16, 0.6)
REGROWING = Stage("regrowing", 10, 0.6)
SPREADING = Stage("spreading", 6, 0.9)


class Start(NamedTuple):
    """A way to begin: how features are scaled, and how far the rest is trusted."""

    jointly: bool
    doubt: float


USUAL = Start(jointly=False, doubt=1)


class Fit(NamedTuple):
    """Beliefs rounded to a matching, and how well that explains the graphs.

    A row's `support` is its share of the log odds of the matching: half of the
    evidence of its edges, and its own evidence apart from structure, which restates
    the edges. Beliefs can talk each other into anything, but where the graphs are
    unrelated, support stays around zero or below.
    """

    matching: Ints
    belief: Singles
    audit: Audit
    support: Singles

    @property
    def score(self) -> float:
        """The total support of the believed rows."""
        return float((self.belief * self.support).sum(dtype=float))

    @property
    def supported(self) -> float:
        """The share of the rows that are believed and have clear support."""
        return float(np.mean(self.belief * (self.support > 1)))

    @property
    def scale(self) -> float:
        """A positive number of the size of `score`, to judge a change by."""
        return 1 + float((self.belief * np.abs(self.support)).sum(dtype=float))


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
        self.sweeps, self.converged = 0, True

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
        structure = Space.of_structure(self.features, start.jointly)
        own = OwnModel(self.problem, structure, start.doubt, self.run)
        return Beliefs(edges, own, self.problem.seeds, self.run)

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
        self._anneal(beliefs, beliefs.free, ALIGNING)
        return beliefs, assess(beliefs)

    def _from_core(self, core: Beliefs) -> tuple[Beliefs, Fit]:
        beliefs = self._begin(USUAL)
        fit = assess(core)
        rows = np.flatnonzero((fit.belief > IN_DOUBT) & beliefs.free[:CORE_SIZE])
        rows = rows[beliefs.mass2[fit.matching[rows]] == 0]  # a seed may hold it
        beliefs.assume(rows, fit.matching[rows], fit.belief[rows])
        self._anneal(beliefs, beliefs.free, SPREADING)
        return beliefs, assess(beliefs)

    def _improve(self, beliefs: Beliefs, fit: Fit) -> Beliefs:
        """Leave local optima, such as two dense communities in each other's place.

        No single node can leave one. So all rows that fit badly are freed at once,
        and grown again from the rest with what has been learned since.
        """
        regrown = 0.0
        for _ in range(MOST_REGROWTHS):
            poor = _poorly_fitting(beliefs, fit)
            if poor.mean() < LEAST_REGROWN or regrown > MOST_REGROWN:
                break
            regrown += poor.mean()
            trial = beliefs.copy()
            trial.forget(np.flatnonzero(poor))
            self._anneal(trial, poor, REGROWING)
            # The models have changed, so the old matching is weighed again.
            old, new = assess(beliefs, fit.matching), assess(trial)
            gain = (new.score - old.score) / old.scale
            if gain > -WORTHWHILE_GAIN:
                beliefs, fit = trial, new
            if gain < WORTHWHILE_GAIN:
                break
        return beliefs

    def _anneal(self, beliefs: Beliefs, region: Mask, stage: Stage) -> None:
        """Sweep over the rows of `region`, with ever more weight on the edges."""
        table, n1 = beliefs.table, len(region)
        name, sweeps, damping = stage
        shortlists = np.full((n1, WIDTH // 2), -1, np.int32)
        learned = believed = float(table.belief.sum(dtype=float))
        for step in self.run.steps(name, sweeps, most=MOST_SWEEPS):
            unsettled = table.belief < SETTLED
            due = step % LEARNING_PERIOD == 0 and believed > LEARNING_GROWTH * learned
            if step == 0 or due:
                if due or believed >= ENOUGH_TO_LEARN:
                    _learn(beliefs)
                learned = believed
                rows = np.flatnonzero(region & unsettled).astype(np.int32)
                columns = np.flatnonzero(beliefs.mass2 < SETTLED).astype(np.int32)
                shortlists[rows] = beliefs.own.shortlist(rows, columns, WIDTH // 2)
            stir = beliefs.around(table.moved)
            stirred = stir > STIRS_SETTLED * beliefs.edges.degrees[0]
            stirred |= unsettled & (stir + table.moved > STIRS_UNSETTLED)
            if step == 0 or due:
                stirred |= unsettled
            stirred &= region if step < sweeps - 2 else beliefs.free
            rows = np.flatnonzero(stirred).astype(np.int32)
            beta = FIRST_BETA + (LAST_BETA - FIRST_BETA) * min(step / (sweeps - 1), 1)
            beliefs.sweep(rows, shortlists[rows], beta, damping if step else 1.0)
            self.sweeps += 1
            before, believed = believed, float(table.belief.sum(dtype=float))
            if step >= sweeps - 1 and believed - before < STILL_GROWING * n1:
                return
        self.converged = False


def assess(beliefs: Beliefs, matching: Ints | None = None) -> Fit:
    """Weigh a matching, by default the greedy one, under the current models."""
    if matching is None:
        matching = greedy_matching(beliefs.matrix())
    table = beliefs.table
    belief = (table.beliefs * (table.columns == matching[:, None])).sum(axis=1)
    rows = np.flatnonzero(matching >= 0).astype(np.int32)
    believed = np.zeros(len(beliefs.mass2), np.float32)
    believed[matching[rows]] = belief[rows]
    audit = beliefs.edges.audit(matching, belief, believed, beliefs.run.threads)
    support = audit.evidence / 2
    support[rows] += beliefs.own.score(rows, matching[rows], structure=0.0)
    return Fit(matching, belief, audit, support)


def _learn(beliefs: Beliefs) -> None:
    """Fit own evidence to the believed pairs, as far as they are supported.

    Without that proviso a useless source would learn from its own suggestions.
    """
    table, own = beliefs.table, beliefs.own
    rows, columns, weights = beliefs.believed_pairs()
    sample = np.unique(rows)
    evidence = beliefs.edges.evidence(sample, table.best, table.belief, beliefs.mass2)
    support = evidence / 2 + own.score(sample, table.best[sample], structure=0.0)
    supported = expit(support)[np.searchsorted(sample, rows)]
    own.learn(BelievedPairs(rows, columns, weights * supported))


def _poorly_fitting(beliefs: Beliefs, fit: Fit) -> Mask:
    degrees1, degrees2 = beliefs.edges.degrees
    possible = (degrees1 + degrees2[fit.matching]) / 2
    usual = (fit.belief * fit.audit.kept).sum() / ((fit.belief * possible).sum() + 1)
    kept = ((fit.audit.kept + usual) / (possible + 1)).astype(np.float32)
    nearby = (beliefs.around(kept) + kept) / (degrees1 + 1)
    poor = (kept < POOR_ROW * usual) | (nearby < POOR_REGION * usual)
    return (poor | (fit.belief < IN_DOUBT)) & beliefs.free
