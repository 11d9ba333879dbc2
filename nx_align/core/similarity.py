"""Attributes as sparse, non-negative rows, for cosine and Jaccard similarity."""

import numpy as np
import scipy.sparse as sp

from .attributes import Attribute, Tokens, as_members
from .graph import entry_rows, with_values

__all__ = ["non_negative_rows", "unit_rows"]


def non_negative_rows(first: Attribute, second: Attribute) -> list[sp.csr_array]:
    """Return a row for each item of each graph; a missing value gives an empty one.

    A token is a 1 in its column, and a vector's negative part gets columns of its own.
    """
    if isinstance(first, Tokens) or isinstance(second, Tokens):
        return as_members(first, second)
    values = [np.nan_to_num(side.values) for side in (first, second)]
    unit = max(np.abs(v).max(initial=0) for v in values) or 1
    return [sp.csr_array(np.maximum(np.hstack([v, -v]), 0) / unit) for v in values]


def unit_rows(first: Attribute, second: Attribute) -> list[sp.csr_array]:
    """Return rows of length 1, whose inner products are cosine similarities.

    Numbers are spread over a quarter circle, so the furthest two have similarity 0.
    """
    if not isinstance(first, Tokens) and not isinstance(second, Tokens):
        whole = np.vstack([first.values, second.values])
        if whole.shape[1] == 1 and len(known := whole[~np.isnan(whole)]):
            angles = np.pi / 2 * (whole - known.min()) / (np.ptp(known) or 1)
            circle = np.nan_to_num(np.hstack([np.cos(angles), np.sin(angles)]))
            return [
                sp.csr_array(side) for side in np.split(circle, [len(first.values)])
            ]
    result = []
    for rows in non_negative_rows(first, second):
        lengths = np.sqrt(rows.power(2).sum(axis=1))
        result.append(with_values(rows, rows.data / lengths[entry_rows(rows)]))
    return result
