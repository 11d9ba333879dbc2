"""Exact copies: no matching outscores an isomorphism, and all are equally likely."""

from contextlib import suppress

import numpy as np

from ....core.matchings import inverse_matching
from ....core.numerics.groups import group_sizes
from ....core.runtime.run import Run
from ....core.sparse import entry_rows
from ....core.typing import Ints
from ....core.uncertainty import orbit_marginals
from ....exact.colouring import (
    as_labelled,
    embeds,
    favours_pairs,
    same_colours,
    same_degrees,
)
from ....exact.effort import Effort, OutOfWorkError
from ....exact.isomorphism import Isomorphisms
from ....exact.symmetry import likely_orbits
from ..answer import Answer
from ..instance import Instance
from ..model.likelihood import score_of_a_copy
from ..search.propagation import WIDTH
from ..twins import DIFFERENT

# This many isomorphisms are drawn, among which to find rivals.
DRAWS = 12


def exact_copy(instance: Instance, run: Run) -> Answer | None:
    """Find an isomorphism that keeps everything that was passed, if there is one."""
    problem, offered = instance.problem, instance.offered
    if favours_pairs(problem) or not same_degrees(problem):
        return None  # listed pairs may speak against any isomorphism
    graphs = instance.coloured
    if not same_colours(*graphs):
        return None
    if offered is not None and not embeds(graphs[0], graphs[1], offered):
        return None  # only the model can say how much worse that is
    first, second = as_labelled(*graphs)
    isomorphisms = Isomorphisms(first, second, Effort.ample(first.size))

    def drawn() -> Ints | None:
        with suppress(OutOfWorkError):
            return isomorphisms.draw(run.rng)
        return None

    if (matching := drawn()) is None:
        return None
    matching = matching if offered is None else offered
    orbits: Ints = np.arange(problem.g1.n)
    rivals = []
    if not isomorphisms.is_discrete:
        orbits = likely_orbits(isomorphisms.symmetries)
    size, theirs = group_sizes(orbits), orbits[inverse_matching(matching, problem.g2.n)]
    if (forbidden := problem.forbidden) is not None and np.any(
        orbits[entry_rows(forbidden)] == theirs[forbidden.indices]
    ):
        return None  # some isomorphisms are ruled out
    symmetric = (size > 1).mean() >= DIFFERENT  # if not, spare looking for twins
    if symmetric and (size > group_sizes(instance.twins.rows)).mean() >= DIFFERENT:
        others = (drawn() for _ in run.steps("rivals", DRAWS))
        found = (other for other in others if other is not None)
        rivals = instance.twins.distinct(matching, found)
    return Answer(
        (problem.g1, problem.g2),
        matching,
        problem.seeds >= 0,
        orbit_marginals(orbits, [matching, *rivals], WIDTH),
        (orbits, theirs),
        score_of_a_copy(problem),
        rivals=tuple(rivals),
    )
