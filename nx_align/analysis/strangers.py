"""Pairs that `align` made only because it pairs as many nodes as it can."""

from typing import Any

import numpy as np

from nx_align_adapters.notices import warn

from ..core.alignment import Alignment, ScoreTable
from ..core.inputs.labels import Labels
from ..core.sparse import entry_rows
from ..core.typing import Floats, Ints, Node

__all__ = ["strangers"]

# A pair is also parted if a node's absence is this many times as likely, and not rare.
ABSENCE_LEAD = 10
LEAST_ABSENCE = 0.1
# A node's candidates count as twins if their probabilities are within this factor.
TWIN_RATIO = 2.5


def strangers(alignment: Any) -> list[Node]:
    """Return the nodes of G1 whose pairs are better taken for two different nodes.

    Such a pair has a confidence below 0.5, even with those of its twins, and one of its
    nodes probably has no counterpart. Other mappings than `align`'s have none.
    """
    if not (isinstance(alignment, Alignment) and (known := alignment.confidence)):
        return []
    if alignment.info.get("timed_out") and min(known.values()) < 1:
        warn(
            "the search reached its timeout, so some pairs are guesses, and it is not "
            "known which nodes have no counterpart; align again with more time"
        )
        return []
    if (scores := alignment._scores) is None or scores.no_partner is None:
        return []
    doubtful = [u for u, p in known.items() if p < 1 / 2 and u in alignment]
    if not doubtful:
        return []
    ends = (
        Labels("G1", scores.rows).positions(doubtful, "the result"),
        Labels("G2", scores.columns).positions(
            map(alignment.get, doubtful), "the result"
        ),
    )
    absent = np.maximum(scores.no_partner[0][ends[0]], scores.no_partner[1][ends[1]])
    chance = _up_to_twins(scores, ends, np.array([known[u] for u in doubtful]))
    likelier = absent > np.clip(ABSENCE_LEAD * chance, LEAST_ABSENCE, 1 / 2)
    return [doubtful[k] for k in np.flatnonzero((chance < 1 / 2) & likelier)]


def _up_to_twins(
    scores: ScoreTable, ends: tuple[Ints, Ints], confidence: Floats
) -> Floats:
    """Return each pair's confidence, with that of the pairs that could stand for it."""
    totals: list[Any] = [confidence]
    for matrix, nodes in zip(
        (scores.matrix, scores.matrix.T.tocsr()), ends, strict=True
    ):
        candidates = matrix[nodes]
        pairs, chances = entry_rows(candidates), candidates.data
        ratios = chances / np.maximum(confidence[pairs], np.finfo(float).tiny)
        alike = (ratios >= 1 / TWIN_RATIO) & (ratios <= TWIN_RATIO)
        totals.append(np.bincount(pairs[alike], chances[alike], len(nodes)))
    return np.max(totals, axis=0)
