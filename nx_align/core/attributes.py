"""Attribute values as users hold them, encoded once as arrays.

There are two encodings. `Tokens` holds categories and sets of tokens, and
`Vectors` holds numbers and vectors. The graphs are encoded together, so a code
means the same in each. An *item* is a node or an edge.
"""

from collections.abc import Collection, Hashable, Iterable, Sequence, Set, Sized
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, Self, TypeAlias

import numpy as np
import scipy.sparse as sp

from nx_align_adapters.notices import warn

from .numerics.hashing import hashed, row_sums
from .sparse import one_hot
from .typing import Floats, Hashes, Ints, Mask
from .values.dates import is_date, with_dates
from .values.plain import is_placeholder, number, numeric, plain_column
from .values.spelling import meanings

__all__ = [
    "LABELS",
    "Attribute",
    "Tokens",
    "Vectors",
    "as_members",
    "attribute_hashes",
    "encode",
    "encode_types",
    "vector_keys",
]

# The name of the attribute that holds the node labels, where those are compared.
LABELS = "compare_labels"


@dataclass(frozen=True, eq=False)
class Tokens:
    """A set of tokens for each item. A category is a set of one.

    Attributes
    ----------
    members : csr_array
        Items by tokens, with sorted indices and entries of 1. An empty row is a
        missing value.
    vocabulary : list
        The token of each column.
    meanings : ndarray or None
        For each token, a number that its other spellings share, if any has some.
    """

    name: Hashable
    members: sp.csr_array
    vocabulary: list[Hashable]
    meanings: Ints | None = None

    @property
    def present(self) -> Mask:
        """Which items have a value."""
        return np.diff(self.members.indptr) > 0

    @property
    def meant(self) -> sp.csr_array:
        """The `members`, with one column for all spellings of a token."""
        if self.meanings is None:
            return self.members
        return _union(self.members, one_hot(self.meanings, self.meanings.max() + 1))

    def take(self, items: Ints) -> Self:
        """Return the values of the given items."""
        return replace(self, members=self.members[items])

    def pooled(self, groups: sp.csr_array) -> Self:
        """Return the union of the sets in each row of `groups` (groups by items)."""
        return replace(self, members=_union(groups, self.members))


@dataclass(frozen=True, eq=False)
class Vectors:
    """A vector for each item. A number is a vector of length one.

    Attributes
    ----------
    values : ndarray
        Items by dimensions. A row of NaN is no number.
    words : Tokens or None
        The few values that are no numbers, such as X and Y among chromosomes.
    """

    name: Hashable
    values: Floats
    words: Tokens | None = None

    @property
    def measured(self) -> Mask:
        """Which items have a number."""
        return ~np.isnan(self.values[:, 0])

    @property
    def present(self) -> Mask:
        """Which items have a value."""
        return self.measured | (self.words is not None and self.words.present)

    def take(self, items: Ints) -> Self:
        """Return the values of the given items."""
        words = self.words and self.words.take(items)
        return replace(self, values=self.values[items], words=words)

    def pooled(self, groups: sp.csr_array) -> Self:
        """Return the mean of the values in each row of `groups` (groups by items)."""
        counts = groups @ self.measured.astype(np.float64)
        totals = groups @ np.nan_to_num(self.values)
        means = totals / np.where(counts, counts, np.nan)[:, None]
        return type(self)(self.name, means, self.words and self.words.pooled(groups))


Attribute: TypeAlias = Tokens | Vectors


def encode(
    name: Hashable, *given: Sequence[Any], graphs: Iterable[str] = ("G1", "G2")
) -> list[Attribute]:
    """Encode one attribute of all `graphs`, choosing the kind from its values.

    Numbers, dates, and sequences of them that all have one length, become `Vectors`.
    Anything else becomes `Tokens`.
    """
    graphs = list(graphs)
    columns = with_dates(name, dict(zip(graphs, map(plain_column, given), strict=True)))
    values, split = list(chain(*columns)), _splits(columns)
    whole: Attribute
    if (arrays := numeric(name, columns)) is None:
        whole = _tokens(name, values, split)
        _warn_if_half_numbers(name, dict(zip(graphs, columns, strict=True)))
    else:
        whole = Vectors(name, np.vstack(arrays))
        words = [None] * len(values)
        for i in np.flatnonzero(~whole.measured).tolist():
            words[i] = values[i] if _is_word(values[i]) else None
        if any(word is not None for word in words):
            whole = replace(whole, words=_tokens(name, words, split))
    items = np.arange(len(values), dtype=np.int32)
    return [whole.take(part) for part in np.split(items, split)]


def encode_types(
    name: Hashable, *columns: Sequence[Any]
) -> tuple[list[Ints], list[Hashable]]:
    """Give each distinct value a code; items with none form a type of their own."""
    values = [_hashable(name, value) for value in plain_column([*chain(*columns)])]
    vocabulary = _vocabulary(values)
    codes = np.fromiter(map(vocabulary.__getitem__, values), np.int32, len(values))
    return np.split(codes, _splits(columns)), list(vocabulary)


