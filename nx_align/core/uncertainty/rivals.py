"""The odds of another matching, from how far it lags behind the answer.

The likelihood ratio alone would be far too sharp: the model is never quite right, and
a runner-up never quite optimised. So a lag is measured in a unit that grows with its
standard error and with the evidence at stake::

    odds = exp(-(lag / unit) ** 2)
"""

from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np

from ..typing import Floats, Ints

__all__ = ["NO_RIVALS", "Comparison", "Rivalry", "rival_odds"]

# The unit is this many nats, plus these shares of the standard error and of the stake.
# They are set, within the range that fits have given.
LAG_NATS = 0.2
LAG_OF_ERROR = 0.8
LAG_OF_STAKE = 0.055


class Comparison(NamedTuple):
    """The pairs in which a runner-up differs, each with the figures of its region.

    `lag` is the answer's score less the runner-up's, and `error` its standard error,
    as in Vuong's test of two models that are both somewhat wrong (Econometrica 57,
    1989). `stake` is the evidence for the answer's pairs there.
    """

    rows: Ints
    columns: Ints
    lag: Floats
    error: Floats
    stake: Floats


class Rivalry(NamedTuple):
    """Pairs that runners-up make instead of the answer's, and their odds against it."""

    rows: Ints
    columns: Ints
    odds: Floats

    @classmethod
    def of(cls, comparisons: Iterable[Comparison]) -> Self:
        """List each pair once, with its best odds."""
        parts = [(c.rows, c.columns, rival_odds(*c[2:])) for c in comparisons]
        rows, columns, odds = map(np.concatenate, zip(NO_RIVALS, *parts, strict=True))
        order = np.argsort(-odds, kind="stable")
        keys = rows.astype(np.int64) * (columns.max(initial=0) + 2) + columns
        firsts = order[np.unique(keys[order], return_index=True)[1]]
        return cls(rows[firsts], columns[firsts], odds[firsts])

    def against(self, n: int) -> Floats:
        """Return the total odds against the pair of each of `n` rows."""
        return np.bincount(self.rows, self.odds, n).astype(np.float64, copy=False)


NO_RIVALS = Rivalry(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))


def rival_odds(lag: Floats, error: Floats, stake: Floats) -> Floats:
    """Return the odds of a runner-up, which are at most 1."""
    unit = LAG_NATS + LAG_OF_ERROR * error + LAG_OF_STAKE * stake
    return np.exp(-((np.maximum(lag, 0) / unit) ** 2))
