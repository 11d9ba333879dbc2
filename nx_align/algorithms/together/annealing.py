"""Search anew for the groups of all doubtful nodes, where the groups are few.

Small graphs fit by chance in many ways, so some enter the profile wrongly and blur it,
and no later link recovers. Here each pair of groups has its own unknown chance of an
edge, as in a stochastic block model. Simulated annealing seeks the cluster assignments
under which all the graphs are likeliest.
"""

import math
from contextlib import suppress

import numpy as np
from scipy.special import gammaln

from ...core.numerics.hashing import attribute_hashes, hashed
from ...core.runtime._random import new_state
from ...core.runtime.run import Run
from ...core.runtime.threads import check_deadline
from ...core.typing import Floats, Hashes, Ints, Mask
from ...exact.symmetry import sizes
from ._annealing import RELATIONS, Table, walk
from .grouping import Grouping
from .stack import Stack

# The counts take memory, and each step time, for every pair of groups.
MOST_GROUPS = 100
# A node with less confidence may move.
DOUBT = 0.9
# Each pair of groups is taken to have been seen so often before, as an average pair.
PSEUDOCOUNT = 4.0
# One graph is cooled between these, in so many steps for each possible swap.
TEMPERATURES = 1.2, 0.3
STEPS = 500
MOST_STEPS = 150_000
# Among fewer groups than this, the steps fall with the cube of their number.
FEW_GROUPS = 20
MOST_ROUNDS = 8
# If most nodes may move, all graphs are also cooled together, in many short turns:
# one for each two groups, up to a limit.
JOINT_TEMPERATURES = 0.8, 0.4
TURNS = 100
TURN_SHARE = 0.3  # of the steps
MOST_TURN_STEPS = 14_000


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
    model = _BlockModel(stack, groups, free, run)
    if model.is_unanimous():
        return
    run.meter.begin("annealing", 0.3)
    with suppress(TimeoutError), run.limit.enforced():
        model.cool_each()
        best, grouping.groups = model.log_likelihood(), model.groups()
        if free.mean() > 0.5:
            model.cool_all()
            model.cool_each()
            if model.log_likelihood() > best + 1e-6:
                grouping.groups = model.groups()
    confidence = confidence * _share_of_mates(groups, grouping.groups)
    grouping.membership.place(np.flatnonzero(free), confidence[free])


def _share_of_mates(before: Ints, after: Ints) -> Floats:
    """Return the share of each node's former group that is still with it."""
    both = np.unique(before * (after.max() + 1) + after, return_inverse=True)[1]
    return (sizes(both) - 1) / np.maximum(sizes(before) - 1, 1)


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
    """Return the `Table.fields` of an assignment."""
    nodes = np.arange(len(groups))
    held = np.zeros(worth.shape)
    held[nodes[:, None], groups, relations] = nodes[:, None] != nodes
    loops = worth[nodes, nodes, relations.diagonal()[:, None]]
    return loops + np.einsum("uhr,ghr->ug", held, worth)


class _BlockModel:
    """The assignments of all graphs, and how often each relation joins two groups."""

    def __init__(self, stack: Stack, groups: Ints, free: Mask, run: Run) -> None:
        heads = np.unique(groups, return_index=True)[1]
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
        # An absence counts once, on the diagonal.
        same = np.eye(width, dtype=np.bool_)
        self._counted = same[..., None] | (np.arange(RELATIONS) > 0)
        self._prior = np.full(self._counts.shape, 1e-9)
        for cells in same, ~same:
            totals = (self._counts * self._counted)[cells].sum(axis=0)
            self._prior[cells] += PSEUDOCOUNT * totals / max(totals.sum(), 1)

    def groups(self) -> Ints:
        """Return the group of each node of the stack."""
        return np.concatenate(
            [s[:n] for s, n in zip(self._assignments, self._sizes, strict=True)]
        )

    def is_unanimous(self) -> bool:
        """Return whether the graphs agree on every relation."""
        return bool((np.count_nonzero(self._counts, axis=2) == 1).all())

    def log_likelihood(self) -> float:
        """Return it up to a constant, with the unknown chances integrated out."""
        seen = self._seen()
        cells = gammaln(seen).sum(axis=2) - gammaln(seen.sum(axis=2))
        return float(np.triu(cells).sum())

    def cool_each(self) -> None:
        """Give each graph in turn its best assignment, until none gains."""
        for _ in range(MOST_ROUNDS):
            moved = False
            for i in self._movers:
                before = self._assignments[i].copy()
                self._anneal(i, TEMPERATURES, self._steps[i], keep_best=True)
                moved |= (self._assignments[i] != before).any()
            if not moved:
                return

    def cool_all(self) -> None:
        """Let all graphs wander, since no one alone can leave a shared mistake."""
        turns = min(TURNS, len(self._counts) ** 2 // 2)
        for temperature in np.geomspace(*JOINT_TEMPERATURES, turns):
            for i in self._movers:
                steps = min(TURN_SHARE * self._steps[i], MOST_TURN_STEPS)
                self._anneal(i, (temperature, temperature), steps, keep_best=False)

    def _anneal(
        self, i: int, temperatures: tuple[float, float], steps: float, keep_best: bool
    ) -> None:
        check_deadline()
        self._count(i, -1)
        seen, assignment = self._seen(), self._assignments[i]
        worth = np.log(seen / seen.sum(axis=2, keepdims=True)) * self._counted
        relations, swaps = self._relations[i], self._swaps[i]
        table = Table(relations, worth, swaps, _fields(worth, relations, assignment))
        (hot, cold), steps, best = temperatures, math.ceil(steps), assignment.copy()
        schedule = hot, (cold / hot) ** (1 / steps), steps
        walk(table, assignment, best, *schedule, self._state)
        self._assignments[i] = best if keep_best else assignment
        self._count(i, 1)

    def _seen(self) -> Floats:
        return self._counts * self._counted + self._prior

    def _count(self, i: int, times: int) -> None:
        assignment, relations = self._assignments[i], self._relations[i]
        self._counts[assignment[:, None], assignment, relations] += times
