"""Bring the numbers of a profile into the units of the one that it joins.

Only then can the two be averaged.
"""

import numpy as np

from ...core.attributes import Attribute, Vectors
from ...core.numerics.registration import apply, refitted
from ...core.numerics.units import magnitude
from ...core.sparse import entry_images, entry_rows
from ...core.typing import Floats, Ints
from .links import Link
from .stack import Stack


def convert(stack: Stack, link: Link) -> None:
    """Change the weights and vectors of the left profile's graphs, in the stack."""
    whole, ours, theirs = stack.graph, link.left.graph, link.right.graph
    entries = stack.entries_of(link.left.nodes)
    A, sure = ours.adjacency, link.confidence
    images = entry_images(A, theirs.adjacency, link.matching)
    for each in zip(whole.node_attrs, ours.node_attrs, theirs.node_attrs, strict=True):
        _convert(*each, link.left.nodes, link.matching, sure)
    sure = np.minimum(sure[entry_rows(A)], sure[A.indices])
    for each in zip(whole.edge_attrs, ours.edge_attrs, theirs.edge_attrs, strict=True):
        _convert(*each, entries, images, sure)

    kept = np.flatnonzero(images >= 0)
    weights = np.abs([A.data[kept], theirs.adjacency.data[images[kept]]])
    if (weights := weights[:, weights.all(axis=0)]).size:
        sizes = weights.max(axis=1)  # they may be worlds apart
        ratio = np.median((weights[1] / sizes[1]) / (weights[0] / sizes[0]))
        data = whole.adjacency.data
        data[entries] = data[entries] / sizes[0] * ratio * sizes[1]


def _convert(
    whole: Attribute,
    ours: Attribute,
    theirs: Attribute,
    items: Ints,
    partners: Ints,
    weights: Floats,
) -> None:
    """Map the `items` of the `whole` as `ours` map to those of their `partners`."""
    if not (
        isinstance(whole, Vectors)
        and isinstance(ours, Vectors)
        and isinstance(theirs, Vectors)
    ):
        return
    known = ours.measured & np.append(theirs.measured, False)[partners]
    sources, targets = ours.values[known], theirs.values[partners[known]]
    sizes = [magnitude(each) for each in (sources, targets)]
    d = sources.shape[1]
    with np.errstate(all="ignore"):  # the sizes may be worlds apart
        plain = np.eye(d + 1, d) * (sizes[0] / sizes[1])
        frame = refitted(plain, sources / sizes[0], targets / sizes[1], weights[known])
    if frame is not plain:
        whole.values[items] = apply(frame, whole.values[items] / sizes[0]) * sizes[1]
