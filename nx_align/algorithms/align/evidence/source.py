"""The interface of every kind of node evidence."""

from collections.abc import Hashable
from typing import NamedTuple, Protocol

from ....core.typing import Floats, Ints


class Clue(NamedTuple):
    """One piece of side information: its keyword and, in a list, its name."""

    keyword: str
    name: Hashable = None

    @property
    def label(self) -> Hashable:
        """The attribute's name, or else the keyword."""
        return self.keyword if self.name is None else self.name


class BelievedPairs(NamedTuple):
    """The pairs to learn from, each with its probability."""

    rows: Ints
    columns: Ints
    weights: Floats


class Source(Protocol):
    """Evidence on pairs of nodes, whose worth is learned.

    A kind of evidence is a module with a function ``sources(problem, doubt)``, which
    yields each `Clue` that it reads with a source for it, and is listed in
    ``nodes.KINDS``. `doubt` is a factor on the first trust. So that kernels can
    score it, a source takes one of three forms: points (`Space`), sets
    (`SharedTokens`) or listed pairs (`ListedPairs`).
    """

    parameters: int

    def learn(self, pairs: BelievedPairs) -> None:
        """Fit the parameters to the believed pairs."""

    def log_ratios(self, rows: Ints, columns: Ints) -> Floats:
        """Return the log likelihood ratio of each pair; NaN if it has no say."""
