"""Whether two graphs are bound to have equal values, as row numbers are.

Each value is moved on by one step: 17 to 18, or "n17" to "n18". If those decoys are
found in the other graph as often as the values themselves, then being found there says
nothing. Only other evidence can show whether such values are identifiers.
"""

import re

import numpy as np

from .....core.attributes import Attribute, Tokens, Vectors

# About this many texts are tried.
SAMPLE = 200

_LAST_NUMBER = re.compile(r"\d{1,15}(?=\D*$)")


def crowding(first: Attribute, second: Attribute) -> float:
    """Return the share of the equal values that are accidents, if values are unique.

    It is near 0 for categories, which single no node out.
    """
    if isinstance(first, Vectors) and isinstance(second, Vectors):
        equal, moved, unique = _of_numbers(first, second)
    elif isinstance(first, Tokens) and isinstance(second, Tokens):
        equal, moved, unique = _of_texts(first, second)
    else:
        return 0.0
    return float(unique * moved / (max(equal, moved) + 1))


def _of_numbers(first: Vectors, second: Vectors) -> tuple[int, int, float]:
    """Count the values that are found, as they are and moved; and the unique share."""
    ours, theirs = (
        np.unique(each.values[each.measured, 0]) for each in (first, second)
    )
    if first.values.shape[1] > 1 or min(len(ours), len(theirs)) < 2:
        return 0, 0, 0.0
    with np.errstate(over="ignore"):
        moved = ours + np.diff(theirs).min()
    equal, hits = (int(np.isin(each, theirs).sum()) for each in (ours, moved))
    return equal, hits, len(ours) / first.measured.sum()


def _of_texts(first: Tokens, second: Tokens) -> tuple[int, int, float]:
    """Do the same for texts, by the last number in each."""
    held = [np.unique(each.members.indices) for each in (first, second)]
    ours = [str(first.vocabulary[k]) for k in held[0][:: len(held[0]) // SAMPLE + 1]]
    moved = [_LAST_NUMBER.sub(_next, t) for t in ours if _LAST_NUMBER.search(t)]
    if not moved:
        return 0, 0, 0.0
    theirs = {str(second.vocabulary[k]) for k in held[1].tolist()}
    equal, hits = (sum(text in theirs for text in each) for each in (ours, moved))
    return equal, hits, len(held[0]) / first.members.nnz


def _next(number: re.Match[str]) -> str:
    return str(int(number[0]) + 1).zfill(len(number[0]))
