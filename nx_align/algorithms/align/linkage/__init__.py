"""Record linkage with decoys: how alike two nodes are, and how alike by chance.

The model takes its fields as independent, and a node without a counterpart as a random
one. In real data fields repeat each other, and the best of thousands of impostors looks
far better than a random node. So here all fields make one ``similarity``, and the
``decoys`` measure what a best match is worth where none can be right.
"""

from .decoys import NEARLY_ALL, Linkage, decoyed, linkages, restated_share
from .similarity import Similarity, neighbourhoods, similarities

__all__ = [
    "NEARLY_ALL",
    "Linkage",
    "Similarity",
    "decoyed",
    "linkages",
    "neighbourhoods",
    "restated_share",
    "similarities",
]
