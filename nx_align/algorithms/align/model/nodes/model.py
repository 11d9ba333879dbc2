"""A pair's node evidence, from all sources, and the candidates that it suggests.

With k the number of nodes of u's type in the graph that has more of them::

    node(u, v) = -log(k) + sum over the sources of their log likelihood ratios

If u lists its partners, k is their number or, if more, the mean length of their lists.
A pair that the problem does not allow is impossible.
"""

from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple, Self

import numpy as np
import scipy.sparse as sp

from .....core.fields import Field
from .....core.problem import Problem
from .....core.runtime.run import Run
from .....core.runtime.steps import Steps
from .....core.sparse import entry_rows, from_rows, stacked
from .....core.typing import Floats, Ints, Singles
from .....kernels.alignment import (
    IMPOSSIBLE,
    NodeEvidence,
    Profiles,
    keep_best,
    score_pairs,
)
from .categories import SharedTokens, shared_values
from .edge_values import equal_edge_values
from .listed import ListedPairs
from .metric import Space
from .neighbours import nearest_points
from .numbers import close_numbers
from .prior import listed_pairs
from .source import BelievedPairs, Source, Sources
from .text import similar_names

# The tree is searched only for this many rows, the most unusual ones. The others get
# their candidates from their neighbours.
SEARCHED_ROWS = 10_000
# The most columns that the tree holds.
SEARCHED_COLUMNS = 30_000
# Tokens enter the tree as random points of this many dimensions.
SKETCH_DIMENSIONS = 3

# The kinds of evidence; `Source` describes their interface.
EVIDENCE = Steps[Callable[[Problem], Iterable[tuple[Field, Source]]]](
    shared_values, similar_names, close_numbers, equal_edge_values, listed_pairs
)


def sources_of(problem: Problem) -> Sources:
    """Return the sources of each field, which have learned nothing yet."""
    sources: Sources = {}
    for kind in EVIDENCE:
        for field, source in kind(problem):
            sources.setdefault(field, []).append(source)
    return sources


