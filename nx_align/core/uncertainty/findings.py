"""What a route of `align` reports. Rows are the nodes of the first graph."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ..fields import Field
from ..graph import Graph
from ..numerics.groups import group_sizes
from ..runtime.caching import cached_property
from ..typing import Floats, Ints, Mask, Singles
from .likeness import Neighbours, Weights
from .mixture import Decoyed
from .rivals import NO_RIVALS, Rivalry

__all__ = ["ASSUMED_TIES", "FieldEvidence", "Findings", "Scored"]

# If time ran out, rivals have not been looked for, so one as good is assumed.
ASSUMED_TIES = 2
# A runner-up is a contender by this power of its odds, so only if it is about as good.
# How much the others count is left to the network.
CLOSE = 6


class Scored(NamedTuple):
    """What the model and the search say of each row's pair.

    Attributes
    ----------
    belief, frequency : ndarray
        Two estimates of its marginal, such as by belief propagation and by sampling.
    inlier : ndarray
        The model's probability that it joins two counterparts.
    kept : ndarray
        The number of its conserved edges.
    edge_evidence, node_evidence : ndarray
        The nats of its edges, and of all else less the price of picking it.
    clustering : ndarray
        The row's clustering coefficient.
    """

    belief: Singles
    frequency: Singles
    inlier: Singles
    kept: Singles
    edge_evidence: Singles
    node_evidence: Singles
    clustering: Singles

    @property
    def log_odds(self) -> Singles:
        """The log odds of each pair, with half of each edge that it shares."""
        return self.edge_evidence / 2 + self.node_evidence


class FieldEvidence(NamedTuple):
    """What one `field` says of each row's pair.

    Attributes
    ----------
    nats : ndarray
        Its log likelihood ratio, or NaN if it has no say.
    equal : ndarray
        Whether the two values are the same.
    crowding : float
        From 0 to 1, how much of that equality is bound to happen, as it is between
        row numbers.
    is_name, is_number : bool
        Whether values are compared by their spelling, or by their distance.
    """

    field: Field
    nats: Singles
    equal: Mask
    crowding: float = 0.0
    is_name: bool = False
    is_number: bool = False


@dataclass(frozen=True, eq=False)
class Findings:
    """A matching of two `graphs`, and all that bears on whether its pairs are right.

    Attributes
    ----------
    matching, seeded : ndarray
        Each row's partner, or -1, and whether the caller gave it.
    marginals : csr_array
        The probability of each candidate pair, if this answer is broadly right.
    orbits : tuple of two ndarray
        A label that rows share if a symmetry takes one to the other; and for columns.
    log_odds : float
        Of the matching, against unrelated graphs.
    scored, fields, neighbours, weights, decoyed
        What has been measured of each pair. An exact copy needs none of it.
    copies : ndarray or None
        If the matching is an isomorphism, the number of places to which one can take
        each row.
    fixed : ndarray or None
        The rows that were paired without a search, since their edges left no choice.
    repeated, reframed : ndarray or None
        The rows of a module that would fit in the place of a copy too, and those that
        a frame which fits about as well pairs otherwise. A large lattice has such
        frames too, in its shifts and mirror images, even if the search meets none.
    frame_price : float
        The nats that were paid for reading numbers in a guessed frame.
    rivalry : Rivalry
        The pairs that the runners-up make instead.
    rivals : tuple of ndarray
        Whole matchings that are about as likely.
    iterations, converged
        The sweeps of belief propagation, and whether every run of them came to rest.
    unfinished : bool
        Whether time ran out.
    """

    graphs: tuple[Graph, Graph]
    matching: Ints
    seeded: Mask
    marginals: sp.csr_array
    orbits: tuple[Ints, Ints]
    log_odds: float
    scored: Scored | None = None
    fields: tuple[FieldEvidence, ...] = ()
    neighbours: Neighbours | None = None
    weights: Weights | None = None
    decoyed: Decoyed | None = None
    copies: Floats | Ints | None = None
    fixed: Mask | None = None
    repeated: Mask | None = None
    reframed: Mask | None = None
    frame_price: float = 0.0
    rivalry: Rivalry = NO_RIVALS
    rivals: tuple[Ints, ...] = ()
    iterations: int = 0
    converged: bool = True
    unfinished: bool = False

    @cached_property
    def ties(self) -> Ints:
        """The number of pairs that symmetry makes as good as each row's, with that."""
        ours, theirs = (group_sizes(labels) for labels in self.orbits)
        ties = np.maximum(ours, np.append(theirs, 1)[self.matching])
        return np.maximum(ties, ASSUMED_TIES) if self.unfinished else ties

    @cached_property
    def contenders(self) -> Floats:
        """The number of pairs that fit about as well as each row's, for each tie.

        That counts its own, those of copies and frames, and those of close runners-up.
        """
        rows, _, odds = self.rivalry
        others = np.bincount(rows, odds**CLOSE, len(self.matching)).astype(float)
        for doubled in self.repeated, self.reframed:
            others = others if doubled is None else np.maximum(others, doubled)
        return np.maximum((1 + others) / self.ties, 1)

    @cached_property
    def inlier(self) -> Singles:
        """The probability that each pair is no accident, by the model and by decoys."""
        if self.scored is None:
            return np.ones(len(self.matching), np.float32)
        if self.decoyed is None:
            return self.scored.inlier
        return np.fmin(self.scored.inlier, self.decoyed.probability)
