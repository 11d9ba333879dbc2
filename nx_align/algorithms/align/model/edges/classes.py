"""Sort edges into a few classes by direction, weight, type and attributes.

Each of those is a *channel*, which gives an edge a level, or 0 if it has no value.
An edge's class is its combination of levels. The kernels see only classes, so one
loop serves plain, directed, weighted and attributed graphs.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .....core.attributes import Vectors, as_members
from .....core.fields import Field, edge_labels
from .....core.graph import Graph, skeleton_entries
from .....core.numerics.combinations import combinations
from .....core.numerics.components import principal_components
from .....core.numerics.units import magnitude
from .....core.runtime.threads import Threads
from .....core.sparse import from_rows
from .....core.typing import Floats, Ints
from .....kernels.alignment import Edges
from .relations import category_levels, folded

# The table of classes by classes must fit in the cache, and is estimated often. It may
# be larger for categories, which lose more by sharing a level than numbers do.
MOST_CLASSES = 256
MOST_CATEGORY_CLASSES = 512
# With more categories than this, an edge that goes both ways keeps only its rarer one.
FEW_CATEGORIES = 16
# Levels of a weight or a number. Each costs a message a node, so the finer ones are
# only for graphs with at most this many entries.
NUMBER_LEVELS = 12
FINE_LEVELS = 32
FEW_ENTRIES = 10_000
# The median of a small part may lie this far from that of the whole, in quantiles.
PART_SHIFT = 0.45
# Leading principal components of an edge vector that become channels.
VECTOR_CHANNELS = 3
# An edge of several graphs' profile is doubtful, or in one, two, a few or many of them.
SUPPORT_STEPS = 0.3, 0.7, 1.5, 2.5, 4.0

DIRECTION = Field("direction")
SUPPORT = Field("support")


def flipped(edges: Edges, values: np.ndarray) -> np.ndarray:
    """Give each entry the value of the entry that leads back."""
    matrix = from_rows(values, edges.indices, edges.indptr, len(edges.indptr) - 1)
    return matrix.T.tocsr().data  # the skeleton is symmetric


class Channel(NamedTuple):
    """Where levels come from, and whether they are in order, as those of a number."""

    field: Field
    ordinal: bool


class Classes(NamedTuple):
    """Both graphs' edges, and what their classes stand for.

    ``levels[c, k]`` is the level of class c in ``channels[k]``. In directed graphs
    the first channel is the direction.
    """

    first: Edges
    second: Edges
    levels: Ints
    channels: list[Channel]

    @property
    def grades(self) -> Ints:
        """The levels whose mean says something: of numbers, or of few categories."""
        few = self.levels.max(axis=0) <= FEW_CATEGORIES
        kept = [
            channel.field.is_given and (channel.ordinal or few[k])
            for k, channel in enumerate(self.channels)
        ]
        return self.levels[:, np.flatnonzero(kept)]


def classify(g1: Graph, g2: Graph, threads: Threads) -> Classes:
    """Sort the entries of both skeletons into classes."""
    split, size = g1.skeleton.nnz, g1.skeleton.nnz + g2.skeleton.nnz
    graded = [(c, each) for c, each in _graded(g1, g2) if len(each) and np.ptp(each)]
    table: Ints = np.zeros((1, 0), np.int32)
    classes, channels = np.zeros(size, np.uint16), []
    if size and (graded or g1.directed):
        sides = (g1, 0), (g2, g1.adjacency.nnz)
        out, back = np.hstack(threads.map(lambda side: skeleton_entries(*side), sides))
        columns = []
        if g1.directed:
            columns, channels = (
                [(out >= 0) + 2 * (back >= 0)],
                [Channel(DIRECTION, False)],
            )
        for channel, levels in graded:
            padded = np.append(levels, np.int32(0))  # the last is for -1
            ways = threads.map(padded.take, (out, back)[: 1 + g1.directed])
            if channel.field == SUPPORT:
                ways = [np.max(ways, axis=0)]
            elif not channel.ordinal and levels.max() > FEW_CATEGORIES:
                ways = list(np.where(ways == np.max(ways, axis=0), ways, 0))
            columns += ways
            channels += [channel] * len(ways)
        classes, table = _combine(columns, channels)
    return Classes(
        Edges(g1.skeleton.indptr, g1.skeleton.indices, classes[:split]),
        Edges(g2.skeleton.indptr, g2.skeleton.indices, classes[split:]),
        table,
        channels,
    )


def _graded(g1: Graph, g2: Graph) -> Iterator[tuple[Channel, Ints]]:
    """Yield each channel, with the levels of both graphs' adjacency entries."""
    if g1.support is not None or g2.support is not None:
        yield Channel(SUPPORT, True), np.r_[_support_levels(g1), _support_levels(g2)]
    weights = _weights(g1), _weights(g2)
    if all(len(each) and np.ptp(each) for each in weights):
        yield Channel(Field("weight"), True), _ranked(*weights)
    others = edge_labels(g2)
    for field, first in edge_labels(g1).items():
        second = others[field]
        if isinstance(first, Vectors) and isinstance(second, Vectors):
            for levels in _vector_levels(first, second):
                yield Channel(field, True), levels
        else:
            yield Channel(field, False), category_levels(*as_members(first, second))


