"""Find the side information that says nothing, and take it out of the problem."""

from dataclasses import replace

import numpy as np

from ....core.graph import Graph, with_values
from ....core.problem import Problem
from ....core.typing import Singles
from .categories import LOOPS
from .edge_classes import DIRECTION
from .edges import Worth
from .score import Fit, Model
from .source import Clue

# A clue is judged on pairs believed this much, whose edges alone would bear them out.
SURE = 0.9
# It keeps the benefit of the doubt until it has had a say in this many cases.
ENOUGH_CASES = 50
# It is useless if all those cases together give it less than this many nats.
SIGNIFICANT = 4.0


def useless_clues(model: Model, fit: Fit, belief: Singles) -> list[Clue]:
    """Return the clues that do not tell sure pairs from random ones."""
    edges, nodes = model.edges, model.nodes
    if not nodes.sources and not set(edges.clues) - {DIRECTION}:
        return []
    sure = (belief > SURE) & (fit.edge_evidence / 2 > np.log(len(edges.degrees[1])))
    rows = np.flatnonzero(sure).astype(np.int32)
    if len(rows) < ENOUGH_CASES:
        return []

    of_channels = edges.worth(fit.matching, sure.astype(np.float32))
    worths: dict[Clue, list[Worth]] = {
        clue: [] for clue in (*edges.clues, *nodes.sources)
    }
    for clue, worth in zip(edges.clues, of_channels, strict=True):
        worths[clue].append(worth)
    for clue, sources in nodes.sources.items():
        for source in sources:
            ratios = source.log_ratios(rows, fit.matching[rows])
            ratios = ratios[~np.isnan(ratios)]
            overfit = min(source.parameters, len(ratios) / 2)
            worths[clue].append(Worth(ratios.sum() - overfit, len(ratios)))
    return [
        clue
        for clue, parts in worths.items()
        if clue not in (DIRECTION, LOOPS) and all(map(_is_useless, parts))
    ]


def without(problem: Problem, clues: list[Clue]) -> Problem:
    """Return the problem as it would be without the given clues."""

    def stripped(graph: Graph) -> Graph:
        A = graph.adjacency
        return replace(
            graph,
            adjacency=with_values(A, np.ones(A.nnz)) if Clue("weight") in clues else A,
            typed_weights=None if Clue("edge_type") in clues else graph.typed_weights,
            bundles=None,
            node_attrs=tuple(
                a for a in graph.node_attrs if Clue("node_attrs", a.name) not in clues
            ),
            edge_attrs=tuple(
                a for a in graph.edge_attrs if Clue("edge_attrs", a.name) not in clues
            ),
        )

    return replace(
        problem,
        g1=stripped(problem.g1),
        g2=stripped(problem.g2),
        prior=None if Clue("prior") in clues else problem.prior,
        init=None if Clue("init") in clues else problem.init,
    )


def _is_useless(worth: Worth) -> bool:
    return worth.cases >= ENOUGH_CASES and worth.nats < SIGNIFICANT
