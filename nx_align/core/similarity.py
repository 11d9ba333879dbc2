"""Attributes as sparse, non-negative rows, for cosine and Jaccard similarity."""

import numpy as np
import scipy.sparse as sp

from .attributes import Attribute, Tokens, Vectors, as_members
from .numerics.units import magnitude
from .sparse import entry_rows, with_values
from .typing import Floats

__all__ = ["non_negative_rows", "unit_rows"]


def non_negative_rows(first: Attribute, second: Attribute) -> list[sp.csr_array]:
    """Return a row for each item of each graph; a missing value gives an empty one.

    A token is a 1 in its column, and a vector's negative part gets columns of its own.
    """
    if isinstance(first, Tokens) or isinstance(second, Tokens):
        return as_members(first, second)
    values = [np.nan_to_num(side.values) for side in (first, second)]
    unit = magnitude(*values)
    parts = [np.maximum(np.hstack([v, -v]), 0) / unit for v in values]
    return _with_words(parts, first, second)


def unit_rows(first: Attribute, second: Attribute) -> list[sp.csr_array]:
    """Return rows of length 1, whose inner products are cosine similarities.

    Numbers are spread over a quarter circle, so the furthest two have similarity 0.
    """
    if not isinstance(first, Tokens) and not isinstance(second, Tokens):
        whole = np.vstack([first.values, second.values])
        if whole.shape[1] == 1 and len(known := whole[~np.isnan(whole)]):
            angles = np.pi / 2 * (whole - known.min()) / (np.ptp(known) or 1)
            circle = np.nan_to_num(np.hstack([np.cos(angles), np.sin(angles)]))
            return _with_words(np.split(circle, [len(first.values)]), first, second)
    result = []
    for rows in non_negative_rows(first, second):
        lengths = np.sqrt(rows.power(2).sum(axis=1))
        result.append(with_values(rows, rows.data / lengths[entry_rows(rows)]))
    return result


def _with_words(
    parts: list[Floats], first: Vectors, second: Vectors
) -> list[sp.csr_array]:
    """Add a column for each value that is no number."""
    rows = list(map(sp.csr_array, parts))
    if not (first.words and second.words):
        return rows
    both = zip(rows, as_members(first.words, second.words), strict=True)
    return [sp.csr_array(sp.hstack(side, "csr")) for side in both]
