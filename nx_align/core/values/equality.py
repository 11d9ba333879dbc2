"""Two meanings of equal: for a reader of a table, and for any function at all."""

import datetime as dt
from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import chain
from operator import methodcaller
from typing import Any

import numpy as np
import scipy.sparse as sp

from .dates import is_date, with_dates
from .plain import exact_number, is_missing, plain

__all__ = ["differing", "fingerprint", "fingerprints", "likeness"]

# Equal values of one of these types cannot be told apart.
_ATOMS = {int, str, bool, bytes, type(None)}
_SCALARS = _ATOMS | {float}


def differing(name: Hashable, old: list[Any], new: list[Any]) -> list[int]:
    """Return where two columns differ by more than the way in which they were saved."""
    places: Any = range(len(old))
    if {*map(type, old), *map(type, new)} <= _SCALARS:
        places = [k for k in places if old[k] != new[k]]
    places = [k for k in places if not _same(old[k], new[k])]
    if any(isinstance(x[k], str | dt.date) for k in places for x in (old, new)):
        old, new = with_dates(name, {"G1": old, "G2": new})
        places = [k for k in places if not _same(old[k], new[k])]
    return places


def _same(a: Any, b: Any) -> bool:
    """Compare arrays by value, any gap with any other, and a number with its text.

    One bad cell is enough for a whole column of numbers to be read as text.
    """
    if a is b or (is_missing(a) and is_missing(b)):
        return True
    if any(sp.issparse(x) or getattr(x, "ndim", 0) for x in (a, b)):
        a, b = (x if (listed := _listed(x)) is None else listed for x in (a, b))
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(_same(a[key], b[key]) for key in a)
    if isinstance(a, list | tuple) and type(a) is type(b):
        return len(a) == len(b) and all(map(_same, a, b))
    if isinstance(a, str) != isinstance(b, str) or (is_date(a) and is_date(b)):
        return likeness(a) == likeness(b)
    for short, other in (a, b), (b, a):
        if isinstance(short, np.float32 | np.float16) and isinstance(other, float):
            with np.errstate(over="ignore"):  # compare the digits that both have
                return bool(short == type(short)(other))
    try:
        return bool(a == b or (a != a and b != b))
    except (TypeError, ValueError):  # they cannot say, so take them to differ
        return False


def _listed(value: Any) -> list[Any] | None:
    if sp.issparse(value):
        value = value.toarray()
    return list(value) if np.iterable(value) and not isinstance(value, str) else None


def likeness(value: Any) -> Hashable:
    """Return something hashable that values share if they do not count as differing."""
    if isinstance(value, dict):
        return frozenset((key, likeness(item)) for key, item in value.items())
    if isinstance(value := plain(value), tuple):
        return tuple(map(likeness, value))
    if isinstance(value, set):
        return frozenset(value)
    if isinstance(value, str) and value.strip().lower() in ("true", "false"):
        return value.strip().lower() == "true"
    if (number := exact_number(value)) is not None:
        return number
    return value if isinstance(value, Hashable) else id(value)


def fingerprint(value: Any) -> Hashable:
    """Return a key that values share only if no function should tell them apart.

    Being equal is not enough: 1 equals 1.0, and noon in Paris equals 11:00 in London.
    """
    kind: Any = type(value)
    if kind in _ATOMS:
        return kind, value
    if kind in (tuple, list):
        return kind, *map(fingerprint, value)
    if kind in (set, frozenset):
        return kind, frozenset(map(fingerprint, value))
    if kind is dict:
        return kind, *map(fingerprint, chain.from_iterable(value.items()))
    if kind is np.ndarray and not value.dtype.hasobject:
        return kind, value.dtype, value.shape, value.tobytes()
    try:
        hash(value)
    except TypeError:
        return object()
    return kind, value, repr(value)


def fingerprints(records: Sequence[Mapping[Any, Any]]) -> Iterator[Hashable]:
    """Return such keys to compare these records by; quickly if all values are plain."""
    kinds = set(map(type, chain.from_iterable(map(methodcaller("values"), records))))
    if kinds <= _ATOMS and not kinds >= {int, bool}:
        return map(tuple, map(methodcaller("items"), records))
    return map(fingerprint, records)
