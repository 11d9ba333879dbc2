"""The schedule of belief propagation: which rows a sweep updates, and when to learn.

The weight of the edges rises as in deterministic annealing, and the model is fitted to
the beliefs in between, as in expectation maximisation.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from .....core.typing import Mask
from ...model.nodes.source import BelievedPairs
from .beliefs import WIDTH, Beliefs

# The weight of the edges rises over the sweeps. It stops at a half because neighbours
# echo a node's own beliefs back to it.
FIRST_BETA = 0.33
LAST_BETA = 0.5
# Sweeps go on past their number while each makes this share of the rows believed,
# as happens along the front in graphs of large diameter.
STILL_GROWING = 0.003
MOST_SWEEPS = 200
# Node evidence is fitted again every this many sweeps, if the believed share has grown
# by this factor since the last time.
LEARNING_PERIOD = 4
LEARNING_GROWTH = 1.05
# With side information on this few rows, it is cheap enough to fit in any case.
FEW_ROWS = 200
# Seeds enough to fit node evidence before the first sweep.
ENOUGH_TO_LEARN = 30
# Above this belief a row is at rest. It is revisited only if its neighbours' beliefs
# moved by the first amount for each of them, and other rows by the second in all.
AT_REST = 0.95
WAKES_RESTING = 0.03
WAKES_OTHERS = 0.01


class Schedule(NamedTuple):
    """A run of sweeps, in which beliefs keep the share `damping` of their values."""

    name: str
    sweeps: int
    damping: float


# Damping keeps neighbours from flipping in time with each other. From a convincing core
# there is little to flip.
ALIGNING = Schedule("aligning", 16, 0.4)
REFINING = Schedule("refining", 10, 0.4)
FROM_CORE = Schedule("propagating", 6, 0.1)


def propagate(beliefs: Beliefs, region: Mask, schedule: Schedule) -> int:
    """Sweep over the rows of `region`, and return the number of sweeps."""
    table, n1 = beliefs.table, len(region)
    name, sweeps, damping = schedule
    shortlists = np.full((n1, WIDTH // 2), -1, np.int32)
    eager = bool(beliefs.nodes.sources) and n1 <= FEW_ROWS
    enough = min(ENOUGH_TO_LEARN, n1 / 2) if eager else ENOUGH_TO_LEARN
    learned = believed = float(table.belief.sum(dtype=float))
    for step in beliefs.run.steps(name, sweeps, most=MOST_SWEEPS):
        restless = table.belief < AT_REST
        grown = believed > (0 if eager else LEARNING_GROWTH * learned)
        due = step % LEARNING_PERIOD == 0 and grown
        if step == 0 or due:
            if step or believed >= enough:
                _learn(beliefs)
            learned = believed
            rows = np.flatnonzero(region & restless).astype(np.int32)
            columns = np.flatnonzero(beliefs.column_mass < AT_REST).astype(np.int32)
            shortlists[rows] = beliefs.nodes.shortlist(rows, columns, WIDTH // 2)
        change = beliefs.around(table.moved)
        active = change > WAKES_RESTING * beliefs.edges.degrees[0]
        active |= restless & (change + table.moved > WAKES_OTHERS)
        if step == 0 or due:
            active |= restless
        active &= region if step < sweeps - 2 else beliefs.free
        rows = np.flatnonzero(active).astype(np.int32)
        beta = FIRST_BETA + (LAST_BETA - FIRST_BETA) * min(step / (sweeps - 1), 1)
        beliefs.sweep(rows, shortlists[rows], beta, damping if step else 0.0)
        before, believed = believed, float(table.belief.sum(dtype=float))
        may_stop = step >= sweeps - 1 or not beliefs.free.any()
        if may_stop and believed - before < STILL_GROWING * n1:
            return step + 1
    return MOST_SWEEPS


def _learn(beliefs: Beliefs) -> None:
    """Fit node evidence to the believed pairs, as far as they are supported.

    Without that proviso a useless source would learn from its own suggestions.
    """
    table, nodes = beliefs.table, beliefs.nodes
    rows, columns, weights = beliefs.believed_pairs()
    sample = np.unique(rows)
    evidence = beliefs.edges.evidence(sample, table.best, table.belief)
    support = evidence / 2 + nodes.score(sample, table.best[sample], structure=0.0)
    supported = expit(support)[np.searchsorted(sample, rows)]
    nodes.learn(BelievedPairs(rows, columns, weights * supported))
