"""What the edges say of the pairs of a matching; see ``model.edges.model``."""

import cython

if not cython.compiled:
    from dataclasses import dataclass

    from ..common.kinds import (
        Int,
        Ints,
        MutableFloats2D,
        MutableInts,
        MutableSingles2D,
        Shorts,
        Singles,
        Singles2D,
    )
    from ..common.records import Record, export

# A conserved edge is worth at least this many nats, even between two hubs.
LEAST_REWARD = cython.declare(cython.const[cython.double], 0.5)
export(LEAST_REWARD=LEAST_REWARD)


@cython.cclass
@dataclass(eq=False, repr=False)
class Edges(Record):
    """A graph's skeleton as sorted rows, with each entry's class as its row sees it."""

    indptr: Ints
    indices: Ints
    classes: Shorts


@cython.cclass
@dataclass(eq=False, repr=False)
class Rates(Record):
    """For each class, its survival beyond chance; for each two, their worth.

    ``gain[c1, c2]`` is the likelihood ratio of an edge of class c1 opposite one of
    class c2, between nodes of mean degree. `reward` is the log ratio between that
    and the loss of both edges.
    """

    survival1: Singles
    survival2: Singles
    gain: Singles2D
    reward: Singles2D


@cython.cclass
@dataclass(eq=False, repr=False)
class Rewards(Record):
    """All that `reward` needs; a discount is the log of a node's degree factor."""

    first: Edges
    second: Edges
    table: Singles2D
    discount1: Singles
    discount2: Singles


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def reward(rewards: Rewards, e: Int, f: Int, discount: float) -> float:
    """Return the worth of entry `e` opposite entry `f`, given their rows' discount."""
    plain = float(rewards.table[rewards.first.classes[e], rewards.second.classes[f]])
    discount += rewards.discount1[rewards.first.indices[e]]
    discount += rewards.discount2[rewards.second.indices[f]]
    return floored(plain, discount)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def floored(plain: float, discount: float) -> float:
    """Return a reward with the discount for the degrees at its ends."""
    return max(plain + discount, min(plain, LEAST_REWARD))


def add_votes(
    rewards: Rewards, rows: Ints, slots: Ints, matching: Ints, out: MutableSingles2D
) -> None:
    """Add up the rewards of the edges that each row would keep in each slot."""
    first, second = rewards.first, rewards.second
    with cython.nogil:
        for i in range(len(rows)):
            for e in range(first.indptr[rows[i]], first.indptr[rows[i] + 1]):
                y = matching[first.indices[e]]
                if y < 0:
                    continue
                discount = float(rewards.discount1[rows[i]]) + rewards.discount2[y]
                for f in range(second.indptr[y], second.indptr[y + 1]):
                    if slots[second.indices[f]] >= 0:
                        out[i, slots[second.indices[f]]] += reward(
                            rewards, e, f, discount
                        )


def tally_edges(
    rewards: Rewards,
    losses: Singles2D,
    rows: Ints,
    matching: Ints,
    belief: Singles,
    column_mass: Singles,
    entry_at: MutableInts,
    joint: MutableFloats2D,
    seen: MutableFloats2D,
    tally: MutableSingles2D,
) -> None:
    """Compare each row's edges with its partner's, without building either subgraph."""
    first, second = rewards.first, rewards.second
    with cython.nogil:
        for i in range(len(rows)):
            u = rows[i]
            v = matching[u]
            if v < 0:
                continue
            evidence: float = 0.0
            for f in range(second.indptr[v], second.indptr[v + 1]):
                y = second.indices[f]
                entry_at[y] = f
                seen[1, second.classes[f]] += float(belief[u]) * column_mass[y]
                evidence += float(column_mass[y]) * losses[1, second.classes[f]]
            discount = float(rewards.discount1[u]) + rewards.discount2[v]
            for e in range(first.indptr[u], first.indptr[u + 1]):
                x = first.indices[e]
                if matching[x] < 0:
                    continue
                seen[0, first.classes[e]] += float(belief[u]) * belief[x]
                evidence += float(belief[x]) * losses[0, first.classes[e]]
                f = entry_at[matching[x]]
                if second.indptr[v] <= f < second.indptr[v + 1]:
                    joint[first.classes[e], second.classes[f]] += (
                        float(belief[u]) * belief[x]
                    )
                    evidence += belief[x] * reward(rewards, e, f, discount)
                    tally[0, i] += 1
            tally[1, i] = evidence
