"""Each node's few candidates with their beliefs, and the sweep that improves them."""

from copy import copy, deepcopy
from typing import Self

import numpy as np
import scipy.sparse as sp

from .....core.runtime.run import Run
from .....core.runtime.threads import PerThread
from .....core.sparse import from_rows
from .....core.typing import Floats, Ints, Mask, Singles
from .....kernels import alignment as kernels
from .....kernels.alignment import IMPOSSIBLE
from ...model.edges.classes import flipped
from ...model.edges.model import loss
from ...model.likelihood import Model
from ...model.nodes.source import BelievedPairs

# Candidates a node. More did not raise accuracy.
WIDTH = 16
BALANCING_STEPS = 8
# Nats in favour of any pair. The edges are tempered, so the odds must be too.
OPTIMISM = 2.0
# A pair grows likelier as free columns grow scarce, down to this share of them.
LEAST_FREE_SHARE = 0.02
# A hub has more neighbours than this.
HUB_DEGREE = 256
# Its degree is also this many times the mean.
HUB_FACTOR = 8
# Weaker beliefs send no message. The bar rises until a sweep's messages fit the budget.
LEAST_BELIEF = 0.002
# The budget is this many numbers, or `MESSAGES_PER_EDGE` for each edge if that is more.
MESSAGE_ALLOWANCE = 4_000_000
MESSAGES_PER_EDGE = 3
# The model learns from a sample of about this many rows.
LEARNING_ROWS = 20_000
# Of those, it takes the pairs above this belief.
LEARNING_BELIEF = 0.1
# Large tables are balanced in this many parts, whatever the number of threads.
BALANCING_PARTS = 4
ROWS_WORTH_SPLITTING = 8_000


