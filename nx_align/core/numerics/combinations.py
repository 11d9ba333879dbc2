"""One code for each combination of several codes, such as types."""

import numpy as np

from ..typing import Ints

__all__ = ["combinations"]


def combinations(columns: list[Ints]) -> tuple[Ints, Ints]:
    """Return a code for each row of the `columns`, and the row behind each code.

    The columns hold non-negative integers. Codes follow the rows' sorted order.
    """
    code, table = np.zeros(len(columns[0]), np.int64), np.zeros((1, 0), np.int64)
    for column in columns:
        base = int(column.max(initial=0)) + 1
        code *= base
        code += column
        if len(table) * base <= len(code):  # counting is faster than sorting
            occurs = np.bincount(code) > 0
            distinct, code = np.flatnonzero(occurs), (np.cumsum(occurs) - 1)[code]
        else:
            distinct, code = np.unique(code, return_inverse=True)
        table = np.column_stack([table[distinct // base], distinct % base])
    return code.astype(np.int32), table
