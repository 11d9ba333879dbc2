"""The loops that find a graph's symmetries, by seeking its `Path` in a copy of it."""

import cython

if not cython.compiled:
    from dataclasses import dataclass

    from ..common.kinds import Int, MutableInts, MutableInts2D
    from ..common.records import Record
    from .fitting import FOUND, NONE_LEFT, SEARCHING
    from .isomorphism import Choices, Path, find_root, next_candidate, walk_path
    from .refinement import Partition, Union, cell_size, individualise, undo


@cython.cclass
@dataclass(eq=False, repr=False)
class Group(Record):
    """Orbits as a union-find forest, which grows from the last level to the first."""

    parents: MutableInts
    sizes: MutableInts
    failed: MutableInts  # the last level at which a set proved unlike that level's node
    after: MutableInts  # the node of the last level in whose orbit each node is, or -1
    ring: MutableInts  # the next node of the same set that has no `after` yet
    entrance: MutableInts  # a node of each root's ring
    moves: MutableInts2D  # if wanted: a symmetry's number and level, a node, its image
    move_count: Int = 0
    found: Int = 0  # the number of symmetries
    level: Int = 0
    trying: Int = -1  # the candidate whose search is under way


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _join(group: Group, x: Int, y: Int, level: Int) -> cython.void:
    a, b = find_root(group.parents, x), find_root(group.parents, y)
    if a != b:
        if group.sizes[a] <= group.sizes[b]:
            a, b = b, a
        group.parents[b] = a
        group.sizes[a] += group.sizes[b]
        if group.failed[b] == level:
            group.failed[a] = level
        i, j = group.entrance[a], group.entrance[b]
        group.ring[i], group.ring[j] = group.ring[j], group.ring[i]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _keep_symmetry(p: Partition, path: Path, group: Group) -> cython.void:
    """Join each node of the level's piece with its image."""
    n, level = len(p.ends), group.level
    for i in range(path.starts[level], path.starts[path.ends[level]]):
        x: Int = path.fixed[i]
        y: Int = p.nodes[n + p.places[x]] - n
        _join(group, x, y, level)
        if x != y and len(group.moves):
            row = group.move_count
            group.moves[row, 0], group.moves[row, 1] = group.found, level
            group.moves[row, 2], group.moves[row, 3] = x, y
            group.move_count += 1
    group.found += 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _close_level(path: Path, group: Group) -> cython.void:
    u = path.nodes[group.level]
    own = find_root(group.parents, u)
    path.orbits[group.level], group.entrance[own] = group.sizes[own], u
    while group.ring[u] != u:
        x = group.ring[u]
        group.after[x], group.ring[u] = u, group.ring[x]
    group.level -= 1


@cython.ccall
def find_orbits(
    graph: Union, p: Partition, path: Path, choices: Choices, group: Group, until: Int
) -> Int:
    """Find the orbit of each level's node under the symmetries that fix those before.

    A symmetry is followed only to the end of the level's piece. The rest can stay where
    it is, or be exchanged with that piece. The search also pauses if `moves` is short
    of room.
    """
    n, parents = len(p.ends), group.parents
    with cython.nogil:
        while group.level >= 0:
            if p.work >= until or 0 < len(group.moves) < group.move_count + n:
                return SEARCHING
            p.work += 4
            level = group.level
            u, end = path.nodes[level], path.ends[level]
            if group.trying >= 0:
                status: Int = walk_path(graph, p, path, choices, level + 1, end, until)
                if status == SEARCHING:
                    return SEARCHING
                if status == NONE_LEFT:
                    group.failed[find_root(parents, group.trying)] = level
                else:
                    _keep_symmetry(p, path, group)
                group.trying = -1
            undo(p, path.splits[level])
            own, size, v = find_root(parents, u), cell_size(p, u), -1
            if group.sizes[own] < size:
                v = next_candidate(p, choices, level, u)
            if v < 0:
                _close_level(path, group)
                continue
            other = find_root(parents, v - n)
            if other == own or group.failed[other] == level:
                continue
            if individualise(graph, p, u, v):
                group.trying, choices.depth = v - n, level + 1
                choices.tries[level + 1] = 0
            else:
                group.failed[other] = level
    return FOUND
