"""Single values as users hold them, and the numbers that a column stands for."""

import math
import numbers
import re
from collections.abc import Collection, Hashable, Sequence
from decimal import Decimal
from itertools import chain
from typing import Any

import numpy as np
import scipy.sparse as sp

from ..typing import Floats, Mask
from .spelling import without_separators
from .times import FineTime, from_iso, from_numpy, seconds

__all__ = [
    "exact_number",
    "is_missing",
    "is_placeholder",
    "number",
    "numeric",
    "plain",
    "plain_column",
    "ungrouped",
]

# Integers beyond this lose digits as floats; such values are identifiers.
LARGEST_EXACT_INTEGER = 2**53
# Among numbers, these words say that there is none.
PLACEHOLDERS = frozenset(
    ["n/a", "#n/a", "na", "nan", "nat", "none", "null", "unknown", "missing", *"-?."]
)
# A column is numeric if it has this many distinct numbers for each other value.
NUMBERS_PER_WORD = 4
# Texts are codes if more than this share of them differ only in form, as 01 and 001 do.
MOST_SYNONYMS = 0.1
# A sentinel lies this many times as far out as the furthest true value.
SENTINEL_GAP = 20
# It takes this many true values to tell.
LEAST_TRUE_VALUES = 8
# A column has at most this many different sentinels.
MOST_SENTINELS = 3

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
_NINES = re.compile(r"-?9{3,}\.(0|9+)")


def is_missing(value: Any) -> bool:
    """Return whether `value` is None, NaN, blank, or NumPy's or pandas' like."""
    if isinstance(value, float | np.floating):
        return math.isnan(value)
    if isinstance(value, str):
        return not value.strip()
    if isinstance(value, Decimal):
        return value.is_nan()
    if isinstance(value, np.datetime64 | np.timedelta64):
        return bool(np.isnat(value))
    kind = type(value).__name__
    return value is None or kind in ("NAType", "NaTType", "MaskedConstant")


def is_placeholder(value: Any) -> bool:
    """Return whether `value` is a word for a missing number, such as "n/a"."""
    return isinstance(value, str) and value.strip().lower() in PLACEHOLDERS


def plain(value: Any) -> Any:
    """Return `value` as None, a scalar, a tuple or a set, of Python's own types."""
    if is_missing(value):
        return None
    if type(value) in (int, float, str):
        return value
    if isinstance(value, list | tuple):
        return tuple(value) or None
    if isinstance(value, np.datetime64 | np.timedelta64):
        return from_numpy(value)
    if getattr(value, "nanosecond", 0) or getattr(value, "nanoseconds", 0):  # pandas'
        return value if isinstance(value, FineTime) else from_numpy(value.to_numpy())
    if isinstance(value, np.inexact):  # a long one may have no like in Python
        short = float(value) if isinstance(value, np.floating) else complex(value)
        return short if short == value else value
    if sp.issparse(value):
        return plain(value.toarray())
    if isinstance(value, np.ndarray) and value.dtype.kind in "mM":
        return plain(list(value) if value.ndim else value[()])
    return plain(value.tolist()) if hasattr(value, "tolist") else value


def plain_column(values: Collection[Any]) -> list[Any]:
    """Return each value `plain`, and quickly if all are text or all integers."""
    kinds = set(map(type, values))
    if kinds <= {int, type(None)}:
        return list(values)
    if kinds <= {str, type(None)}:
        return [value if value and not value.isspace() else None for value in values]
    return list(map(plain, values))


def number(value: Any) -> float | None:
    """Return the number that a `plain` value stands for; times are in seconds."""
    if isinstance(value, str):
        value = _parsed(value.strip())
    if isinstance(value, int):
        exact = not isinstance(value, bool) and abs(value) <= LARGEST_EXACT_INTEGER
        return float(value) if exact else None
    if isinstance(value, float | numbers.Real | Decimal):
        return float(value) if math.isfinite(value) else None
    return seconds(value)


def exact_number(value: Any) -> Hashable:
    """Return the `number` of a value, with the digits that a float would lose."""
    if isinstance(value, str):
        value = _parsed(value.strip())
    if isinstance(value, FineTime):
        return seconds(value.coarse), value.nanoseconds
    return value if isinstance(value, int | float) else number(value)


def numeric(name: Hashable, columns: Sequence[list[Any]]) -> list[Floats] | None:
    """Return each column's `plain` values as rows, if they are numbers or vectors.

    A row is NaN if its value is missing, incomplete, a sentinel or a stray word.
    """
    known = [value for value in chain(*columns) if value is not None]
    if any(isinstance(value, tuple) for value in known):
        arrays = _vectors(name, columns)
    else:
        arrays = _scalars(columns)
    for array in arrays or ():
        array[~np.isfinite(array).all(axis=1)] = np.nan
        array[_sentinels(array)] = np.nan
    return arrays


def ungrouped(text: str) -> str:
    """Return a number without the commas between its thousands, or any other text."""
    return text.replace(",", "") if _THOUSANDS.fullmatch(text) else text


def _parsed(text: str) -> Any:
    text = ungrouped(text)
    try:
        if _ISO_DATE.match(text):
            return from_iso(text)
        return int(text) if text.lstrip("+-").isdecimal() else float(text)
    except ValueError:
        return None


