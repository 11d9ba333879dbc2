"""Attribute values as users hold them, encoded once as arrays.

There are two encodings. `Tokens` holds categories and sets of tokens, and
`Vectors` holds numbers and vectors. Both graphs are encoded together, so a code
means the same in each. An *item* is a node or an edge.
"""

import math
import numbers
from collections.abc import Hashable, Iterable, Sequence, Set
from dataclasses import dataclass
from itertools import chain
from typing import Any, Self, TypeAlias

import numpy as np
import scipy.sparse as sp

from .typing import Floats, Ints, Mask

__all__ = [
    "Attribute",
    "Tokens",
    "Vectors",
    "as_members",
    "encode",
    "encode_types",
    "is_missing",
]

# Integers beyond this lose digits as floats; such values are identifiers.
LARGEST_EXACT_INTEGER = 2**53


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
    """

    name: Hashable
    members: sp.csr_array
    vocabulary: list[Hashable]

    @property
    def present(self) -> Mask:
        """Which items have a value."""
        return np.diff(self.members.indptr) > 0

    def take(self, items: Ints) -> Self:
        """Return the values of the given items."""
        return type(self)(self.name, self.members[items], self.vocabulary)

    def pooled(self, groups: sp.csr_array) -> Self:
        """Return the union of the sets in each row of `groups` (groups by items)."""
        members = (groups @ self.members).sign()
        members.sort_indices()
        return type(self)(self.name, members, self.vocabulary)


@dataclass(frozen=True, eq=False)
class Vectors:
    """A vector for each item. A number is a vector of length one.

    Attributes
    ----------
    values : ndarray
        Items by dimensions. A row of NaN is a missing value.
    """

    name: Hashable
    values: Floats

    @property
    def present(self) -> Mask:
        """Which items have a value."""
        return ~np.isnan(self.values[:, 0])

    def take(self, items: Ints) -> Self:
        """Return the values of the given items."""
        return type(self)(self.name, self.values[items])

    def pooled(self, groups: sp.csr_array) -> Self:
        """Return the mean of the values in each row of `groups` (groups by items)."""
        counts = groups @ self.present.astype(np.float64)
        totals = groups @ np.nan_to_num(self.values)
        return type(self)(self.name, totals / np.where(counts, counts, np.nan)[:, None])


Attribute: TypeAlias = Tokens | Vectors


def is_missing(value: Any) -> bool:
    """Return whether `value` is None, NaN or one of pandas' missing values."""
    if isinstance(value, float | np.floating):
        return math.isnan(value)
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def encode(
    name: Hashable, column1: Sequence[Any], column2: Sequence[Any]
) -> tuple[Attribute, Attribute]:
    """Encode one attribute of both graphs, choosing the kind from its values.

    Numbers, and sequences of numbers that all have one length, become `Vectors`;
    a vector that holds a NaN counts as missing. Anything else becomes `Tokens`.
    """
    values = [_plain(value) for value in chain(column1, column2)]
    known = [value for value in values if value is not None]
    whole: Attribute
    if known and all(map(_is_number, known)):
        whole = _vectors(name, values, 1)
    elif known and (length := _common_length(name, known)):
        whole = _vectors(name, values, length)
    else:
        whole = _tokens(name, values)
    items = np.arange(len(values), dtype=np.int32)
    return whole.take(items[: len(column1)]), whole.take(items[len(column1) :])


def encode_types(
    name: Hashable, column1: Sequence[Any], column2: Sequence[Any]
) -> tuple[Ints, Ints, list[Hashable]]:
    """Give each distinct value a code; items with none form a type of their own."""
    values = [_hashable(name, _plain(value)) for value in chain(column1, column2)]
    vocabulary = _vocabulary(values)
    codes = np.fromiter(map(vocabulary.__getitem__, values), np.int32, len(values))
    return codes[: len(column1)], codes[len(column1) :], list(vocabulary)


def as_members(first: Attribute, second: Attribute) -> list[sp.csr_array]:
    """Return both graphs' items by tokens; each distinct vector is a token."""
    if isinstance(first, Tokens) or isinstance(second, Tokens):
        return [side.members for side in (first, second) if isinstance(side, Tokens)]
    whole = np.vstack([first.values, second.values]) + 0.0  # no negative zeros
    known = np.flatnonzero(~np.isnan(whole[:, 0]))
    as_bytes = whole[known].view(f"V{whole.itemsize * whole.shape[1]}").ravel()
    distinct, codes = np.unique(as_bytes, return_inverse=True)
    members = sp.csr_array(
        (np.ones(len(known)), (known, codes)), shape=(len(whole), len(distinct))
    )
    return [members[: len(first.values)], members[len(first.values) :]]


def _plain(value: Any) -> Any:
    """Return `value` as None, a scalar, a tuple or a set of built-in types."""
    if is_missing(value):
        return None
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, list | tuple):
        return tuple(value) or None
    return value


def _is_number(value: Any) -> bool:
    if isinstance(value, int):
        return not isinstance(value, bool) and abs(value) <= LARGEST_EXACT_INTEGER
    return isinstance(value, numbers.Number) and not isinstance(value, complex)


def _common_length(name: Hashable, known: list[Any]) -> int:
    """Return the length of the values if they are all vectors, else 0."""
    if not all(isinstance(value, tuple) for value in known):
        return 0
    kinds = set(map(type, chain.from_iterable(known))) - {type(None)}
    if not all(issubclass(kind, numbers.Real | np.bool_) for kind in kinds):
        return 0
    lengths = set(map(len, known))
    if len(lengths) == 1:
        return lengths.pop()
    if any(issubclass(kind, float | np.floating) for kind in kinds):
        raise ValueError(
            f"attribute {name!r} holds vectors of lengths {min(lengths)} and "
            f"{max(lengths)}; give them one length, or use sets for tokens"
        )
    return 0


def _vectors(name: Hashable, values: list[Any], length: int) -> Vectors:
    array = np.full((len(values), length), np.nan)
    known = [i for i, value in enumerate(values) if value is not None]
    array[known] = np.array([values[i] for i in known], float).reshape(-1, length)
    if np.isinf(array).any():
        raise ValueError(f"attribute {name!r} holds an infinite value")
    array[np.isnan(array).any(axis=1)] = np.nan
    return Vectors(name, array)


def _tokens(name: Hashable, values: list[Any]) -> Tokens:
    sets = [
        {_hashable(name, _plain(token)) for token in value} - {None}
        if isinstance(value, tuple | Set)
        else {_hashable(name, value)} - {None}
        for value in values
    ]
    vocabulary = _vocabulary(chain.from_iterable(sets))
    indptr = np.cumsum([0, *map(len, sets)], dtype=np.int32)
    indices = np.fromiter(
        map(vocabulary.__getitem__, chain.from_iterable(sets)), np.int32, indptr[-1]
    )
    members = sp.csr_array(
        (np.ones(len(indices)), indices, indptr), shape=(len(sets), len(vocabulary))
    )
    members.sort_indices()
    return Tokens(name, members, list(vocabulary))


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
