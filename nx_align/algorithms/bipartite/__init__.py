"""BIG-ALIGN for bipartite graphs, and UNI-ALIGN, its closed form for others.

From Koutra, Tong and Lubensky, "BIG-ALIGN: Fast Bipartite Graph Alignment", 2013.
"""

from .big_align import big_align
from .uni_align import uni_align

__all__ = ["big_align", "uni_align"]
