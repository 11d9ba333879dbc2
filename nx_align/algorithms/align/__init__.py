"""The default method, `align`, and `assess`. Start reading at ``pipeline``.

``model`` scores a matching, ``search`` proposes matchings, and ``routes`` decide how
much of the search a problem needs. Other packages import only the names below.
"""

from .api import align
from .assessment import assess
from .calling import FOOTPRINT
from .model.nodes.prior import prior_ranks
from .nested import Matched, align_problem
from .refitting import completed

__all__ = [
    "FOOTPRINT",
    "Matched",
    "align",
    "align_problem",
    "assess",
    "completed",
    "prior_ranks",
]
