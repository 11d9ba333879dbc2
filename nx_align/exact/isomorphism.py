"""The isomorphisms between two labelled graphs."""

from collections.abc import Iterator
from copy import deepcopy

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


class Isomorphisms:
    """The mappings of one graph onto another that keep every label."""

    def __init__(self, first: Labelled, second: Labelled, effort: Effort) -> None:
        self._graphs, self._effort, self._stable = (first, second), effort, None
        if (len(first.colours), first.size) == (len(second.colours), second.size):
            self._union = united(first, second)
            self._stable = refined(first, second, self._union, effort)

    @property
    def cells(self) -> list[Ints] | None:
        """Each node's class by colour refinement; None if the graphs differ in it."""
        return None if self._stable is None else np.split(self._stable.cells, 2)

    @property
    def is_discrete(self) -> bool:
        """Whether colour refinement leaves each node one possible partner."""
        return self._stable is not None and bool(self._stable.ends.all())

    @cached_property
    def symmetries(self) -> Symmetries:
        """Those of the first graph."""
        return Symmetries(self._graphs[0], self._effort, self._stable)

    def find(self, near: Ints | None = None, luck: Ints | None = None) -> Ints | None:
        """Return the first of `all`, or None."""
        return next(self.all(near, luck), None)

    def draw(self, rng: np.random.Generator) -> Ints | None:
        """Return one at random, or None."""
        if self._stable is None:
            return None
        n = len(self._stable.ends)
        return self.find(luck=rng.integers(n, size=n, dtype=np.int32))

    def all(self, near: Ints | None = None, luck: Ints | None = None) -> Iterator[Ints]:
        """Yield each once. A node first tries its partner in `near`, or by `luck`."""
        if self._stable is None:
            return
        n, p = len(self._stable.ends), deepcopy(self._stable)
        if self.is_discrete:
            yield self._checked(p)
            return
        path, goal = self.symmetries.path, self.symmetries.levels
        nowhere = np.full(n, -1, np.int32)
        choices = new_choices(
            nowhere if near is None else near, 0 * nowhere if luck is None else luck
        )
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
        require_embeddings(*self._graphs, Rules(induced=True), matching[None])
        return matching
