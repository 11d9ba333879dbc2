"""The interface of every kind of node evidence."""

from typing import NamedTuple, Protocol

from .....core.fields import Field
from .....core.fitted import Term
from .....core.typing import Floats, Ints

# A value that at most this many free nodes hold proposes all of them as candidates.
RARE = 16


class BelievedPairs(NamedTuple):
    """The pairs to learn from, each with its probability."""

    rows: Ints
    columns: Ints
    weights: Floats


class Source(Protocol):
    """Evidence on pairs of nodes, whose worth is learned.

    A kind of evidence is a function of the problem that is listed in
    ``model.EVIDENCE``, and yields each `Field` that it reads with a source for
    it. So that kernels can score it, a source takes one of three forms: points
    (`Space`), sets (`SharedTokens`) or listed pairs (`ListedPairs`).
    """

    parameters: int

    @property
    def trust(self) -> float:
        """The share of the true pairs on which it agrees beyond chance."""

    def learn(self, pairs: BelievedPairs) -> None:
        """Fit the parameters to the believed pairs."""

    def log_ratios(self, rows: Ints, columns: Ints) -> Floats:
        """Return the log likelihood ratio of each pair; NaN if it has no say."""

    def term(self) -> Term:
        """Return what has been learned, for a result to keep."""


Sources = dict[Field, list[Source]]
