"""Whether a node has a counterpart, if the search has not found one.

It may have none, or the search may have missed it. A counterpart is hard to miss if the
node has many matched neighbours and most edges survive. So such nodes show the share
`absent` of all that have none, and Bayes' rule gives::

    P(no counterpart | none found) = absent / (absent + (1 - absent) * P(missed))
"""

import numpy as np
from scipy.special import bdtr

from ..numerics.features import degrees, neighbour_mean
from ..typing import Floats, Mask
from .findings import Searched

__all__ = ["presence"]

# The prior guess at `absent`. It stands only if little is found, and graphs that share
# most of their nodes are seldom that hard.
FIRST_ABSENT = 0.75
# The guess weighs as much as this many nodes.
GUESS_WEIGHT = 2.0
# Even in a clean graph, an edge may be lost.
MOST_SURVIVAL = 0.97
# Steps of expectation maximisation, each of which is small where most could be missed.
STEPS = 30
AT_REST = 1e-6


def presence(seen: Searched, found: Floats, free: Mask) -> Floats:
    """Return the probability of a counterpart, for each row and for its partner."""
    found = np.where(free, found, 1)
    degree = degrees(seen.skeleton)
    survival = np.sum(found * seen.kept) / (found @ (seen.skeleton @ found) + 1)
    # A leaf that keeps its edge stands or falls with its neighbour, so is no witness.
    witnesses = found * ((degree > 1) | (seen.kept == 0))
    matched = neighbour_mean(seen.skeleton, witnesses)

    def at_most(edges: Mask, degree: Floats) -> Floats:
        """Return the chance that no more of each node's edges survive."""
        chance = min(survival, MOST_SURVIVAL) * matched
        return np.where(degree > 0, bdtr(1 * edges, degree.astype(int), chance), 1)

    # It takes two conserved edges to be found, or the one that a leaf has. But where no
    # other unfound node competes, a pair that keeps none would have given way to one
    # edge, and either node's degree shows what was there to be missed.
    alone = np.exp(-np.mean((1 - found) * seen.partner_degrees))
    sides = degree, seen.partner_degrees
    missed = np.array([at_most((each > 1) & (seen.kept > 0), each) for each in sides])
    missed = alone * missed + (1 - alone) * at_most(degree > 1, degree)
    absent, count = FIRST_ABSENT, np.count_nonzero(free) + GUESS_WEIGHT
    unfound, ours = 1 - found, missed[0]
    for _ in range(STEPS - 1):
        before, expected = absent, (unfound / (1 + (1 / absent - 1) * ours)).sum()
        absent = float(expected + GUESS_WEIGHT * FIRST_ABSENT) / count
        if abs(absent - before) < AT_REST:
            break
    none = unfound * absent / (absent + (1 - absent) * missed)
    return np.fmin(1 - none, np.where(free, seen.measured, 1))
