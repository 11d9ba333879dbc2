"""Of the matchings that a graph's symmetries permute, the first in dictionary order.

The nodes are fixed in their own order. Each in turn takes the lowest image that its
orbit has, by a product of the symmetries that fix those before it (Sims 1970).
"""

from collections import defaultdict

import numpy as np

from ..core.typing import Ints
from .automorphisms import Symmetries
from .effort import Effort
from .labelled import Labelled

# For each node of an orbit, a symmetry that takes a node nearer the root to it.
_Tree = dict[int, tuple[int, dict[int, int]]]


class Representatives:
    """The Schreier tree of each level's node."""

    def __init__(self, graph: Labelled, effort: Effort) -> None:
        order = np.arange(len(graph.colours), dtype=np.int32)
        found = Symmetries(graph, effort, order=order, keeps_moves=True)
        moving, self._trees = defaultdict(list), dict[int, _Tree]()
        for level, moved in found.generators():  # from the last level to the first
            for node in moved:
                moving[node].append((level, moved))
        for level, root in enumerate(found.path.nodes[: found.levels].tolist()):
            tree: _Tree = {}
            for node in (reached := [root]):
                for own, moved in moving[node]:
                    image = moved[node]
                    if own >= level and image != root and image not in tree:
                        tree[image] = node, moved
                        reached.append(image)
            if tree:
                self._trees[root] = tree

    def of(self, matchings: Ints) -> Ints:
        """Return that of each row. To have no image, or -1, comes after any."""
        if not self._trees:
            return matchings
        rows = matchings.astype(np.uint32).tolist()
        for row in rows:
            for root, tree in self._trees.items():
                node = min(root, *tree, key=row.__getitem__)
                while node != root:
                    node, moved = tree[node]
                    for x, image in [(x, row[y]) for x, y in moved.items()]:
                        row[x] = image
        return np.array(rows, np.uint32).astype(np.int32)
