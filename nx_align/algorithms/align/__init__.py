"""The default method, `align`. Start reading at ``pipeline``.

``model`` scores a matching, ``search`` proposes matchings, and ``routes`` decide how
much of the search a problem needs. Other algorithms import only the names below.
"""

from .api import FOOTPRINT, align
from .model.nodes.prior import prior_ranks
from .nested import Matched, align_problem
from .unfinished import ASSUMED_TIES

__all__ = [
    "ASSUMED_TIES",
    "FOOTPRINT",
    "Matched",
    "align",
    "align_problem",
    "prior_ranks",
]