class NodeModel:
    """The sources of node evidence, and how far each is trusted.

    Parameters
    ----------
    problem : Problem
        Its attributes, prior and init are the sources, besides `structure`.
    structure : Space
        The structural features.
    run : Run
        The threads and the random stream.
    """

    def __init__(self, problem: Problem, structure: Space, run: Run) -> None:
        self.run, self.types = run, (problem.g1.types, problem.g2.types)
        self._forbidden, self._allowed = problem.forbidden, problem.allowed
        self._listed = problem.listed
        self.sources = sources_of(problem)
        every = [structure, *chain.from_iterable(self.sources.values())]
        self.spaces = [s for s in every if isinstance(s, Space)]
        self.tokens = [s for s in every if isinstance(s, SharedTokens)]
        self.lists = [s for s in every if isinstance(s, ListedPairs)]
        self._log_choices = np.log(choices(problem))
        self._members = [
            _side_by_side([tokens.members[side] for tokens in self.tokens], n)
            for side, n in enumerate(problem.shape)
        ]
        self._pack()

    def copy(self) -> Self:
        """Return a model that can learn while this one stays."""
        twin = copy(self)
        twins = {id(s): copy(s) for s in chain(self.spaces, self.tokens, self.lists)}

        def copied(sources: list[Any]) -> list[Any]:
            return [twins[id(source)] for source in sources]

        twin.spaces, twin.tokens = copied(self.spaces), copied(self.tokens)
        twin.lists = copied(self.lists)
        twin.sources = {field: copied(each) for field, each in self.sources.items()}
        return twin

    def learn(self, pairs: BelievedPairs) -> None:
        """Fit every source to the believed pairs."""
        if len(pairs.rows):
            for sources in (self.spaces, self.tokens, self.lists):
                for source in sources:
                    source.learn(pairs)
            self._pack()

    def score(self, rows: Ints, columns: Ints, structure: float = 1.0) -> Singles:
        """Return the log odds of the pairs, with this weight on their `structure`."""
        evidence = replace(self.evidence, structure_weight=structure)
        scores = np.empty(len(rows), np.float32)
        self.run.threads.rows(
            score_pairs, len(rows), evidence, rows, columns, scores, chunk=2**15
        )
        return scores

    def table(self, rows: Ints, columns: Ints, structure: float) -> Singles:
        """Return the `score` of each of `rows` with each of `columns`."""
        us, vs = np.repeat(rows, len(columns)), np.tile(columns, len(rows))
        return self.score(us, vs, structure).reshape(len(rows), len(columns))

    def shortlist(self, rows: Ints, columns: Ints, width: int) -> Ints:
        """Return for each of `rows` its best `columns` on node evidence, or -1."""
        best = np.full((len(rows), width), -1, np.int32)
        if not len(rows) or not len(columns):
            return best
        free = rows[~self._listed[rows]]
        found = [self._nearest(free, columns, width, *view) for view in self._views()]
        if self._allowed is not None:
            allowed = self._allowed[rows][:, columns]
            found.append((rows[entry_rows(allowed)], columns[allowed.indices]))
        found += [tokens.rare_pairs(rows, columns) for tokens in self.tokens]
        found += [pairs.leading_pairs(rows, columns) for pairs in self.lists]
        tops = np.full(best.shape, IMPOSSIBLE / 2, np.float32)
        place = np.empty(len(self.types[0]), np.int32)
        place[rows] = np.arange(len(rows))
        for us, vs in found:
            keep_best(place[us], vs, self.score(us, vs), best, tops)
        return best

    def _pack(self) -> None:
        """Lay the sources out for the kernels, and bound each row's evidence."""
        for space in self.spaces:
            space.place(self.run)
        gains = np.concatenate([[], *(tokens.gains for tokens in self.tokens)])
        losses = np.array([tokens.loss for tokens in self.tokens])
        floors = np.array([1 - space.trust for space in self.spaces])
        lists = [(p.gains, p.keys, -np.log1p(-p.trust)) for p in self.lists]
        if self._forbidden is not None:
            nodes: list[Ints] = [
                np.arange(len(types), dtype=np.int32) for types in self.types
            ]
            lists.append((IMPOSSIBLE * self._forbidden, nodes, 0.0))
        listed = _Lists.stacked(lists, list(map(len, self.types)))
        profiles = [self._profiles(side, listed.keys[side]) for side in (0, 1)]
        allowed, none = self._allowed, np.zeros(0, np.int32)
        self.evidence = NodeEvidence(
            profiles[0],
            profiles[1],
            1.0,
            (-listed.silences.sum() - self._log_choices).astype(np.float32),
            np.cumsum([space.dimensions for space in self.spaces], dtype=np.int32),
            floors.astype(np.float32),
            gains.astype(np.float32),
            losses.astype(np.float32),
            listed.silences,
            listed.indptr,
            listed.indices,
            listed.gains,
            none if allowed is None else allowed.indptr,
            none if allowed is None else allowed.indices,
        )
        # The evidence for an identical twin, which no other pair exceeds by much.
        twin = np.log(np.maximum(floors + profiles[0].rarity ** 2, 1)).sum(axis=1)
        twin += self._members[0] @ gains + profiles[0].token_counts @ (2 * losses)
        self.unlisted_ceiling = twin.astype(np.float32)
        self.ceiling = (twin + listed.ceiling()).astype(np.float32)

    def _profiles(self, side: int, list_keys: Ints) -> Profiles:
        members, n = self._members[side], len(self.types[side])
        points = [space.points[side] for space in self.spaces]
        return Profiles(
            self.types[side],
            np.hstack(points) if len(points) > 1 else points[0],
            np.stack([space.rarity[side] for space in self.spaces], axis=1),
            _columns([space.keys[side] for space in self.spaces[1:]], n, np.int32),
            list_keys,
            members.indptr.astype(np.int32, copy=False),
            members.indices.astype(np.int32, copy=False),
            _columns([tokens.counts[side] for tokens in self.tokens], n, np.float32),
        )

    def _views(self) -> list[tuple[list[Singles], list[Singles]]]:
        """Return the coordinates to search in, each with the nodes' rarities."""
        views = [(space.points, space.rarity) for space in self.spaces]
        structure = self.spaces[0]
        if self.tokens:
            sketch = np.vstack(
                [
                    tokens.trust
                    * self.run.rng.normal(
                        size=(len(tokens.frequency), SKETCH_DIMENSIONS)
                    )
                    for tokens in self.tokens
                ]
            )
            joined = [
                np.hstack([members @ sketch, points], dtype=np.float32)
                for members, points in zip(self._members, structure.points, strict=True)
            ]
            views.append((joined, structure.rarity))
        return views

    def _nearest(
        self,
        rows: Ints,
        columns: Ints,
        width: int,
        points: list[Singles],
        rarity: list[Singles],
    ) -> tuple[Ints, Ints]:
        rows = _rarest(rows, rarity[0], SEARCHED_ROWS)
        columns = _rarest(columns, rarity[1], SEARCHED_COLUMNS)
        if not len(rows) or not len(columns):
            return rows[:0], columns[:0]
        types = self.types[0][rows], self.types[1][columns]
        ends = points[0][rows], points[1][columns]
        nearest = nearest_points(*ends, types, width, self.run.threads)
        return np.repeat(rows, nearest.shape[1]), columns[nearest.ravel()]