def _combine(
    columns: list[Ints], channels: list[Channel]
) -> tuple[NDArray[np.uint16], Ints]:
    """Give each combination of levels a class, coarsening the finest channel to fit."""
    code, table = combinations(columns)
    classes = np.arange(len(table))
    while True:
        table, merged = np.unique(table, axis=0, return_inverse=True)
        classes = merged.ravel()[classes]
        tops = table.max(axis=0, initial=0)
        finest = len(tops) - 1 - tops[::-1].argmax()
        levels, top = table[:, finest], tops[finest]
        halving = channels[finest].ordinal or top <= FEW_CATEGORIES
        if len(table) <= (MOST_CLASSES if halving else MOST_CATEGORY_CLASSES):
            return classes.astype(np.uint16)[code], table.astype(np.int32)
        if halving:
            levels[:] = (levels + (top > 1)) // 2
        else:
            levels[:] = folded(levels, 7 * top // 8)


def _support_levels(graph: Graph) -> Ints:
    if graph.support is None:
        return np.zeros(graph.adjacency.nnz, np.int32)
    return 1 + np.digitize(graph.support, SUPPORT_STEPS).astype(np.int32)


def _weights(graph: Graph) -> Floats:
    """Return each entry's weight; for several types, their mean and not their sum."""
    typed, weights = graph.typed_weights, graph.adjacency.data
    return weights if typed is None else weights / np.diff(typed.indptr)


def _ranked(first: Floats, second: Floats) -> Ints:
    """Rank numbers together if they seem to be in one unit, else each in its graph.

    They do if they take the same values, or if the fewer could be a part of the others.
    """
    ours, theirs = sorted((each[~np.isnan(each)] for each in (first, second)), key=len)
    count = FINE_LEVELS if len(theirs) <= FEW_ENTRIES else NUMBER_LEVELS
    if len(ours):
        same = min(np.isin(ours, theirs).mean(), np.isin(theirs, ours).mean()) > 1 / 2
        shift = abs(np.mean(theirs < np.quantile(ours, 0.5, method="lower")) - 1 / 2)
        if same or shift < PART_SHIFT * (1 - len(ours) / len(theirs)):
            return _quantiles(np.r_[first, second], count)
    return np.r_[_quantiles(first, count), _quantiles(second, count)]


def _quantiles(values: Floats, count: int) -> Ints:
    """Return a level from 1 up for each value, and 0 for NaN; the top is finest."""
    distinct, counts = np.unique(values, return_counts=True)
    counts[np.isnan(distinct)] = 0
    rank = (np.cumsum(counts) - counts / 2) / max(counts.sum(), 1)
    level = 1 + (count * (1 - np.sqrt(1 - rank))).astype(np.int32)
    level[np.isnan(distinct)] = 0
    steps = np.flatnonzero(np.diff(level, prepend=-1))
    return level[steps][np.searchsorted(distinct[steps], values, "right") - 1]


def _vector_levels(first: Vectors, second: Vectors) -> list[Ints]:
    values = np.vstack([first.values, second.values])
    known = values[~np.isnan(values[:, 0])]
    if values.shape[1] > 1 and len(known):
        centred = known - known.mean(axis=0)
        centred /= magnitude(centred)
        values = values @ principal_components(centred, VECTOR_CHANNELS)[1][:, ::-1]
    return [_ranked(*np.split(column, [len(first.values)])) for column in values.T]
