"""The loops of one sweep: send and gather. ``beliefs`` then balances the result.

With P the beliefs, a sweep scores the pair (u, v) by::

    node(u, v) + beta * (losses1[u] + losses2[v] + sum over x next to u of m(x, v))
    m(x, v) = log(1 + sum over y next to v of P[x, y] * gain(x, y, v))

That is a sparse triple product with a logarithm in the middle, of which only each
row's best few entries are wanted. As array operations it would hold them all.

The message m(x, .) is the same for all of x's neighbours whose edge has one class,
so it is computed once for each such *sender*. A hub y has too many neighbours to
list. It is passed on by name, and looked up for the candidates that need it. Nodes
are numbered by falling degree, so the hubs are the first few of every row.
"""

import cython

if not cython.compiled:
    from dataclasses import dataclass

    from ..common.kinds import (
        Int,
        Ints,
        Ints2D,
        MutableFloats,
        MutableInts,
        MutableLongs2D,
        MutableSingles,
        Singles,
        exp,
        log,
    )
    from ..common.ordering import IMPOSSIBLE, first_at_least
    from ..common.randomness import noise
    from ..common.records import Record, export
    from .beliefs import BeliefTable
    from .edges import Edges, Rates
    from .evidence import NodeEvidence, listed_evidence, unlisted_evidence

# Nats behind a row's best at which a candidate is dropped.
MARGIN = cython.declare(cython.const[cython.double], 8.0)
# A candidate believed this much stays for another sweep, so that damping holds.
HELD_BELIEF = cython.declare(cython.const[cython.double], 0.1)
# Messages weaker than this are left out: they are many, and decide nothing.
LEAST_MESSAGE = cython.declare(cython.const[cython.double], 0.2)
# A node next to a hub considers this many of the hub's neighbours, of like degree.
HUB_WINDOW = cython.declare(cython.const[Int], 64)
# Beyond this lead over "none of these", in nats, further evidence counts by its
# logarithm. A few balancing steps can then settle any contest for a column.
FULL_LEAD = cython.declare(cython.const[cython.double], 15.0)
# Noise, in nats, that decides which of many equal candidates a row keeps.
TIE_NOISE = cython.declare(cython.const[cython.double], 1e-3)
_HELD = cython.declare(cython.const[cython.double], 1e9)
_MET = cython.declare(cython.const[cython.double], 1e-10)
export(FULL_LEAD=FULL_LEAD, HELD_BELIEF=HELD_BELIEF)


@cython.cclass
@dataclass(eq=False, repr=False)
class Senders(Record):
    """The distinct (node, edge class) of a graph, and who hears each."""

    nodes: Ints
    classes: Ints
    indptr: Ints
    heard: Ints  # for each entry of each row, the sender at its other end


@cython.cclass
@dataclass(eq=False, repr=False)
class Messages(Record):
    """For each sender, its hubs with their strengths, and then (v, m(x, v))."""

    spans: MutableLongs2D  # senders by (start, end of the hubs, end)
    targets: MutableInts
    values: MutableSingles


@cython.cclass
@dataclass(eq=False, repr=False)
class Sweep(Record):
    """What stays fixed during one sweep."""

    senders: Senders
    second: Edges
    rates: Rates
    factors1: Singles
    factors2: Singles
    column_mass: Singles
    hubs: Int
    least_belief: float


@cython.cclass
@dataclass(eq=False, repr=False)
class Terms(Record):
    """The parts of a score that belong to a row or to a column alone."""

    beta: float
    rows: Singles
    columns: Singles  # with the price
    prices: Singles
    ceiling: Singles
    unlisted_ceiling: Singles


@cython.cclass
@dataclass(eq=False, repr=False)
class SweepScratch(Record):
    """One thread's work space. Its arrays over columns are zero between uses."""

    sums: MutableSingles
    met: MutableInts
    hub_strengths: MutableSingles
    hub_classes: MutableInts
    keys: MutableFloats
    kept: MutableInts
    scores: MutableFloats
    old_beliefs: MutableSingles


def message_sizes(
    start: Int,
    stop: Int,
    table: BeliefTable,
    indptr: Ints,
    hubs: Int,
    least: float,
    out: MutableInts,
) -> None:
    """Bound the length of each node's message."""
    width = table.columns.shape[1]
    with cython.nogil:
        for x in range(start, stop):
            size: Int = 0
            for j in range(width):
                y = table.columns[x, j]
                if y < 0:
                    break
                if table.beliefs[x, j] >= least:
                    size += 1 if y < hubs else indptr[y + 1] - indptr[y]
            out[x] = min(size, len(indptr) + width)


