"""Exact copies: no matching outscores an isomorphism, and all are equally likely."""

from contextlib import suppress
from functools import partial

import numpy as np

from ....core.fitted import Likelihood
from ....core.runtime.run import Run
from ....core.typing import Ints
from ....core.uncertainty import Findings, orbit_marginals
from ....exact.colouring import as_labelled, lists_pairs, same_colours, same_degrees
from ....exact.effort import Effort, OutOfWorkError
from ....exact.isomorphism import Isomorphisms
from ....exact.symmetry import likely_orbits, sizes
from ..instance import Instance
from ..model.comparison import DIFFERENT, distinct
from ..model.edges.model import EdgeModel
from ..model.keeping import fitted_afterwards
from ..model.likelihood import score_of_a_copy
from ..search.propagation import WIDTH

# This many isomorphisms are drawn, among which to find rivals.
DRAWS = 12


def exact_copy(instance: Instance, run: Run) -> Findings | None:
    """Find an isomorphism that keeps everything that was passed, if there is one."""
    problem = instance.problem
    if lists_pairs(problem) or not same_degrees(problem):
        return None  # listed pairs may speak against any isomorphism
    if not same_colours(*instance.coloured):
        return None
    first, second = as_labelled(*instance.coloured)
    isomorphisms = Isomorphisms(first, second, Effort.ample(first.size))

    def drawn() -> Ints | None:
        with suppress(OutOfWorkError):
            return isomorphisms.draw(run.rng)
        return None

    if (matching := drawn()) is None:
        return None
    orbits: Ints = np.arange(problem.g1.n)
    rivals = []
    if not isomorphisms.is_discrete:
        orbits = likely_orbits(isomorphisms.symmetries)
    size = sizes(orbits)
    symmetric = (size > 1).mean() >= DIFFERENT  # if not, spare looking for twins
    if symmetric and (size > sizes(instance.twins[0])).mean() >= DIFFERENT:
        others = (drawn() for _ in run.steps("rivals", DRAWS))
        found = (other for other in others if other is not None)
        rivals = distinct(matching, found, instance.twins)
    return Findings(
        matching,
        problem.seeds >= 0,
        orbit_marginals(orbits, [matching, *rivals], WIDTH),
        ties=size,
        log_odds=score_of_a_copy(problem),
        orbits=size,
        rivals=tuple(rivals),
        likelihood=partial(_likelihood, instance, matching, run),
    )


def _likelihood(instance: Instance, matching: Ints, run: Run) -> Likelihood:
    edges = EdgeModel(instance.classes)
    edges.learn_a_copy()
    inlier = np.ones(len(matching))
    return fitted_afterwards(instance.problem, edges, matching, inlier, run)
