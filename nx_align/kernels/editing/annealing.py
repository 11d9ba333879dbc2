"""The loop of the annealing, in which each move depends on the last."""

import cython

if not cython.compiled:
    from dataclasses import dataclass

    from ..common.kinds import (
        Floats2D,
        Int,
        Ints,
        Ints2D,
        Mask,
        MutableInts,
        MutableInts2D,
        MutableMask,
        MutableWords,
        log,
    )
    from ..common.randomness import draw
    from ..common.records import Record, export

FORBIDDEN = cython.declare(cython.const[cython.double], -1e100)
# A move makes at most this many pairs, and after each goes on with this chance.
LONGEST = cython.declare(cython.const[Int], 24)
GOING_ON = cython.declare(cython.const[cython.double], 0.9)
# A move gives up once it is this many temperatures behind for each link of its row.
HOPELESS = cython.declare(cython.const[cython.double], 12.0)
# The share of the moves that start next to a neighbour's partner, and that delete.
ALONG_EDGES = cython.declare(cython.const[cython.double], 0.85)
DELETING = cython.declare(cython.const[cython.double], 0.01)
export(FORBIDDEN=FORBIDDEN, LONGEST=LONGEST)


@cython.cclass
@dataclass(eq=False, repr=False)
class Links(Record):
    """One graph's links, by rows."""

    indptr: Ints
    indices: Ints
    classes: Ints


@cython.cclass
@dataclass(eq=False, repr=False)
class Savings(Record):
    """The savings. The second graph has a last, blank node, with room for all."""

    nodes: Floats2D
    links: Floats2D
    first: Links
    second: Links
    classes2: Ints2D  # of all pairs of the second graph
    rooted: Mask


@cython.cclass
@dataclass(eq=False, repr=False)
class Chain(Record):
    """A matching, and the best that it has been."""

    partners: MutableInts
    owners: MutableInts
    best: MutableInts
    lead: float  # of the matching over the best
    moved: MutableMask  # false between moves
    # Each moved row, the column that it had, and the row that it displaced.
    trail: MutableInts2D
    random_state: MutableWords


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _worth(savings: Savings, chain: Chain, u: Int, v: Int) -> float:
    """Return what `u` would save at `v`, given the other rows' partners."""
    total: float = savings.nodes[u, v]
    for e in range(savings.first.indptr[u], savings.first.indptr[u + 1]):
        y = chain.partners[savings.first.indices[e]]
        total += savings.links[savings.first.classes[e], savings.classes2[v, y]]
    return total


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _swap(chain: Chain, u: Int, v: Int) -> cython.void:
    """Give `v` to `u`, and the column of `u` to the row that had `v`."""
    old, w, blank = chain.partners[u], chain.owners[v], len(chain.owners) - 1
    if w >= 0:
        chain.partners[w] = old
    chain.partners[u], chain.owners[v], chain.owners[old] = v, u, w
    chain.owners[blank] = -1


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _move(savings: Savings, chain: Chain, u: Int, v: Int) -> float:
    """Swap, and return the gain; the rows leave and come back in turn."""
    old, w = chain.partners[u], chain.owners[v]
    blank, gain = len(chain.owners) - 1, -_worth(savings, chain, u, old)
    if w >= 0:
        chain.partners[u] = blank
        gain += _worth(savings, chain, w, old) - _worth(savings, chain, w, v)
        chain.partners[u] = old
    _swap(chain, u, v)
    return gain + _worth(savings, chain, u, v)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _is_free(savings: Savings, chain: Chain, v: Int) -> bool:
    w = chain.owners[v]
    return w < 0 or not (chain.moved[w] or savings.rooted[w])


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _pick(chain: Chain, start: Int, stop: Int) -> Int:
    return start + cython.cast(Int, draw(chain.random_state) * (stop - start))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _next_pair(savings: Savings, chain: Chain, u: Int) -> tuple[Int, Int]:
    """Return a neighbour whose link to `u` is lost, and a column that would keep it."""
    worth: float
    best: float
    v = chain.partners[u]
    row, column, best = -1, -1, FORBIDDEN / 2
    if v == len(chain.owners) - 1:
        return row, column
    for e in range(savings.first.indptr[u], savings.first.indptr[u + 1]):
        x = savings.first.indices[e]
        if (
            chain.moved[x]
            or savings.rooted[x]
            or savings.classes2[v, chain.partners[x]]
        ):
            continue
        for f in range(savings.second.indptr[v], savings.second.indptr[v + 1]):
            y = savings.second.indices[f]
            if not _is_free(savings, chain, y):
                continue
            w, worth = chain.owners[y], _worth(savings, chain, x, y)
            for k in range(savings.first.indptr[u], savings.first.indptr[u + 1]):
                if (
                    savings.first.indices[k] == w
                ):  # that link is kept, and would be lost
                    worth -= savings.links[
                        savings.first.classes[k], savings.second.classes[f]
                    ]
            worth -= savings.nodes[x, chain.partners[x]]
            link = savings.links[savings.first.classes[e], savings.second.classes[f]]
            if (
                worth > link / 4
                and (worth := worth + link * draw(chain.random_state)) > best
            ):
                row, column, best = x, y, worth
        if row >= 0:
            break
    return row, column


def anneal(savings: Savings, temperature: float, work: Int, chain: Chain) -> None:
    """Try moves at one temperature, for about so much `work`."""
    source: Int
    first, second, trail = savings.first, savings.second, chain.trail
    blank = len(chain.owners) - 1
    with cython.nogil:
        while work > 0:
            u = _pick(chain, 0, len(chain.partners))
            v, luck = _pick(chain, 0, blank), draw(chain.random_state)
            work -= 8
            if luck < DELETING:
                v = blank
            elif luck < ALONG_EDGES and first.indptr[u] < first.indptr[u + 1]:
                e = _pick(chain, first.indptr[u], first.indptr[u + 1])
                y = chain.partners[first.indices[e]]
                if y < blank and second.indptr[y] < second.indptr[y + 1]:
                    f = _pick(chain, second.indptr[y], second.indptr[y + 1])
                    v = second.indices[f]
            if (
                savings.rooted[u]
                or v == chain.partners[u]
                or not _is_free(savings, chain, v)
            ):
                continue

            bar = temperature * log(draw(chain.random_state) + 1e-300)
            gain, size, kept, source = 0.0, 0, 0, 0
            while u >= 0:
                trail[size, 0], trail[size, 1], chain.moved[u] = (
                    u,
                    chain.partners[u],
                    True,
                )
                displaced = chain.owners[v]
                gain += _move(savings, chain, u, v)
                trail[size, 2] = displaced
                size += 1
                degree = first.indptr[u + 1] - first.indptr[u]
                work -= 8 + cython.cast(Int, degree) * (4 + degree)
                if gain > bar:
                    bar, kept = gain, size
                hopeful: bool = gain > bar - HOPELESS * temperature * degree
                u = -1
                if size < LONGEST and hopeful and draw(chain.random_state) < GOING_ON:
                    while u < 0 and source < size:
                        u, v = _next_pair(savings, chain, trail[source, 0])
                        source += u < 0
            for k in range(size - 1, -1, -1):
                chain.moved[trail[k, 0]] = False
                if k >= kept and trail[k, 2] >= 0:
                    _swap(chain, trail[k, 2], chain.partners[trail[k, 0]])
                elif k >= kept:
                    _swap(chain, trail[k, 0], trail[k, 1])
            if kept:
                chain.lead += bar
                if chain.lead > 0:
                    chain.lead = 0
                    for x in range(len(chain.best)):
                        chain.best[x] = chain.partners[x]
