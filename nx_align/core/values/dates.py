"""Columns of dates in text, such as 15/06/1941, 15 Jun 1941 or 19410615.

One such value may be ambiguous, or no date at all. So each is read in the light of its
column, and of the other graphs' columns.
"""

import datetime as dt
import re
from collections import Counter
from collections.abc import Hashable, Mapping
from typing import Any

from nx_align_adapters.notices import warn

from .plain import is_placeholder, number
from .times import FineTime

__all__ = ["is_date", "with_dates"]

# A column is judged by this many of its values before all are parsed, which is slow.
SAMPLED = 50

_TIME = r"(?:[ T,]+\d{1,2}:\d\d.*)?"
_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_COMPACT = re.compile(r"[12]\d{7}")
_YEAR_LAST = re.compile(rf"(\d{{1,2}})([/.-]) ?(\d{{1,2}})\2 ?\d{{4}}{_TIME}")
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DAY, _GAP = r"\d{1,2}(?:st|nd|rd|th)?", r"[ ,./-]*"
_UNAMBIGUOUS = re.compile(
    rf"\d{{8}}T\d{{4}}.*|(?:\d{{4}}[/.-]\d{{1,2}}[/.-]\d{{1,2}}"
    rf"|\d{{4}}{_GAP}{_MONTH}{_GAP}{_DAY}"
    rf"|(?:[a-z]+day,? |[a-z]{{3}},? )?(?:{_DAY}{_GAP}{_MONTH}|{_MONTH}{_GAP}{_DAY}\b)"
    rf"{_GAP}\d{{4}}){_TIME}",
    re.IGNORECASE,
)


def is_date(value: Any) -> bool:
    """Return whether a plain value is a date, or its text in ISO form."""
    if isinstance(value, str):
        return bool(_ISO.match(value.strip())) and number(value) is not None
    return isinstance(value.coarse if isinstance(value, FineTime) else value, dt.date)


def with_dates(name: Hashable, columns: Mapping[str, list[Any]]) -> list[list[Any]]:
    """Return each graph's plain values, with dates in place of their spellings."""
    result = dict(columns)
    shapes = {graph: _shapes(values) for graph, values in columns.items()}
    if not any(each.keys() - {"compact"} for each in shapes.values()):
        return list(result.values())  # eight digits alone are a number like any other
    readings = {g: _readings(columns[g]) for g in columns if shapes[g]}
    # The columns that leave no doubt come first, since they may settle the others.
    known: set[float | None] = set()
    is_open = any(len(each) > 1 for each in readings.values())
    for graph in sorted(readings, key=lambda graph: len(readings[graph])):
        chosen = max(
            readings[graph], key=lambda r: sum(number(x) in known for x in r.values())
        )
        _warn_of_doubt(name, graph, readings[graph], chosen)
        result[graph] = [
            chosen.get(x, x) if isinstance(x, str | int | float) else x
            for x in columns[graph]
        ]
        if is_open:
            known.update(map(number, result[graph]))
    return list(result.values())


def _shapes(values: list[Any]) -> Counter[str]:
    """Count the forms of date in a sample of the values, if most of it is dates."""
    present = [x for x in values if x is not None]
    sample = [
        x for x in present[:: len(present) // SAMPLED + 1] if not is_placeholder(x)
    ]
    shapes: Counter[str] = Counter()
    for value in sample:
        if is_date(value):
            shapes["plain"] += 1
        elif _parsed(text := _text(value), True):
            shapes["compact" if _COMPACT.fullmatch(text) else "spelt"] += 1
    return shapes if 2 * shapes.total() > len(sample) else Counter()


def _readings(values: list[Any]) -> list[dict[Any, Any]]:
    """Return the date for each spelling: one such dict, or two if the order is open."""
    texts = {x: _text(x) for x in values if isinstance(x, str | int | float)}
    orders = Counter(map(_order, texts.values()))
    day, month = orders["day"], orders["month"]
    is_open = day == month and orders["either"]
    return [
        {
            # Eight digits that are no date must not pass for a number of seconds.
            x: _parsed(text, day_first) or f"{text}?"
            for x, text in texts.items()
            if _is_spelt(text)
        }
        for day_first in ((True, False) if is_open else (day >= month,))
    ]


def _warn_of_doubt(
    name: Hashable, graph: str, readings: list[dict[Any, Any]], chosen: dict[Any, Any]
) -> None:
    examples = {_order(_text(x)): x for x in chosen}
    if "either" not in examples:
        return
    if len(readings) > 1 or {"day", "month"} <= examples.keys():
        example = examples["either"]
        warn(
            f"the dates in {name!r} of {graph} could be day-first or month-first, and "
            f"{example!r} is read as {chosen[example]!s:.10}; to settle that, convert "
            "them with pd.to_datetime(..., dayfirst=), or write them in ISO form"
        )


def _order(text: str) -> str | None:
    """Return whether a date begins with the "day", the "month" or "either"."""
    if not (parts := _YEAR_LAST.fullmatch(text)):
        return None
    first, second = int(parts[1]), int(parts[3])
    if first == second or not 0 < min(first, second) <= 12 or max(first, second) > 31:
        return None
    return "day" if first > 12 else "month" if second > 12 else "either"


def _text(value: Any) -> str:
    if isinstance(value, str):
        return " ".join(value.split())
    return str(value).removesuffix(".0") if type(value) in (int, float) else ""


def _is_spelt(text: str) -> bool:
    """Return whether a text has the form of a whole date, other than ISO's."""
    forms = _COMPACT, _YEAR_LAST, _UNAMBIGUOUS
    return not _ISO.match(text) and any(form.fullmatch(text) for form in forms)


def _parsed(text: str, day_first: bool) -> dt.datetime | None:
    if not _is_spelt(text):
        return None
    from dateutil import parser  # it is slow to import, and seldom needed

    try:
        if text[:8].isdecimal():
            return parser.isoparse(text)
        return parser.parse(text, dayfirst=day_first and not text[:4].isdecimal())
    except (ValueError, OverflowError):
        return None
