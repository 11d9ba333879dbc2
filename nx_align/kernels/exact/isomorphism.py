"""The loops of individualisation and refinement (McKay and Piperno 2014).

The first graph has one `Path`: at each level a node is fixed and the partition refined,
until every cell is one node. The search seeks the same path in the second graph. Two
facts about the first graph cut it short:

- *Components* (Junttila and Kaski 2011). Without the fixed nodes, the graph falls into
  pieces. Once a piece has been mapped onto one of the second graph, any other way of
  mapping it leaves an isomorphic rest. So a dead end jumps back over finished pieces.
- *Orbits*. If symmetries take a level's node to k of the c in its cell, then either k
  candidates succeed or none. So c - k + 1 failures are enough.

The cell of each level is chosen by its place, so isomorphic graphs choose alike.

NetworkX's VF2++ is pure Python and stalls on regular graphs, and the libraries that
bind nauty or bliss are under the GPL.
"""

import cython

if not cython.compiled:
    from dataclasses import dataclass

    from ..common.kinds import Int, Ints, MutableInts
    from ..common.ordering import sort_numbers
    from ..common.records import Record, export
    from .fitting import FOUND, NONE_LEFT, SEARCHING
    from .refinement import Partition, Union, cell_size, individualise, undo

# The next cell is the largest among this many beside a fixed node.
LOOK_AHEAD = cython.declare(cython.const[Int], 8)
UNFIXED = cython.declare(cython.const[Int], -2)
export(UNFIXED=UNFIXED)


@cython.cclass
@dataclass(eq=False, repr=False)
class Path(Record):
    """For each level, and one past the last."""

    nodes: MutableInts
    splits: MutableInts  # that were made before it
    starts: MutableInts  # in `fixed`, of the nodes that it fixes
    fixed: MutableInts
    ends: MutableInts  # the first level after those that finish its piece
    back: MutableInts  # the last level whose piece is unfinished here, or -1
    sizes: MutableInts  # of its cell
    orbits: MutableInts  # at least so many nodes of the cell are alike


@cython.cclass
@dataclass(eq=False, repr=False)
class Descent(Record):
    """The work of making a path."""

    order: Ints  # of the places if the path stays nearby, or else of the nodes
    levels: MutableInts  # that fixes each node: -1 for the first refinement, or UNFIXED
    stack: MutableInts  # of fixed nodes that may have free neighbours
    beside: MutableInts  # for the entries of those: the neighbours' places, in order
    passed: MutableInts  # how many of those places are known to be fixed, or -1
    shunned: Int  # the places from this one on are taken last
    level_count: Int = 0
    fixed_count: Int = 0
    height: Int = 0  # of the stack
    cursor: Int = 0  # in `order`


@cython.cclass
@dataclass(eq=False, repr=False)
class Choices(Record):
    """The state of a search. A node first tries its `preferred` or a lucky partner."""

    preferred: Ints
    luck: Ints
    first: MutableInts  # each level's first candidate; the others follow it by number
    offsets: MutableInts  # of the latest from the first
    tries: MutableInts
    depth: Int = 0
    fruitful: Int = 0  # the levels before this one have had a solution


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _note(
    p: Partition, path: Path, work: Descent, node: Int, level: Int
) -> cython.void:
    if cell_size(p, node) == 1 and work.levels[node] == UNFIXED:
        work.levels[node], path.fixed[work.fixed_count] = level, node
        work.fixed_count += 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _next_node(graph: Union, p: Partition, work: Descent, nearby: bool) -> Int:
    """Stay near the latest fixed nodes, to finish one piece before another."""
    while work.height:
        x, best = work.stack[work.height - 1], -1
        start, end = graph.indptr[x], graph.indptr[x + 1]
        if work.passed[x] < 0:  # the neighbours fill whole cells, so keep these places
            for k in range(start, end):
                work.beside[k] = p.places[graph.indices[k]]
            sort_numbers(work.beside, start, end)
        e: Int = start + max(work.passed[x], 0)
        while e < end and cell_size(p, p.nodes[work.beside[e]]) == 1:
            e += 1
        work.passed[x] = e - start
        for _ in range(LOOK_AHEAD):
            if e < end and work.beside[e] < work.shunned:
                y = p.nodes[work.beside[e]]
                if best < 0 or cell_size(p, y) > cell_size(p, best):
                    best = y
                e += cell_size(p, y)
        if best >= 0:
            return best
        work.height -= 1
    while True:
        node = p.nodes[work.order[work.cursor]] if nearby else work.order[work.cursor]
        if cell_size(p, node) > 1:
            return node
        work.cursor += 1


