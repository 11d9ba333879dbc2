"""Seed and extend, in rounds, for as long as the incumbent is in doubt.

Beliefs start everywhere at once, so in a mesh or a two-sided brain they end as a
patchwork of several answers. What extends from one pair is coherent. Each round starts
from pairs of the incumbent, which mends a patchwork, and from pairs that contradict
it, which finds the rivals.
"""

from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from .....assignment.completion import complete_allowed
from .....core.numerics.features import embeddedness
from .....core.runtime.caching import cached_property
from .....core.typing import Ints, Singles
from ...model.likelihood import Fit
from ...model.nodes.structure import has_cheap_triangles, structure_space
from ...preparation import may_be_part
from ...twins import DIFFERENT
from ..extension import Extension, Heuristic
from ..pool import GAP, NOTABLE_GAIN, ROUGH, SolutionPool
from ..swaps import polished

# While there is doubt, rounds go on until this many in a row bring no new answer.
STALL_LIMIT = 3
# Bounds on the number of rounds.
ROUNDS = 2, 12
# Large graphs get fewer: all rounds together cover at most this many nodes and edges.
ROUND_ITEMS = 400_000
# This many seeds are a better start than any guess.
ENOUGH_SEEDS = 16
# With them, and less than this share of the edges surviving, extension only fits noise.
THIN = 0.5
# The work of one stage of successive halving doubles from round to round, between these
# bounds.
STAGE_WORK = 500_000, 5_000_000
# A small problem gets at most this much work for each pair of nodes.
WORK_PER_PAIR = 500
MOST_GUESSES = 4_000
# A whole extension is abandoned after this much work for each node and edge.
EXTENSION_WORK = 400
# A large extension is scored once it has this many pairs or has taken `PREVIEW_WORK`,
# and goes on only if it is competitive.
PREVIEW_SIZE = 2_048
PREVIEW_WORK = 15_000_000
# The starts that are extended in full have about this many nodes together.
FINALIST_NODES = 400
# There are never more of them than this.
MOST_FINALISTS = 8
# With at most this many pairs of nodes, only `MOST_OFFERS` extensions of a round are
# scored.
FEW_PAIRS = 2_500
MOST_OFFERS = 3
# A tiny problem gets one round, and one more finalist, for this many columns.
COLUMNS_PER_TRY = 4
# Starts from a known matching are mostly good, so a few for each finalist will do.
STARTS_PER_FINALIST = 8
# This many other answers are extended again in a round.
CHALLENGERS = 2
# What a wrong answer has taught the model may hide the right one. So some rounds use an
# unfitted model, which expects this share of the edges to survive.
SURVIVAL = 0.85
# Those also compare the square roots of the triangles on an edge, at this many nats
# each: more where one graph may be a part of the other, since its features then
# mislead.
TRIANGLE_WEIGHT = 3.0
PART_TRIANGLE_WEIGHT = 7.0


def seed_and_extend(pool: SolutionPool) -> str:
    """Offer extensions until a round changes nothing and no challenger is near."""
    if pool.model.seeded.all() or not pool.edges_decide:
        return "skipped, since the edges are not what decides"
    if _is_anchored(pool) and pool.model.edges.survival < THIN:
        return "skipped, since there are seeds and few edges survive"
    return _Rounds(pool).play()


def _is_anchored(pool: SolutionPool) -> bool:
    return bool(pool.model.seeded.sum() >= ENOUGH_SEEDS)


class _Finalist(NamedTuple):
    """A start that has outlasted the others of its `bracket`."""

    bracket: int
    extension: Extension
    start: Ints


