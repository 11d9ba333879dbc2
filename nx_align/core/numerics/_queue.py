"""A priority queue for kernels, whose keys can rise and fall: a tournament tree."""

from typing import NamedTuple

import numpy as np

from ..runtime.jit import helper
from ..runtime.primitives import IMPOSSIBLE
from ..typing import Floats, Ints


class Queue(NamedTuple):
    """Each item's key, IMPOSSIBLE if it is absent. ``tree[1]`` has the largest."""

    keys: Floats
    tree: Ints


def empty_queue(n: int) -> Queue:
    """Return a queue with room for the items ``0..n-1``."""
    height = n.bit_length()
    leaves = 2**height
    levels = [np.arange(0, leaves, leaves >> level) for level in range(height + 1)]
    tree = np.concatenate([[0], *levels], dtype=np.int32)
    return Queue(np.full(leaves, IMPOSSIBLE), tree)


@helper
def post(queue: Queue, item: int, key: float) -> None:
    """Set an item's key, and replay its games."""
    keys, tree = queue.keys, queue.tree
    keys[item] = key
    at = (len(keys) + item) >> 1
    while at > 0:
        left, right, before = tree[2 * at], tree[2 * at + 1], tree[at]
        tree[at] = left if keys[left] >= keys[right] else right
        if tree[at] == before and before != item:
            break
        at >>= 1
