"""Turn what the search has seen into the probability that each pair is right.

A pair is right if the alignment around it is real, and if it is the right one within
that alignment. Each is a logistic term. The second can be no higher than rivals leave
it, and the whole no higher than symmetry does.

The coefficients are a maximum-likelihood fit by ``benchmarks/confidence.py``, which
also checks them on other problems.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from ...core.typing import Floats, Ints, Singles
from .contest import Contest
from .evidence.score import Fit
from .evidence.structure import clustering


class Coefficients(NamedTuple):
    """The slopes of `Signs.real` and `Signs.right`, and the units of a rival's lag."""

    real: tuple[float, ...]
    right: tuple[float, ...]
    lag: tuple[float, ...]


FITTED = Coefficients(
    real=(-0.09, 1.7, 0.3, -1.18, 1.09, 2.26, 0.66),
    right=(0.49, 0.44, 0.69, -1.42, -4.65),
    lag=(0.16, 0.89, 0.04),
)
# Neither a belief nor a frequency is taken to be closer than this to 0 or 1.
BELIEF_RESOLUTION = 0.002
FREQUENCY_RESOLUTION = 0.01
# A neighbourhood's averages are drawn towards zero by this much belief.
SHRINKAGE = 0.5


class Rivalry(NamedTuple):
    """The pairs that runners-up make instead of the answer's, as in `Comparison`."""

    rows: Ints
    columns: Ints
    lead: Floats
    spread: Floats
    stake: Floats

    def odds(self, coefficients: Coefficients = FITTED) -> Floats:
        """Return the odds of each pair against the answer's, at most 1."""
        return rival_odds(self.lead, self.spread, self.stake, coefficients)


class Signs(NamedTuple):
    """What each row's confidence is computed from; predictors have a row each."""

    real: Singles
    right: Singles
    rivalry: Rivalry
    orbit: Ints  # the number of pairs that symmetry makes as good as this one

    def probability(self, coefficients: Coefficients = FITTED) -> Floats:
        """Return the probability of each row's pair."""
        real = expit(np.einsum("k,ku->u", coefficients.real, self.real))
        right = expit(np.einsum("k,ku->u", coefficients.right, self.right))
        odds = np.bincount(
            self.rivalry.rows, self.rivalry.odds(coefficients), len(real)
        )
        return real * np.minimum(right, 1 / np.maximum(1 + odds, self.orbit))


def rival_odds(
    lead: Floats, spread: Floats, stake: Floats, coefficients: Coefficients = FITTED
) -> Floats:
    """Return the odds of a rival that lags by `lead` nats, at most 1.

    The model is never quite right, and a rival never quite polished. So a lead counts
    for less the more it varies from row to row, and the more is at stake.
    """
    nat, of_spread, of_stake = coefficients.lag
    unit = nat + of_spread * spread + of_stake * stake
    return np.exp(-((np.maximum(lead, 0) / unit) ** 2))


def read_signs(contest: Contest, fit: Fit, frequency: Floats, orbit: Ints) -> Signs:
    """Collect the signs for `fit`, whose pairs the chains visited with `frequency`."""
    beliefs, rivalry = contest.best.beliefs, _rivalry(contest, fit)
    belief, around = beliefs.of(fit.matching), beliefs.around
    degrees1, degrees2 = beliefs.edges.degrees
    believed = around(belief) + belief + SHRINKAGE

    def nearby(values: Singles) -> Singles:
        return (around(belief * values) + belief * values) / believed

    def log_odds(p: Floats, resolution: float) -> Floats:
        return logit(np.clip(p, resolution, 1 - resolution))

    contested = np.bincount(rivalry.rows, rivalry.odds(), len(belief))
    unpaired = 1 - fit.real.mean()
    real = (
        nearby(nearby(np.arcsinh(fit.support))),
        np.log(np.maximum(fit.real, BELIEF_RESOLUTION)),
        np.log1p(degrees1),
        np.arcsinh(fit.node_evidence + np.log(len(degrees2))),
        around(belief / (1 + contested)) / np.maximum(degrees1, 1),
        np.log((fit.kept + 0.5) / (np.minimum(degrees1, degrees2[fit.matching]) + 1)),
    )
    right = (
        log_odds(belief, BELIEF_RESOLUTION),
        log_odds(frequency, FREQUENCY_RESOLUTION),
        np.full(len(belief), unpaired),
        # In a clique, two nodes without a counterpart look just like a true pair.
        unpaired * clustering(contest.propagation.features[0]),
    )
    ones = np.ones(len(belief))
    first, second = (np.stack([ones, *x], dtype=np.float32) for x in (real, right))
    return Signs(first, second, rivalry, orbit)


def _rivalry(contest: Contest, fit: Fit) -> Rivalry:
    """List each pair of the runners-up once, with the least lead over it."""
    parts = []
    for other in contest.best.fit, *contest.runners_up:
        rows, lead, spread, stake = contest.compare(fit, other)
        parts.append((rows, other.matching[rows], lead, spread, stake))
    every = Rivalry._make(map(np.concatenate, zip(*parts, strict=True)))
    order = np.argsort(every.lead, kind="stable")
    keys = every.rows.astype(np.int64) * (contest.problem.g2.n + 1) + every.columns
    firsts = order[np.unique(keys[order], return_index=True)[1]]
    return Rivalry._make(column[firsts] for column in every)
