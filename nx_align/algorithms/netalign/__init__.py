"""Alignment on a sparse set of candidate pairs: belief propagation, and Klau's method.

`refined` is the entry for other methods that have candidates of their own.
"""

from .api import klau, netalign_bp, refined

__all__ = ["klau", "netalign_bp", "refined"]
