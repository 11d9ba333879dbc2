"""The first incumbent, which also decides the frame in which numbers are read."""

from typing import NamedTuple

from ....core.runtime.run import Run
from ..instance import Instance
from ..model.locality import lift
from ..model.nodes.frames import likely_frames
from ..twins import DIFFERENT
from .pool import SolutionPool, is_competitive
from .propagation import BeliefPropagation, Proposal

# A guess at a frame must beat the numbers as they are by this share of the score.
MARGIN = 0.15
# A smaller rise in the chance of keeping an edge is not worth another run of sweeps.
NOTABLE_LIFT = 1.3


class _Try(NamedTuple):
    propagation: BeliefPropagation
    found: Proposal
    price: float

    @property
    def score(self) -> float:
        fit = self.found.fit
        return fit.score - self.price - MARGIN * fit.scale * (self.price > 0)


def opened(instance: Instance, run: Run) -> SolutionPool:
    """Return a pool with what belief propagation finds in the best frame."""
    problem, tries = instance.complemented, []
    for framed, price in likely_frames(problem, run.rng):
        propagation = BeliefPropagation(instance, framed, run)
        tries.append(_Try(propagation, found := propagation.from_scratch(), price))
        run.log(
            "belief propagation%s: %.1f nats after %d sweeps in %d runs%s",
            " in a guessed frame" * (price > 0),
            found.fit.score,
            sum(propagation.sweeps),
            len(propagation.sweeps),
            "" if propagation.converged else ", not all of which came to rest",
        )
    (propagation, found, price), *others = sorted(tries, key=lambda each: -each.score)
    other_frames = [
        fit
        for fit in (each.found.fit for each in others)
        if is_competitive(fit, found.fit, 1)
        and instance.twins.difference(found.fit.matching, fit.matching).mean()
        > DIFFERENT
    ]
    factor = lift(found.beliefs.model, found.fit, found.belief, problem.g2.skeleton)
    if factor > NOTABLE_LIFT and not other_frames:
        found = propagation.lifted(found, factor)
        run.log("edges join close nodes, so chance keeps %.1f times as many", factor)
    return SolutionPool(propagation, found, other_frames, price)