class Beliefs:
    """A sparse, doubly substochastic matrix of the probability of each pair.

    Attributes
    ----------
    table : Table
        The rows. A seed has one candidate, and belief 1 in it.
    free : ndarray of bool
        The rows that are not seeds.
    column_mass : ndarray
        The column sums.
    """

    def __init__(self, model: Model, seeds: Ints, run: Run) -> None:
        self.model, self.run = model, run
        self.edges, self.nodes = edges, _ = model.edges, model.nodes
        n1, n2 = map(len, edges.degrees)
        self.free: Mask = seeds < 0
        self.table = kernels.BeliefTable(
            np.full((n1, WIDTH), -1, np.int32),
            np.zeros((n1, WIDTH), np.float32),
            np.zeros((n1, WIDTH), np.float32),
            np.ones(n1),
            np.full(n1, -1, np.int32),
            *(np.zeros(n1, np.float32) for _ in range(3)),
        )
        self.column_mass = np.zeros(n2, np.float32)
        self._seeded = np.isin(np.arange(n2), seeds)
        self._prices = np.ones(n2)
        self.assume(np.flatnonzero(~self.free), seeds[~self.free], np.float32(1))

        size = len(edges.levels)
        self._senders = [senders(side, size) for side in (edges.first, edges.second)]
        self._hearing = [hearing(each) for each in self._senders]
        degrees = edges.degrees[1]
        self._hubs = int((degrees > max(HUB_DEGREE, HUB_FACTOR * degrees.mean())).sum())
        rows = np.flatnonzero(self.free).astype(np.int32)
        parts = BALANCING_PARTS if len(rows) > ROWS_WORTH_SPLITTING else 1
        self._parts = np.array_split(rows, parts)
        self._space = PerThread()

    def copy(self) -> Self:
        """Return beliefs that can change while these stay; the models are shared."""
        twin = copy(self)
        twin.table = deepcopy(self.table)
        twin.column_mass, twin._prices = self.column_mass.copy(), self._prices.copy()
        return twin

    def assume(self, rows: Ints, columns: Ints, belief: Singles | np.float32) -> None:
        """Give each of `rows`, which have no candidates, just the one."""
        table = self.table
        table.columns[rows, 0] = table.best[rows] = columns
        table.beliefs[rows, 0] = table.belief[rows] = belief
        table.mass[rows] = table.moved[rows] = self.column_mass[columns] = belief
        table.weights[rows, 0], table.slack[rows] = 1, np.exp(-kernels.FULL_LEAD)
        self._prices[columns] = np.exp(-kernels.FULL_LEAD)

    def adopt(self, probabilities: Singles) -> None:
        """Take each free row's candidates from a dense matrix; no sweep may follow."""
        table, rows = self.table, np.flatnonzero(self.free)
        columns = np.argsort(-probabilities[rows], axis=1)[:, :WIDTH]
        width = columns.shape[1]
        table.columns[rows, :width] = columns
        table.beliefs[rows, :width] = probabilities[rows[:, None], columns]

    def forget(self, rows: Ints) -> None:
        """Take all candidates from `rows`, and free their columns."""
        self.table.columns[rows], self.table.beliefs[rows] = -1, 0
        self.table.slack[rows] = 1
        self._balance(np.nextafter(1, 0))  # the other rows stay as they are

    def matrix(self) -> sp.csr_array:
        """Return the beliefs as a sparse matrix."""
        listed = self.table.columns >= 0
        indptr = np.r_[0, np.cumsum(listed.sum(axis=1))]
        entries = self.table.beliefs[listed], self.table.columns[listed], indptr
        return sp.csr_array(entries, shape=(len(self.free), len(self.column_mass)))

    def of(self, matching: Ints) -> Singles:
        """Return the belief in each pair of `matching`."""
        table = self.table
        return (table.beliefs * (table.columns == matching[:, None])).sum(axis=1)

    def believed_pairs(self) -> BelievedPairs:
        """Return a sample of the likely pairs, to learn from."""
        rows = np.flatnonzero(self.table.belief > LEARNING_BELIEF)
        rows = rows[:: len(rows) // LEARNING_ROWS + 1]
        which, slots = np.nonzero(self.table.beliefs[rows] > LEARNING_BELIEF)
        at = rows[which].astype(np.int32), slots
        weights = self.table.beliefs[at].astype(np.float64)
        return BelievedPairs(at[0], self.table.columns[at], weights)

    def around(self, values: Singles) -> Singles:
        """Return the sum of `values` over each row's neighbours."""
        return self._hearing[0] @ values[self._senders[0].nodes]

    def sweep(self, rows: Ints, shortlists: Ints, beta: float, damping: float) -> None:
        """Choose new candidates for `rows`, then balance all and learn the rates.

        `shortlists` has a row for each of `rows`, `beta` tempers the edges, and the
        beliefs keep the share `damping` of their old values.
        """
        edges, table = self.edges, self.table
        sweep, messages, mean_length = self._send(rows)
        terms = self._terms(beta)
        evidence = self.nodes.evidence
        self.run.threads.balanced(
            lambda start, stop: kernels.gather(
                rows[start:stop],
                shortlists[start:stop],
                table,
                sweep,
                messages,
                terms,
                evidence,
                self._space.get(self._scratch),
            ),
            (edges.degrees[0][rows] + WIDTH) * (mean_length + WIDTH),
        )
        self._balance(damping)
        edges.learn(table.best, table.belief)

    def _send(self, rows: Ints) -> tuple[kernels.Sweep, kernels.Messages, float]:
        """Compute the messages that `rows` hear; also return their mean length."""
        edges, table, senders = self.edges, self.table, self._senders[0]
        threads, n1 = self.run.threads, len(self.free)
        speaking = np.arange(len(senders.nodes), dtype=np.int32)
        if 2 * len(rows) < n1:
            heard = np.zeros(len(speaking), np.bool_)
            heard[self._hearing[0][rows].indices] = True
            speaking = speaking[heard]
        budget: float = max(
            MESSAGE_ALLOWANCE, MESSAGES_PER_EDGE * len(edges.second.indices)
        )
        budget *= len(senders.nodes) / n1 if len(edges.levels) > 1 else 1
        least, sizes = LEAST_BELIEF, np.empty(n1, np.int32)
        while True:
            sizing = table, edges.second.indptr, self._hubs, least, sizes
            threads.rows(kernels.message_sizes, n1, *sizing, chunk=2**15)
            lengths = sizes[senders.nodes[speaking]]
            ends = np.cumsum(lengths, dtype=np.int64)
            total = int(ends[-1]) if len(ends) else 0
            if total <= budget or least > kernels.HELD_BELIEF:
                break
            least *= 3
        spans = np.empty((len(senders.nodes), 3), np.int64)
        spans[speaking, 0] = ends - lengths
        messages = kernels.Messages(
            spans, np.empty(total, np.int32), np.empty(total, np.float32)
        )
        sweep = kernels.Sweep(
            senders,
            edges.second,
            edges.rates,
            edges.factors[0],
            edges.factors[1],
            self.column_mass,
            self._hubs,
            least,
        )
        threads.balanced(
            lambda start, stop: kernels.send(
                speaking[start:stop],
                table,
                sweep,
                messages,
                self._space.get(self._scratch).sums,
            ),
            WIDTH * (lengths + 1),
        )
        return sweep, messages, total / max(len(speaking), 1)

    def _terms(self, beta: float) -> kernels.Terms:
        survivals = self.edges.rates.survival1, self.edges.rates.survival2
        masses = (self.table.mass, self.column_mass)

        def losses(side: int) -> Singles:
            senders, survival = self._senders[side], survivals[side]
            expected = survival[senders.classes] * masses[side][senders.nodes]
            return np.float32(beta) * (self._hearing[side] @ loss(expected))

        large = len(self._parts) > 1
        rows, columns = (self.run.threads.map if large else map)(losses, (0, 1))
        rows += OPTIMISM - np.log(max(1 - self.column_mass.mean(), LEAST_FREE_SHARE))
        prices = np.log(self._prices).astype(np.float32)
        prices[self._seeded] = IMPOSSIBLE
        ceilings = self.nodes.ceiling, self.nodes.unlisted_ceiling
        return kernels.Terms(beta, rows, columns + prices, prices, *ceilings)

    def _balance(self, damping: float) -> None:
        """Price the columns so that none is claimed twice, and update the beliefs."""

        def claims(damping: float) -> Floats:
            def part(rows: Ints) -> Floats:
                claimed = np.zeros(len(self._prices))
                kernels.balance(rows, self.table, self._prices, damping, claimed)
                return claimed

            return sum(self.run.threads.map(part, self._parts), np.zeros(1))

        for _ in range(BALANCING_STEPS):
            self._prices = 1 / (1 + claims(1.0))
        self.column_mass = np.minimum(claims(float(damping)) + self._seeded, 1).astype(
            np.float32
        )
        self.table.moved[~self.free] = 0

    def _scratch(self) -> kernels.SweepScratch:
        n2 = len(self.column_mass)
        return kernels.SweepScratch(
            np.zeros(n2, np.float32),
            np.zeros(n2 + 1, np.int32),
            np.zeros(self._hubs, np.float32),
            np.zeros(self._hubs, np.int32),
            np.zeros(WIDTH),
            np.zeros(WIDTH, np.int32),
            np.zeros(WIDTH),
            np.zeros(WIDTH, np.float32),
        )


def senders(edges: kernels.Edges, classes: int) -> kernels.Senders:
    """Return the distinct (node, edge class) of a graph with so many `classes`."""
    n = len(edges.indptr) - 1
    if classes == 1:
        nodes = np.arange(n, dtype=np.int32)
        return kernels.Senders(
            nodes, np.zeros(n, np.int32), edges.indptr, edges.indices
        )
    rows = np.repeat(np.arange(n), np.diff(edges.indptr))
    distinct, sender = np.unique(rows * classes + edges.classes, return_inverse=True)
    nodes, kinds = np.divmod(distinct, classes)
    heard = flipped(edges, sender.astype(np.int32))
    return kernels.Senders(
        nodes.astype(np.int32), kinds.astype(np.int32), edges.indptr, heard
    )


def hearing(senders: kernels.Senders) -> sp.csr_array:
    """Return the 0/1 matrix of nodes by the senders that they hear."""
    ones = np.ones(len(senders.heard), np.float32)
    return from_rows(ones, senders.heard, senders.indptr, len(senders.nodes))
