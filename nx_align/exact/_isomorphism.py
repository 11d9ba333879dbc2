"""The compiled loops of individualisation and refinement (McKay and Piperno 2014).

The first graph has one `Path`: at each level a node is fixed and the partition refined,
until every cell is one node. The search seeks the same path in the second graph. Two
facts about the first graph cut it short:

- *Components* (Junttila and Kaski 2011). Without the fixed nodes, the graph falls into
  pieces. Once a piece has been mapped onto one of the second graph, any other way of
  mapping it leaves an isomorphic rest. So a dead end jumps back over finished pieces.
- *Orbits*. If symmetries take a level's node to k of the c in its cell, then either k
  candidates succeed or none. So c - k + 1 failures are enough.

NetworkX's VF2++ is pure Python and stalls on regular graphs, and the libraries that
bind nauty or bliss are under the GPL or need a compiler.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.runtime.jit import helper, lazy_kernel, subroutine
from ..core.typing import Ints
from ._refinement import SPLITS, Partition, Union, cell_size, individualise, undo
from .effort import FOUND, NONE_LEFT, SEARCHING, WORK

# The entries of `Descent.counters`, `Choices.counters` and `Group.counters`.
LEVELS, FIXED, HEIGHT, CURSOR = range(4)
DEPTH, FRUITFUL = range(2)
LEVEL, TRYING = range(2)
# The next node has the largest cell among so many neighbours of a fixed one.
LOOK_AHEAD = 8


class Path(NamedTuple):
    """For each level, and one past the last."""

    nodes: Ints
    splits: Ints  # that were made before it
    starts: Ints  # in `fixed`, of the nodes that it fixes
    fixed: Ints
    ends: Ints  # the first level after those that finish its piece
    back: Ints  # the last level whose piece is unfinished here, or -1
    orbits: Ints  # at least so many nodes of the cell are alike


class Descent(NamedTuple):
    """The work of making a path."""

    order: Ints  # in which nodes are taken if no fixed one has a free neighbour
    levels: Ints  # that fixes each node: -1 for the first refinement, -2 if none yet
    stack: Ints
    passed: Ints  # the number of each node's neighbours that are known to be fixed
    counters: NDArray[np.int64]


class Choices(NamedTuple):
    """The state of a search. A node first tries its `preferred` or a lucky partner."""

    preferred: Ints
    luck: Ints
    first: Ints  # each level's first candidate; the others follow it by number
    offsets: Ints  # of the latest from the first
    tries: Ints
    counters: NDArray[np.int64]  # levels before FRUITFUL have had a solution


class Group(NamedTuple):
    """Orbits as a union-find forest, which grows from the last level to the first."""

    parents: Ints
    sizes: Ints
    failed: Ints  # the last level at which a set proved unlike that level's node
    after: Ints  # if wanted: the node of the last level in whose orbit each node is
    counters: NDArray[np.int64]


@helper
def _note(p: Partition, path: Path, work: Descent, node: int, level: int) -> None:
    if cell_size(p, node) == 1 and work.levels[node] < -1:
        work.levels[node], path.fixed[work.counters[FIXED]] = level, node
        work.counters[FIXED] += 1


@helper
def _next_node(graph: Union, p: Partition, work: Descent) -> int:
    """Stay near the latest fixed nodes, to finish one piece before another."""
    while work.counters[HEIGHT]:
        x, best = work.stack[work.counters[HEIGHT] - 1], -1
        e, end = graph.indptr[x] + work.passed[x], graph.indptr[x + 1]
        while e < end and work.levels[graph.indices[e]] >= -1:
            e += 1
        work.passed[x] = e - graph.indptr[x]
        for y in graph.indices[e : min(e + LOOK_AHEAD, end)]:
            if best < 0 or cell_size(p, y) > cell_size(p, best):
                best = y
        if best >= 0:
            return best
        work.counters[HEIGHT] -= 1
    while work.levels[work.order[work.counters[CURSOR]]] >= -1:
        work.counters[CURSOR] += 1
    return work.order[work.counters[CURSOR]]


@lazy_kernel
def descend(
    graph: Union, p: Partition, path: Path, work: Descent, nearby: bool, until: int
) -> int:
    """Make the path of a graph that is paired with itself."""
    n, counters = len(p.ends), work.counters
    while p.counters[WORK] < until:
        level = counters[LEVELS]
        path.splits[level], path.starts[level] = p.counters[SPLITS], counters[FIXED]
        if counters[FIXED] == n:
            return FOUND
        path.nodes[level] = u = _next_node(graph, p, work)
        individualise(graph, p, u, n + u)
        for part in p.splits[path.splits[level] : p.counters[SPLITS]]:
            for place in range(part - 1, part + 1):
                _note(p, path, work, p.nodes[place], level)
        for k in range(counters[FIXED] - path.starts[level] if nearby else 0):
            work.stack[counters[HEIGHT]] = path.fixed[counters[FIXED] - 1 - k]
            counters[HEIGHT] += 1
        counters[LEVELS] += 1
    return SEARCHING


@helper
def _root(parents: Ints, node: int) -> int:
    while parents[node] != node:
        parents[node] = parents[parents[node]]
        node = parents[node]
    return node


@lazy_kernel
def find_pieces(
    graph: Union, path: Path, levels: Ints, parents: Ints, count: int
) -> None:
    """Fill in `ends` and `back`, by putting the nodes back from the last level on.

    Each set's root is a node of its highest level.
    """
    for level in range(count - 1, -1, -1):
        for x in path.fixed[path.starts[level] : path.starts[level + 1]]:
            for y in graph.indices[graph.indptr[x] : graph.indptr[x + 1]]:
                if levels[y] >= level:
                    a, b = _root(parents, x), _root(parents, y)
                    if levels[a] < levels[b]:
                        a, b = b, a
                    parents[b] = a
        end, inner = levels[_root(parents, path.nodes[level])] + 1, level + 1
        while inner < end:  # a piece that begins within this one is finished with it
            path.back[inner] = level
            inner = path.ends[inner]
        path.ends[level] = inner


@subroutine
def _candidate(p: Partition, choices: Choices, level: int, u: int) -> int:
    """Return the next node of the second graph in the cell of `u`, or -1."""
    n, cell, size = len(p.ends), p.cells[u], cell_size(p, u)
    choices.tries[level] += 1
    if choices.tries[level] > size:
        return -1
    if choices.tries[level] == 1:
        v = choices.preferred[u]
        if v < 0 or p.cells[n + v] != cell:
            v = p.nodes[n + cell + choices.luck[u] % size] - n
        choices.first[level], choices.offsets[level] = v, 0
        return n + v
    first, last = choices.first[level], choices.offsets[level]
    if size * size > n:  # then it is quicker to go through all nodes than the cell
        offset = last + 1
        while p.cells[n + (first + offset) % n] != cell:
            offset += 1
        p.counters[WORK] += (offset - last) // 4
    else:
        offset = n
        for v in p.nodes[n + cell : n + cell + size]:
            if last < (v - first) % n < offset:
                offset = (v - first) % n
        p.counters[WORK] += size
    choices.offsets[level] = offset
    return n + (first + offset) % n


@lazy_kernel
def search(
    graph: Union,
    p: Partition,
    path: Path,
    choices: Choices,
    top: int,
    goal: int,
    until: int,
) -> int:
    """Follow the path down to the level `goal`, or fail back above `top`."""
    counters = choices.counters
    while top <= counters[DEPTH] < goal:
        if p.counters[WORK] >= until:
            return SEARCHING
        p.counters[WORK] += 4
        level = counters[DEPTH]
        u, fruitful, v = path.nodes[level], level < counters[FRUITFUL], -1
        undo(p, path.splits[level])
        if fruitful or choices.tries[level] <= cell_size(p, u) - path.orbits[level]:
            v = _candidate(p, choices, level, u)
        if v < 0:
            counters[DEPTH] = level - 1 if fruitful else path.back[level]
        elif individualise(graph, p, u, v):
            counters[DEPTH], choices.tries[level + 1] = level + 1, 0
            counters[FRUITFUL] = min(counters[FRUITFUL], level + 1)
    return FOUND if counters[DEPTH] == goal else NONE_LEFT


@helper
def _join(group: Group, x: int, y: int, level: int) -> None:
    a, b = _root(group.parents, x), _root(group.parents, y)
    if a != b:
        a, b = (a, b) if group.sizes[a] > group.sizes[b] else (b, a)
        group.parents[b] = a
        group.sizes[a] += group.sizes[b]
        if group.failed[b] == level:
            group.failed[a] = level


@lazy_kernel
def find_orbits(
    graph: Union, p: Partition, path: Path, choices: Choices, group: Group, until: int
) -> int:
    """Find the orbit of each level's node under the symmetries that fix those before.

    A symmetry is followed only to the end of the level's piece. The rest can stay where
    it is, or be exchanged with that piece.
    """
    n, counters, parents = len(p.ends), group.counters, group.parents
    while counters[LEVEL] >= 0:
        if p.counters[WORK] >= until:
            return SEARCHING
        p.counters[WORK] += 4
        level = counters[LEVEL]
        u, end = path.nodes[level], path.ends[level]
        if counters[TRYING] >= 0:
            status = search(graph, p, path, choices, level + 1, end, until)
            if status == SEARCHING:
                return SEARCHING
            if status == NONE_LEFT:
                group.failed[_root(parents, counters[TRYING])] = level
            else:
                for x in path.fixed[path.starts[level] : path.starts[end]]:
                    _join(group, x, p.nodes[n + p.places[x]] - n, level)
            counters[TRYING] = -1
        undo(p, path.splits[level])
        own, size, v = _root(parents, u), cell_size(p, u), -1
        if group.sizes[own] < size:
            v = _candidate(p, choices, level, u)
        if v < 0:
            path.orbits[level] = group.sizes[own]
            for x in p.nodes[p.cells[u] : p.cells[u] + size * (len(group.after) > 0)]:
                if x != u and group.after[x] < 0 and _root(parents, x) == own:
                    group.after[x] = u
            counters[LEVEL] -= 1
            continue
        other = _root(parents, v - n)
        if other == own or group.failed[other] == level:
            continue
        if individualise(graph, p, u, v):
            counters[TRYING], choices.counters[DEPTH] = v - n, level + 1
            choices.tries[level + 1] = 0
        else:
            group.failed[other] = level
    return FOUND
