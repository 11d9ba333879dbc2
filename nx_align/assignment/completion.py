"""Give partners to the rows that a partial matching left out."""

import numpy as np
from scipy.sparse.csgraph import maximum_bipartite_matching

from ..core.matchings import inverse_matching, unpaired
from ..core.numerics.features import degrees
from ..core.problem import Problem
from ..core.typing import Floats, Ints

__all__ = ["complete", "complete_allowed"]


def complete(
    matching: Ints, types1: Ints, types2: Ints, rank1: Floats, rank2: Floats
) -> Ints:
    """Extend `matching` until no type has free nodes on both sides.

    Within each type, free rows and free columns are paired in decreasing order of
    `rank1` and `rank2`, such as their degrees. Ties go by position.
    """
    rows, columns = unpaired(matching, len(types2))
    rows = rows[np.lexsort((-rank1[rows], types1[rows]))]
    columns = columns[np.lexsort((-rank2[columns], types2[columns]))]
    row_types, column_types = types1[rows], types2[columns]
    place = np.arange(len(rows)) - np.searchsorted(row_types, row_types)
    place += np.searchsorted(column_types, row_types)
    fits = place < np.searchsorted(column_types, row_types, side="right")
    completed = matching.copy()
    completed[rows[fits]] = columns[place[fits]]
    return completed


def complete_allowed(problem: Problem, matching: Ints) -> Ints:
    """Extend `matching` by degree, as far as the problem allows.

    A row that lists its partners takes a free one or none. Shifting others for its sake
    could undo a long chain of true pairs.
    """
    g1, g2 = problem.g1, problem.g2
    if problem.allowed is None and problem.forbidden is None and (matching >= 0).all():
        return matching.copy()
    if problem.allowed is not None:
        matching = problem.allowed_part(matching)
        rows, columns = unpaired(matching, g2.n)
        free = problem.allowed[rows][:, columns]
        found = maximum_bipartite_matching(free, perm_type="column")
        matching[rows] = np.append(columns, -1)[found]
    ranks = degrees(g1.skeleton), degrees(g2.skeleton)
    completed = complete(matching, g1.types, g2.types, *ranks)
    completed[problem.listed] = matching[problem.listed]
    if problem.forbidden is None:
        return completed
    barred = ~problem.allows(np.arange(g1.n), completed) & (completed >= 0)
    completed[barred] = -1
    owners = inverse_matching(completed, g2.n)
    # Pairs that were made just now give way first, and seeds never.
    firmness = np.append(matching >= 0, False)[owners] * 1 + (owners >= 0)
    columns = np.argsort(firmness, kind="stable")
    columns = columns[~np.isin(columns, problem.seeds)]
    for kind in np.unique(g1.types[barred]):
        reachable = columns[g2.types[columns] == kind]
        for row in np.flatnonzero((completed < 0) & (g1.types == kind)).tolist():
            if not (owners[reachable] < 0).any():
                break
            reachable = _augment(problem, row, reachable, completed, owners)
    return completed


def _augment(
    problem: Problem, row: int, columns: Ints, matching: Ints, owners: Ints
) -> Ints:
    """Pair `row` by shifting as few others as possible among `columns`.

    Return the columns that a later search can use: a dead end stays one.
    """
    assert problem.forbidden is not None
    indptr, indices = problem.forbidden.indptr, problem.forbidden.indices
    queue, parents, unseen = [row], np.full(len(owners), -1), columns
    for u in queue:
        barred = np.isin(unseen, indices[indptr[u] : indptr[u + 1]])
        reached, unseen = unseen[~barred], unseen[barred]
        parents[reached] = u
        for v in reached[owners[reached] < 0][:1]:
            while v >= 0:
                owners[v] = u = parents[v]
                matching[u], v = v, matching[u]
            return columns
        queue += owners[reached].tolist()
    return unseen
