"""The compiled loop of the annealing, in which each move depends on the last."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.runtime._random import draw
from ...core.runtime.jit import helper, kernel, subroutine
from ...core.runtime.primitives import log
from ...core.typing import Floats, Ints, Mask

FORBIDDEN = -1e100
# A move makes at most so many pairs, and after each goes on with this chance.
LONGEST = 24
GOING_ON = 0.9
# A move gives up once it is this many temperatures behind for each link of its row.
HOPELESS = 12.0
# The share of the moves that start next to a neighbour's partner, and that delete.
ALONG_EDGES = 0.85
DELETING = 0.01


class Links(NamedTuple):
    """One graph's links, by rows."""

    indptr: Ints
    indices: Ints
    classes: Ints


class Savings(NamedTuple):
    """The savings. The second graph has a last, blank node, with room for all."""

    nodes: Floats
    links: Floats
    first: Links
    second: Links
    classes2: Ints  # of all pairs of the second graph
    rooted: Mask


class Chain(NamedTuple):
    """A matching, and the best that it has been."""

    partners: Ints
    owners: Ints
    best: Ints
    lead: Floats  # of the matching over the best
    moved: Mask  # false between moves
    log: Ints  # each moved row, the column that it had, and the row that it displaced
    random_state: NDArray[np.uint64]


@helper
def _worth(savings: Savings, chain: Chain, u: int, v: int) -> float:
    """Return what `u` would save at `v`, given the other rows' partners."""
    first, total = savings.first, savings.nodes[u, v]
    for e in range(first.indptr[u], first.indptr[u + 1]):
        y = chain.partners[first.indices[e]]
        total += savings.links[first.classes[e], savings.classes2[v, y]]
    return total


@helper
def _swap(chain: Chain, u: int, v: int) -> None:
    """Give `v` to `u`, and the column of `u` to the row that had `v`."""
    old, w, blank = chain.partners[u], chain.owners[v], len(chain.owners) - 1
    if w >= 0:
        chain.partners[w] = old
    chain.partners[u], chain.owners[v], chain.owners[old] = v, u, w
    chain.owners[blank] = -1


@subroutine
def _move(savings: Savings, chain: Chain, u: int, v: int) -> float:
    """Swap, and return the gain; the rows leave and come back in turn."""
    old, w = chain.partners[u], chain.owners[v]
    blank, gain = len(chain.owners) - 1, -_worth(savings, chain, u, old)
    if w >= 0:
        chain.partners[u] = blank
        gain += _worth(savings, chain, w, old) - _worth(savings, chain, w, v)
        chain.partners[u] = old
    _swap(chain, u, v)
    return gain + _worth(savings, chain, u, v)


@helper
def _is_free(savings: Savings, chain: Chain, v: int) -> bool:
    w = chain.owners[v]
    return w < 0 or not (chain.moved[w] or savings.rooted[w])


@helper
def _pick(chain: Chain, start: int, stop: int) -> int:
    return start + int(draw(chain.random_state) * (stop - start))


@helper
def _next_pair(savings: Savings, chain: Chain, u: int) -> tuple[int, int]:
    """Return a neighbour whose link to `u` is lost, and a column that would keep it."""
    first, second, v = savings.first, savings.second, chain.partners[u]
    row, column, best = -1, -1, FORBIDDEN / 2
    if v == len(chain.owners) - 1:
        return row, column
    for e in range(first.indptr[u], first.indptr[u + 1]):
        x = first.indices[e]
        if (
            chain.moved[x]
            or savings.rooted[x]
            or savings.classes2[v, chain.partners[x]]
        ):
            continue
        for f in range(second.indptr[v], second.indptr[v + 1]):
            y = second.indices[f]
            if not _is_free(savings, chain, y):
                continue
            w, worth = chain.owners[y], _worth(savings, chain, x, y)
            for k in range(first.indptr[u], first.indptr[u + 1]):
                if first.indices[k] == w:  # that link is kept, and would be lost
                    worth -= savings.links[first.classes[k], second.classes[f]]
            worth -= savings.nodes[x, chain.partners[x]]
            link = savings.links[first.classes[e], second.classes[f]]
            if (
                worth > link / 4
                and (worth := worth + link * draw(chain.random_state)) > best
            ):
                row, column, best = x, y, worth
        if row >= 0:
            break
    return row, column


@kernel
def walk(savings: Savings, temperature: float, work: int, chain: Chain) -> None:
    """Try moves at one temperature, for about so much `work`."""
    first, second, trail = savings.first, savings.second, chain.log
    blank = len(chain.owners) - 1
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
            trail[size, 0], trail[size, 1], chain.moved[u] = u, chain.partners[u], True
            displaced = chain.owners[v]
            gain += _move(savings, chain, u, v)
            trail[size, 2] = displaced
            size += 1
            degree = first.indptr[u + 1] - first.indptr[u]
            work -= 8 + degree * (4 + degree)
            if gain > bar:
                bar, kept = gain, size
            hopeful = gain > bar - HOPELESS * temperature * degree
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
            chain.lead[0] += bar
            if chain.lead[0] > 0:
                chain.lead[0] = 0
                for x in range(len(chain.best)):
                    chain.best[x] = chain.partners[x]
