"""Search anew for the groups of all doubtful nodes, where the groups are few.

Small graphs fit by chance in many ways, so some enter the profile wrongly and blur it,
and no later link recovers. Here each pair of groups has its own unknown chance of an
edge, as in a stochastic block model. Simulated annealing seeks the cluster assignments
under which all the graphs are likeliest.

Each group has an unknown chance of being in a graph too. That draws stray nodes
together, but presses graphs that lack some of each other's nodes into too few groups.
So the search first goes without it.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from ...core.attributes import attribute_hashes
from ...core.numerics.hashing import hashed
from ...core.runtime.deadline import check_deadline
from ...core.runtime.randomness import new_state
from ...core.runtime.run import Run
from ...core.typing import Floats, Hashes, Ints, Mask
from ...kernels.methods import RELATIONS, GroupTable, anneal_groups
from .grouping import Grouping
from .stack import Stack

# The counts take memory, and each step time, for every pair of groups.
MOST_GROUPS = 100
# A node with less confidence may move.
DOUBT = 0.9
# If most have even less than this, the search is open. There are then at least this
# many groups for each node of the largest graph.
LOST = 0.5
ROOM = 1.3
# Each group, and each pair of them, is taken to have been seen so often before, as an
# average one. Little noise calls for less, with which the search would get stuck. So
# only its results are judged by the likeliest of several.
GROUP_PSEUDOCOUNT = 2.0
PSEUDOCOUNT = 4.0
PSEUDOCOUNTS = np.geomspace(1 / 8, 8, 7)
# One graph is cooled from the first of these temperatures to the second.
TEMPERATURES = 1.2, 0.3
# That takes this many steps for each possible swap, and at most `MOST_STEPS`.
STEPS = 500
MOST_STEPS = 150_000
# Among fewer groups than this, the steps fall with the cube of their number.
FEW_GROUPS = 20
MOST_ROUNDS = 8
# Heat can miss a gain that is one swap away, so a descent comes first, of these steps.
DESCENT_STEPS = 10
FROZEN = 1e-6
# An open search cools all graphs together, in many short turns: as many as the phase
# has, but at most one for each pair of groups.
TURN_SHARE = 0.3  # of the steps
MOST_TURN_STEPS = 14_000


class _Phase(NamedTuple):
    temperatures: tuple[float, float]
    turns: int
    minds_absence: bool


PHASES = _Phase((0.65, 0.45), 70, False), _Phase((0.55, 0.4), 18, True)


def will_anneal(stack: Stack) -> bool:
    """Return whether annealing will decide, so that the links only need to start it."""
    orders = np.bincount(stack.owners)
    small = np.count_nonzero(orders) > 2 and 2 * orders.max() <= MOST_GROUPS
    return bool(small and _is_plain(stack) and not stack.graph.node_attrs)


def anneal(grouping: Grouping, run: Run) -> None:
    """Move the doubtful nodes, if all edges are alike. That makes none surer."""
    stack = grouping.stack
    labels, groups = np.unique(grouping.groups, return_inverse=True)
    if len(labels) > MOST_GROUPS or not _is_plain(stack):
        return
    confidence = grouping.in_company
    free = (confidence < DOUBT) & ~_are_spoken_of(stack)
    is_open = np.mean(free & (confidence < LOST)) > 0.5
    model = _BlockModel(stack, groups, free, ROOM * is_open, run)
    if model.is_unanimous():
        return
    run.meter.begin("annealing", 0.3)
    with suppress(TimeoutError), run.limit.enforced():
        if is_open:
            best = model.log_likelihood()
            for phase in PHASES:
                model.cool_all(phase)
                model.cool_each(phase.minds_absence)
                if (reached := model.log_likelihood()) > best + 1e-6:
                    best, grouping.groups = reached, model.groups()
        else:
            model.cool_each(minds_absence=True)
            grouping.groups = model.groups()
    grouping.membership.regroup(free, groups, grouping.groups)


def _is_plain(stack: Stack) -> bool:
    whole = stack.graph
    unlabelled = whole.typed_weights is None and not whole.edge_attrs
    return unlabelled and bool(np.isnan(whole.adjacency.data).all())


def _are_spoken_of(stack: Stack) -> Mask:
    """Return the nodes that are in seeds, init, prior or forbid."""
    spoken = (stack.seeds >= 0) | (stack.init >= 0)
    for pairs in stack.prior, stack.forbidden:
        if pairs is not None:
            spoken[pairs.indices] = True
    return spoken


def _kinds(stack: Stack) -> Hashes:
    """Return a hash that nodes share if only their edges tell them apart."""
    attributes = ([each] for each in stack.graph.node_attrs)
    return attribute_hashes(attributes, [hashed(stack.graph.types)])[0]


def _fields(worth: Floats, relations: Ints, groups: Ints) -> Floats:
    """Return the `GroupTable.fields` of an assignment."""
    nodes = np.arange(len(groups))
    held = np.zeros(worth.shape)
    held[nodes[:, None], groups, relations] = nodes[:, None] != nodes
    loops = worth[nodes, nodes, relations.diagonal()[:, None]]
    return loops + np.einsum("uhr,ghr->ug", held, worth)


def _counted(groups: int, minds_absence: bool) -> Mask:
    """Return which relations count. An absence does once at most, on the diagonal."""
    same = np.eye(groups, dtype=np.bool_) & minds_absence
    return same[..., None] | (np.arange(RELATIONS) > 0)


def _prior(counts: Floats, pseudocount: float) -> Floats:
    """Return Dirichlet priors for `counts`, whose means are the overall shares."""
    prior, same = np.full(counts.shape, 1e-9), np.eye(len(counts), dtype=np.bool_)
    for cells, weight in (same, GROUP_PSEUDOCOUNT), (~same, pseudocount):
        totals = counts[cells].sum(axis=0)
        prior[cells] += weight * totals / max(totals.sum(), 1)
    return prior


def _log_beta(counts: Floats) -> float:
    """Return the log of the multivariate beta function, summed over pairs of groups."""
    cells = gammaln(counts).sum(axis=2) - gammaln(counts.sum(axis=2))
    return float(np.triu(cells).sum())


class _BlockModel:
    """The assignments of all graphs, and how often each relation joins two groups."""

    def __init__(
        self, stack: Stack, groups: Ints, free: Mask, room: float, run: Run
    ) -> None:
        heads = np.unique(groups, return_index=True)[1]
        if (spare := round(room * np.bincount(stack.owners).max()) - len(heads)) > 0:
            # Empty groups, of the kinds of some free nodes.
            heads = np.r_[heads, run.rng.choice(np.flatnonzero(free), spare)]
        width, kinds = len(heads), _kinds(stack)
        self._sizes, self._assignments, self._relations, self._swaps = [], [], [], []
        for graph in np.unique(stack.owners):
            nodes = np.flatnonzero(stack.owners == graph)
            empty = np.setdiff1d(np.arange(width), groups[nodes])
            edges = stack.graph.adjacency[nodes][:, nodes].toarray() != 0
            relations = np.pad(1 + edges + 2 * edges.T, (0, len(empty)))
            movable = np.pad(free[nodes], (0, len(empty)), constant_values=True)
            kind = kinds[np.r_[nodes, heads[empty]]]
            swappable = (kind[:, None] == kind) & np.outer(movable, movable)
            self._sizes.append(len(nodes))
            self._assignments.append(np.r_[groups[nodes], empty])
            self._relations.append(relations)
            self._swaps.append(np.argwhere(np.triu(swappable, 1)[: len(nodes)]).copy())
        self._movers = [i for i, swaps in enumerate(self._swaps) if len(swaps)]
        self._state = new_state(run.rng)
        each = STEPS * min(width / FEW_GROUPS, 1) ** 3
        self._steps = [min(each * len(swaps), MOST_STEPS) for swaps in self._swaps]

        self._counts = np.zeros((width, width, RELATIONS))
        for i in range(len(self._assignments)):
            self._count(i, 1)

    def groups(self) -> Ints:
        """Return the group of each node of the stack."""
        return np.concatenate(
            [s[:n] for s, n in zip(self._assignments, self._sizes, strict=True)]
        )

    def is_unanimous(self) -> bool:
        """Return whether the graphs agree on every relation."""
        return bool((np.count_nonzero(self._counts, axis=2) == 1).all())

    def log_likelihood(self) -> float:
        """Return it with the unknown chances integrated out."""
        counts = self._counts * _counted(len(self._counts), minds_absence=True)
        priors = (_prior(counts, pseudocount) for pseudocount in PSEUDOCOUNTS)
        return max(_log_beta(counts + prior) - _log_beta(prior) for prior in priors)

    def cool_each(self, minds_absence: bool) -> None:
        """Give each graph in turn its best assignment, until none gains."""
        counted = _counted(len(self._counts), minds_absence)
        prior = _prior(self._counts * counted, PSEUDOCOUNT)
        for _ in range(MOST_ROUNDS):
            moved = False
            for i in self._movers:
                best = self._assignments[i].copy()
                with self._turn(i, counted, prior) as table:
                    now, descent = best.copy(), DESCENT_STEPS * len(table.swaps)
                    self._walk(table, now, best, (FROZEN, FROZEN), descent)
                    self._walk(table, now, best, TEMPERATURES, self._steps[i])
                    moved |= (best != self._assignments[i]).any()
                    self._assignments[i] = best
            if not moved:
                return

    def cool_all(self, phase: _Phase) -> None:
        """Let all graphs wander, since no one alone can leave a shared mistake."""
        counted = _counted(len(self._counts), phase.minds_absence)
        prior = _prior(self._counts * counted, PSEUDOCOUNT)
        turns = min(phase.turns, len(self._counts) ** 2 // 2)
        for heat in np.geomspace(*phase.temperatures, turns):
            for i in self._movers:
                steps = min(TURN_SHARE * self._steps[i], MOST_TURN_STEPS)
                with self._turn(i, counted, prior) as table:
                    now = self._assignments[i]
                    self._walk(table, now, now.copy(), (heat, heat), steps)

    @contextmanager
    def _turn(self, i: int, counted: Mask, prior: Floats) -> Iterator[GroupTable]:
        """Take a graph out, and yield what its assignments are worth by the others."""
        check_deadline()
        self._count(i, -1)
        seen, relations = self._counts * counted + prior, self._relations[i]
        worth = np.log(seen / seen.sum(axis=2, keepdims=True)) * counted
        fields = _fields(worth, relations, self._assignments[i])
        yield GroupTable(relations, worth, self._swaps[i], fields)
        self._count(i, 1)

    def _walk(
        self,
        table: GroupTable,
        now: Ints,
        best: Ints,
        temperatures: tuple[float, float],
        steps: float,
    ) -> None:
        (hot, cold), steps = temperatures, math.ceil(steps)
        anneal_groups(
            table, now, best, hot, (cold / hot) ** (1 / steps), steps, self._state
        )

    def _count(self, i: int, times: int) -> None:
        assignment, relations = self._assignments[i], self._relations[i]
        self._counts[assignment[:, None], assignment, relations] += times
