"""What the kernels of individualisation and refinement work on."""

import math
from dataclasses import replace

import numpy as np

from ..core.numerics.hashing import hashed
from ..core.typing import Ints
from ..kernels import exact as kernels
from ..kernels.exact import FOUND, Partition, Union
from .effort import Effort
from .labelled import Labelled, keys_of


def _complement(graph: Labelled, bundle: int) -> Labelled:
    """Exchange having no edge with having this `bundle` both ways."""
    n = len(graph.colours)
    out, back = np.full((2, n, n), bundle, np.int32)
    entries = graph.rows, graph.indices
    usual = (graph.out == bundle) & (graph.back == bundle)
    out[entries], back[entries] = graph.out * ~usual, graph.back * ~usual
    joined = ((out | back) != 0) & ~np.eye(n, dtype=np.bool_)
    indptr = np.cumsum(np.r_[0, joined.sum(axis=1)], dtype=np.int32)
    indices = np.nonzero(joined)[1].astype(np.int32)
    return replace(
        graph, indptr=indptr, indices=indices, out=out[joined], back=back[joined]
    )


def sparser(*graphs: Labelled) -> tuple[Labelled, ...]:
    """Return the graphs or, if most pairs have one kind of edge, their complements.

    Those have the same isomorphisms and fewer entries, and may fall into pieces.
    """
    first = graphs[0]
    half = math.comb(len(first.colours), 2)  # of the entries
    if len(first.indices) > half:
        counts = np.bincount(first.out[first.out == first.back], minlength=1)
        if counts.max() > half:
            return tuple(_complement(g, int(counts.argmax())) for g in graphs)
    return graphs


def united(first: Labelled, second: Labelled) -> Union:
    """Join two graphs of one size, or their complements."""
    first, second = sparser(first, second)
    labels = np.concatenate([first.out, second.out], dtype=np.int64)
    if np.count_nonzero((back := np.concatenate([first.back, second.back])) != labels):
        labels = np.unique(keys_of(labels, back), return_inverse=True)[1] + 1
    if (count := int(labels.max(initial=0)) + 1) > 2:  # so that few sums coincide
        labels += count * (hashed(labels) % np.uint64(2**31 // count)).astype(np.int64)
    return Union(
        np.concatenate([first.indptr[:-1], second.indptr + first.indptr[-1]]),
        np.concatenate([first.indices, second.indices + np.int32(len(first.colours))]),
        labels,
    )


def refined(
    first: Labelled, second: Labelled, union: Union, effort: Effort
) -> Partition | None:
    """Return the coarsest stable partition, unless the graphs differ in it."""
    n, colours = (
        len(first.colours),
        [keys_of(g.colours, g.loops) for g in (first, second)],
    )
    ours, theirs = (each.argsort(kind="stable") for each in colours)
    if ((ranked := colours[0][ours]) != colours[1][theirs]).any():
        return None
    p = _partition(np.concatenate([ours, n + theirs], dtype=np.int32), ranked)
    kernels.enqueue_all(p)
    status = effort.finish(kernels.refine, p, union, p)
    p.head = p.tail = p.split_count = 0
    return p if status == FOUND else None


def mirrored(p: Partition) -> Partition:
    """Return the partition of the first graph beside itself."""
    ours = p.nodes[: len(p.ends)]
    return _partition(np.concatenate([ours, ours + np.int32(len(ours))]), p.cells[ours])


def _partition(nodes: Ints, keys: Ints) -> Partition:
    """Return the partition of `nodes` in this order, with a cell for each of `keys`."""
    n = len(keys)
    places, cells, touched, touched_cells, splitter = np.zeros((5, 2 * n), np.int32)
    ends, queue, splits = np.zeros((3, n), np.int32)
    p = Partition(
        nodes,
        places,
        cells,
        ends,
        queue,
        np.zeros(n, np.bool_),
        splits,
        np.zeros(2 * n, np.int64),
        touched,
        touched_cells,
        splitter,
    )
    kernels.make_cells(p, keys.astype(np.int64, copy=False))
    return p


def new_choices(preferred: Ints, luck: Ints) -> kernels.Choices:
    """Return the state of a search that has not begun."""
    first, offsets, tries = np.zeros((3, len(luck) + 1), np.int32)
    return kernels.Choices(preferred, luck, first, offsets, tries)
