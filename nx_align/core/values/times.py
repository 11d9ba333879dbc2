"""Single dates, times and durations, to the last digit."""

import datetime as dt
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

__all__ = ["FineTime", "from_iso", "from_numpy", "seconds"]

_EPOCH = dt.datetime(1970, 1, 1)
_BELOW_MICROSECONDS = re.compile(r":\d\d[.,]\d{6}(\d+)")


@dataclass(frozen=True)
class FineTime:
    """A time or a duration that is finer than Python's own, which end at 1 µs."""

    coarse: dt.datetime | dt.timedelta
    nanoseconds: float


def from_numpy(value: Any) -> Any:
    """Return a NumPy time as one of Python's, or a `FineTime` if it is finer."""
    if not isinstance(item := value.item(), int):  # an integer, if the unit is too fine
        return item
    coarse = value.astype(f"{value.dtype.kind}8[us]")
    if coarse == value:
        return coarse.item()
    return FineTime(coarse.item(), float((value - coarse) / np.timedelta64(1, "ns")))


def from_iso(text: str) -> dt.datetime | FineTime:
    """Return the time that an ISO text stands for; raise `ValueError` if none."""
    coarse = dt.datetime.fromisoformat(text)
    if (digits := _BELOW_MICROSECONDS.search(text)) and int(digits[1]):
        return FineTime(coarse, float(f"0.{digits[1]}e3"))
    return coarse


def seconds(value: Any) -> float | None:
    """Count from 1970 for a date, taking one without a zone to be in UTC."""
    if isinstance(value, FineTime):
        return (seconds(value.coarse) or 0) + value.nanoseconds / 1e9
    if type(value).__name__ == "Period":
        value = value.start_time
    if isinstance(value, dt.time):
        value = dt.datetime.combine(_EPOCH, value)
    if isinstance(value, dt.datetime):
        return (value if value.tzinfo else value.replace(tzinfo=dt.UTC)).timestamp()
    if isinstance(value, dt.date):
        value = value - _EPOCH.date()
    return value.total_seconds() if isinstance(value, dt.timedelta) else None
