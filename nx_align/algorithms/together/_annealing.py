"""The compiled loop that anneals the groups of one graph's nodes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.runtime._random import draw
from ...core.runtime.jit import helper, kernel
from ...core.runtime.primitives import exp, view
from ...core.typing import Floats, Ints

RELATIONS = 5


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
    """

    relations: Ints
    worth: Floats
    swaps: Ints


@helper
def _gain(table: Table, groups: Ints, u: int, v: int) -> float:
    """Return what `u` gains in the group of `v`, leaving out their own relation."""
    relations = view(table.relations, u)
    old, new = view(table.worth, groups[u]), view(table.worth, groups[v])
    gain = new[groups[v], relations[u]] - old[groups[u], relations[u]]
    for x in range(len(groups)):
        if x != u and x != v:
            gain += new[groups[x], relations[x]] - old[groups[x], relations[x]]
    return gain


@kernel
def walk(
    table: Table,
    groups: Ints,
    best: Ints,
    temperatures: Floats,
    state: NDArray[np.uint64],
) -> None:
    """Propose a swap at each temperature, and keep the `best` groups."""
    total = most = 0.0
    for temperature in temperatures:
        pick = int(draw(state) * len(table.swaps))
        u, v = table.swaps[pick, 0], table.swaps[pick, 1]
        a, b, relation = groups[u], groups[v], table.relations[u, v]
        gain = _gain(table, groups, u, v) + _gain(table, groups, v, u)
        gain += table.worth[b, a, relation] - table.worth[a, b, relation]
        if gain > 0 or draw(state) < exp(gain / temperature):
            groups[u], groups[v] = b, a
            total += gain
            if total > most + 1e-6:
                most = total
                for x in range(len(groups)):
                    best[x] = groups[x]
