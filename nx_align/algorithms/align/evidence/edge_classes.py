"""Sort edges into a few classes by direction, weight, type and attributes.

Each of those is a *channel*, which gives an edge a level, or 0 if it has no value.
An edge's class is its combination of levels. The kernels see only classes, so one
loop serves plain, directed, weighted and attributed graphs.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ....core.attributes import Attribute, Tokens, as_members
from ....core.graph import Graph, entry_rows, with_values
from ....core.typing import Floats, Ints
from .source import Clue

# A class fits in a byte, and the table of classes by classes in the cache.
MOST_CLASSES = 256
# Levels of a weight or a number; finer ones would be learned from too few edges.
NUMBER_LEVELS = 12
# Leading principal components of an edge vector that become channels.
VECTOR_CHANNELS = 3

DIRECTION = Clue("direction")


class Edges(NamedTuple):
    """A graph's skeleton as sorted rows, with each entry's class as its row sees it."""

    indptr: Ints
    indices: Ints
    classes: NDArray[np.uint8]

    def flipped(self, values: np.ndarray) -> np.ndarray:
        """Give each entry the value of the entry that leads back."""
        n = len(self.indptr) - 1
        matrix = sp.csr_array((values, self.indices, self.indptr), shape=(n, n))
        return matrix.T.tocsr().data  # the skeleton is symmetric


class Classes(NamedTuple):
    """Both graphs' edges, and what their classes stand for.

    ``levels[c, k]`` is the level of class c in channel k, which comes from
    ``clues[k]``. In directed graphs the first channel is the direction.
    """

    first: Edges
    second: Edges
    levels: Ints
    clues: list[Clue]


def classify(g1: Graph, g2: Graph) -> Classes:
    """Sort the entries of both skeletons into classes."""
    weights = _weight_levels(g1.adjacency.data, g2.adjacency.data)
    channels = [(Clue("weight"), levels) for levels in weights]
    others = edge_labels(g2)
    for clue, label in edge_labels(g1).items():
        channels += [
            (clue, levels) for levels in _attribute_levels(label, others[clue])
        ]
    channels = [(c, levels) for c, levels in channels if len(levels) and np.ptp(levels)]

    split, size = g1.skeleton.nnz, g1.skeleton.nnz + g2.skeleton.nnz
    table: Ints = np.zeros((1, 0), np.int32)
    classes, clues = np.zeros(size, np.uint8), []
    if size and (channels or g1.directed):
        out, back = np.hstack(
            [skeleton_entries(g1), skeleton_entries(g2, g1.adjacency.nnz)]
        )
        columns = []
        if g1.directed:
            columns, clues = [(out >= 0) + 2 * (back >= 0)], [DIRECTION]
        for clue, levels in channels:
            for way in (out, back) if g1.directed else (out,):
                columns.append(np.append(levels, 0)[way])
                clues.append(clue)
        classes, table = _combine(columns)
    return Classes(
        Edges(g1.skeleton.indptr, g1.skeleton.indices, classes[:split]),
        Edges(g2.skeleton.indptr, g2.skeleton.indices, classes[split:]),
        table,
        clues,
    )


def edge_labels(graph: Graph) -> dict[Clue, Attribute]:
    """Return the edge type, if there is one, and the edge attributes."""
    types = graph.edge_types
    labels = {} if types is None else {Clue("edge_type"): types}
    return labels | {Clue("edge_attrs", a.name): a for a in graph.edge_attrs}


def skeleton_entries(graph: Graph, offset: int = 0) -> NDArray[np.int64]:
    """Return, for each skeleton entry, the adjacency's entry out and back, or -1."""
    A, skeleton = graph.adjacency, graph.skeleton
    if not skeleton.nnz:
        return np.zeros((2, 0), np.int64)
    numbered = with_values(A, np.arange(1, A.nnz + 1, dtype=np.int32))
    rows, columns = entry_rows(skeleton), skeleton.indices
    found = np.array([numbered[rows, columns], numbered[columns, rows]], np.int64)
    return np.where(found > 0, found - 1 + offset, -1)


def _combine(columns: list[Ints]) -> tuple[NDArray[np.uint8], Ints]:
    """Give each combination of levels a class, halving the finest channel to fit."""
    code = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        _, examples, code = np.unique(
            code * (column.max() + 1) + column, return_index=True, return_inverse=True
        )
    table = np.column_stack([column[examples] for column in columns])
    while True:
        table, merged = np.unique(table, axis=0, return_inverse=True)
        code = merged.ravel()[code]
        if len(table) <= MOST_CLASSES:
            return code.astype(np.uint8), table.astype(np.int32)
        tops = table.max(axis=0)
        finest = len(tops) - 1 - tops[::-1].argmax()
        table[:, finest] = (table[:, finest] + (tops[finest] > 1)) // 2


def _weight_levels(first: Floats, second: Floats) -> list[Ints]:
    """Rank weights together if they take the same values, else each in its graph."""
    if not (len(first) and len(second) and np.ptp(first) and np.ptp(second)):
        return []
    if min(np.isin(first, second).mean(), np.isin(second, first).mean()) > 1 / 2:
        return [_quantiles(np.r_[first, second])]
    return [np.r_[_quantiles(first), _quantiles(second)]]


def _quantiles(values: Floats) -> Ints:
    """Return a level from 1 up for each value, and 0 for NaN; the top is finest."""
    distinct, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    counts[np.isnan(distinct)] = 0
    rank = (np.cumsum(counts) - counts / 2) / max(counts.sum(), 1)
    level = 1 + (NUMBER_LEVELS * (1 - np.sqrt(1 - rank))).astype(np.int32)
    return np.where(np.isnan(distinct), 0, level)[which]


def _attribute_levels(first: Attribute, second: Attribute) -> list[Ints]:
    if isinstance(first, Tokens) or isinstance(second, Tokens):
        return [_token_levels(sp.vstack(as_members(first, second), "csr"))]
    values = np.vstack([first.values, second.values])
    known = values[~np.isnan(values[:, 0])]
    if values.shape[1] > 1 and len(known):
        centred = known - known.mean(axis=0)
        centred /= np.abs(centred).max() or 1
        axes = np.linalg.eigh(centred.T @ centred)[1]
        values = values @ axes[:, ::-1][:, :VECTOR_CHANNELS]
    return [_quantiles(column) for column in values.T]


def _token_levels(members: sp.csr_array) -> Ints:
    """Let the rarest token stand for a set; beyond a byte, tokens share levels."""
    counts = np.bincount(members.indices, minlength=members.shape[1])
    rank = np.argsort(np.argsort(-counts, kind="stable")).astype(np.int32)
    rarest = np.full(members.shape[0], -1, np.int32)
    np.maximum.at(rarest, entry_rows(members), rank[members.indices])
    return np.where(rarest >= 0, 1 + rarest % (MOST_CLASSES - 1), 0)
