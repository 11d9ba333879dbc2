"""GSANA: anchors place the nodes in a plane, where only nearby ones are compared.

From Yaşar and Çatalyürek, "An Iterative Global Structure-Assisted Labeled Network
Aligner", KDD 2018.
"""

from .api import gsana

__all__ = ["gsana"]
