"""How well beliefs explain the graphs, overall and row by row."""

from typing import NamedTuple

import numpy as np

from ....assignment.greedy import greedy_matching
from ....core.typing import Ints, Mask, Singles
from ..evidence.edges import Audit
from .beliefs import Beliefs

# A row fits poorly if it, or its neighbourhood, keeps less than this share of the
# edges that believed rows keep, or if it is in doubt.
POOR_ROW = 0.7
POOR_REGION = 0.85
IN_DOUBT = 0.5


class Fit(NamedTuple):
    """Beliefs rounded to a matching, and how well that explains the graphs.

    A row's `support` is its share of the log odds of the matching: half of the
    evidence of its edges, and its node evidence apart from structure, which restates
    the edges. Beliefs can talk each other into anything, but where the graphs are
    unrelated, support stays around zero or below.
    """

    matching: Ints
    belief: Singles
    audit: Audit
    support: Singles

    @property
    def score(self) -> float:
        """The total support of the believed rows."""
        return float((self.belief * self.support).sum(dtype=float))

    @property
    def supported(self) -> float:
        """The share of the rows that are believed and have clear support."""
        return float(np.mean(self.belief * (self.support > 1)))

    @property
    def scale(self) -> float:
        """A positive number of the size of `score`, to judge a change by."""
        return 1 + float((self.belief * np.abs(self.support)).sum(dtype=float))


def assess(beliefs: Beliefs, matching: Ints | None = None) -> Fit:
    """Weigh a matching, by default the greedy one, under the current models."""
    if matching is None:
        matching = greedy_matching(beliefs.matrix())
    table = beliefs.table
    belief = (table.beliefs * (table.columns == matching[:, None])).sum(axis=1)
    rows = np.flatnonzero(matching >= 0).astype(np.int32)
    believed = np.zeros(len(beliefs.column_mass), np.float32)
    believed[matching[rows]] = belief[rows]
    audit = beliefs.edges.audit(matching, belief, believed, beliefs.run.threads)
    support = audit.evidence / 2
    support[rows] += beliefs.nodes.score(rows, matching[rows], structure=0.0)
    return Fit(matching, belief, audit, support)


def poorly_fitting(beliefs: Beliefs, fit: Fit) -> Mask:
    """Return the free rows that are worth growing again."""
    degrees1, degrees2 = beliefs.edges.degrees
    possible = (degrees1 + degrees2[fit.matching]) / 2
    usual = (fit.belief * fit.audit.kept).sum() / ((fit.belief * possible).sum() + 1)
    kept = ((fit.audit.kept + usual) / (possible + 1)).astype(np.float32)
    nearby = (beliefs.around(kept) + kept) / (degrees1 + 1)
    poor = (kept < POOR_ROW * usual) | (nearby < POOR_REGION * usual)
    return (poor | (fit.belief < IN_DOUBT)) & beliefs.free
