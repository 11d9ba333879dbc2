"""Seeded graph matching, by Frank-Wolfe and by linear programming.

Both relax the matching to a doubly stochastic matrix over the nodes that are not
seeds, as in Fishkind, Adali and Priebe, "Seeded Graph Matching", 2012.
"""

from .faq import seeded_faq
from .lp import seeded_lp

__all__ = ["seeded_faq", "seeded_lp"]
