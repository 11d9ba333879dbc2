"""Evidence from shared values: categories, tokens, and exactly equal numbers.

A token is copied from a node to its true partner with probability `trust`, and is
otherwise drawn by its frequency f. Sharing it then has the likelihood ratio
``1 - trust + trust / f``, and not sharing it ``1 - trust``.
"""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

from .....core.attributes import Attribute, Tokens, as_members
from .....core.fields import Field
from .....core.fitted import TokenTerm
from .....core.problem import Problem
from .....core.typing import Floats, Ints
from .source import RARE, BelievedPairs
from .text import Names

FIRST_TRUST = 0.7
MOST_TRUST = 0.999


def shared_values(problem: Problem) -> Iterator[tuple[Field, "SharedTokens"]]:
    """Yield a source for each node attribute but names, and one for loops."""
    for first, second in zip(problem.g1.node_attrs, problem.g2.node_attrs, strict=True):
        if not isinstance(first, Names):
            yield Field("node_attrs", first.name), SharedTokens(first, second)
    graphs = problem.g1, problem.g2
    if all(g.loops.any() for g in graphs):  # to have a loop or not is a category
        kinds = sp.eye_array(2, format="csr")
        first, second = (Tokens("loop", kinds[g.loops * 1], [0, 1]) for g in graphs)
        yield Field("loops"), SharedTokens(first, second)


class SharedTokens:
    """One attribute of both graphs as sets of tokens, and how far it is trusted."""

    parameters = 1

    def __init__(self, first: Attribute, second: Attribute) -> None:
        self.members = as_members(first, second)
        self.counts = [np.diff(members.indptr) for members in self.members]
        holders = [members.sum(axis=0) for members in self.members]
        valued = sum(np.count_nonzero(counts) for counts in self.counts)
        self.frequency = (holders[0] + holders[1] + 1e-9) / max(valued, 1)
        self.trust = FIRST_TRUST
        if not isinstance(first, Tokens):  # measurements may never be exactly equal
            matchable = np.minimum(*holders).sum() / max(min(map(np.sum, holders)), 1)
            self.trust *= matchable

    @property
    def gains(self) -> Floats:
        """For each token, the log ratio between sharing it and not sharing it."""
        return np.log1p(self.trust / ((1 - self.trust) * self.frequency))

    @property
    def loss(self) -> float:
        """The log likelihood ratio of each token of either node, shared or not."""
        return np.log1p(-self.trust) / 2

    def learn(self, pairs: BelievedPairs) -> None:
        """Take a step of expectation-maximisation on the trust."""
        rows, columns, weights = pairs
        count1, count2 = self.counts[0][rows], self.counts[1][columns]
        held = weights @ ((count1 + count2) / 2 * (count1 > 0) * (count2 > 0))
        shared = self.members[0][rows].multiply(self.members[1][columns]).T @ weights
        for _ in range(8):  # common values leave each step small, and steps are cheap
            copied = shared @ -np.expm1(-self.gains)
            self.trust = min((copied + self.trust) / (held + 1), MOST_TRUST)

    def log_ratios(self, rows: Ints, columns: Ints) -> Floats:
        """Return the log likelihood ratio of each pair; NaN if it has no say."""
        count1, count2 = self.counts[0][rows], self.counts[1][columns]
        shared = self.members[0][rows].multiply(self.members[1][columns])
        ratios = shared @ self.gains + self.loss * (count1 + count2)
        return np.where((count1 > 0) & (count2 > 0), ratios, np.nan)

    def term(self) -> TokenTerm:
        """Return what has been learned, for a result to keep."""
        return TokenTerm(list(self.members), self.gains, float(self.loss))

    def rare_pairs(self, rows: Ints, columns: Ints) -> tuple[Ints, Ints]:
        """Return the pairs among `rows` and `columns` that share a rare token."""
        holders = self.members[1][columns].T.tocsr()
        rare = np.flatnonzero(np.diff(holders.indptr) <= RARE)
        pairs = (self.members[0][rows][:, rare] @ holders[rare]).tocoo()
        return rows[pairs.row], columns[pairs.col]
