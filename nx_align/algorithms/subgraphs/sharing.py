"""Which edges a mapping shares, and which ever could be."""

from collections import Counter

import numpy as np

from ...core.numerics.combinations import combinations
from ...core.typing import Ints
from .reading import Typed


def edge_kinds(typed: Typed) -> list[Ints]:
    """Give edges one number if they could be shared, as far as types tell."""
    directed, rows = typed.tables[0].directed, []
    for table, nodes, edges in zip(*typed, strict=True):
        ends = np.array([nodes[table.sources], nodes[table.targets]])
        ends = ends if directed else np.sort(ends, axis=0)
        rows.append(np.array([*ends, edges, table.sources == table.targets]))
    kinds, _ = combinations(list(np.hstack(rows)))
    return np.split(kinds, [len(typed.edges[0])])


def shared_ends(typed: Typed, matching: Ints) -> Ints:
    """Return the ends in the first graph of each edge that `matching` shares."""
    (first, second), directed = typed.tables, typed.tables[0].directed
    alike = np.append(typed.nodes[1], -1)[matching] == typed.nodes[0]
    ends = np.array([first.sources, first.targets])

    def listed(ends: Ints, types: Ints) -> list[tuple[int, ...]]:
        ends = ends if directed else np.sort(ends, axis=0)
        return list(zip(*ends.tolist(), types.tolist(), strict=True))

    theirs = np.array([second.sources, second.targets])
    near = np.isin(theirs, matching).all(axis=0)
    spare = Counter(listed(theirs[:, near], typed.edges[1][near]))
    shared = []
    for k, edge in enumerate(
        listed(np.where(alike, matching, -1)[ends], typed.edges[0])
    ):
        if spare[edge]:
            spare[edge] -= 1
            shared.append(k)
    return ends.T[shared]
