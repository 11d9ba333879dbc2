"""The passes over the squares of `netalign_bp` and `klau`; see ``netalign.squares``."""

import cython

if not cython.compiled:
    from dataclasses import dataclass

    from ..common.kinds import (
        Floats,
        Int,
        Ints,
        Mask,
        MutableFloats,
        MutableFloats2D,
        MutableInts,
        MutableMask,
    )
    from ..common.records import Record


@cython.cclass
@dataclass(eq=False, repr=False)
class Candidates(Record):
    """Each candidate's nodes and own worth, and its row of the matrix of squares."""

    rows: Ints
    columns: Ints
    prior: Floats
    indptr: Ints
    others: Ints
    weights: Floats
    mirror: Ints  # the same square, as the other candidate has it


@cython.cclass
@dataclass(eq=False, repr=False)
class MaxProduct(Record):
    """The messages from the candidates, and room for those that answer them."""

    to_rows: MutableFloats
    to_columns: MutableFloats
    to_squares: MutableFloats
    from_squares: MutableFloats
    of_rows: MutableFloats2D  # the two largest that each node has heard, or 0
    of_columns: MutableFloats2D


@cython.cclass
@dataclass(eq=False, repr=False)
class Blocks(Record):
    """Each candidate's small matching problem, in which its squares are the pairs."""

    places: Ints  # each square's row
    options: Ints  # and its column
    worth: MutableFloats
    duals: MutableFloats
    partners: MutableInts
    prices: MutableFloats
    owners: MutableInts
    stale: MutableMask  # the candidates whose problem has changed


def objective(candidates: Candidates, matching: Ints, chosen: MutableMask) -> float:
    """Mark the candidates of a matching as `chosen`, and return what they are worth."""
    total: float = 0.0
    with cython.nogil:
        for i in range(len(chosen)):
            chosen[i] = matching[candidates.rows[i]] == candidates.columns[i]
        for i in range(len(chosen)):
            if chosen[i]:
                total += candidates.prior[i]
                for e in range(candidates.indptr[i], candidates.indptr[i + 1]):
                    total += chosen[candidates.others[e]] * candidates.weights[e] / 2
    return total


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _two_largest(values: Floats, nodes: Ints, tops: MutableFloats2D) -> cython.void:
    for node in range(len(tops)):
        tops[node, 0] = tops[node, 1] = 0
    for i in range(len(values)):
        node = nodes[i]
        tops[node, 1] = max(tops[node, 1], min(tops[node, 0], values[i]))
        tops[node, 0] = max(tops[node, 0], values[i])


def max_product(
    candidates: Candidates, messages: MaxProduct, rate: float
) -> tuple[float, float]:
    """Move all messages by the share `rate` of the way to their new values.

    Return the largest such way, and the largest belief before the nodes have a say.
    """
    change: float = 0.0
    size: float = 0.0
    to_rows, to_columns = messages.to_rows, messages.to_columns
    with cython.nogil:
        _two_largest(to_rows, candidates.rows, messages.of_rows)
        _two_largest(to_columns, candidates.columns, messages.of_columns)
        for e in range(len(candidates.weights)):
            told = min(messages.to_squares[candidates.mirror[e]], 0.0)
            messages.from_squares[e] = max(candidates.weights[e] + told, 0.0)
        for i in range(len(to_rows)):
            u, v = candidates.rows[i], candidates.columns[i]
            own: float = candidates.prior[i]
            for e in range(candidates.indptr[i], candidates.indptr[i + 1]):
                own += messages.from_squares[e]
            # A node answers with the best of its other candidates.
            in_row: Int = to_rows[i] == messages.of_rows[u, 0]
            in_column: Int = to_columns[i] == messages.of_columns[v, 0]
            y = own - messages.of_columns[v, in_column]
            z = own - messages.of_rows[u, in_row]
            for e in range(candidates.indptr[i], candidates.indptr[i + 1]):
                new = y + z - own - messages.from_squares[e]
                messages.to_squares[e] += rate * (new - messages.to_squares[e])
            change = max(change, abs(y - to_rows[i]), abs(z - to_columns[i]))
            size = max(size, abs(own))
            to_rows[i] += rate * (y - to_rows[i])
            to_columns[i] += rate * (z - to_columns[i])
    return change, size


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _is_picked(blocks: Blocks, e: Int) -> bool:
    return blocks.partners[blocks.places[e]] == blocks.options[e]


def subgradient_step(
    candidates: Candidates, blocks: Blocks, chosen: Mask, step: float
) -> None:
    """Where only one side of a square claims it, shift worth to the other side."""
    with cython.nogil:
        for i in range(len(chosen)):
            if not chosen[i]:
                continue
            for e in range(candidates.indptr[i], candidates.indptr[i + 1]):
                j, back = candidates.others[e], candidates.mirror[e]
                if not _is_picked(blocks, e) or (
                    chosen[j] and _is_picked(blocks, back)
                ):
                    continue
                weight = candidates.weights[e]
                blocks.worth[e] = max(blocks.worth[e] - step * weight, 0.0)
                blocks.worth[back] = weight - blocks.worth[e]
                blocks.stale[i] = blocks.stale[j] = True


def reopen_blocks(candidates: Candidates, blocks: Blocks) -> None:
    """Make the stale problems ready for the Hungarian method."""
    with cython.nogil:
        for i in range(len(blocks.stale)):
            if not blocks.stale[i]:
                continue
            for e in range(candidates.indptr[i], candidates.indptr[i + 1]):
                row, column = blocks.places[e], blocks.options[e]
                blocks.duals[row] = blocks.prices[column] = 0
                blocks.partners[row] = blocks.owners[column] = -1
            for e in range(candidates.indptr[i], candidates.indptr[i + 1]):
                row = blocks.places[e]
                blocks.duals[row] = max(blocks.duals[row], blocks.worth[e])


def read_blocks(candidates: Candidates, blocks: Blocks, scores: MutableFloats) -> None:
    """Score the stale candidates by the squares that they have now picked."""
    with cython.nogil:
        for i in range(len(blocks.stale)):
            if blocks.stale[i]:
                blocks.stale[i], scores[i] = False, candidates.prior[i]
                for e in range(candidates.indptr[i], candidates.indptr[i + 1]):
                    scores[i] += _is_picked(blocks, e) * blocks.worth[e]
