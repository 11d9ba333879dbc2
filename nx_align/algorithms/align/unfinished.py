"""The best answer so far, for when time runs out."""

from collections.abc import Callable
from dataclasses import replace
from enum import IntEnum

import numpy as np
import scipy.sparse as sp

from ...assignment.completion import complete_allowed
from ...assignment.greedy import greedy_matching
from ...core.graph import conserved
from ...core.matchings import overruled
from ...core.problem import Problem
from ...core.sparse import entries_at, one_hot
from ...core.typing import Floats, Ints
from ...core.uncertainty import Findings, Scored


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
        matching = complete_allowed(problem, matching)
        own = entries_at(marginals, np.arange(len(matching)), matching)
        kept = conserved(problem.g1, problem.g2, matching).sum(axis=1)
        # No time is left to weigh the evidence.
        scored = np.zeros((len(Scored._fields), len(matching)), np.float32)
        scored[:4] = own, own, own, kept
        return replace(
            bare_findings(problem, matching, marginals),
            scored=Scored(*scored),
            converged=False,
            unfinished=True,
        )


def bare_findings(
    problem: Problem, matching: Ints, marginals: sp.csr_array
) -> Findings:
    """Return the findings of no search at all."""
    orbits = np.arange(problem.g1.n), np.arange(problem.g2.n)
    graphs, seeded = (problem.g1, problem.g2), problem.seeds >= 0
    return Findings(graphs, matching, seeded, marginals, orbits, 0.0)


def as_marginals(matching: Ints, weights: Floats, columns: int) -> sp.csr_array:
    """Return the pairs of a matching with their `weights`."""
    return sp.csr_array(one_hot(matching, columns).multiply(weights[:, None]))
