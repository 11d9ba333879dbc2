"""Extend a matching greedily outwards from one pair, its *start*.

Whatever extends from one start is coherent: it cannot be half mirrored, or slip along a
lattice. The right start is unknown, so many are extended a little, and the better half
ever further, which is successive halving.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....core.matchings import unpaired
from ....core.runtime.run import Run
from ....core.runtime.threads import PerThread
from ....core.typing import Floats, Ints, Singles
from ....kernels import alignment as kernels
from ....kernels.alignment import IMPOSSIBLE
from ..model.likelihood import Model
from .swaps import STRUCTURE_WEIGHT

# Every start is extended to this many pairs.
FIRST_SIZE = 8
# Each later stage extends to this many times the size of the last.
STAGE_FACTOR = 4
# Tasks between looks at the budget, whatever the number of threads.
TASKS = 2
# Work in one call of a kernel, so that Ctrl-C is prompt.
WORK_PER_CALL = 20_000_000
# A start from the reference follows it for this many steps.
FOLLOWED_STEPS = 8
# Guessed starts take each row with this many of its most similar columns.
GUESSES_PER_ROW = 8
# At most this share of the guesses goes by similarity, and less for a small part. The
# others take a hub, each next one with this chance, and any column with room for it.
BY_SIMILARITY = 0.75
HUB_CHANCE = 0.25


class Heuristic(NamedTuple):
    """What an extension expects: a model, and perhaps as many triangles on true edges.

    `embeddedness` has a number for each entry of each skeleton. An edge loses as many
    nats as it differs in that from its image, while it is a row's only lead.
    """

    model: Model
    embeddedness: tuple[Singles, Singles] = (np.zeros(0, np.float32),) * 2


class Extension:
    """Extensions beside a `reference` matching, which starts may follow or avoid."""

    def __init__(
        self, heuristic: Heuristic, seeds: Ints, reference: Ints, run: Run
    ) -> None:
        model, embeddedness = heuristic
        self.model, self.run = model, run
        edges = model.edges
        self.shape = n1, n2 = len(seeds), len(edges.degrees[1])
        seeded = np.flatnonzero(seeds >= 0)
        self.free = unpaired(seeds, n2)
        # An edge of the larger graph may well lead to a node without a counterpart.
        survival = np.array(edges.survivals)
        self.scoring = kernels.Scoring(
            edges.votes(),
            edges.losses,
            replace(model.nodes.evidence, structure_weight=STRUCTURE_WEIGHT),
            model.nodes.ceiling + model.nodes.evidence.log_odds,
            survival,
            np.log1p(-survival * [1, n1 / n2]),
            *embeddedness,
            np.column_stack([seeded, seeds[seeded]]).astype(np.int32),
            np.where(seeds < 0, reference, -1).astype(np.int32),
        )
        self._space = PerThread()

    def following(self, log_odds: Floats, count: int) -> Ints:
        """Return starts that begin as the reference does, where `log_odds` are high.

        Rows whose log odds are NaN are left out.
        """
        rows = np.flatnonzero((self.scoring.reference >= 0) & ~np.isnan(log_odds))
        rows = rows[np.argsort(-log_odds[rows], kind="stable")[: len(rows) // 4 + 1]]
        rows = self.run.rng.permutation(rows)[:count]
        return self._starts(rows, self.scoring.reference[rows], FOLLOWED_STEPS)

    def guesses(self, count: int, avoiding: bool) -> Ints:
        """Return starts of unusual rows with similar columns, and of hubs with any."""
        (n1, n2), rng, nodes = self.shape, self.run.rng, self.model.nodes
        rows, columns = self.free
        degrees1, degrees2 = self.model.edges.degrees
        appeal = np.log(nodes.evidence.first.rarity[rows, 0] * (degrees1[rows] + 0.1))
        appeal += rng.gumbel(size=len(rows)) / 3
        ranked = rows[np.argsort(-appeal)[: count // (2 * GUESSES_PER_ROW) + 1]]
        alike = nodes.shortlist(ranked, columns, GUESSES_PER_ROW)
        picks = rng.integers(alike.size, size=count)
        us, vs = ranked[picks // GUESSES_PER_ROW], alike.ravel()[picks]
        # In a part of a graph, features mislead. Only that degrees are no larger holds.
        blind = (rng.random(count) > n1 / n2 * BY_SIMILARITY) | (vs < 0)
        hubs = rows[np.minimum(rng.geometric(HUB_CHANCE, blind.sum()), len(rows)) - 1]
        least = degrees1[hubs] * self.scoring.survival[0] ** 2
        enough = np.searchsorted(-degrees2[columns], -least, side="right")
        us[blind], vs[blind] = hubs, columns[rng.integers(np.maximum(enough, 1))]
        usable = nodes.score(us, vs) > IMPOSSIBLE / 2
        if avoiding:
            usable &= vs != self.scoring.reference[us]
        return self._starts(us[usable], vs[usable], -1 if avoiding else 0)

    def successive_halving(self, starts: Ints, count: int, budget: int) -> Ints:
        """Return the `count` best starts, with `budget` work for each stage."""
        size = FIRST_SIZE
        while len(starts) > count:
            scores = self._probe(starts, size, budget, count)
            last = size >= len(self.free[0])
            staying = count if last else max(len(scores) // 2, count)
            starts = starts[np.argsort(-scores, kind="stable")[:staying]]
            size *= STAGE_FACTOR
        return starts

    def extended(self, start: Ints, size: int, budget: int) -> Ints:
        """Return the matching that extends from a start, within `budget` work."""
        state, until = self._state(), 0
        while state.work >= until < budget:
            self.run.threads.check()
            until = min(until + WORK_PER_CALL, budget)
            work, limit = until - state.work, self._limit(size)
            kernels.extend(self.scoring, state, start[None], limit, work, np.zeros(0))
        return state.first.partners

    def _limit(self, size: int) -> int:
        return min(size + len(self.scoring.seeds), self.shape[0])

    def _starts(self, rows: Ints, columns: Ints, followed: int) -> Ints:
        luck = self.run.rng.integers(2**30, size=len(rows))
        parts = rows, columns, luck, np.full(len(rows), followed)
        return np.column_stack(parts).astype(np.int32)

    def _probe(self, starts: Ints, size: int, budget: int, least: int) -> Floats:
        """Score the first starts, as many as the budget allows."""
        scores = np.empty(len(starts))

        def probe(span: slice) -> int:
            state, most = self._space.get(self._state), min(budget, WORK_PER_CALL)
            state.work = 0
            limit = self._limit(size)
            kernels.extend(self.scoring, state, starts[span], limit, most, scores[span])
            return state.work

        done, spent, length = 0, 0, 1
        while done < len(starts) and (spent < budget or done < least):
            firsts = range(done, done + TASKS * length, length)
            spent += sum(
                self.run.threads.map(probe, [slice(i, i + length) for i in firsts])
            )
            done += TASKS * length
            affordable = (
                min(budget - spent, WORK_PER_CALL) * done // (TASKS * spent + 1)
            )
            length = int(np.clip(affordable, 1, 8 * done))
        return scores[:done]

    def _state(self) -> kernels.Frontier:
        n1, n2 = self.shape
        first, second = (
            kernels.Side(
                np.full(n, -1, np.int32), np.zeros(n, np.int32), np.zeros(n, np.float32)
            )
            for n in self.shape
        )
        return kernels.Frontier(
            first,
            second,
            np.empty(n1, np.int32),
            np.empty(n1, np.int32),
            np.empty(n1),
            kernels.empty_queue(n1),
            np.zeros(n1, np.int32),
            np.zeros(n2, np.float32),
            np.zeros(n2, np.bool_),
            np.empty(n2 + 1, np.int32),
        )
