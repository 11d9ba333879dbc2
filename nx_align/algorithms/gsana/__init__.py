"""GSANA: anchors place the nodes in a plane, where only nearby ones are compared.

From Yaşar and Çatalyürek, "An Iterative Global Structure-Assisted Labeled Network
Aligner", KDD 2018.
"""

from .api import gsana
from .inspection import gsana_similarity

__all__ = ["gsana", "gsana_similarity"]
