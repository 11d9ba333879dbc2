"""The formulas behind the probabilities that a user sees, on plain arrays.

A search reports its ``findings``. ``estimate`` turns them into confidence and
candidates, with the fitted ``calibration`` and the odds of the ``rivals``. Where there
are decoys, the ``mixture`` says which pairs beat chance. ``profiles`` judge the pairs
of dense matrices. ``presence`` says whether an unexplained node has a counterpart at
all. For several graphs, ``membership`` combines the estimates of many alignments.
"""

from .estimate import SURE, Estimate, estimate, orbit_marginals
from .findings import Findings, Fixed, Searched
from .labels import label_probabilities
from .membership import Membership, conditioned, pair_probability
from .mixture import TwoGroups, lag_unit, matching_marginals, two_groups
from .profiles import effective_rank, profile_marginals
from .rivals import Comparison, Rivalry, rival_odds

__all__ = [
    "SURE",
    "Comparison",
    "Estimate",
    "Findings",
    "Fixed",
    "Membership",
    "Rivalry",
    "Searched",
    "TwoGroups",
    "conditioned",
    "effective_rank",
    "estimate",
    "label_probabilities",
    "lag_unit",
    "matching_marginals",
    "orbit_marginals",
    "pair_probability",
    "profile_marginals",
    "rival_odds",
    "two_groups",
]
