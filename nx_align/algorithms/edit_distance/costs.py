"""The user's cost functions, called once for each distinct pair of attribute dicts."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from ...core.runtime.deadline import check_deadline
from ...core.typing import Floats, Ints
from ...core.values.equality import fingerprint

Data = Mapping[Any, Any]
CostFunction = Callable[..., Any] | None

# A cost beyond this stands for infinity, as `sys.float_info.max` does: sums overflow.
HUGE = 1e290


class Costs:
    """The costs of editing one `kind` of item: "node" or "edge".

    Attributes
    ----------
    types : list of two arrays
        An item can be substituted only for one of its type.
    classes : list of two arrays
        A number for each item; items with equal types and attributes share one.
    deletions, insertions : ndarray
        The cost for each item of the first and of the second graph.
    is_asked : bool
        Whether a function gives the cost of a substitution.
    is_unit : bool
        Whether no function is given at all.
    customised : bool
        Whether a substitution's cost depends on the items.
    """

    def __init__(
        self,
        kind: str,
        items: tuple[Sequence[Data], Sequence[Data]],
        types: list[Ints] | None,
        match: CostFunction,
        substitute: CostFunction,
        delete: CostFunction,
        insert: CostFunction,
    ) -> None:
        self.types = types or [np.zeros(len(side), np.int32) for side in items]
        self.is_asked, self._signed = bool(match or substitute), bool(substitute)
        self.customised = self.is_asked or any(each.any() for each in self.types)
        self.is_unit = not (self.is_asked or delete or insert)
        key = (lambda data: None) if self.is_unit else fingerprint
        numbers: dict[tuple[int, Hashable], int] = {}
        self.classes = [
            np.array([numbers.setdefault(k, len(numbers)) for k in keys], np.int64)
            for keys in (
                zip(own.tolist(), map(key, side), strict=True)
                for own, side in zip(self.types, items, strict=True)
            )
        ]
        examples: dict[int, Data] = {}
        for classes, side in zip(self.classes, items, strict=True):
            examples.update(zip(classes.tolist(), side, strict=True))
        self._count = len(numbers)

        def alone(side: int, function: CostFunction, name: str) -> Floats:
            distinct, which = np.unique(self.classes[side], return_inverse=True)
            costs = [
                checked_cost(name, function(examples[c])) if function else 1.0
                for c in distinct.tolist()
            ]
            return np.array(costs)[which]

        self.deletions = alone(0, delete, f"{kind}_del_cost")
        self.insertions = alone(1, insert, f"{kind}_ins_cost")

        @cache
        def between(code: int) -> float:
            check_deadline()
            first, second = (examples[c] for c in divmod(code, self._count))
            if substitute:
                return checked_cost(f"{kind}_subst_cost", substitute(first, second))
            return 1 - int(match(first, second)) if match else 0

        self._between = between

    @property
    def is_plain(self) -> bool:
        """Whether it is known, without further calls, that no cost is negative."""
        alone = np.concatenate([self.deletions, self.insertions])
        return not self._signed and bool((alone >= 0).all())

    def substitutions(self, first: Ints, second: Ints) -> Floats:
        """Return the cost of substituting the items, broadcast against each other."""
        codes = self.classes[0][first] * self._count + self.classes[1][second]
        if not self.customised:
            return np.zeros(codes.shape)
        alike = self.types[0][first] == self.types[1][second]
        costs = np.where(alike, 0.0, np.inf)
        if self.is_asked:
            distinct, which = np.unique(codes[alike], return_inverse=True)
            costs[alike] = np.fromiter(map(self._between, distinct.tolist()), float)[
                which
            ]
        return costs

    def cheapest(self, first: Ints, second: Ints) -> tuple[Ints, float]:
        """Edit some items into others: return each's partner or -1, and the cost."""
        a, b = len(first), len(second)
        square = np.zeros((a + b, a + b))  # with a blank for each of the other's items
        square[:a, :b] = self.substitutions(first[:, None], second)
        square[:a, b:], square[a:, :b] = (
            self.deletions[first, None],
            self.insertions[second],
        )
        rows, columns = linear_sum_assignment(square)
        partners = np.append(second, -1)[np.minimum(columns[:a], b)]
        return partners, math.fsum(square[rows, columns].tolist())

    def parts(self, partners: Ints) -> list[float]:
        """List the costs of substituting `partners`, and of rebuilding the rest."""
        kept = np.flatnonzero(partners >= 0)
        inserted = np.delete(self.insertions, partners[kept])
        substituted = self.substitutions(kept, partners[kept])
        return np.concatenate(
            [substituted, self.deletions[partners < 0], inserted]
        ).tolist()


def checked_cost(name: str, cost: Any) -> float:
    """Return as a float what the cost function `name` has returned."""
    if isinstance(cost, np.ndarray) and cost.size == 1:
        cost = cost.item()
    try:
        if not (math.isnan(cost) or cost < -HUGE):
            return float(cost) if cost <= HUGE else math.inf
    except TypeError:
        raise TypeError(f"{name} returned {cost!r}, which is not a number") from None
    raise ValueError(f"{name} returned {cost}")
