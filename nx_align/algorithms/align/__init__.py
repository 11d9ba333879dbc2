"""The default method, `align`.

``solver`` is the outline, and the place to start reading. ``evidence`` says what a
matching is worth, ``search`` proposes matchings, and ``contest`` keeps the best.
Modules whose names begin with an underscore hold compiled loops.
"""

from .api import align

__all__ = ["align"]
