"""The largest common part that is in one piece."""

import time
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.runtime.deadline import deadline
from ...core.sparse import components
from ...core.typing import Ints
from ...exact.classes import Classes
from ...exact.effort import Effort
from ...exact.labelled import Labelled, keys_of
from ...exact.pair import Pair
from ...exact.symmetry import labelled_twins, previous_among
from ...kernels import exact as kernels
from .editing import largest_in_pieces
from .sharing import shared_ends

# After this much work, and again whenever that has grown by the factor, the problem
# without connectedness gets as much time as has passed. Its answer is a bound, and its
# largest piece one to beat.
FIRST_PAUSE = 20_000_000
PAUSE_GROWTH = 4
LEAST_SECONDS = 0.3


def largest_connected(
    pair: Pair, seeds: Ints, start: Ints | None, most: int, end: float
) -> tuple[Ints, int]:
    """Return the best matching by the time `end`, and a bound on the shared edges.

    It is no worse than the largest piece of `start`, and none can exceed `most`. It has
    all `seeds`, or is empty.
    """
    kinds = pair.edge_kinds()
    *graphs, rules = pair.as_pattern_and_target(induced=False)
    links: list[dict[tuple[int, ...], int]] = [{}, {}]
    first, second = (_side(pair, k, kinds[k], graphs[k], links[k]) for k in (0, 1))
    n, count = len(seeds), 1 + max(each.max(initial=0) for each in kinds)
    seeded, roots = (
        np.flatnonzero(seeds >= 0),
        np.argsort(-graphs[0].degrees, kind="stable"),
    )
    nodes, entries, cursors, scores = np.zeros((4, n + len(first.ends) + 1), np.int32)
    tree = kernels.Tree(
        rules.colours,
        *_shared_by_links(pair.edges, links),
        seeds >= 0,
        (seeded[:1] if len(seeded) else roots).astype(np.int32),
        np.full(n, -1, np.int32),
        nodes,
        entries,
        cursors,
        scores,
        np.zeros((2, count), np.int32),
        missing=len(seeded),
        best_score=-1 if len(seeded) else 0,
    )
    if start is not None:
        _offer(pair, tree, start)
    effort, pause = Effort(), float(FIRST_PAUSE)
    began = time.monotonic()
    with suppress(TimeoutError), deadline(end):
        while tree.best_score < most:
            if (
                effort.step(kernels.grow_connected, tree, first, second, tree)
                != kernels.SEARCHING
            ):
                most = tree.best_score
            elif effort.spent > pause:
                until = time.monotonic() + max(time.monotonic() - began, LEAST_SECONDS)
                matching, bound = largest_in_pieces(pair, seeds, most, min(until, end))
                _offer(pair, tree, matching)
                solved = len(shared_ends(pair, matching)) >= bound
                most, pause = (
                    min(most, bound),
                    np.inf if solved else PAUSE_GROWTH * pause,
                )
    return tree.best, most


def _offer(pair: Pair, tree: kernels.Tree, matching: Ints) -> None:
    """Keep a matching's piece that has the seeds, or its largest, if that is best."""
    ends, n = shared_ends(pair, matching), len(matching)
    if len(ends):
        pieces = components(ends.T, n)
        sizes = np.bincount(pieces[ends[:, 0]], minlength=n)
        piece, *others = set(pieces[tree.required].tolist()) or {sizes.argmax()}
        if not others and sizes[piece] > tree.best_score:
            tree.best_score = sizes[piece]
            tree.best[:] = np.where(pieces == piece, matching, -1)


def _side(
    pair: Pair, k: int, kinds: Ints, graph: Labelled, links: dict[tuple[int, ...], int]
) -> kernels.Side:
    """List each edge at both of its ends, sorted by the far end and the label.

    If a function decides on edges, number the distinct `links` too.
    """
    table, n = pair.tables[k], len(graph.colours)
    back = np.flatnonzero(table.sources != table.targets)
    rows = np.r_[table.sources, table.targets[back]]
    ends = np.r_[table.targets, table.sources[back]]
    labels, codes = (
        np.r_[2 * each, 2 * each[back] + table.directed].astype(np.int32)
        for each in (kinds, pair.edges.codes[k])
    )
    order = np.lexsort((codes, labels, ends, rows))
    numbers = []
    if pair.edges.partners:
        places, contents = keys_of(rows, ends)[order].tolist(), defaultdict(list)
        for place, code in zip(places, codes[order].tolist(), strict=True):
            contents[place].append(code)
        numbers = [links.setdefault(tuple(contents[x]), len(links)) for x in places]
    return kernels.Side(
        np.searchsorted(rows[order], np.arange(n + 1)).astype(np.int32),
        ends[order],
        labels[order],
        np.array(numbers, np.int32),
        graph.colours,
        previous_among(labelled_twins(graph)),
        np.full(n, -1, np.int32),
        np.zeros(len(order), np.bool_),
        np.zeros(n, np.int64),
        np.zeros(n, np.int32),
    )


def _shared_by_links(
    edges: Classes, links: list[dict[tuple[int, ...], int]]
) -> tuple[Ints, Ints]:
    """Return the sorted keys of the links that share edges, and how many they share."""
    partners: dict[int, Any] = {
        2 * code + way: {2 * other + way for other in others}
        for code, others in edges.partners.items()
        for way in (0, 1)
    }
    ours, theirs = (dict(enumerate(each)) for each in links)
    shared = sorted(replace(edges, partners=partners).overlaps(ours, theirs))
    first, second, counts = np.array(shared, np.int32).reshape(-1, 3).T
    return keys_of(first, second), counts.copy()
