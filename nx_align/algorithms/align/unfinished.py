"""The best answer so far, for when time runs out."""

from collections.abc import Callable
from enum import IntEnum

import numpy as np
import scipy.sparse as sp

from ...assignment.completion import complete_allowed
from ...assignment.greedy import greedy_matching
from ...core.matchings import overruled
from ...core.problem import Problem
from ...core.sparse import one_hot
from ...core.typing import Floats, Ints
from ...core.uncertainty import Findings

# Rivals have not been looked for, so one as good is assumed for every pair.
ASSUMED_TIES = 2


class Stage(IntEnum):
    """What has pairs to offer, from the least to the most complete."""

    NOTHING, PERCOLATION, BELIEFS, POOL = range(4)


class Progress:
    """The means to read the state of the most advanced stage of one search."""

    def __init__(self) -> None:
        self._stage = Stage.NOTHING
        self._marginals: Callable[[], sp.csr_array] | None = None

    def follow(self, stage: Stage, marginals: Callable[[], sp.csr_array]) -> None:
        """Take the `marginals` of the first of its `stage`, if they are needed."""
        if stage > self._stage:
            self._stage, self._marginals = stage, marginals

    def findings(self, problem: Problem) -> Findings:
        """Return the likeliest pairs so far, and pair the other nodes by degree."""
        marginals, matching = sp.csr_array(problem.shape), problem.seeds
        if self._marginals is not None:
            marginals = self._marginals()
            matching = overruled(
                problem.allowed_part(greedy_matching(marginals)), matching
            )
        if problem.init is not None:
            matching = overruled(problem.init, matching)
        ties = np.full(len(matching), ASSUMED_TIES)
        matching, seeded = complete_allowed(problem, matching), problem.seeds >= 0
        types = problem.g1.types, problem.g2.types
        return Findings(
            matching, seeded, marginals, ties, 0.0, converged=False, unfinished=types
        )


def as_marginals(matching: Ints, weights: Floats, columns: int) -> sp.csr_array:
    """Return the pairs of a matching with their `weights`."""
    return sp.csr_array(one_hot(matching, columns).multiply(weights[:, None]))