def send(
    speaking: Ints,
    table: BeliefTable,
    sweep: Sweep,
    messages: Messages,
    sums: MutableSingles,
) -> None:
    """Write the messages of the `speaking` senders."""
    targets, values, second = messages.targets, messages.values, sweep.second
    gain, survival2 = sweep.rates.gain, sweep.rates.survival2
    with cython.nogil:
        for sender in speaking:
            x, c = sweep.senders.nodes[sender], sweep.senders.classes[sender]
            # Dividing by the losses undoes them for an edge that turns out to be kept.
            boost = sweep.factors1[x] / (
                1 - float(sweep.rates.survival1[c]) * table.mass[x]
            )
            end: Int = messages.spans[sender, 0]
            for j in range(table.columns.shape[1]):
                y = table.columns[x, j]
                if 0 <= y < sweep.hubs and table.beliefs[x, j] >= sweep.least_belief:
                    targets[end] = y
                    values[end] = table.beliefs[x, j] * boost * sweep.factors2[y]
                    end += 1
            messages.spans[sender, 1] = begin = end
            for j in range(table.columns.shape[1]):
                y = table.columns[x, j]
                if y < sweep.hubs or table.beliefs[x, j] < sweep.least_belief:
                    continue
                strength = table.beliefs[x, j] * boost * sweep.factors2[y]
                mass = float(sweep.column_mass[y])
                for f in range(second.indptr[y], second.indptr[y + 1]):
                    v, d = second.indices[f], second.classes[f]
                    if sums[v] == 0:
                        targets[end] = v
                        end += 1
                    sums[v] += strength * gain[c, d] / (1 - survival2[d] * mass) + _MET
            kept: Int = begin
            for k in range(begin, end):
                target = targets[k]
                targets[kept], values[kept] = (
                    target,
                    float(sums[target]) * sweep.factors2[target],
                )
                kept += values[kept] > LEAST_MESSAGE
                sums[target] = 0
            for k in range(begin, kept):
                values[k] = log(1 + float(values[k]))
            messages.spans[sender, 2] = kept