class _Rounds:
    """The state of the strategy between its rounds."""

    def __init__(self, pool: SolutionPool) -> None:
        self.pool, self.problem, self.run = pool, pool.problem, pool.run
        self.graphs = pool.problem.g1, pool.problem.g2
        self.twins = pool.instance.twins
        self._displaced: list[Fit] = []  # the incumbent before the last new answer
        self._few = max(self.problem.g2.n // COLUMNS_PER_TRY, 1)
        self._offered: list[Ints] = []
        self._part, self._anchored = may_be_part(self.problem), _is_anchored(pool)

    def play(self) -> str:
        """Play the rounds, and say why they ended."""
        pool, stalled, why = self.pool, 0, "the last for graphs of this size"
        most = int(np.clip(ROUND_ITEMS // pool.items, *ROUNDS))
        most = 1 if self.run.is_brief else min(most, self._few)
        for number in self.run.steps("extending", 1, most):
            before, threat = pool.incumbent.fit, self._threat()
            self._round(number)
            after, stalled = pool.incumbent.fit, stalled + 1
            notable = NOTABLE_GAIN * after.scale
            gain = after.score - before.score
            if gain > notable and pool.distance(before) > DIFFERENT / 2:
                stalled, self._displaced = 0, [before]
            if self._threat() > threat + notable:
                stalled = min(stalled, 1)  # so that the challenger is extended again
            if stalled >= self._stall_limit():
                why = "since no new answer came up"
                break
        else:
            pool.is_cut_short = (most + 1) * pool.items > ROUND_ITEMS
        if self._displaced and pool.incumbent.convincing:
            pool.repair()
        return f"stopped at round {number + 1}, {why}"

    def _threat(self) -> float:
        """Return the score of the best challenger to a convincing incumbent."""
        challengers = self.pool.challengers() if self.pool.incumbent.convincing else []
        return challengers[0].score if challengers else -np.inf

    def _stall_limit(self) -> int:
        best = self.pool.incumbent
        flawless = best.fit.kept.sum() == self.problem.g1.skeleton.nnz
        if flawless or self._anchored:
            return 1
        if self._part and not best.convincing:
            return 2 * STALL_LIMIT  # few guesses hit a part, so a miss says little
        doubts = not best.convincing or self._part or self._displaced
        return STALL_LIMIT if doubts or self.pool.challengers() else 1

    def _round(self, number: int) -> None:
        """Select the best starts of each bracket, and offer what extends from them."""
        heuristic, (n1, n2) = self._heuristic(number), self.problem.shape
        work = min(STAGE_WORK[0] << number, STAGE_WORK[1], WORK_PER_PAIR * n1 * n2)
        count = int(np.clip(FINALIST_NODES // n1, 1 + (number > 0), MOST_FINALISTS))
        count = min(count, self._few + 1)
        finalists = [
            _Finalist(bracket, extension, start)
            for bracket, (extension, starts) in enumerate(
                self._brackets(number, heuristic, count)
            )
            for start in extension.successive_halving(starts, count, work)
        ]
        extended = self.run.threads.map(self._extended, finalists)
        if n1 * n2 <= FEW_PAIRS:
            self._offer_the_best([m for m in extended if m is not None], heuristic)
        else:
            self._offer_the_close(finalists, extended, heuristic)

    def _offer_the_best(self, extended: list[Ints], heuristic: Heuristic) -> None:
        """Polish all, which is cheaper than scoring them, and offer a few new ones."""
        whole = (complete_allowed(self.problem, matching) for matching in extended)
        starts = list({matching.tobytes(): matching for matching in whole}.values())
        best = polished(heuristic.model, starts, self.run, ranked=True)
        self._offered.append(self.pool.incumbent.fit.matching)
        fresh: list[Ints] = []
        for matching in best:
            known = (self.twins.difference(matching, m) for m in self._offered)
            if len(fresh) < MOST_OFFERS and all(map(np.any, known)):
                fresh.append(matching)
                self._offered.append(matching)
        if fresh:
            self.pool.offer(*fresh)

    def _offer_the_close(
        self,
        finalists: list[_Finalist],
        extended: list[Ints | None],
        heuristic: Heuristic,
    ) -> None:
        """Polish and offer those that are competitive, bracket by bracket."""
        pool, brackets, close = self.pool, [], []
        for finalist, matching in zip(finalists, extended, strict=True):
            if matching is None:
                continue
            fit = pool.fit(matching)
            # Against a weak incumbent, even a poor matching shows where the doubt is.
            weak = self._anchored and not pool.incumbent.convincing
            if weak or pool.is_worth_refining(fit, ROUGH):
                brackets.append(finalist.bracket)
                close.append(fit.matching)
            elif pool.is_competitive(fit, ROUGH):
                pool.offer(fit.matching)
            else:
                pool.crossover(fit)
        results = zip(brackets, polished(heuristic.model, close, self.run), strict=True)
        for _, group in groupby(results, key=itemgetter(0)):
            pool.offer(*map(itemgetter(1), group))

    def _brackets(
        self, number: int, heuristic: Heuristic, count: int
    ) -> Iterator[tuple[Extension, Ints]]:
        """Yield the sets of starts of a round, each enough for `count` finalists."""
        pool, seeds, (n1, n2) = self.pool, self.problem.seeds, self.problem.shape
        best, size = pool.incumbent, STARTS_PER_FINALIST * count
        extension = Extension(heuristic, seeds, best.fit.matching, self.run)
        yield extension, extension.following(best.fit.log_odds, size << number)
        if not self._anchored:
            # A wrong incumbent may hold some right pairs, so it is not always avoided.
            avoiding = best.convincing or number % 4 >= 2
            yield extension, extension.guesses(min(MOST_GUESSES, 2 * n1 * n2), avoiding)
        for other in [*pool.challengers(), *self._displaced][:CHALLENGERS]:
            # Even a patchwork holds pairs of the other answer that is mixed into it.
            differs = self.twins.difference(other.matching, best.fit.matching)
            log_odds = np.where(differs, other.log_odds, np.nan)
            extension = Extension(heuristic, seeds, other.matching, self.run)
            yield extension, extension.following(log_odds, size)

    def _extended(self, finalist: _Finalist) -> Ints | None:
        """Extend a start in full, unless its beginning shows that it is no use."""
        (_, extension, start), n1 = finalist, self.problem.g1.n
        if n1 > 2 * PREVIEW_SIZE and not self._is_promising(
            extension.extended(start, PREVIEW_SIZE, PREVIEW_WORK)
        ):
            return None
        return extension.extended(start, n1, EXTENSION_WORK * self.pool.items)

    def _is_promising(self, partial: Ints) -> bool:
        """Return whether a partial matching rivals the incumbent on the same rows."""
        model, fit, paired = self.pool.model, self.pool.incumbent.fit, partial >= 0
        rows = np.flatnonzero(paired & ~model.seeded).astype(np.int32)
        best = np.where(paired, fit.matching, np.int32(-1))
        ours, theirs = (
            model.edges.evidence(rows, m, paired).sum() for m in (partial, best)
        )
        # Any extension can string a tree through a region where the best has few edges.
        if ours < len(rows) * fit.edge_evidence.mean() / 2:
            return False
        distance = self.twins.difference(partial, best).sum() / max(len(rows), 1)
        return distance > DIFFERENT / 4 and theirs - ours < GAP * distance * theirs

    def _heuristic(self, number: int) -> Heuristic:
        """Take turns between the incumbent's model and unfitted ones."""
        if not self.pool.incumbent.convincing or number == 1:
            if self._part and number % 4 != 1:
                return self._for_a_part[number % 4 == 2]
            if not self._part and number % 3:
                return self._unfitted
        return Heuristic(self.pool.model)

    @cached_property
    def _unfitted(self) -> Heuristic:
        model = self.pool.propagation.first_model(SURVIVAL)
        return Heuristic(model, *self._embeddedness(TRIANGLE_WEIGHT))

    @cached_property
    def _for_a_part(self) -> list[Heuristic]:
        """Two heuristics: by degree and triangles alone, and by all features."""
        whole = self.pool.instance.features
        local = [features[:, :2] for features in whole]
        return [
            Heuristic(
                self.pool.propagation.first_model(
                    SURVIVAL, structure=structure_space(features, jointly=True)
                ),
                *self._embeddedness(weight),
            )
            for features, weight in (
                (local, PART_TRIANGLE_WEIGHT),
                (whole, TRIANGLE_WEIGHT),
            )
        ]

    @cached_property
    def _triangles(self) -> list[Singles]:
        cheap = has_cheap_triangles(*self.graphs)
        return [embeddedness(g.skeleton).data for g in self.graphs if cheap]

    def _embeddedness(self, weight: float) -> list[tuple[Singles, Singles]]:
        roots = [
            np.float32(weight) * np.sqrt(t + np.float32(0.5)) for t in self._triangles
        ]
        return [(roots[0], roots[1])] if roots else []
