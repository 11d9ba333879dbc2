"""Belief propagation with a message for each edge of one graph and each of the other.

Entry (e, f) belongs to the edge e from u to x and the edge f from v to y, in the order
of the two CSR arrays. A message says how much it speaks for the pair (u, v) that x and
y are partners, as those would believe without u and v.
"""

import cython

if not cython.compiled:
    from ..common.kinds import (
        Int,
        Ints,
        MutableFloats,
        MutableSingles,
        MutableSingles2D,
        Singles2D,
        log,
    )

# A product is turned into its logarithm before it leaves this range.
WIDEST_PRODUCT = cython.declare(cython.const[cython.double], 1e100)


def hear_messages(
    u: Int,
    ours: Ints,
    theirs: Ints,
    messages: Singles2D,
    rows: MutableFloats,
    columns: MutableFloats,
    evidence: MutableSingles2D,
    shares: MutableSingles2D,
) -> None:
    """Sum over the matchings of the neighbours of `u` and of each v, approximately.

    That is the Bethe approximation after one update. `evidence` gets its logarithm, and
    `shares` the part of it that remains without the edges e and f.
    """
    first: Int = ours[u]
    count: Int = ours[u + 1] - first
    nats: float
    product: float
    total: float
    with cython.nogil:
        for v in range(len(theirs) - 1):
            start: Int = theirs[v]
            stop: Int = theirs[v + 1]
            nats, product = 0.0, 1.0
            for f in range(start, stop):
                columns[f] = 1
            for i in range(count):
                total = 1.0
                for f in range(start, stop):
                    total += messages[first + i, f]
                rows[i], product = total, product * total
                for f in range(start, stop):
                    heard: float = messages[first + i, f]
                    claim = heard / max(total - heard, 1.0)
                    columns[f] += claim
                    shares[first + i, f], product = 1 + claim, product / (1 + claim)
                if not 1 / WIDEST_PRODUCT < product < WIDEST_PRODUCT:
                    nats, product = nats + log(product), 1.0
            for f in range(start, stop):
                product *= columns[f]
                if product > WIDEST_PRODUCT:
                    nats, product = nats + log(product), 1.0
                for i in range(count):
                    shares[first + i, f] /= rows[i] * columns[f]
            evidence[u, v] = nats + log(product)


def send_messages(
    start: Int,
    stop: Int,
    beliefs: Singles2D,
    senders: Ints,
    backs: Ints,
    their_senders: Ints,
    their_backs: Ints,
    classes: Ints,
    their_classes: Ints,
    ratios: Singles2D,
    shares: Singles2D,
    total: float,
    damping: float,
    fresh: MutableSingles,
    messages: MutableSingles2D,
) -> None:
    """Move some rows of `messages` towards the `beliefs`, less what they heard.

    `backs` are the same edges in the other direction. A row is scaled to `total`,
    and then weighed by the likelihood `ratios` of the two edges' classes.
    """
    with cython.nogil:
        for e in range(start, stop):
            x: Int = senders[e]
            back: Int = backs[e]
            mass: float = 1e-30
            for f in range(len(their_senders)):
                fresh[f] = beliefs[x, their_senders[f]] * shares[back, their_backs[f]]
                mass += fresh[f]
            factor = (1 - damping) * total / mass
            for f in range(len(their_senders)):
                heard: float = factor * fresh[f] * ratios[classes[e], their_classes[f]]
                messages[e, f] = damping * messages[e, f] + heard + 1e-12
