"""The one estimate of uncertainty, in which every route of `align` ends."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ..sparse import entries_at, entry_rows, from_rows, with_values
from ..typing import Floats, Ints
from .calibration import Features, fixed_probability
from .findings import Findings
from .presence import presence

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
    inlier : ndarray
        That each row's pair is no accident, although others may be as good.
    no_partner : tuple of two ndarray
        That each row, and each column, has no counterpart.
    log_odds : float
        Of the answer against unrelated graphs, less what decoys put down to chance.
    """

    confidence: Floats
    candidates: sp.csr_array
    inlier: Floats
    no_partner: tuple[Floats, Floats]
    log_odds: float


def estimate(findings: Findings) -> Estimate:
    """Turn what a route has found into probabilities."""
    matching, log_odds = findings.matching, findings.log_odds
    own = entries_at(findings.marginals, np.arange(len(matching)), matching)
    if (searched := findings.searched) is None:
        confidence = np.minimum(own, 1 / findings.ties)
        inlier = np.minimum(findings.marginals.sum(axis=1), 1)
        present = np.array([inlier, inlier])
    else:
        features, rows = Features.of(findings), searched.rows
        (confidence, inlier), present = np.ones((2, 2, len(matching)))
        confidence[rows] = features.probability()
        present[:, rows] = presence(searched, features.found(), findings.free[rows])
        inlier[rows] = np.minimum(searched.inlier, features.measured)
        doubted = (searched.inlier - inlier[rows]) * np.maximum(searched.log_odds, 0)
        log_odds = max(log_odds - float(doubted.sum()), 0.0)
    if (fixed := findings.fixed) is not None:
        limited = np.minimum(fixed_probability(fixed, inlier), 1 / findings.ties)
        np.copyto(confidence, limited, where=fixed.rows)
    if findings.orbits is not None:  # an isomorphism is no accident, however small
        confidence = np.maximum(confidence, 1 / findings.orbits)
        copied = np.isfinite(findings.orbits)
        inlier, present = np.maximum(inlier, copied), np.maximum(present, copied)
    confidence[findings.seeded] = 1
    confidence[matching < 0] = 0
    others = _alternatives(findings, own, confidence)
    candidates = _normalised(others, matching, confidence)
    absent = _no_partner(candidates, matching, present)
    if (alike := findings.alike) is not None:  # any of those may be the one left over
        shared = np.bincount(alike, absent[1])[alike] / np.bincount(alike)[alike]
        absent = absent[0], np.minimum(absent[1], shared)
    if findings.unfinished is not None:
        absent = _not_looked_for(absent, findings.unfinished)
    return Estimate(
        confidence, candidates, np.maximum(inlier, confidence), absent, log_odds
    )


def _no_partner(
    candidates: sp.csr_array, matching: Ints, present: Floats
) -> tuple[Floats, Floats]:
    """Return what is left of each node's probability, beside its candidates.

    A row, or its partner, may be `present` in the other graph and have its counterpart
    among no listed candidates.
    """
    rows = np.bincount(entry_rows(candidates), candidates.data, candidates.shape[0])
    columns = np.bincount(candidates.indices, candidates.data, candidates.shape[1])
    unlisted, theirs = np.maximum(present - rows, 0) * (matching >= 0)
    columns = columns + np.bincount(matching + 1, theirs, len(columns) + 1)[1:]
    return np.maximum(1 - rows - unlisted, 0), np.maximum(1 - columns, 0)


def _not_looked_for(
    unfound: tuple[Floats, Floats], types: tuple[Ints, Ints]
) -> tuple[Floats, Floats]:
    """Return `no_partner` where the search ended before it could find a counterpart.

    Within a type, each such node on the side that has fewer is as likely to have one as
    not. The other side's surplus cannot have any.
    """
    size = 1 + max(each.max(initial=0) for each in types)
    totals = [np.bincount(t, u, size) for t, u in zip(types, unfound, strict=True)]
    missed = np.minimum(*totals) / 2
    ours, theirs = (
        own * (1 - missed / np.maximum(total, TINY))[kinds]
        for own, total, kinds in zip(unfound, totals, types, strict=True)
    )
    return ours, theirs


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


def _alternatives(findings: Findings, raw: Floats, confidence: Floats) -> sp.csr_array:
    """Discount each row's marginals as its own pair was, and add the rivals' pairs."""
    marginals, (rows, columns, odds) = findings.marginals, findings.rivalry
    raw = np.maximum(raw, LEAST_MARGINAL * (findings.matching >= 0))
    discount = np.divide(confidence, raw, np.ones(len(raw)), where=raw > confidence)
    others = with_values(marginals, marginals.data * discount[entry_rows(marginals)])
    if not (paired := columns >= 0).any():
        return others
    pairs = rows[paired], columns[paired]
    chances = odds[paired] * confidence[pairs[0]]
    return others.maximum(sp.csr_array((chances, pairs), marginals.shape))


def _normalised(
    alternatives: sp.csr_array, matching: Ints, confidence: Floats
) -> sp.csr_array:
    """Give each matched pair its confidence, and fit the others into what is left."""
    rows, columns = entry_rows(alternatives), alternatives.indices
    others = np.where(columns == matching[rows], 0, alternatives.data)
    paired = np.flatnonzero(matching >= 0)
    for nodes, owners in (rows, paired), (columns, matching[paired]):
        left = np.ones(max(alternatives.shape))
        left[owners] -= confidence[paired]
        total = np.bincount(nodes, others, len(left))
        others = others * (left / np.maximum(total, left + TINY))[nodes]
    indptr = np.append(0, np.cumsum(matching >= 0))
    width = alternatives.shape[1]
    chosen = from_rows(confidence[paired], matching[paired], indptr, width)
    return with_values(alternatives, others) + chosen
