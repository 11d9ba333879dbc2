"""Matchings from `align`, which finds the near-copies that are too large to anneal."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...core.attributes import Tokens
from ...core.graph import Graph, assemble
from ...core.problem import Problem
from ...core.runtime.run import Run
from ...core.runtime.threads import Threads
from ...core.sparse import one_hot
from ...core.typing import Ints
from ..align import align_problem
from ..supermodular import Climb
from .costs import Costs
from .problem import EditProblem


def alignments(edits: EditProblem, seed: int) -> Iterator[Ints]:
    """Align the graphs, with equal classes as evidence; then maximise the overlap."""
    problem = Problem.between(_graph(edits, 0), _graph(edits, 1), edits.roots)
    with Threads(None) as threads:
        found = align_problem(problem, Run(threads, np.random.default_rng(seed)))
    yield found.matching
    with Threads(None) as threads:
        climbed, _, _ = Climb(replace(problem, init=found.matching), threads).run()
    yield climbed


def _graph(edits: EditProblem, side: int) -> Graph:
    ends = (edits.ends1, edits.ends2)[side].astype(np.int32)
    return assemble(
        (ends[:, 0], ends[:, 1]),
        both_ways=not edits.directed,
        directed=edits.directed,
        weights=np.ones(len(ends)),
        types=edits.nodes.types[side].astype(np.int32),
        node_attrs=_classes(edits.nodes, side),
        edge_attrs=_classes(edits.edges, side),
    )


def _classes(costs: Costs, side: int) -> tuple[Tokens, ...]:
    """Return the items' classes as an attribute, if the costs depend on them."""
    if not costs.customised:
        return ()
    count = max(classes.max(initial=0) for classes in costs.classes) + 1
    return (Tokens("class", one_hot(costs.classes[side], count), [*range(count)]),)
