"""The loop that anneals the groups of one graph's nodes."""

import cython

if not cython.compiled:
    from dataclasses import dataclass

    from ..common.kinds import (
        Floats3D,
        Int,
        Longs2D,
        MutableFloats2D,
        MutableLongs,
        MutableWords,
        exp,
    )
    from ..common.randomness import draw
    from ..common.records import Record, export

RELATIONS = cython.declare(cython.const[Int], 5)
# A swap that loses this many times the temperature is never taken.
HOPELESS = cython.declare(cython.const[cython.double], 12.0)
export(RELATIONS=RELATIONS)


@cython.cclass
@dataclass(eq=False, repr=False)
class GroupTable(Record):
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

    relations: Longs2D
    worth: Floats3D
    swaps: Longs2D
    fields: MutableFloats2D


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _shift(table: GroupTable, w: Int, relation: Int, old: Int, new: Int) -> cython.void:
    """Tell `w` that a node in this `relation` to it has changed its group."""
    for g in range(len(table.fields)):
        table.fields[w, g] += (
            table.worth[g, new, relation] - table.worth[g, old, relation]
        )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _exchange(table: GroupTable, groups: MutableLongs, u: Int, v: Int) -> cython.void:
    a, b = groups[u], groups[v]
    groups[u], groups[v] = b, a
    for w in range(len(groups)):
        to_u, to_v = table.relations[w, u], table.relations[w, v]
        if w != u and (w == v or to_u != to_v):
            _shift(table, w, to_u, a, b)
        if w != v and (w == u or to_u != to_v):
            _shift(table, w, to_v, b, a)


def anneal_groups(
    table: GroupTable,
    groups: MutableLongs,
    best: MutableLongs,
    temperature: float,
    cooling: float,
    steps: Int,
    state: MutableWords,
) -> None:
    """Propose swaps, `cooling` by a factor after each, and keep the `best` groups."""
    worth, fields = table.worth, table.fields
    total = most = 0.0
    with cython.nogil:
        for _ in range(steps):
            pick = cython.cast(Int, draw(state) * len(table.swaps))
            u, v = table.swaps[pick, 0], table.swaps[pick, 1]
            a, b = groups[u], groups[v]
            out, back = table.relations[u, v], table.relations[v, u]
            gain: float = fields[u, b] - fields[u, a] + fields[v, a] - fields[v, b]
            # Each field has the other node where it was, not where it will be.
            gain += worth[b, a, out] - worth[b, b, out]
            gain += worth[b, a, back] - worth[a, a, back]
            temperature *= cooling
            if gain < -HOPELESS * temperature:
                continue
            if gain > 0 or draw(state) < exp(gain / temperature):
                _exchange(table, groups, u, v)
                total += gain
                if total > most + 1e-6:
                    most = total
                    for x in range(len(groups)):
                        best[x] = groups[x]
