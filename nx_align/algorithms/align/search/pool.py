"""The solution pool: the incumbent, which is the best matching so far, and runners-up.

All are scored by the incumbent's model. Matchings that are close to each other belong
to one *mode* of the posterior, such as one of two mirror images. The pool keeps the
modes apart, since confidence depends on how good the other modes are.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ....assignment.completion import complete_allowed
from ....core.matchings import inverse_matching, overruled
from ....core.runtime.caching import cached_property
from ....core.typing import Ints, Mask
from ..model.comparison import fused
from ..model.likelihood import Fit, Model
from ..twins import DIFFERENT
from ..unfinished import Stage, as_marginals
from .embeddings import Embeddings
from .propagation import BeliefPropagation, Proposal
from .propagation.beliefs import Beliefs
from .swaps import polished

# In a distance, a pair that is not believed counts this much, for when none is.
LEAST_WEIGHT = 0.01
# A matching is competitive if it gives up less than this share of the score at stake.
GAP = 0.3
# One that is not polished yet may give up this many times as much, since swaps or
# beliefs often win back half.
ROUGH = 2.0
# A gain of less than this share of the score is a mere touch-up.
NOTABLE_GAIN = 0.02
# Once refinements have covered this many nodes and edges, they have shown what they can
# gain. A matching is then refined only if this many times the most would make it win.
TRIAL_ITEMS = 100_000
HOPE = 1.5
# Each runner-up is scored again whenever the incumbent changes.
MOST_RUNNERS_UP = 12
# A region that keeps this share of the edges is as good, and worth a crossover if it
# holds this share of the believed pairs.
AS_GOOD = 0.8
LEAST_CROSSOVER = 0.04
# A graph repeats itself if a wholly different matching keeps this share as many edges.
REPETITIVE = 0.9
# The model of another frame has had less time to learn. So its node evidence is raised
# to the incumbent's, by at most this many nats for each pair.
MOST_RAISE = 1.5


class _Entry(NamedTuple):
    fit: Fit
    mode: int


def is_competitive(fit: Fit, best: Fit, distance: float) -> bool:
    """Return whether `fit` lags little behind `best`, for a rival so far from it."""
    return fit.score >= best.score - GAP * distance * best.scale


class SolutionPool:
    """The matchings that are known for the problem of a `propagation`.

    A strategy reads `problem`, `model` and `incumbent`, and calls `offer`. Fits under
    `other_frames` have models of their own. They cannot win, but may be rivals. This
    frame was guessed at the `frame_price`, in nats.
    """

    def __init__(
        self,
        propagation: BeliefPropagation,
        incumbent: Proposal,
        other_frames: Sequence[Fit] = (),
        frame_price: float = 0.0,
    ) -> None:
        self.propagation, self.incumbent = propagation, incumbent
        self.instance, self.problem = propagation.instance, propagation.problem
        self.run = propagation.run
        self.other_frames, self.frame_price = other_frames, frame_price
        self.is_cut_short = False  # by the size of the graphs, while there was doubt
        self._entries: list[_Entry] = []
        self._mode = self._modes = 0  # the incumbent's number, and the highest
        self._gains: list[float] = []  # of each refinement so far
        if self.instance.progress:
            self.instance.progress.follow(Stage.POOL, self._marginals)

    @property
    def model(self) -> Model:
        """The model, as the incumbent has taught it."""
        return self.incumbent.beliefs.model

    @cached_property
    def items(self) -> int:
        """The nodes and entries of both graphs, as a measure of the work of a pass."""
        return sum(g.n + g.skeleton.nnz for g in (self.problem.g1, self.problem.g2))

    @property
    def edges_decide(self) -> bool:
        """Whether the edges are the only evidence, or what the incumbent rests on."""
        return not self.model.nodes.sources or self.incumbent.fit.rests_on_edges

    @property
    def solutions(self) -> list[Fit]:
        """The incumbent, the runners-up in order, and the fits of other frames."""
        return [
            self.incumbent.fit,
            *(entry.fit for entry in self._entries),
            *map(self._raised, self.other_frames),
        ]

    @cached_property
    def embeddings(self) -> Embeddings:
        """The search for exact embeddings, which remembers what it has found."""
        return Embeddings(self.instance.problem, self.instance.coloured, self.run)

    def offer(self, matching: Ints, *others: Ints) -> None:
        """Enter matchings, which may be partial, and keep the best of each region.

        Belief propagation first refines the best of them, if it is competitive and new.
        Seeds, and pairs that are not allowed, overrule what is offered.
        """
        valid = map(self._valid, (matching, *others))
        unique = {each.tobytes(): each for each in valid}.values()
        fits = sorted(map(self.fit, unique), key=lambda fit: -fit.score)
        known = self._same_mode(fits[0])
        new = (
            not known
            or fits[0].score > known.fit.score + NOTABLE_GAIN * known.fit.scale
        )
        model = self.model  # the fits go stale with a new incumbent
        if new and self.is_worth_refining(fits[0]):
            self._refine(fits[0])
        for fit in fits:
            self._enter(fit if self.model is model else self.fit(fit.matching))
        if not self.is_competitive(fits[0]):
            self.crossover(fits[0])

    def fit(self, matching: Ints) -> Fit:
        """Complete a matching, and score it."""
        return self.model.evaluate(complete_allowed(self.problem, matching))

    def distance(self, fit: Fit, other: Fit | None = None) -> float:
        """Return the share of the believed pairs of `other` that `fit` lacks.

        By default that is the incumbent. Shuffles of twins make no difference.
        """
        other, free = other or self.incumbent.fit, ~self.model.seeded
        weights = (other.inlier * self.incumbent.belief + LEAST_WEIGHT) * free
        differs = self.instance.twins.difference(other.matching, fit.matching)
        return float(weights[differs].sum() / (weights.sum() or 1))

    def is_competitive(self, fit: Fit, lenience: float = 1.0) -> bool:
        """Return whether `fit` lags little behind the incumbent, for its distance."""
        return is_competitive(fit, self.incumbent.fit, lenience * self.distance(fit))

    def is_worth_refining(self, fit: Fit, lenience: float = 1.0) -> bool:
        """Return whether `fit` is competitive and, in a large graph, may yet win."""
        if len(self._gains) * self.items >= TRIAL_ITEMS:
            hope = lenience * HOPE * max(*self._gains, 0)
            if fit.score + hope < self.incumbent.fit.score:
                return False
        return self.is_competitive(fit, lenience)

    def challengers(self) -> list[Fit]:
        """Return the best matching of each other mode that is competitive."""
        firsts = {entry.mode: entry.fit for entry in reversed(self._entries)}
        return [
            fit
            for fit in sorted(firsts.values(), key=lambda fit: -fit.score)
            if self.distance(fit) > DIFFERENT and self.is_competitive(fit)
        ]

    def defend(self, matching: Ints) -> None:
        """Move to the mode of a matching, unless the incumbent clearly beats it."""
        fit = self.fit(matching)
        if self.distance(fit) > DIFFERENT and self.is_competitive(fit):
            self._adopt(fit)

    def crossover(self, fit: Fit) -> None:
        """Try the incumbent with those regions of a poor `fit` that are as good.

        An extension may get one module as right as the incumbent does, in another
        place, and then lose its way.
        """
        if self.distance(fit) < 1 / 2:
            return  # it has been fused, as far as it is any good
        belief = self.incumbent.belief
        good = self._fits_elsewhere(fit)
        if (belief * good).sum() <= LEAST_CROSSOVER * belief.sum():
            return
        child = self.fit(self.exchanged(np.where(good, fit.matching, -1)))
        known = self._same_mode(child)
        beaten = known and known.mode != self._mode and known.fit.score > child.score
        if not beaten and self.is_worth_refining(child, ROUGH):
            self._refine(child)

    def exchanged(self, pairs: Ints) -> Ints:
        """Return the incumbent with `pairs`, and displaced rows in the places left."""
        best = self.incumbent.fit.matching
        owners = np.append(inverse_matching(pairs, self.problem.g2.n), -1)
        matching = np.where(pairs >= 0, pairs, best)
        displaced = np.flatnonzero((pairs < 0) & (owners[matching] >= 0))
        while len(displaced):
            matching[displaced] = best[owners[matching[displaced]]]
            displaced = displaced[owners[matching[displaced]] >= 0]
        return complete_allowed(self.problem, self.problem.allowed_part(matching))

    def repair(self) -> None:
        """Destroy and repair the incumbent's poor regions, and keep what that gains."""
        repaired = self.propagation.repaired(self.incumbent)
        if repaired.fit.score > self.fit(self.incumbent.fit.matching).score:
            self._refine(repaired.fit)

    def may_hide_rivals(self) -> bool:
        """Return whether the search was cut short, in a graph that repeats itself.

        A shift of a lattice moves every row, and loses only the edges along a seam.
        More rounds would have found a mirror image, which loses none.
        """
        least = REPETITIVE * self.incumbent.fit.kept.sum()
        return self.is_cut_short and any(
            fit.kept.sum() > least and self.distance(fit) > 1 - DIFFERENT
            for fit, _ in self._entries
        )

    def _fits_elsewhere(self, fit: Fit) -> Mask:
        """Return the rows that `fit` moves, and around which it is about as good."""
        best, around = self.incumbent.fit, self.incumbent.beliefs.around
        ours, theirs = (around(around(f.kept) + f.kept) for f in (best, fit))
        good = (theirs > AS_GOOD * ours) & (fit.matching != best.matching)
        return good & (fit.matching >= 0) & (best.matching >= 0)

    def _marginals(self) -> sp.csr_array:
        fit, belief = self.incumbent.fit, self.incumbent.belief
        weights = np.maximum(belief * fit.inlier, np.finfo(np.float32).tiny)
        return as_marginals(fit.matching, weights, self.problem.g2.n)

    def _valid(self, matching: Ints) -> Ints:
        problem, paired = self.problem, matching[matching >= 0]
        if len(matching) != problem.g1.n or np.bincount(paired).max(initial=0) > 1:
            raise ValueError("a matching must give each row a column of its own, or -1")
        allowed = problem.allows(np.arange(len(matching)), matching)
        matching = overruled(np.where(allowed, matching, -1), problem.seeds)
        return matching.astype(np.int32)

    def _raised(self, fit: Fit) -> Fit:
        lag = np.median(self.incumbent.fit.node_evidence) - np.median(fit.node_evidence)
        raised = fit.node_evidence + np.float32(np.clip(lag, 0, MOST_RAISE))
        return replace(fit, node_evidence=raised)

    def _refine(self, fit: Fit) -> None:
        """Let beliefs and swaps improve a matching, which may then be the incumbent."""
        refined = self.propagation.around(fit, self.model)
        model = refined.beliefs.model
        forms = fit.matching, *polished(model, [refined.fit.matching], self.run)
        found = max(refined.fit, *map(model.evaluate, forms), key=lambda f: f.score)
        self._gains.append(found.score - fit.score)
        if found.score > self.incumbent.fit.score:
            self._promote(found, refined.beliefs)
        else:
            self._enter(self.fit(found.matching))

    def _adopt(self, fit: Fit) -> None:
        """Promote a fit as it is, with new beliefs around it."""
        beliefs = self.propagation.around(fit, self.model).beliefs
        self._promote(beliefs.model.evaluate(fit.matching), beliefs)

    def _promote(self, fit: Fit, beliefs: Beliefs) -> None:
        """Make `fit` the incumbent, and score the others again by its model."""
        mode = self._number(self._same_mode(fit))
        others = [_Entry(self.incumbent.fit, self._mode), *self._entries]
        self.incumbent, self._mode, self._entries = Proposal(fit, beliefs), mode, []
        for other in others:
            self._keep(self.fit(other.fit.matching), other.mode)

    def _enter(self, fit: Fit) -> None:
        """Fuse a fit with the best of its own mode, and then with the incumbent."""
        known, best = self._same_mode(fit), self.incumbent.fit
        mode = self._number(known)
        if known is not None and mode != self._mode:
            self._keep(fit, mode)
            fit = fused(self.problem, self.model, known.fit, fit)
        merged = fused(self.problem, self.model, best, fit)
        if self.distance(merged) > DIFFERENT:  # the beliefs are about another mode
            self._keep(fit, mode)
            self._adopt(merged)
            return
        self.incumbent = Proposal(merged, self.incumbent.beliefs)
        self._keep(best, self._mode)
        self._keep(fit, mode)

    def _same_mode(self, fit: Fit) -> _Entry | None:
        """Return the best known matching that is close to `fit`."""
        known = _Entry(self.incumbent.fit, self._mode), *self._entries
        return next((e for e in known if self.distance(fit, e.fit) < DIFFERENT), None)

    def _number(self, known: _Entry | None) -> int:
        self._modes += known is None
        return self._modes if known is None else known.mode

    def _keep(self, fit: Fit, mode: int) -> None:
        known = self.incumbent.fit, *(entry.fit for entry in self._entries)
        if any(np.array_equal(fit.matching, other.matching) for other in known):
            return
        self._entries.append(_Entry(fit, mode))
        self._entries.sort(key=lambda entry: -entry.fit.score)
        if len(self._entries) > MOST_RUNNERS_UP:
            # Variants of one mode must not crowd out the other modes.
            modes = [self._mode, *(entry.mode for entry in self._entries)]
            variants = [i for i, m in enumerate(modes[1:]) if m in modes[: i + 1]]
            del self._entries[variants[-1] if variants else -1]
