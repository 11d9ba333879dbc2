"""The compiled loop that anneals the groups of one graph's nodes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.runtime._random import draw
from ...core.runtime.jit import helper, kernel
from ...core.runtime.primitives import exp
from ...core.typing import Floats, Ints

RELATIONS = 5
# A swap that loses so many times the temperature is never taken.
HOPELESS = 12.0


class Table(NamedTuple):
    """What an assignment is worth. A blank follows the nodes for each group they lack.

    Attributes
    ----------
    relations : ndarray
        For two nodes: 0 if either is a blank, else 1, plus 1 for an edge from the first
        to the second, and 2 for one back. A node's edge to itself counts both ways.
    worth : ndarray
        Of each relation between any two groups.
    swaps : ndarray
        The pairs of nodes that may exchange groups.
    fields : ndarray
        What each node would be worth in each group, if all others stayed. A proposal
        only looks that up, and few are taken.
    """

    relations: Ints
    worth: Floats
    swaps: Ints
    fields: Floats


@helper
def _shift(table: Table, w: int, relation: int, old: int, new: int) -> None:
    """Tell `w` that a node in this `relation` to it has changed its group."""
    worth, fields = table.worth, table.fields
    for g in range(len(fields)):
        fields[w, g] += worth[g, new, relation] - worth[g, old, relation]


@helper
def _swap(table: Table, groups: Ints, u: int, v: int) -> None:
    a, b = groups[u], groups[v]
    groups[u], groups[v] = b, a
    for w in range(len(groups)):
        to_u, to_v = table.relations[w, u], table.relations[w, v]
        if w != u and (w == v or to_u != to_v):
            _shift(table, w, to_u, a, b)
        if w != v and (w == u or to_u != to_v):
            _shift(table, w, to_v, b, a)


@kernel
def walk(
    table: Table,
    groups: Ints,
    best: Ints,
    temperature: float,
    cooling: float,
    steps: int,
    state: NDArray[np.uint64],
) -> None:
    """Propose swaps, `cooling` by a factor after each, and keep the `best` groups."""
    worth, fields = table.worth, table.fields
    total = most = 0.0
    for _ in range(steps):
        pick = int(draw(state) * len(table.swaps))
        u, v = table.swaps[pick, 0], table.swaps[pick, 1]
        a, b = groups[u], groups[v]
        out, back = table.relations[u, v], table.relations[v, u]
        gain = fields[u, b] - fields[u, a] + fields[v, a] - fields[v, b]
        # Each field has the other node where it was, not where it will be.
        gain += worth[b, a, out] - worth[b, b, out]
        gain += worth[b, a, back] - worth[a, a, back]
        temperature *= cooling
        if gain < -HOPELESS * temperature:
            continue
        if gain > 0 or draw(state) < exp(gain / temperature):
            _swap(table, groups, u, v)
            total += gain
            if total > most + 1e-6:
                most = total
                for x in range(len(groups)):
                    best[x] = groups[x]