def as_members(*sides: Attribute, verbatim: bool = False) -> list[sp.csr_array]:
    """Return each graph's items by tokens; each distinct vector is a token.

    All spellings of a token are one, unless they are taken `verbatim`.
    """
    if tokens := [side for side in sides if isinstance(side, Tokens)]:
        return [side.members if verbatim else side.meant for side in tokens]
    vectors = [side for side in sides if isinstance(side, Vectors)]
    keys = vector_keys(*vectors)
    size = max(each.max(initial=-1) for each in keys) + 1
    members = [one_hot(each, size) for each in keys]
    if words := [side.words for side in vectors if side.words]:
        both = zip(members, as_members(*words, verbatim=verbatim), strict=True)
        return [sp.csr_array(sp.hstack(blocks, "csr")) for blocks in both]
    return members


def vector_keys(*sides: Vectors) -> list[Ints]:
    """Give each distinct vector a number, and an item without one -1."""
    values = [side.values for side in sides]
    whole = np.vstack(values) + 0.0  # no negative zeros
    known = np.flatnonzero(~np.isnan(whole[:, 0]))
    as_bytes = whole[known].view(f"V{whole.itemsize * whole.shape[1]}").ravel()
    keys = np.full(len(whole), -1, np.int32)
    keys[known] = np.unique(as_bytes, return_inverse=True)[1]
    return np.split(keys, _splits(values))


def attribute_hashes(
    attributes: Iterable[Sequence[Attribute]], starts: Iterable[Hashes]
) -> list[Hashes]:
    """Mix the values of the graphs' items into the hashes that each starts with."""
    totals = list(starts)
    for sides in attributes:
        totals = [
            hashed(total, row_sums(members, hashed(members.indices)))
            for total, members in zip(
                totals, as_members(*sides, verbatim=True), strict=True
            )
        ]
    return totals


def _splits(columns: Sequence[Sized]) -> Ints:
    return np.cumsum([len(column) for column in columns])[:-1]


def _union(left: sp.csr_array, right: sp.csr_array) -> sp.csr_array:
    product = (left @ right).sign()
    product.sort_indices()
    return product


def _warn_if_half_numbers(name: Hashable, columns: dict[str, list[Any]]) -> None:
    """Warn if one graph has measurements or dates, and another text meant so."""
    measured = {
        graph
        for graph, values in columns.items()
        if any((type(x) is float and not x.is_integer()) or is_date(x) for x in values)
        and numeric(name, [values])
    }
    for graph, values in columns.items():
        words = (x for x in values if isinstance(x, str) and _is_word(x))
        if measured - {graph} and (word := next(words, None)) is not None:
            warn(
                f"{name!r} of {graph} holds text that is no number or date, such as "
                f"{word!r:.40}, so values count only if they are equal; convert it"
            )


def _is_word(value: Any) -> bool:
    """Return whether a value among numbers that is none still says something."""
    gap = value is None or isinstance(value, tuple) or is_placeholder(value)
    return not gap and number(value) is None


def _tokens(name: Hashable, values: list[Any], split: Ints) -> Tokens:
    sets = [(value,) if type(value) is str else _set(name, value) for value in values]
    vocabulary = _vocabulary(chain.from_iterable(sets))
    indptr = np.cumsum([0, *map(len, sets)], dtype=np.int32)
    indices = np.fromiter(
        map(vocabulary.__getitem__, chain.from_iterable(sets)), np.int32, indptr[-1]
    )
    members = sp.csr_array(
        (np.ones(len(indices)), indices, indptr), shape=(len(sets), len(vocabulary))
    )
    members.sort_indices()
    held = [
        np.bincount(part, minlength=len(vocabulary)) > 0
        for part in np.split(indices, indptr[split])
    ]
    codes = meanings(list(vocabulary), held)
    respelt = codes.max(initial=-1) + 1 < len(codes)
    return Tokens(name, members, list(vocabulary), codes if respelt else None)


def _set(name: Hashable, value: Any) -> Collection[Hashable]:
    if isinstance(value, tuple | Set):
        return {_hashable(name, token) for token in plain_column(value)} - {None}
    return () if value is None else (_hashable(name, value),)


def _hashable(name: Hashable, value: Any) -> Hashable:
    if isinstance(value, set):
        return frozenset(value)
    try:
        hash(value)
    except TypeError:
        raise TypeError(
            f"attribute {name!r} holds {value!r}, which is not a category, a set of "
            "tokens, a number or a vector"
        ) from None
    return value


def _vocabulary(tokens: Iterable[Hashable]) -> dict[Hashable, int]:
    """Return codes that depend neither on hashing nor on the order of the edges."""
    distinct = sorted(dict.fromkeys(tokens), key=repr)
    return {token: code for code, token in enumerate(distinct)}
