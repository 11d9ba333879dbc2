"""Attributes on which true pairs agree, such as categories and identifiers.

A link pairs all the nodes that it can, and their edges may fit by chance or differ by
chance. Between two graphs that only lowers the confidence. Among several it would put
two things in one group, or one thing in two.
"""

import numpy as np

from ...core.attributes import attribute_hashes
from ...core.numerics.hashing import hashed
from ...core.typing import Floats, Ints, Mask
from .stack import Stack

# An attribute is steady if this share of the sure pairs has equal values. It identifies
# if, besides, a graph has nearly as many values as nodes with one.
NEARLY_ALL = 0.95
# A pair with this confidence stands although it clashes, since a value may be wrong.
OVERRULING = 0.5


class Agreement:
    """The node attributes of a `stack`, and how often each has agreed so far."""

    def __init__(self, stack: Stack) -> None:
        attributes, n = stack.graph.node_attrs, stack.graph.n
        self._codes = np.empty((len(attributes), n), np.uint64)
        self._present = np.empty(self._codes.shape, np.bool_)
        self._distinct = np.empty(len(attributes), np.bool_)
        for i, attribute in enumerate(attributes):
            (codes,) = attribute_hashes([[attribute]], [np.zeros(n, np.uint64)])
            self._codes[i], self._present[i] = codes, attribute.present
            keys = hashed(codes, stack.owners)[attribute.present]
            self._distinct[i] = len(np.unique(keys)) > NEARLY_ALL * len(keys)
        self._equal, self._compared = np.zeros((2, len(attributes)))

    def learn(self, us: Ints, vs: Ints) -> None:
        """Count some sure pairs."""
        equal, compared = self._compare(us, vs)
        self._equal += equal.sum(axis=1)
        self._compared += compared.sum(axis=1)

    def clashes(self, us: Ints, vs: Ints, confidence: Floats) -> Mask:
        """Return which pairs a steady attribute rules out."""
        equal, compared = self._compare(us, vs)
        return (compared & ~equal)[self._steady].any(axis=0) & (confidence < OVERRULING)

    def identifies(self, us: Ints, vs: Ints) -> Mask:
        """Return which pairs have the same identifier."""
        return self._compare(us, vs)[0][self._steady & self._distinct].sum(axis=0) > 0

    @property
    def _steady(self) -> Mask:
        return self._equal > NEARLY_ALL * self._compared

    def _compare(self, us: Ints, vs: Ints) -> tuple[Mask, Mask]:
        compared = self._present[:, us] & self._present[:, vs]
        return compared & (self._codes[:, us] == self._codes[:, vs]), compared