class _Lists(NamedTuple):
    """Lists of pairs, one below the other, and each node's key in each."""

    keys: list[Ints]
    silences: Singles
    indptr: Ints
    indices: Ints
    gains: Singles

    @classmethod
    def stacked(
        cls, lists: list[tuple[sp.csr_array, list[Ints], float]], shape: list[int]
    ) -> Self:
        ours, theirs, lengths = [], [], [np.zeros(1, np.int32)]
        for gains, keys, _ in lists:
            above = sum(map(len, lengths)) - 1
            ours.append(np.where(keys[0] < 0, -1, keys[0] + above))
            theirs.append(keys[1])
            lengths.append(np.diff(gains.indptr))
        return cls(
            [_columns(ours, shape[0], np.int32), _columns(theirs, shape[1], np.int32)],
            np.array([silence for *_, silence in lists], np.float32),
            np.cumsum(np.concatenate(lengths), dtype=np.int32),
            np.concatenate([lengths[0][:0], *(m.indices for m, *_ in lists)]),
            np.concatenate([[], *(m.data for m, *_ in lists)], dtype=np.float32),
        )

    def ceiling(self) -> Singles:
        """Return the most that the lists add to a pair of each row."""
        best = np.zeros(len(self.indptr), np.float32)  # the last is for -1
        filled = np.flatnonzero(np.diff(self.indptr))
        best[filled] = np.maximum.reduceat(self.gains, self.indptr[filled])
        return np.maximum(best[self.keys[0]], self.silences).sum(axis=1)


def choices(problem: Problem) -> Floats:
    """Return the number of nodes among which each row's pair is picked."""
    types = problem.g1.types, problem.g2.types
    size = 1 + max(each.max() for each in types)
    counts = [np.bincount(each, minlength=size) for each in types]
    among = np.maximum(*counts)[types[0]].astype(np.float64)
    if (allowed := problem.allowed) is not None:
        own = np.diff(allowed.indptr)[problem.listed]
        theirs = (allowed @ allowed.sum(axis=0))[problem.listed] / own
        among[problem.listed] = np.maximum(own, theirs)
    return among


def _side_by_side(blocks: list[sp.csr_array], n: int) -> sp.csr_array:
    if blocks:
        return stacked(sp.hstack, blocks)
    return from_rows(np.zeros(0), np.zeros(0, np.int32), np.zeros(n + 1, np.int32), 0)


def _columns(columns: list[Ints], n: int, dtype: type) -> np.ndarray:
    return np.ascontiguousarray(np.reshape(columns, (-1, n)).T, dtype)


def _rarest(nodes: Ints, rarity: Singles, count: int) -> Ints:
    """Return at most `count` of the nodes that have a value, the most unusual."""
    nodes = nodes[rarity[nodes] > 0]
    if len(nodes) > count:
        nodes = np.sort(nodes[np.argpartition(-rarity[nodes], count)[:count]])
    return nodes
