"""The largest parts of two graphs that are isomorphic as induced subgraphs."""

from collections.abc import Iterator

import numpy as np

from ..core.matchings import inverse_matching
from ..core.typing import Ints, Mask
from ..kernels import exact as kernels
from .checking import require_embeddings
from .effort import Effort
from .labelled import keys_of
from .pair import Pair, joined
from .symmetry import labelled_twins, previous_among


class CommonParts:
    """A search for matchings of at least `goal` pairs.

    It seeks ever larger ones or, if it `keeps_ties`, all that have just so many. Each
    holds the `required` nodes of the first graph and, if `connected`, is in one piece.
    """

    def __init__(
        self,
        pair: Pair,
        goal: int,
        required: Mask | None = None,
        connected: bool = False,
        keeps_ties: bool = False,
    ) -> None:
        first, second, _ = self._question = pair.as_pattern_and_target(induced=True)
        graphs = first, second
        grouped = graphs if pair.is_plain else pair.grouped()
        n1, n = len(first.colours), len(first.colours) + len(second.colours)
        colours = [g.colours for g in grouped], [g.loops for g in grouped]
        ours, theirs = joined(*colours)
        roots = 1 + int(max(ours.max(initial=0), theirs.max(initial=0)))
        room = roots + len(first.indices) + len(second.indices)
        counts = [np.bincount(each, minlength=room) for each in (ours, theirs)]
        self.bound = int(np.minimum(*counts).sum())
        parents, children, siblings = np.full((3, room), -1, np.int32)
        self._cells = kernels.Cells(
            np.concatenate([keys_of(g.out, g.back) for g in grouped]),
            np.concatenate([ours, theirs]),
            np.ones(n, np.bool_),
            np.array(counts, np.int32),
            parents,
            children,
            siblings,
            np.zeros(room, np.int64),
            roots,
            roots,
            self.bound,
        )
        twins = np.arange(n)
        if not keeps_ties:
            twins = np.r_[labelled_twins(first), n + labelled_twins(second)]
        earlier = previous_among(twins)
        order = [np.argsort(-g.degrees, kind="stable") for g in graphs]
        required = np.zeros(n1, np.bool_) if required is None else required
        cursors, nodes, marks = np.zeros((3, n1 + 1), np.int32)
        self._branches = kernels.Branches(
            np.concatenate([order[0], n1 + order[1]], dtype=np.int32),
            earlier,
            inverse_matching(earlier, n),
            required,
            np.full(n1, -1, np.int32),
            cursors,
            nodes,
            marks,
            np.full(n1, -1, np.int32),
            connected,
            keeps_ties,
            goal,
            int(required.sum()),
        )

    @property
    def best(self) -> Ints:
        """The latest matching, having been checked against the graphs."""
        (first, second, rules), matching = self._question, self._branches.best.copy()
        rows = np.flatnonzero(matching >= 0)
        require_embeddings(first.take(rows), second, rules, matching[None, rows])
        return matching

    def matchings(self, effort: Effort) -> Iterator[Ints]:
        """Search to the end, and yield each tie. The largest is then `best`."""
        state = *self._question, self._cells, self._branches
        while (
            effort.finish(kernels.grow_induced, self._branches, *state) == kernels.FOUND
        ):
            yield self.best

    def finish(self, effort: Effort) -> Ints:
        """Search to the end, and return the `best`."""
        next(self.matchings(effort), None)
        return self.best