def _scalars(columns: Sequence[list[Any]]) -> list[Floats] | None:
    arrays, distinct, words = [], set(), set()
    most = sum(map(len, columns)) / (NUMBERS_PER_WORD + 1)
    for column in columns:
        parsed, texts = [], {}
        for value in column:
            parsed.append(x := number(value))
            if x is None and value is not None and not is_placeholder(value):
                words.add(repr(value))
                if len(words) > most:
                    return None
            elif x is not None and isinstance(value, str):
                texts[value.strip()] = exact_number(value) if ":" in value else x
        if len(set(texts.values())) < (1 - MOST_SYNONYMS) * len(texts):
            return None
        distinct.update(parsed)
        arrays.append(np.array(parsed, float)[:, None])
    if len(distinct := distinct - {None}) <= NUMBERS_PER_WORD * len(words):
        return None
    for column, array in zip(columns, arrays, strict=True) if words else ():
        # One graph's 123-456 is another's 123456.
        for i in np.flatnonzero(np.isnan(array)).tolist():
            if isinstance(word := column[i], str):
                x = number(without_separators(word) or None)
                array[i] = x if x in distinct else np.nan
    _keep_apart(columns, arrays)
    return arrays


def _keep_apart(columns: Sequence[list[Any]], arrays: list[Floats]) -> None:
    """Give each `FineTime` a float of its own, in order, where rounding joins some."""
    times = {
        (side, i): exact
        for side, column in enumerate(columns)
        for i, x in enumerate(column)
        if type(x) is FineTime or (type(x) is str and ":" in x)
        if isinstance(exact := exact_number(x), tuple)
    }
    if not times:
        return
    for side, i in times:
        arrays[side][i] = np.nan
    taken, floats, last = set(np.concatenate(arrays).ravel().tolist()), {}, -math.inf
    for coarse, nanoseconds in sorted(set(times.values())):
        last = max(coarse + nanoseconds / 1e9, math.nextafter(last, math.inf))
        while last in taken:
            last = math.nextafter(last, math.inf)
        floats[coarse, nanoseconds] = last
    for (side, i), exact in times.items():
        arrays[side][i] = floats[exact]


def _vectors(name: Hashable, columns: Sequence[list[Any]]) -> list[Floats] | None:
    values = [None if is_placeholder(value) else value for value in chain(*columns)]
    rows = [i for i, value in enumerate(values) if value is not None]
    if not all(isinstance(values[i], tuple) for i in rows):
        return None
    known = [_flattened(value) for value in values if value is not None]
    kinds = set(map(type, chain.from_iterable(known))) - {type(None)}
    fractional = any(issubclass(kind, float | np.floating) for kind in kinds)
    lengths = set(map(len, known))
    if not all(_converts(kind) for kind in kinds):
        if len(lengths) > 1 or (known := _coordinates(known)) == []:
            return None
    elif len(lengths) > 1:
        if not fractional:
            return None  # lists of identifiers
        raise ValueError(
            f"attribute {name!r} holds vectors of lengths {min(lengths)} and "
            f"{max(lengths)}; give them one length, or use sets for tokens"
        )
    array = np.full((len(values), lengths.pop()), np.nan)
    array[rows] = np.array(known, float)
    if not fractional and (np.abs(array) >= LARGEST_EXACT_INTEGER).any():
        return None  # identifiers, which floats would confuse
    return np.split(array, np.cumsum([len(column) for column in columns[:-1]]))


def _converts(kind: type) -> bool:
    """Return whether NumPy reads this type as the right float."""
    is_real = issubclass(kind, numbers.Real | Decimal | np.bool_)
    return is_real and not issubclass(kind, np.timedelta64)


def _flattened(value: tuple[Any, ...]) -> tuple[Any, ...]:
    """Unwrap a matrix of one row or one column."""
    if not isinstance(value[0], list | np.ndarray):
        return value
    rows = list(map(plain, value))
    if not all(isinstance(row, tuple) for row in rows):
        return value
    flat = tuple(chain.from_iterable(rows))
    return _flattened(flat) if len(rows) in (1, len(flat)) else value


def _coordinates(vectors: list[tuple[Any, ...]]) -> list[tuple[Any, ...]]:
    """Read vectors element by element; return none if some hold words or codes."""
    result, has_text, whole = [], False, True
    for vector in vectors:
        elements = [None if is_placeholder(e) else plain(e) for e in vector]
        parsed = tuple(map(number, elements))
        if parsed.count(None) > sum(element is None for element in elements):
            return []
        has_text |= any(isinstance(element, str) for element in elements)
        whole &= all(x is None or x.is_integer() for x in parsed)
        result.append(parsed)
    return [] if has_text and whole else result


def _sentinels(array: Floats) -> Mask:
    """Find values such as -9999: far from all others, and repeated or all nines."""
    found = np.zeros(len(array), np.bool_)
    known = np.flatnonzero(~np.isnan(array[:, 0]))
    if len(known) <= LEAST_TRUE_VALUES:
        return found
    centre = [np.median(np.unique(column)) for column in array[known].T]
    offsets = np.abs(array[known] / 2 - np.divide(centre, 2)).max(axis=1)
    levels = np.unique(offsets)[LEAST_TRUE_VALUES - 1 :][-MOST_SENTINELS - 1 :]
    for gap in np.flatnonzero(levels[1:] / SENTINEL_GAP > levels[:-1])[:1]:
        for level in levels[gap + 1 :]:
            rows = known[offsets == level]
            nines = any(_NINES.fullmatch(str(x)) for x in array[rows[0]].tolist())
            found[rows] = len(rows) > 1 or nines
    return found
