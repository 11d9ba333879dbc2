"""Give each item a figure of its group. Labels are non-negative integers."""

import numpy as np

from ..typing import Floats, Ints, Mask

__all__ = ["group_means", "group_sizes"]


def group_sizes(labels: Ints) -> Ints:
    """Return how many items have each item's label."""
    return np.bincount(labels)[labels]


def group_means(labels: Ints, values: Floats | Mask) -> Floats:
    """Return the mean of the `values` of the items that have each item's label."""
    return np.bincount(labels, values)[labels] / group_sizes(labels)
