"""Belief propagation on the posterior over matchings.

``beliefs`` holds a few candidates for each row and updates them in one sweep, the
``schedule`` repeats that, and ``runs`` says from where. ``dense`` is the same update
on all pairs at once, and ``cavity`` the one without an echo.
"""

from .beliefs import LEAST_BELIEF, WIDTH
from .runs import BeliefPropagation, Proposal

__all__ = ["LEAST_BELIEF", "WIDTH", "BeliefPropagation", "Proposal"]
