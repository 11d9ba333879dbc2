"""The largest common subgraph as the least edit distance."""

import math
from typing import Any

import numpy as np

from ...core.typing import Ints
from ...exact.classes import Classes
from ...exact.pair import Pair
from ..edit_distance import Costs, EditProblem, cheapest


def largest_in_pieces(
    pair: Pair, seeds: Ints, most: int, end: float
) -> tuple[Ints, int]:
    """Return the best matching by the time `end`, and a bound of at most `most`.

    Its cost is the number of edges that are not shared.
    """
    first, second = (np.c_[table.sources, table.targets] for table in pair.tables)
    total, directed = len(first) + len(second), pair.tables[0].directed
    costs = _costs("node", pair.nodes, 0), _costs("edge", pair.edges, 1)
    problem = EditProblem(
        *costs, first, second, directed, seeds, floor=total - 2 * most
    )
    matching, _, least = cheapest(problem, end)
    return matching, min(most, math.floor((total - least) / 2 + 1e-6))


def _costs(kind: str, classes: Classes, alone: float) -> Costs:
    def substitute(a: Any, b: Any) -> float:
        return 0 if classes.fit(a["code"], b["code"]) else math.inf

    ours, theirs = ([{"code": k} for k in each.tolist()] for each in classes.codes)
    functions = None, substitute if classes.partners else None, *[lambda _: alone] * 2
    return Costs(kind, (ours, theirs), classes.groups, *functions)
