"""From matches and decoys to probabilities, by the two-groups model.

The matches are a mixture. The share `null` joins nodes without a counterpart, and has
the density g of the decoys. The others have that density tilted towards high values::

    density of the matches at x = (null + exp(a + b . x)) * g(x)

So a match is true with the odds ``exp(a + b . x) / null``, the complement of the local
false discovery rate. Telling matches from decoys is a logistic regression in which g
cancels, and that gives `null`, a and b.
"""

from typing import NamedTuple, Self

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from ..typing import Floats, Ints

__all__ = ["Decoyed", "TwoGroups", "matching_marginals", "two_groups"]

# With gentle slopes, true matches would look like decoys, and their share could be
# anything. So the slopes are drawn this hard to these values, in nats for each standard
# deviation of the decoys: those of a score, and of its leads in its row and its column.
SLOPES = np.array([5.0, 2.5, 2.5])
RIDGE = 2.0
# This many imagined nodes have no counterpart, so that noise makes no overlap.
STRANGERS = 3.0
# At least this share of the columns is taken to have no counterpart.
LEAST_FREE = 0.2
# Scores that differ by less than this many standard deviations count as one.
LEVEL = 0.25
# The best matches are those above this quantile of the likely ones.
BEST = 0.8
# The fit takes at most about this many matches, and as many decoys.
MOST_MATCHES = 20_000
# A candidate is e times less likely if it lags by this share of the usual gap between
# the two best impostors, or by the least gap.
TEMPERATURE = 0.5
LEAST_GAP = 0.01
# No log odds go beyond this.
MOST_NATS = 9.0
# Messages come to rest within this many steps.
STEPS = 20


class TwoGroups(NamedTuple):
    """The log odds that each match is true, and the log ratio of all to chance.

    `matches` and `decoys` are in standard deviations of the decoys, from their mean.
    """

    log_odds: Floats
    log_ratio: float
    matches: Floats
    decoys: Floats


class Decoyed(NamedTuple):
    """How each row's pair compares with the decoys; NaN where there are none.

    Attributes
    ----------
    probability, alone : ndarray
        That it is true by the two groups, and its marginal by the scores alone.
    height, in_row, in_column : ndarray
        Its similarity and its two leads, on the scale of the decoys.
    beyond, shortfall : ndarray
        How far it is above the best decoy, and below the best matches.
    tail, rank : ndarray
        The log of the share of the decoys that is as good, and the share of the matches
        that is better.
    restated : ndarray
        The share of the nodes that are next to the one that they are most like.
    """

    probability: Floats
    alone: Floats
    height: Floats
    in_row: Floats
    in_column: Floats
    beyond: Floats
    shortfall: Floats
    tail: Floats
    rank: Floats
    restated: Floats

    @classmethod
    def of(cls, groups: TwoGroups, alone: Floats, restated: float) -> Self:
        """Describe the matches of `groups`."""
        probability, heights = expit(groups.log_odds), groups.matches[:, 0]
        order, decoys = np.argsort(heights), np.sort(groups.decoys[:, 0])
        below = np.cumsum(probability[order])
        best = heights[order[np.searchsorted(below, BEST * below[-1])]]
        as_good = len(decoys) - np.searchsorted(decoys, heights - LEVEL)
        return cls(
            probability,
            alone,
            np.arcsinh(heights),
            np.arcsinh(groups.matches[:, 1]),
            np.arcsinh(groups.matches[:, 2]),
            np.arcsinh(heights - decoys[-1]),
            np.arcsinh(best - heights),
            np.log((as_good + 1) / (len(decoys) + 1)),
            1 - np.searchsorted(heights[order], heights + LEVEL) / len(heights),
            np.full(len(heights), restated),
        )


def two_groups(matches: Floats, decoys: Floats, columns: int) -> TwoGroups:
    """Fit the model to rows of a score and its two leads, among so many `columns`."""
    centre, unit = decoys.mean(axis=0), (decoys @ SLOPES).std() / SLOPES[0] + 1e-3
    matches, decoys = (matches - centre) / unit, (decoys - centre) / unit
    ours, theirs = (x[:: len(x) // MOST_MATCHES + 1] for x in (matches, decoys))
    X = np.c_[np.r_[ours, theirs], np.ones(len(ours) + len(theirs))]
    is_match = np.arange(len(X)) < len(ours)
    weights = np.where(is_match, 1, len(ours) / len(theirs))

    def loss(p: Floats) -> tuple[float, Floats]:
        tilt, log_null, off = np.einsum("uk,k->u", X, p[:-1]), p[-1], p[:-2] - SLOPES
        ratio = np.logaddexp(log_null, tilt)
        true, errors = np.exp(tilt - ratio), weights * (expit(ratio) - is_match)
        value = np.sum(weights * (np.logaddexp(0, ratio) - is_match * ratio))
        slopes = np.r_[
            np.einsum("u,uk->k", errors * true, X), np.sum(errors * (1 - true))
        ]
        prior = RIDGE * off @ off / 2 - STRANGERS * log_null
        return value + prior, slopes + np.r_[RIDGE * off, 0, -STRANGERS]

    bounds = [(0, None)] * len(SLOPES) + [(None, None), (-MOST_NATS, 0)]
    starts = np.r_[SLOPES, 0, -2], np.r_[SLOPES, -8, -0.1]  # most are true, or few
    fits = (minimize(loss, start, jac=True, bounds=bounds) for start in starts)
    *slopes, intercept, log_null = min(fits, key=lambda fit: fit.fun).x
    tilt = np.einsum("uk,k->u", matches, slopes) + intercept
    log_ratio = np.logaddexp(log_null, np.minimum(tilt, MOST_NATS)).sum()
    # A decoy may take any column, but an impostor only one without a counterpart.
    free = max(1 - expit(tilt - log_null).sum() / columns, LEAST_FREE)
    log_odds = np.clip(tilt - log_null - np.log(free), -MOST_NATS, MOST_NATS)
    return TwoGroups(log_odds, float(log_ratio), matches, decoys)


def _lag_unit(scores: Floats) -> float:
    """Return the lag in the candidates' `scores` that is worth one nat."""
    ranked = np.sort(scores, axis=1)
    return TEMPERATURE * max(float(np.mean(ranked[:, -2] - ranked[:, -3])), LEAST_GAP)


def matching_marginals(
    columns: Ints,
    scores: Floats,
    chosen: Ints,
    log_odds: Floats,
    penalties: Floats | float = 0.0,
) -> Floats:
    """Return the probability of each candidate, by belief propagation on matchings.

    A row's `chosen` candidate has its `log_odds` against no partner at all, and the
    others less, by how far they lag behind it and by their `penalties`.
    """
    rows, unit = np.arange(len(scores)), _lag_unit(scores)
    lags = np.maximum(scores[rows, chosen, None] - scores, 0) / unit
    odds = np.exp(log_odds[:, None] - lags - penalties) * (columns >= 0)
    claims, places = odds, np.maximum(columns, 0)
    for _ in range(STEPS):
        totals = np.bincount(places.ravel(), claims.ravel())[places]
        offers = odds / (1 + np.maximum(totals - claims, 0))
        totals = offers.sum(axis=1, keepdims=True)
        claims = odds / (1 + np.maximum(totals - offers, 0))
    return offers / (1 + totals)
