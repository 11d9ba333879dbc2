"""What routes and strategies need to know of a problem, each computed once."""

import numpy as np

from ...core.problem import Problem
from ...core.runtime.caching import cached_property
from ...core.runtime.run import Run
from ...core.typing import Ints, Singles
from ...exact.colouring import Coloured, coloured, coloured_by_pairs
from ...exact.symmetry import orbits, twins
from .model.edges.classes import Classes, classify
from .model.nodes.structure import described
from .preparation import with_fewer_edges
from .twins import Twins
from .unfinished import Progress


class Instance:
    """A `problem` whose nodes are numbered by falling degree.

    Rows are the nodes of its first graph, and columns those of the second. If there is
    a time limit and this is the whole problem, the search reports its `progress`.
    An `offered` matching competes with those that the search finds, and is no evidence.
    """

    def __init__(
        self,
        problem: Problem,
        run: Run,
        progress: Progress | None = None,
        offered: Ints | None = None,
    ) -> None:
        self.problem, self._run = problem, run
        self.progress, self.offered = progress, offered

    @cached_property
    def complemented(self) -> Problem:
        """The problem as the model sees it: with non-edges, if those are fewer."""
        return with_fewer_edges(self.problem)

    @cached_property
    def classes(self) -> Classes:
        """The classes of the `complemented` edges."""
        return classify(self.complemented.g1, self.complemented.g2, self._run.threads)

    @cached_property
    def features(self) -> list[Singles]:
        """The structural features of both `complemented` graphs."""
        return described(
            (self.complemented.g1, self.complemented.g2), self.classes, self._run
        )

    @cached_property
    def coloured(self) -> list[Coloured]:
        """Both graphs, with all that an isomorphism must keep."""
        return coloured(self.problem)

    @cached_property
    def coloured_by_pairs(self) -> list[Coloured]:
        """The same, coloured also by the prior and the forbidden or allowed pairs."""
        return coloured_by_pairs(self.problem, self.coloured)

    @cached_property
    def twins(self) -> Twins:
        """The nodes of each graph that are interchangeable."""
        return Twins(*map(twins, self.coloured_by_pairs))

    @cached_property
    def orbits(self) -> tuple[Ints, Ints]:
        """For both graphs, a label that nodes share if a symmetry exchanges them."""
        ours, theirs = map(orbits, self.coloured_by_pairs)
        return ours, theirs

    def top(self, count: int, complemented: Problem) -> "Instance":
        """Return `count` rows of top degree, and the same share of the columns.

        They are taken from a variant of the `complemented` problem, and keep the
        features that they have in the whole.
        """
        n1, n2 = complemented.shape
        rows, columns = (np.arange(count * n // n1, dtype=np.int32) for n in (n1, n2))
        top = Instance(complemented.take(rows, columns, self._run.threads), self._run)
        top.complemented = top.problem
        top.features = [self.features[0][:count], self.features[1][: len(columns)]]
        return top

    def release(self) -> None:
        """Free the memory of the features, which are computed again if asked for."""
        vars(self).pop("features", None)
