"""Exact questions about one graph: its symmetries, and its canonical form."""

from .forms import CanonicalForm, canonical_form
from .groups import SymmetryGroup, symmetries

__all__ = ["CanonicalForm", "SymmetryGroup", "canonical_form", "symmetries"]
