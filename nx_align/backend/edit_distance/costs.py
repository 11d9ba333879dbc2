"""The user's cost functions, called once for each distinct pair of attribute dicts."""

import math
from collections.abc import Callable, Hashable, Mapping
from functools import cache
from typing import Any

import numpy as np

from ...core.threads import check_deadline
from ...core.typing import Floats, Ints

Data = Mapping[Hashable, Any]
CostFunction = Callable[..., Any] | None


class Costs:
    """The costs of editing one kind of item, nodes or edges.

    A substitution's *saving* is what it costs less than a deletion and an insertion.

    Attributes
    ----------
    classes : list of two arrays
        A number for each item; items with equal attributes share one.
    deletions, insertions : ndarray
        The cost for each item of the first and of the second graph.
    customised : bool
        Whether a substitution's cost depends on the attributes.
    """

    def __init__(
        self,
        items: tuple[list[Data], list[Data]],
        match: CostFunction,
        substitute: CostFunction,
        delete: CostFunction,
        insert: CostFunction,
    ) -> None:
        numbers: dict[Hashable, int] = {}
        self.classes = [
            np.array(
                [numbers.setdefault(_key(d), len(numbers)) for d in side], np.int64
            )
            for side in items
        ]
        examples: dict[int, Data] = {}
        for classes, side in zip(self.classes, items, strict=True):
            examples.update(zip(classes.tolist(), side, strict=True))
        self._count, self.customised = len(numbers), bool(match or substitute)
        self.deletions, self.insertions = (
            _alone(function, side)
            for function, side in zip((delete, insert), items, strict=True)
        )

        @cache
        def between(code: int) -> float:
            check_deadline()
            first, second = (examples[c] for c in divmod(code, self._count))
            if substitute:
                return _checked(substitute(first, second))
            return 1 - int(match(first, second)) if match else 0

        self._between = between

    def substitutions(self, first: Ints, second: Ints) -> Floats:
        """Return the cost of substituting the items, broadcast against each other."""
        codes = self.classes[0][first] * self._count + self.classes[1][second]
        if not self.customised:
            return np.zeros(codes.shape)
        distinct, which = np.unique(codes, return_inverse=True)
        costs = np.fromiter(map(self._between, distinct.tolist()), np.float64)
        return costs[which].reshape(codes.shape)

    def savings(self, first: Ints, second: Ints) -> Floats:
        """Return the saving of substituting the items, broadcast against each other."""
        apart = self.deletions[first] + self.insertions[second]
        return apart - self.substitutions(first, second)

    def all_savings(self) -> Floats:
        """Return the saving of every substitution."""
        return self.savings(
            np.arange(len(self.deletions))[:, None], np.arange(len(self.insertions))
        )

    def total(self, partners: Ints) -> float:
        """Return the cost of substituting `partners`, and of rebuilding the rest."""
        kept = np.flatnonzero(partners >= 0)
        inserted = np.delete(self.insertions, partners[kept])
        parts = (
            self.substitutions(kept, partners[kept]),
            self.deletions[partners < 0],
            inserted,
        )
        return math.fsum(np.concatenate(parts).tolist())


def _key(data: Data) -> Hashable:
    try:
        return frozenset((key, type(value), value) for key, value in data.items())
    except TypeError:  # a value that cannot be hashed
        return id(data)


def _checked(cost: Any) -> float:
    if math.isnan(cost) or cost == -math.inf:
        raise ValueError(f"a cost function returned {cost}")
    return float(cost)


def _alone(function: CostFunction, items: list[Data]) -> Floats:
    costs = np.array([_checked(function(d)) if function else 1.0 for d in items])
    if np.isinf(costs).any():
        # NetworkX then tries the next backend.
        raise NotImplementedError("deletions and insertions must have finite costs")
    return costs
