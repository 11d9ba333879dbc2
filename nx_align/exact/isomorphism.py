"""The isomorphisms between two labelled graphs."""

from collections.abc import Iterator

import numpy as np

from ..core.runtime.caching import cached_property
from ..core.typing import Ints
from ..kernels import exact as kernels
from ..kernels.exact import FOUND, NONE_LEFT, Partition
from .automorphisms import Symmetries
from .checking import require_embeddings
from .effort import Effort
from .labelled import Labelled, Rules
from .partitions import new_choices, refined, united

# Symmetries are sought once a search has taken this many times the work of one descent.
PATIENCE = 2

_EQUAL = Rules(induced=True)


class Isomorphisms:
    """The mappings of one graph onto another that keep every label."""

    def __init__(self, first: Labelled, second: Labelled, effort: Effort) -> None:
        self._graphs, self._effort, self._partition = (first, second), effort, None
        if (len(first.colours), first.size) == (len(second.colours), second.size):
            self._union = united(first, second)
            self._partition = refined(first, second, self._union, effort)

    @property
    def cells(self) -> list[Ints] | None:
        """Each node's class by colour refinement; None if the graphs differ in it."""
        return None if (p := self._stable()) is None else np.split(p.cells.copy(), 2)

    @property
    def is_discrete(self) -> bool:
        """Whether colour refinement leaves each node one possible partner."""
        if (p := self._stable()) is None:
            return False
        return bool((p.cells[p.nodes[: len(p.ends)]] == np.arange(len(p.ends))).all())

    @cached_property
    def symmetries(self) -> Symmetries:
        """Those of the first graph."""
        return Symmetries(self._graphs[0], self._effort, self._stable())

    def find(self, near: Ints | None = None, luck: Ints | None = None) -> Ints | None:
        """Return the first of `all`, or None."""
        return next(self.all(near, luck), None)

    def draw(self, rng: np.random.Generator) -> Ints | None:
        """Return one at random, or None."""
        n = len(self._graphs[0].colours)
        return self.find(luck=rng.integers(n, size=n, dtype=np.int32))

    def all(self, near: Ints | None = None, luck: Ints | None = None) -> Iterator[Ints]:
        """Yield each once. A node first tries its partner in `near`, or by `luck`.

        This ends any earlier search.
        """
        if (p := self._stable()) is None:
            return
        n, first = len(p.ends), None
        near = np.full(n, -1, np.int32) if near is None else near
        luck = np.zeros(n, np.int32) if luck is None else luck
        state = self._union, p, new_choices(near, luck)
        if self._effort.finish(kernels.plunge, p, *state) == FOUND:
            yield (first := self._checked(p))
        if self.is_discrete:
            return
        for matching in self._searched(p, new_choices(near, luck)):
            if first is None or (matching != first).any():
                yield matching

    def _stable(self) -> Partition | None:
        if self._partition is not None:
            kernels.rewind(self._partition)
        return self._partition

    def _searched(self, p: Partition, choices: kernels.Choices) -> Iterator[Ints]:
        path, goal = self.symmetries.path, self.symmetries.levels
        state = self._union, p, path, choices, 0, goal
        patience = p.work + PATIENCE * self.symmetries.descent
        while (
            status := self._effort.step(kernels.follow_path, p, *state)
        ) != NONE_LEFT:
            if status == FOUND:
                yield self._checked(p)
                choices.depth, choices.fruitful = goal - 1, goal
            elif p.work > patience and not next(self._pruning, True):
                return

    @cached_property
    def _pruning(self) -> Iterator[bool]:
        """Slices of work beside the search, each saying if the graphs may be alike."""

        def slices() -> Iterator[bool]:
            while not self.symmetries.step():
                yield True
            if self.symmetries.path.orbits.max() > 1:
                theirs = Symmetries(self._graphs[1], self._effort)
                while not theirs.step():
                    yield True
                yield self.symmetries.count() == theirs.count()

        return slices()

    def _checked(self, p: Partition) -> Ints:
        n = len(p.ends)
        matching = p.nodes[n + p.places[:n]] - np.int32(n)
        require_embeddings(*self._graphs, _EQUAL, matching[None])
        return matching
