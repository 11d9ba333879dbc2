"""What routes and strategies need to know of a problem, each computed once."""

import numpy as np

from ...core.problem import Problem
from ...core.runtime.caching import cached_property
from ...core.runtime.run import Run
from ...core.typing import Ints, Singles
from ...exact.colouring import Coloured, coloured, told_apart
from ...exact.symmetry import twins
from .model.edges.classes import Classes, classify
from .model.nodes.structure import described
from .preparation import complemented
from .unfinished import Progress


class Instance:
    """A `problem` whose nodes are numbered by falling degree.

    Rows are the nodes of its first graph, and columns those of the second. If there is
    a time limit and this is the whole problem, the search reports its `progress`.
    """

    def __init__(
        self, problem: Problem, run: Run, progress: Progress | None = None
    ) -> None:
        self.problem, self._run, self.progress = problem, run, progress

    @cached_property
    def visible(self) -> Problem:
        """The problem as the model sees it: with non-edges, if those are fewer."""
        return complemented(self.problem)

    @cached_property
    def classes(self) -> Classes:
        """The classes of the `visible` edges."""
        return classify(self.visible.g1, self.visible.g2)

    @cached_property
    def features(self) -> list[Singles]:
        """The structural features of both `visible` graphs."""
        return described((self.visible.g1, self.visible.g2), self.classes, self._run)

    @cached_property
    def coloured(self) -> list[Coloured]:
        """Both graphs, with all that an isomorphism must keep."""
        return coloured(self.problem)

    @cached_property
    def told_apart(self) -> list[Coloured]:
        """The same, coloured also by the prior and the forbidden or allowed pairs."""
        return told_apart(self.problem, self.coloured)

    @cached_property
    def twins(self) -> list[Ints]:
        """For both graphs, a label that interchangeable neighbours share."""
        return list(map(twins, self.told_apart))

    def top(self, count: int, visible: Problem) -> "Instance":
        """Return `count` rows of top degree, and the same share of the columns.

        They are taken from a variant of the `visible` problem, and keep the features
        that they have in the whole.
        """
        n1, n2 = visible.shape
        rows, columns = (np.arange(count * n // n1, dtype=np.int32) for n in (n1, n2))
        top = Instance(visible.take(rows, columns, self._run.threads), self._run)
        top.visible = top.problem
        top.features = [self.features[0][:count], self.features[1][: len(columns)]]
        return top

    def release(self) -> None:
        """Free the memory of the features, which are computed again if asked for."""
        vars(self).pop("features", None)
