"""Which nodes, or which edges, of two graphs may be partners.

Types must be equal. A function may say anything: it need not be transitive, nor even
reflexive. It is asked once for each two distinct arguments of one type.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, count
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..core.sparse import components
from ..core.typing import Ints
from ..core.values.equality import fingerprints

Data = Mapping[Any, Any]
Match = Callable[[Any, Any], Any] | None


@dataclass(frozen=True)
class Classes:
    """A group and a code for each item of each graph.

    Partners must be of one group. As a rule that is enough, and the codes are the
    groups. If not, each code of the first graph has its `partners` among the second's,
    which are other numbers.
    """

    groups: list[Ints]
    codes: list[Ints]
    partners: Mapping[int, Iterable[int]] = field(default_factory=dict)

    @classmethod
    def of_types(cls, types: list[Ints]) -> Self:
        """Return the classes in which just equal types fit."""
        return cls(types, types)

    @property
    def pairs(self) -> Iterator[tuple[int, int]]:
        """The unequal codes that fit."""
        return ((a, b) for a, others in self.partners.items() for b in others)

    def fit(self, ours: int, theirs: int) -> bool:
        """Return whether two codes fit."""
        return ours == theirs or theirs in self.partners.get(ours, ())

    def turned(self) -> Self:
        """Return the classes of the graphs in the other order."""
        partners = defaultdict(set)
        for ours, theirs in self.pairs:
            partners[theirs].add(ours)
        return type(self)(self.groups[::-1], self.codes[::-1], dict(partners))

    def most_pairs(self, ours: Sequence[int], theirs: Sequence[int]) -> int:
        """Return how many of some codes can have partners of their own."""
        if len(ours) == 1:
            return any(self.fit(ours[0], b) for b in theirs)
        fits = np.array([[self.fit(a, b) for b in theirs] for a in ours])
        return int(fits[linear_sum_assignment(fits, maximize=True)].sum())

    def overlaps(
        self, ours: Mapping[int, Sequence[int]], theirs: Mapping[int, Sequence[int]]
    ) -> Iterator[tuple[int, int, int]]:
        """Yield the keys of two lists of codes and their `most_pairs`, if any."""
        holders = defaultdict(list)
        for j, codes in theirs.items():
            for code in codes:
                holders[code].append(j)
        for i, codes in ours.items():
            wanted = chain.from_iterable(self.partners.get(a, ()) for a in codes)
            for j in {j for code in wanted for j in holders[code]}:
                yield i, j, self.most_pairs(codes, theirs[j])


@dataclass(frozen=True)
class Arguments:
    """The `types` of both graphs' items, and what to ask the function `match` of them.

    Each item has the number of one of the `examples`, from which no function should
    tell it apart.
    """

    types: list[Ints]
    match: Match = None
    numbers: Sequence[list[int]] = ()
    examples: Sequence[Data] = ()

    @classmethod
    def of(
        cls, types: list[Ints], match: Match, data: Iterable[Iterable[Data]]
    ) -> Self:
        """Find the distinct `data`, unless there is no function to ask."""
        if match is None:
            return cls(types)
        records = [*chain.from_iterable(data)]
        numbers = _numbered(fingerprints(records)).numbers
        examples = dict(zip(numbers, records, strict=True)).values()
        n1 = len(types[0])
        return cls(types, match, (numbers[:n1], numbers[n1:]), list(examples))

    def within(self, types: list[Ints]) -> Self:
        """Return the arguments with finer `types`, which spare questions."""
        return replace(self, types=types)

    def classes(self) -> Classes:
        """Ask the function. Items get one code if it treats them alike."""
        if (match := self.match) is None:
            return Classes.of_types(self.types)
        (ours, own), (theirs, other) = map(_distinct, self.types, self.numbers)
        of_type = defaultdict(list)
        for j, (kind, number) in enumerate(theirs):
            of_type[kind].append((j, self.examples[number]))
        rows, row_of = _numbered(
            tuple([j for j, b in of_type[kind] if match(self.examples[number], b)])
            for kind, number in ours
        )
        holders: list[list[int]] = [[] for _ in theirs]
        for i, row in enumerate(rows):
            for j in row:
                holders[j].append(i)
        first = np.array(row_of, np.int32)[own]
        if max(map(len, holders), default=0) <= 1:  # an equivalence
            second = np.array([h[0] if h else len(rows) for h in holders], np.int32)
            return Classes.of_types([first, second[other]])
        columns, column_of = _numbered(map(tuple, holders))
        listed = [len(rows) + k for k in column_of]
        codes: list[Ints] = [first, np.array(listed, np.int32)[other]]
        partners = {i: {listed[j] for j in row} for i, row in enumerate(rows)}
        found = Classes(codes, codes, partners)
        groups = components(np.array([*found.pairs]).T, len(rows) + len(columns))
        return replace(found, groups=[groups[each] for each in codes])


class _Numbered(NamedTuple):
    distinct: list[Any]
    numbers: list[int]


def _numbered(items: Iterable[Hashable]) -> _Numbered:
    known: dict[Hashable, int] = defaultdict(count().__next__)
    numbers = list(map(known.__getitem__, items))
    return _Numbered(list(known), numbers)


def _distinct(types: Ints, numbers: list[int]) -> _Numbered:
    return _numbered(zip(types.tolist(), numbers, strict=True))
