"""Choose the vantage anchors, and place every node by its distances to them."""

import math
from functools import partial

import numpy as np
import scipy.sparse as sp

from ...core.numerics.features import degrees
from ...core.runtime.threads import Threads
from ...core.typing import Floats, Ints
from ...kernels import methods as kernels
from .distances import BATCH, Distances, distances_from

# Central anchors must be further apart than this.
TOO_CLOSE = 1


def vantage_pairs(skeleton: sp.csr_array, anchors: Ints, threads: Threads) -> Ints:
    """Return pairs of distant anchors as rows, in the order of the unit circle."""
    if len(anchors) < 2:
        return np.zeros((0, 2), np.int32)
    batches = np.split(anchors, range(BATCH, len(anchors), BATCH))
    between = np.hstack(
        threads.map(partial(distances_from, skeleton, targets=anchors), batches)
    )
    central = central_anchors(degrees(skeleton)[anchors], between)
    pairs = pair_and_order(vantage_anchors(central, between), between)
    if not len(pairs):  # too few anchors to spare any
        pairs = pair_and_order(np.arange(len(anchors)), between)
    return anchors[pairs]


def central_anchors(degree: Floats, between: Distances) -> Ints:
    """Take anchors by falling degree, skipping those next to one that was taken."""
    chosen: list[int] = []
    for i in np.argsort(-degree, kind="stable"):
        if (
            len(chosen) < math.log2(len(degree))
            and (between[i, chosen] > TOO_CLOSE).all()
        ):
            chosen.append(i)
    return np.array(chosen)


def vantage_anchors(central: Ints, between: Distances) -> Ints:
    """Give each other anchor to its nearest central one, and take the furthest of each.

    All get as many as the one with the fewest, so that they spread over the graph.
    Where anchors are equally near, the central anchor with fewer gets the next, and one
    that no anchor is nearest to sets no limit.
    """
    groups: list[list[int]] = [[] for _ in central]
    to_central = between[:, central].astype(np.int64)
    for i in np.setdiff1d(np.arange(len(between)), central):
        nearest = np.flatnonzero(to_central[i] == to_central[i].min())
        min((groups[c] for c in nearest), key=len).append(i)
    each = min((len(group) for group in groups if group), default=0)
    chosen: list[int] = []
    for c, group in enumerate(groups):
        furthest = sorted(
            group, key=lambda i: (-to_central[i, c], -to_central[i].sum())
        )
        chosen += furthest[:each]
    return np.array(chosen, np.int64)


def pair_and_order(vantage: Ints, between: Distances) -> Ints:
    """Pair each with the furthest that it reaches, and chain the pairs by nearness."""
    reach = np.where(between == kernels.UNREACHABLE, 0, between)
    waiting, pairs = vantage.tolist(), []
    while len(waiting) > 1:
        first = waiting.pop(0)
        if reach[first, waiting].any():
            pairs.append((first, waiting.pop(int(reach[first, waiting].argmax()))))
    ordered = pairs[:1]
    rest = pairs[1:]
    while rest:
        starts = [pair[0] for pair in rest]
        ordered.append(rest.pop(int(between[ordered[-1][0], starts].argmin())))
    return np.array(ordered, np.int64).reshape(-1, 2)


def positions(skeleton: sp.csr_array, pairs: Ints) -> Floats:
    """Return each node's mean place over the pairs that reach it, or the origin."""
    totals = np.zeros((skeleton.shape[0], 3))
    angles = np.pi * np.arange(len(pairs)) / max(len(pairs), 1)
    for start in range(0, len(pairs), BATCH // 2):
        batch = slice(start, start + BATCH // 2)
        distances = distances_from(skeleton, pairs[batch].ravel())
        spans = distances[pairs[batch, 0], np.arange(1, distances.shape[1], 2)]
        kernels.add_places(
            distances, spans, np.cos(angles[batch]), np.sin(angles[batch]), totals
        )
    return totals[:, :2] / np.maximum(totals[:, 2:], 1)


def registered(first: Floats, second: Floats, anchors: Ints, partners: Ints) -> Floats:
    """Shift the `second` places so that the anchors lie where they do in the `first`.

    Distances are shorter in the denser graph, which moves all its nodes alike, often
    by more than the width of a bucket.
    """
    placed = first[anchors].any(axis=1) & second[partners].any(axis=1)
    if not placed.any():
        return second
    shift = np.median(first[anchors[placed]] - second[partners[placed]], axis=0)
    return second + shift * second.any(axis=1, keepdims=True)
