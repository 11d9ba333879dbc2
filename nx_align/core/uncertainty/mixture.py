"""From matches and decoys to probabilities, by the two-groups model.

The matches are a mixture. The share `null` joins nodes without a counterpart, and has
the density g of the decoys. The others have that density tilted towards high values::

    density of the matches at x = (null + exp(a + b . x)) * g(x)

So a match is true with the odds ``exp(a + b . x) / null``, the complement of the local
false discovery rate. Telling matches from decoys is a logistic regression in which g
cancels, and that gives `null`, a and b.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from ..typing import Floats, Ints

__all__ = ["TwoGroups", "lag_unit", "matching_marginals", "two_groups"]

# With gentle slopes, true matches would look like decoys, and their share could be
# anything. So the slopes are drawn this hard to these values, in nats for each standard
# deviation of the decoys: those of a score, and of its leads in its row and its column.
SLOPES = np.array([5.0, 2.5, 2.5])
RIDGE = 2.0
# This many imagined nodes have no counterpart, so that noise makes no overlap.
STRANGERS = 3.0
# At least this share of the columns is taken to have no counterpart.
LEAST_FREE = 0.2
# Few decoys say little of their own tail, so odds are at most their number over this.
FEW_DECOYS = 10
# That cap rises by this many nats for each standard deviation beyond the best decoy.
TAIL = 1.0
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
    """The log odds that each match is true, and the log ratio of all to chance."""

    log_odds: Floats
    log_ratio: float


def two_groups(matches: Floats, decoys: Floats, columns: int) -> TwoGroups:
    """Fit the model to rows of a score and its two leads, among so many `columns`."""
    centre, unit = decoys.mean(axis=0), (decoys @ SLOPES).std() / SLOPES[0] + 1e-3
    ours, theirs = (x[:: len(x) // MOST_MATCHES + 1] for x in (matches, decoys))
    X = np.c_[(np.r_[ours, theirs] - centre) / unit, np.ones(len(ours) + len(theirs))]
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
    tilt = np.einsum("uk,k->u", (matches - centre) / unit, slopes) + intercept
    log_ratio = np.logaddexp(log_null, np.minimum(tilt, MOST_NATS)).sum()
    # A decoy may take any column, but an impostor only one without a counterpart.
    free = max(1 - expit(tilt - log_null).sum() / columns, LEAST_FREE)
    log_odds = np.clip(tilt - log_null - np.log(free), -MOST_NATS, MOST_NATS)
    beyond = (
        np.maximum(matches @ SLOPES - np.max(decoys @ SLOPES), 0) / SLOPES[0] / unit
    )
    log_odds = np.minimum(log_odds, np.log(len(decoys) / FEW_DECOYS) + TAIL * beyond)
    return TwoGroups(log_odds, float(log_ratio))


def lag_unit(scores: Floats) -> float:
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
    rows, unit = np.arange(len(scores)), lag_unit(scores)
    lags = np.maximum(scores[rows, chosen, None] - scores, 0) / unit
    odds = np.exp(log_odds[:, None] - lags - penalties) * (columns >= 0)
    claims, places = odds, np.maximum(columns, 0)
    for _ in range(STEPS):
        totals = np.bincount(places.ravel(), claims.ravel())[places]
        offers = odds / (1 + np.maximum(totals - claims, 0))
        totals = offers.sum(axis=1, keepdims=True)
        claims = odds / (1 + np.maximum(totals - offers, 0))
    return offers / (1 + totals)
