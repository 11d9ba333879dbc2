"""`align` on arrays, for algorithms that use it as one of their steps."""

from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from nx_align_adapters.notices import collected_warnings

from ...core.problem import Problem
from ...core.runtime.run import Run
from ...core.typing import Floats, Ints
from .calling import TINY
from .pipeline import solve
from .preparation import prepared


class Matched(NamedTuple):
    """A matching, its `inlier` and `candidates` probabilities, and the unused input."""

    matching: Ints
    inlier: Floats
    candidates: sp.csr_array
    ignored: list[Hashable]


def align_problem(given: Problem, run: Run) -> Matched:
    """Align a problem without warnings, and answer in its own numbering."""
    size = sum(graph.n + graph.adjacency.nnz for graph in (given.g1, given.g2))
    run = run.alone() if size < TINY else run
    run = replace(run, rng=run.rng.spawn(1)[0]).nested()
    problem, turned = prepared(given, run)
    with collected_warnings():  # they speak of G1 and G2; `ignored` says as much
        problem, found, findings, estimate = solve(problem, run)

    paired = np.flatnonzero(found >= 0)
    ends = [problem.order1[paired], problem.order2[found[paired]]]
    rows, columns = ends[::-1] if turned else ends
    matching, inlier = np.full(given.g1.n, -1, np.int32), np.zeros(given.g1.n)
    matching[rows] = columns
    inlier[rows] = np.maximum(findings.inlier, estimate.confidence)[paired]
    candidates = estimate.candidates[np.argsort(problem.order1)]
    candidates = candidates[:, np.argsort(problem.order2)]
    candidates = candidates.T.tocsr() if turned else candidates
    return Matched(matching, inlier, candidates, list(problem.ignored))
