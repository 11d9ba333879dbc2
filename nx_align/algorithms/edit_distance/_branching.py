"""The compiled loops of branch and bound.

Each step solves a tiny assignment, which SciPy cannot do from within a kernel.
"""

from typing import NamedTuple

import numpy as np

from ...core.runtime.jit import helper, kernel, subroutine
from ...core.runtime.primitives import view
from ...core.typing import Floats, Ints, Mask

DEPTH, IS_NEW, HAS_FOUND = range(3)
# A bound this close to the ceiling reaches it, but for rounding.
NEARLY = 1 - 1e-14
# In place of infinity, which cannot be subtracted.
DEAR = 1e300


class Costs(NamedTuple):
    """As in `Tables`, with the rows in order, and a last, blank column."""

    nodes: Floats
    links: Floats
    classes1: Ints
    classes2: Ints
    roots: Ints


class Tree(NamedTuple):
    """The state of the search."""

    partners: Ints
    taken: Mask
    spent: Floats  # on the rows before each depth
    bounds: Floats  # for each depth and column; infinite once it has been tried
    best: Ints
    ceiling: Floats
    counters: Ints


class Scratch(NamedTuple):
    """Work space for one bound."""

    square: Floats
    free: Ints
    open: Floats  # for each graph and node: its open links, their least cost and sum
    duals: Floats  # of rows and of columns, and the distances of a search
    paths: Ints  # each column's row, and the column before it on a path
    reached: Mask


@helper
def _placed(costs: Costs, tree: Tree, u: int, v: int, depth: int) -> float:
    """Return the cost of a pair, with its links to placed rows; one may be blank."""
    total = costs.nodes[u, v]
    for x in range(depth):
        ours = costs.classes1[u, x] if u < len(tree.partners) else 0
        total += costs.links[ours, costs.classes2[v, tree.partners[x]]]
    return total


@subroutine
def _assign(scratch: Scratch, size: int) -> float:
    """Return the square's least total, by the Hungarian method; keep the duals."""
    square, reached = scratch.square, scratch.reached
    of_rows, of_columns = view(scratch.duals, 0), view(scratch.duals, 1)
    distances = view(scratch.duals, 2)
    owners, before = view(scratch.paths, 0), view(scratch.paths, 1)
    for j in range(size + 1):
        of_rows[j], of_columns[j], owners[j] = 0, 0, -1
    for start in range(size):
        owners[size], column = start, size
        for j in range(size + 1):
            distances[j], reached[j] = np.inf, False
        while owners[column] >= 0:
            reached[column], row = True, owners[column]
            step, nearest = np.inf, 0
            for j in range(size):
                if not reached[j]:
                    slack = square[row, j] - of_rows[row] - of_columns[j]
                    if slack < distances[j]:
                        distances[j], before[j] = slack, column
                    if distances[j] < step or (distances[j] == step and owners[j] < 0):
                        step, nearest = distances[j], j
            for j in range(size + 1):
                if reached[j]:
                    of_rows[owners[j]] += step
                    of_columns[j] -= step
                else:
                    distances[j] -= step
            column = nearest
        while column != size:
            owners[column] = owners[before[column]]
            column = before[column]
    total = 0.0
    for j in range(size):
        total += square[owners[j], j]
    return total


@helper
def _count(open: Floats, node: int, cost: float) -> None:
    open[0, node] += 1
    open[1, node] = min(open[1, node], cost / 2)
    open[2, node] += cost / 2


@subroutine
def _bound(costs: Costs, tree: Tree, scratch: Scratch, depth: int) -> None:
    """Bound the cost of each choice for the row at `depth`."""
    n1, n2, free, square = (
        len(tree.partners),
        len(scratch.free),
        scratch.free,
        scratch.square,
    )
    ours, theirs = view(scratch.open, 0), view(scratch.open, 1)
    a, b = n1 - depth, 0
    for v in range(n2):
        free[b] = v
        b += not tree.taken[v]
    for i in range(a):
        ours[0, i], ours[1, i], ours[2, i] = 0, DEAR, 0
        for x in range(depth, n1):
            if costs.classes1[depth + i, x]:
                _count(ours, i, costs.links[costs.classes1[depth + i, x], 0])
    for j in range(b):
        theirs[0, j], theirs[1, j], theirs[2, j] = 0, DEAR, 0
        for y in free[:b]:
            if costs.classes2[free[j], y]:
                _count(theirs, j, costs.links[0, costs.classes2[free[j], y]])

    for i in range(a + b):
        u = depth + i if i < a else n1
        alone = _placed(costs, tree, u, n2, depth) + ours[2, i] if i < a else 0.0
        for j in range(b, a + b):
            square[i, j] = min(alone, DEAR)
        for j in range(b):
            if i > a:
                square[i, j] = square[a, j]
                continue
            lost = theirs[2, j]
            if i < a:
                more = ours[0, i] - theirs[0, j]
                lost = more * ours[1, i] if more > 0 else -more * theirs[1, j]
            square[i, j] = min(_placed(costs, tree, u, free[j], depth) + lost, DEAR)
    least = tree.spent[depth] + _assign(scratch, a + b)

    bounds, root = view(tree.bounds, depth), costs.roots[depth]
    for v in range(n2 + 1):
        bounds[v] = np.inf
    for j in range(b + 1):
        v = free[j] if j < b else n2
        if root < 0 or root == v:
            extra = square[0, j] - scratch.duals[0, 0] - scratch.duals[1, j]
            for k in range(b + 1, a + b if j == b else 0):  # any blank column will do
                extra = min(
                    extra, square[0, k] - scratch.duals[0, 0] - scratch.duals[1, k]
                )
            bounds[v] = least + max(extra, 0.0)


@kernel
def search(costs: Costs, tree: Tree, scratch: Scratch, steps: int, ties: bool) -> bool:
    """Go on for so many bounds, or to the next of all `ties`; return if complete."""
    n1, n2 = len(tree.partners), len(tree.taken) - 1
    depth, is_new = tree.counters[DEPTH], tree.counters[IS_NEW]
    while depth >= 0 and steps:
        if is_new:
            _bound(costs, tree, scratch, depth)
            steps -= 1
        else:
            tree.taken[tree.partners[depth]] = False
        bounds, v = view(tree.bounds, depth), 0
        for k in range(n2 + 1):
            v = k if bounds[k] < bounds[v] else v
        if bounds[v] >= (1 if ties else NEARLY) * tree.ceiling[0]:
            depth, is_new = depth - 1, 0
            continue
        bounds[v], tree.partners[depth], tree.taken[v] = np.inf, v, True
        tree.spent[depth + 1] = tree.spent[depth] + _placed(
            costs, tree, depth, v, depth
        )
        is_new = int(depth + 1 < n1)
        depth += is_new
        total = np.inf if is_new else tree.spent[n1] + _inserted(costs, tree)
        if total < tree.ceiling[0]:
            tree.counters[HAS_FOUND], steps = 1, 0 if ties else steps
            tree.ceiling[0] = tree.ceiling[0] if ties else total
            for u in range(n1):
                tree.best[u] = tree.partners[u]
    tree.counters[DEPTH], tree.counters[IS_NEW] = depth, is_new
    return depth < 0


@helper
def _inserted(costs: Costs, tree: Tree) -> float:
    """Return the cost of the columns that no row has taken, with their links."""
    n1, n2, total = len(tree.partners), len(tree.taken) - 1, 0.0
    for v in range(n2):
        if not tree.taken[v]:
            total += costs.nodes[n1, v]
            for y in range(n2):
                if tree.taken[y] or y < v:
                    total += costs.links[0, costs.classes2[v, y]]
    return total
