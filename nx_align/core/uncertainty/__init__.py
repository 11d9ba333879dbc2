"""Every probability that a user sees, from plain arrays.

A search reports its ``findings``. The ``features`` describe each pair by them, and the
fitted ``network`` turns those into probabilities. ``estimate`` adds what is exact:
seeds, symmetry, and that the probabilities of a node add up to at most 1.

The other modules measure something for the features: the odds of ``rivals``, the
``likeness`` of neighbours and weights, the ``mixture`` of matches and decoys, and the
``profiles`` of dense matrices. ``labels`` and ``membership`` add up an estimate, by
label or over the alignments of several graphs.
"""

from .estimate import SURE, Estimate, estimate, orbit_marginals
from .findings import FieldEvidence, Findings, Scored
from .labels import label_probabilities
from .likeness import Neighbours, Weights
from .membership import Membership, conditioned, pair_probability
from .mixture import Decoyed, TwoGroups, matching_marginals, two_groups
from .profiles import effective_rank, profile_marginals
from .rivals import Comparison, Rivalry, rival_odds

__all__ = [
    "SURE",
    "Comparison",
    "Decoyed",
    "Estimate",
    "FieldEvidence",
    "Findings",
    "Membership",
    "Neighbours",
    "Rivalry",
    "Scored",
    "TwoGroups",
    "Weights",
    "conditioned",
    "effective_rank",
    "estimate",
    "label_probabilities",
    "matching_marginals",
    "orbit_marginals",
    "pair_probability",
    "profile_marginals",
    "rival_odds",
    "two_groups",
]
