"""The one estimate of uncertainty, in which every route of `align` ends."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ..matchings import inverse_matching, unpaired
from ..numerics.groups import group_means
from ..restriction import without_kin
from ..runtime.threads import Threads
from ..sparse import entries_at, entry_rows, from_rows, one_hot, with_values
from ..typing import Floats, Ints
from .features import Features
from .findings import Findings
from .network import fitted

__all__ = ["SURE", "Estimate", "estimate", "orbit_marginals"]

# A pair counts as sure above this probability.
SURE = 0.9
TINY = np.finfo(np.float64).tiny
# A marginal below this only says that the few samples have missed the pair.
LEAST_MARGINAL = 1e-3


class Estimate(NamedTuple):
    """The probabilities of one answer.

    Attributes
    ----------
    confidence : ndarray
        That each row's pair is right.
    candidates : csr_array
        That each pair is, of the answer or not. Those of a node add up to at most 1.
    found : ndarray
        That each row's counterpart is its partner, a twin of that, or a candidate.
    no_partner : tuple of two ndarray
        That each row, and each column, has no counterpart.
    """

    confidence: Floats
    candidates: sp.csr_array
    found: Floats
    no_partner: tuple[Floats, Floats]


def estimate(
    findings: Findings, threads: Threads, other: Ints | None = None
) -> Estimate:
    """Turn findings into probabilities, also for the pairs of an `other` matching."""
    matching, paired = findings.matching, findings.matching >= 0
    right, *absent = _predicted(findings, threads)
    reached = right * paired  # by the answer, or by one of its contenders
    right = right / findings.contenders
    if findings.copies is not None:  # an isomorphism is no accident, however small
        right = np.maximum(right, findings.ties / findings.copies).clip(max=1)
    right = np.maximum(right, findings.seeded) * paired
    reached = np.maximum(reached, right)
    confidence = np.where(findings.seeded, 1, right / findings.ties)
    owners = inverse_matching(matching, len(absent[1]))
    lone, orbits = without_kin(*findings.graphs), findings.orbits
    ours = group_means(orbits[0], absent[0] * (1 - reached))
    theirs = group_means(orbits[1], absent[1] * (1 - np.append(reached, 0)[owners]))
    ours = np.where(lone[0], 1, np.minimum(ours, 1 - confidence))
    theirs = np.where(
        lone[1], 1, np.minimum(theirs, 1 - np.append(confidence, 0)[owners])
    )
    others = _alternatives(findings, other)
    candidates = _fitted_in(others, findings, confidence, (ours, theirs))
    listed = np.bincount(entry_rows(candidates), candidates.data, len(right))
    return Estimate(confidence, candidates, np.maximum(reached, listed), (ours, theirs))


def _predicted(findings: Findings, threads: Threads) -> tuple[Floats, Floats, Floats]:
    """Return the probability that each row's pair, a tie or a contender is right.

    Also return, if none is, that the row has no counterpart; and so for the columns.
    """
    (n1, n2), matching = findings.marginals.shape, findings.matching
    if findings.scored is None:
        return np.ones(n1), np.ones(n1), np.ones(n2)
    features, network = Features.of(findings), fitted()
    whole, spare = list(features.whole.values()), unpaired(matching, n2)[1]
    of_pairs = network(features.of_pairs(matching), whole, threads)
    right, ours, partners = of_pairs.astype(float)
    theirs = np.append(partners, 0)[inverse_matching(matching, n2)]
    if len(spare):
        theirs[spare] = network(features.of_spare(spare), whole, threads)[2]
    return right, ours, theirs


def orbit_marginals(orbits: Ints, isomorphisms: list[Ints], width: int) -> sp.csr_array:
    """Return the marginals if all isomorphisms are equally likely.

    `orbits` labels the rows. Each row lists its partners in the given `isomorphisms`,
    and up to `width` that the first of them gives to its orbit.
    """
    n, members = len(orbits), np.argsort(orbits, kind="stable")
    counts = np.bincount(orbits)
    starts, size = (np.cumsum(counts) - counts)[orbits], counts[orbits]
    indptr = np.r_[0, np.cumsum(np.minimum(size, width))]
    rows = np.repeat(np.arange(n, dtype=np.int32), np.diff(indptr))
    place = (np.argsort(members) - starts)[rows] + np.arange(len(rows)) - indptr[rows]
    columns = isomorphisms[0][members[starts[rows] + place % size[rows]]]
    marginals = sp.csr_array(((1 / size)[rows], columns, indptr), shape=(n, n))
    for other in isomorphisms[1:]:
        pairs = sp.csr_array((1 / size, (np.arange(n), other)), shape=(n, n))
        marginals = marginals.maximum(pairs)
    return marginals


def _alternatives(findings: Findings, other: Ints | None) -> sp.csr_array:
    """Return the odds of other pairs against each row's own, as the search has them."""
    marginals, matching = findings.marginals, findings.matching
    own = entries_at(marginals, np.arange(len(matching)), matching)
    scale = np.maximum(own, LEAST_MARGINAL)[entry_rows(marginals)]
    others = with_values(marginals, marginals.data / scale)
    rows, columns, odds = findings.rivalry
    if (paired := columns >= 0).any():
        pairs = rows[paired], columns[paired]
        others = others.maximum(sp.csr_array((odds[paired], pairs), marginals.shape))
    if other is not None:  # a symmetry may take its pair to one of the answer's
        ours, theirs = (np.append(labels, -1) for labels in findings.orbits)
        owners = np.append(inverse_matching(matching, len(theirs) - 1), -1)[other]
        tied = (theirs[other] == theirs[matching]) | (ours[owners] == ours[:-1])
        others = others.maximum(one_hot(np.where(tied, other, -1), len(theirs) - 1))
    return others


def _fitted_in(
    alternatives: sp.csr_array,
    findings: Findings,
    confidence: Floats,
    absent: tuple[Floats, Floats],
) -> sp.csr_array:
    """Give each pair its confidence, and share what is left among the `alternatives`.

    The network may doubt a pair more than the search did. Its alternatives then gain,
    but none overtakes it by that.
    """
    matching, (n1, n2) = findings.matching, alternatives.shape
    rows, columns = entry_rows(alternatives), alternatives.indices
    odds = np.where(columns == matching[rows], 0, alternatives.data)
    left = np.maximum(1 - confidence - absent[0], 0)
    shares = left / np.maximum(np.bincount(rows, odds, n1), LEAST_MARGINAL)
    most = np.where(matching >= 0, confidence, left)[rows] * np.maximum(odds, 1)
    others = np.minimum(odds * shares[rows], most)
    owners = inverse_matching(matching, n2)
    left = np.maximum(1 - np.append(confidence, 0)[owners] - absent[1], 0)
    others *= (left / np.maximum(np.bincount(columns, others, n2), left + TINY))[
        columns
    ]
    paired = matching >= 0
    indptr = np.append(0, np.cumsum(paired))
    chosen = from_rows(confidence[paired], matching[paired], indptr, n2)
    return with_values(alternatives, others) + chosen