def gather(
    rows: Ints,
    shortlists: Ints2D,
    table: BeliefTable,
    sweep: Sweep,
    messages: Messages,
    terms: Terms,
    evidence: NodeEvidence,
    scratch: SweepScratch,
) -> None:
    """Add up the messages to each of `rows`, and keep its best candidates."""
    sums, met, senders = scratch.sums, scratch.met, sweep.senders
    with cython.nogil:
        for i in range(len(rows)):
            u = rows[i]
            count: Int = 0
            for j in range(table.columns.shape[1]):
                scratch.old_beliefs[j] = table.beliefs[u, j]
                count = _meet(table.columns[u, j], count, sums, met)
            old = count
            for j in range(shortlists.shape[1]):
                count = _meet(shortlists[i, j], count, sums, met)
            listed = count

            hub, strongest, hub_bound = -1, 0.0, 0.0
            for e in range(senders.indptr[u], senders.indptr[u + 1]):
                sender = senders.heard[e]
                start, middle = messages.spans[sender, 0], messages.spans[sender, 1]
                c, top = senders.classes[sender], 0.0
                for k in range(start, middle):
                    y, strength = messages.targets[k], float(messages.values[k])
                    if strength > scratch.hub_strengths[y]:
                        scratch.hub_strengths[y], scratch.hub_classes[y] = strength, c
                    top += strength
                    if strength > strongest:
                        hub, strongest = y, strength
                if top > 0:
                    hub_bound += log(1 + top * exp(sweep.rates.reward[c, c]))
                for k in range(middle, messages.spans[sender, 2]):
                    v = messages.targets[k]
                    met[count] = v
                    count += sums[v] == 0
                    sums[v] += messages.values[k]
            if hub >= 0:
                low, high = sweep.second.indptr[hub], sweep.second.indptr[hub + 1]
                like = u * len(sums) // len(table.best)
                at: Int = first_at_least(sweep.second.indices, low, high, like)
                at = max(min(at - HUB_WINDOW // 2, high - HUB_WINDOW), low)
                for f in range(at, min(at + HUB_WINDOW, high)):
                    count = _meet(sweep.second.indices[f], count, sums, met)

            _choose(
                u, old, listed, count, hub_bound, table, sweep, terms, evidence, scratch
            )

            if hub >= 0:
                for e in range(senders.indptr[u], senders.indptr[u + 1]):
                    sender = senders.heard[e]
                    for k in range(
                        messages.spans[sender, 0], messages.spans[sender, 1]
                    ):
                        scratch.hub_strengths[messages.targets[k]] = 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _meet(v: Int, count: Int, sums: MutableSingles, met: MutableInts) -> Int:
    """List column `v` once, and return the length of the list."""
    if v < 0 or sums[v] != 0:
        return count
    sums[v], met[count] = _MET, v
    return count + 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _choose(
    u: Int,
    old: Int,
    listed: Int,
    count: Int,
    hub_bound: float,
    table: BeliefTable,
    sweep: Sweep,
    terms: Terms,
    evidence: NodeEvidence,
    scratch: SweepScratch,
) -> cython.void:
    """Score the columns that row `u` met, and store the best in the table.

    The first `old` were its candidates, and those up to `listed` are shortlisted.
    The rest are scored only if their edges could put them among the best.
    """
    width, beta = table.columns.shape[1], terms.beta
    own = float(terms.rows[u]) + evidence.log_odds[u]
    reach = own + terms.ceiling[u] + beta * hub_bound
    unlisted_reach = own + terms.unlisted_ceiling[u]
    size, best, bar, tail = 0, 0.0, -MARGIN, 0.0
    for k in range(count):
        v = scratch.met[k]
        key = beta * scratch.sums[v] + terms.columns[v]
        scratch.sums[v] = 0
        if k >= listed and key + reach < bar:
            continue
        key += listed_evidence(evidence, u, v)
        if k >= listed and key + unlisted_reach + beta * hub_bound < bar:
            continue
        if hub_bound > 0:
            for f in range(sweep.second.indptr[v], sweep.second.indptr[v + 1]):
                y, d = sweep.second.indices[f], sweep.second.classes[f]
                if y >= sweep.hubs:
                    break
                if scratch.hub_strengths[y] > 0:
                    gain = (
                        float(sweep.rates.gain[scratch.hub_classes[y], d])
                        * sweep.factors2[v]
                    )
                    gain /= 1 - float(sweep.rates.survival2[d]) * sweep.column_mass[y]
                    key += beta * log(1 + scratch.hub_strengths[y] * gain)
            if k >= listed and key + unlisted_reach < bar:
                continue
        key += terms.rows[u] + unlisted_evidence(evidence, u, v)
        score = key - terms.prices[v]
        if key > best:
            tail *= exp(best - key)
            best, bar = key, max(bar, key - MARGIN)
        if k < old and scratch.old_beliefs[k] > HELD_BELIEF and key > IMPOSSIBLE / 2:
            key = _HELD
        elif key < best - MARGIN:
            continue
        key += TIE_NOISE * noise(u, v)
        if size == width:  # what falls off the list adds to "none of these"
            tail += exp(min(min(key, scratch.keys[size - 1]) - best, 0.0))
            if key <= scratch.keys[size - 1]:
                continue
            size -= 1
        j = size
        while j > 0 and scratch.keys[j - 1] < key:
            scratch.keys[j], scratch.scores[j], scratch.kept[j] = (
                scratch.keys[j - 1],
                scratch.scores[j - 1],
                scratch.kept[j - 1],
            )
            j -= 1
        scratch.keys[j], scratch.scores[j], scratch.kept[j] = key, score, k
        size += 1
        if size == width:
            bar = max(bar, min(scratch.keys[size - 1], best))

    while size > 0 and scratch.keys[size - 1] < best - MARGIN:
        size -= 1
    top = 0.0
    for j in range(size):
        top = max(top, scratch.scores[j])
    for j in range(width):
        table.columns[u, j], table.beliefs[u, j] = -1, 0
    for j in range(size):
        table.columns[u, j] = scratch.met[scratch.kept[j]]
        table.weights[u, j] = exp(scratch.scores[j] - top)
        if scratch.kept[j] < old:
            table.beliefs[u, j] = scratch.old_beliefs[scratch.kept[j]]
    lead = min(top, FULL_LEAD) + 3 * log(1 + max(top - FULL_LEAD, 0.0) / 3)
    table.slack[u] = exp(-lead) + tail * exp(best - top)
