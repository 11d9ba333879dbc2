"""Belief propagation over all pairs at once.

This is the update of `beliefs` on the whole matrix, where it is a pair of sparse
products. It needs memory for every pair.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from .....core.matchings import unpaired
from .....core.numerics.sinkhorn import sinkhorn
from .....core.problem import Problem
from .....core.runtime.run import Run
from .....core.runtime.threads import Threads
from .....core.sparse import from_rows, with_values
from .....core.typing import Ints, Singles
from ...model.edges.classes import Classes
from ...model.edges.model import EdgeModel
from ...model.likelihood import Model
from .beliefs import hearing, senders

# Above this many pairs of nodes, the sparse search is as fast as the dense one.
MOST_PAIRS = 100_000
# The same holds above this many multiplications in a sweep.
MOST_WORK = 4_000_000
# Sweeps end early once the rows' best beliefs have this mean.
AT_REST = 0.95
# Fewer senders are not worth handing to a thread.
SENDERS_PER_TASK = 256
# Nats behind a row's best at which a weight stops falling, so that no column is empty.
DEEPEST = 40


class DenseSchedule(NamedTuple):
    """`beta` weighs the edges, and beliefs keep the share `damping` of their values."""

    sweeps: int
    beta: float
    damping: float
    balancing_steps: int


def is_cheap(problem: Problem, classes: Classes) -> bool:
    """Return whether dense beliefs cost no more than the sparse search."""
    g1, g2 = problem.g1, problem.g2
    count = min(g1.n * len(classes.levels), g1.skeleton.nnz)  # of the senders
    return g1.n * g2.n <= MOST_PAIRS and count * g2.skeleton.nnz <= MOST_WORK


class DenseBeliefs:
    """Runs of sweeps under a model that stays as it is.

    `structure` weighs the structural features. If `turned`, messages pass along the
    second graph's edges, which is cheaper if those are fewer.
    """

    def __init__(
        self,
        model: Model,
        seeds: Ints,
        schedule: DenseSchedule,
        run: Run,
        structure: float = 1.0,
        turned: bool = False,
    ) -> None:
        self._seeds, self._schedule, self._run = seeds, schedule, run
        self._shape, self._turned = tuple(map(len, model.edges.degrees)), turned
        self._rows, self._columns = unpaired(seeds, self._shape[1])
        self._nodes = model.nodes.table(self._rows, self._columns, structure)
        self._edges = _DenseEdges(model.edges, turned, run.threads)
        self.sweeps = 0

    def marginals(self, avoided: Ints | None = None, penalty: float = 0.0) -> Singles:
        """Return the belief in every pair, with a `penalty` on the `avoided` ones."""
        rows, columns, nodes = self._rows, self._columns, self._nodes
        if avoided is not None:
            nodes = nodes - np.float32(penalty) * (avoided[rows, None] == columns)
        marginals, seeded = np.zeros(self._shape, np.float32), self._seeds >= 0
        marginals[seeded, self._seeds[seeded]] = 1
        if seeded.all():
            return marginals
        beliefs = marginals
        if self._turned:
            beliefs, nodes, rows, columns = marginals.T, nodes.T, columns, rows
        free: Any = np.ix_(rows, columns) if seeded.any() else ...
        sweeps, beta, damping, steps = self._schedule
        prices = np.ones(len(columns), np.float32)
        beliefs[free] = current = balanced(nodes, prices, steps)
        for _ in self._run.steps("aligning", sweeps):
            self.sweeps += 1
            scores = beta * self._edges.evidence(beliefs)[free] + nodes
            update = balanced(scores, prices, steps)
            beliefs[free] = current = damping * current + (1 - damping) * update
            if current.max(axis=1).sum() > AT_REST * len(current):
                break
        return marginals

    def matching(self, avoided: Ints | None = None, penalty: float = 0.0) -> Ints:
        """Return the pairs with the greatest sum of `marginals`."""
        marginals = self.marginals(avoided, penalty)
        return linear_sum_assignment(marginals, maximize=True)[1].astype(np.int32)


class _DenseEdges:
    """What the first graph's edges say of every pair; if `turned`, the second's."""

    def __init__(self, edges: EdgeModel, turned: bool, threads: Threads) -> None:
        ours, theirs = (edges.first, edges.second)[:: -1 if turned else 1]
        gain = edges.rates.gain.T if turned else edges.rates.gain
        survival = edges.rates.survival2 if turned else edges.rates.survival1
        self._gain = gain / (1 - survival[:, None])
        self._classes, self._threads = theirs.classes, threads
        self._senders = senders(ours, len(gain))
        self._hearing, n = hearing(self._senders), len(theirs.indptr) - 1
        classes = self._senders.classes
        self._tasks = [
            kind[start : start + SENDERS_PER_TASK]
            for kind in (np.flatnonzero(classes == c) for c in np.unique(classes))
            for start in range(0, len(kind), SENDERS_PER_TASK)
        ]
        losses = edges.losses[1 - turned][theirs.classes]
        self._losses = from_rows(losses, theirs.indices, theirs.indptr, n)
        self._backwards = self._losses.T
        self._messages = np.empty((len(classes), n), np.float32)

    def evidence(self, beliefs: Singles) -> Singles:
        """Return the nats that the `beliefs` of its neighbours give each pair."""

        def send(task: Ints) -> None:
            gains = self._gain[self._senders.classes[task[0]]][self._classes]
            odds = with_values(self._backwards, gains) @ beliefs[nodes[task]].T
            self._messages[task] = np.log(odds.T + 1)

        nodes = self._senders.nodes
        self._threads.map(send, self._tasks)
        return self._hearing @ self._messages + self._losses @ beliefs.sum(axis=0)


def balanced(scores: Singles, prices: Singles, steps: int) -> Singles:
    """Scale ``exp(scores)`` so that columns add up to at most 1, and rows as far."""
    weights = np.exp(np.maximum(scores - scores.max(axis=1, keepdims=True), -DEEPEST))
    room = min(len(prices) / len(scores), 1)
    _, prices[:] = sinkhorn(
        weights,
        prices,
        steps,
        lambda sums: room / sums,
        lambda claims: np.maximum(1 / np.maximum(claims, 1), 1e-15),
    )
    weights *= prices
    weights *= room / weights.sum(axis=1, keepdims=True)
    return weights
