"""The options of the similarity."""

from collections.abc import Mapping
from typing import Any

from ...core.runtime.limits import check_choice, check_number
from .similarity import PARTS


def read_options(
    token_weights: Mapping[Any, float] | None,
    tolerance: float | None,
    part_weights: Mapping[str, float] | None,
) -> tuple[Mapping[Any, float], float | None, Mapping[str, float]]:
    """Check them, and return them with empty dicts for none."""
    if tolerance is not None:
        check_number("tolerance", tolerance)
        if not tolerance:
            raise ValueError("tolerance must be positive, not 0")
    for name, given in ("token", token_weights), ("part", part_weights):
        if not isinstance(given, Mapping | None):
            raise TypeError(f"{name}_weights must be a dict, not {given!r:.40}")
        for key, value in (given or {}).items():
            check_number(f"the weight of {name} {key!r}", value)
    for part in part_weights or ():
        check_choice("each key of part_weights", part, PARTS)
    return token_weights or {}, tolerance, part_weights or {}
