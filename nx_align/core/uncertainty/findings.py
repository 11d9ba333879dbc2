"""What a route of `align` reports. Rows are the nodes of the first graph."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import scipy.sparse as sp

from ..fitted import Likelihood
from ..typing import Floats, Ints, Mask, Singles
from .rivals import NO_RIVALS, Rivalry

__all__ = ["Findings", "Fixed", "Searched"]


class Searched(NamedTuple):
    """What a search saw of each pair, on a problem made of these `rows`.

    Attributes
    ----------
    skeleton, clustering
        The edges among those rows, and each row's clustering coefficient.
    partner_degrees : ndarray
        The degree of each row's partner.
    belief, frequency : ndarray
        The pair's marginal, by belief propagation and by sampling.
    inlier : ndarray
        The model's probability that the pair joins two counterparts.
    log_odds : ndarray
        The pair's share of the log likelihood ratio, if it does.
    node_evidence : ndarray
        The log likelihood ratio of its attributes and its prior alone.
    kept : ndarray
        The number of its conserved edges.
    measured : ndarray
        The probability that it is no impostor, as decoys show; NaN without any.
    ceiling : ndarray
        Its marginal without the edges if those restate the attributes, and else 1.
    """

    rows: Ints
    skeleton: sp.csr_array
    clustering: Floats
    partner_degrees: Floats
    belief: Floats
    frequency: Floats
    inlier: Singles
    log_odds: Singles
    node_evidence: Singles
    kept: Singles
    measured: Floats
    ceiling: Floats


class Fixed(NamedTuple):
    """The `rows` that were paired without a search, since their edges left no choice.

    The `degrees` and `clustering` coefficients are those of all rows.
    """

    rows: Mask
    degrees: Floats
    clustering: Floats


@dataclass(frozen=True, eq=False)
class Findings:
    """A matching, and all that bears on whether its pairs are right.

    Attributes
    ----------
    matching, seeded : ndarray
        Each row's partner, or -1, and whether the caller gave it.
    marginals : csr_array
        The probability of each candidate pair, if this answer is broadly right.
    ties : ndarray
        The number of partners that are as good as a row's own, which it includes.
    log_odds : float
        Of the matching, against unrelated graphs.
    searched, fixed
        How the rows were paired. With neither, the marginals need no calibration.
    orbits : ndarray or None
        If the matching is an isomorphism, the size of each row's orbit.
    alike : ndarray or None
        A label that columns share if a symmetry takes one to the other.
    rivalry : Rivalry
        The pairs that the runners-up make instead.
    rivals : tuple of ndarray
        Whole matchings that are about as likely.
    iterations, converged
        The sweeps of belief propagation, and whether every run of them came to rest.
    likelihood : callable
        Returns the terms that explain a pair. Only a result for a user asks for them.
    unfinished : tuple of two ndarray, or None
        If time ran out, the types of the rows and of the columns.
    """

    matching: Ints
    seeded: Mask
    marginals: sp.csr_array
    ties: Floats | Ints
    log_odds: float
    searched: Searched | None = None
    fixed: Fixed | None = None
    orbits: Floats | Ints | None = None
    alike: Ints | None = None
    rivalry: Rivalry = NO_RIVALS
    rivals: tuple[Ints, ...] = ()
    iterations: int = 0
    converged: bool = True
    likelihood: Callable[[], Likelihood] | None = None
    unfinished: tuple[Ints, Ints] | None = None

    @property
    def free(self) -> Mask:
        """The rows that were neither given nor fixed."""
        return ~self.seeded if self.fixed is None else ~self.fixed.rows

    @classmethod
    def of_nothing(cls, shape: tuple[int, int]) -> Self:
        """Return the findings of a problem without rows."""
        none = np.zeros(0, np.int32)
        return cls(none, none >= 0, sp.csr_array(shape), none, 0.0)