@cython.ccall
def descend(
    graph: Union, p: Partition, path: Path, work: Descent, nearby: bool, until: Int
) -> Int:
    """Make the path of a graph that is paired with itself."""
    n = len(p.ends)
    with cython.nogil:
        while p.work < until:
            level = work.level_count
            path.splits[level], path.starts[level] = p.split_count, work.fixed_count
            if work.fixed_count == n:
                return FOUND
            path.nodes[level] = u = _next_node(graph, p, work, nearby)
            path.sizes[level] = cell_size(p, u)
            individualise(graph, p, u, n + u)
            for i in range(path.splits[level], p.split_count):
                part = p.splits[i]
                for place in range(part - 1, part + 1):
                    _note(p, path, work, p.nodes[place], level)
            for k in range(work.fixed_count - path.starts[level] if nearby else 0):
                work.stack[work.height] = path.fixed[work.fixed_count - 1 - k]
                work.height += 1
            work.level_count += 1
    return SEARCHING


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def find_root(parents: MutableInts, node: Int) -> Int:
    """Return the root of a node in a union-find forest, and halve the way there."""
    while parents[node] != node:
        parents[node] = parents[parents[node]]
        node = parents[node]
    return node


def find_pieces(
    graph: Union, path: Path, levels: Ints, parents: MutableInts, count: Int
) -> None:
    """Fill in `ends` and `back`, by putting the nodes back from the last level on.

    Each set's root is a node of its highest level.
    """
    with cython.nogil:
        for level in range(count - 1, -1, -1):
            for k in range(path.starts[level], path.starts[level + 1]):
                x = path.fixed[k]
                for e in range(graph.indptr[x], graph.indptr[x + 1]):
                    y = graph.indices[e]
                    if levels[y] >= level:
                        a, b = find_root(parents, x), find_root(parents, y)
                        if levels[a] < levels[b]:
                            a, b = b, a
                        parents[b] = a
            end, inner = levels[find_root(parents, path.nodes[level])] + 1, level + 1
            while (
                inner < end
            ):  # a piece that begins within this one is finished with it
                path.back[inner] = level
                inner = path.ends[inner]
            path.ends[level] = inner


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def next_candidate(p: Partition, choices: Choices, level: Int, u: Int) -> Int:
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
        p.work += (offset - last) // 4
    else:
        offset = n
        for k in range(n + cell, n + cell + size):
            v = p.nodes[k]
            if last < (v - first) % n < offset:
                offset = (v - first) % n
        p.work += size
    choices.offsets[level] = offset
    return n + (first + offset) % n


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def walk_path(
    graph: Union,
    p: Partition,
    path: Path,
    choices: Choices,
    top: Int,
    goal: Int,
    until: Int,
) -> Int:
    """Follow the path down to the level `goal`, or fail back above `top`."""
    fruitful: bool
    while top <= choices.depth < goal:
        if p.work >= until:
            return SEARCHING
        p.work += 4
        level = choices.depth
        u, fruitful, v = path.nodes[level], level < choices.fruitful, -1
        undo(p, path.splits[level])
        if fruitful or choices.tries[level] <= cell_size(p, u) - path.orbits[level]:
            v = next_candidate(p, choices, level, u)
        if v < 0:
            choices.depth = level - 1 if fruitful else path.back[level]
        elif individualise(graph, p, u, v):
            choices.depth, choices.tries[level + 1] = level + 1, 0
            choices.fruitful = min(choices.fruitful, level + 1)
    return FOUND if choices.depth == goal else NONE_LEFT


@cython.ccall
def follow_path(
    graph: Union,
    p: Partition,
    path: Path,
    choices: Choices,
    top: Int,
    goal: Int,
    until: Int,
) -> Int:
    """Call `walk_path`, as other kernels do."""
    with cython.nogil:
        return walk_path(graph, p, path, choices, top, goal, until)


@cython.ccall
def plunge(graph: Union, p: Partition, choices: Choices, until: Int) -> Int:
    """Give each node in turn its first candidate, with no path to backtrack on.

    For most isomorphic graphs that succeeds. `depth` is the node.
    """
    with cython.nogil:
        while choices.depth < len(p.ends):
            if p.work >= until:
                return SEARCHING
            u = choices.depth
            choices.depth += 1
            if cell_size(p, u) > 1 and not individualise(
                graph, p, u, next_candidate(p, choices, u, u)
            ):
                return NONE_LEFT
    return FOUND


@cython.ccall
def rewind(p: Partition) -> None:
    """Free all nodes that have been fixed."""
    with cython.nogil:
        undo(p, 0)
