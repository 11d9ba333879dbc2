"""The weights of the edges, and what to do if only some graphs have any."""

import datetime as dt
import numbers
from collections.abc import Hashable, Mapping
from typing import Any, Literal, TypeAlias

import numpy as np

from nx_align_adapters import GraphTable
from nx_align_adapters.notices import warn

from ..typing import Floats
from ..values.plain import is_missing, number, plain, ungrouped

__all__ = ["OneSided", "as_weight", "read_weights", "weight_keys"]

OneSided: TypeAlias = Literal["ignore", "warn", "keep"]
"""What becomes of one graph's weights if the other has none.

A method that compares weights directly must ignore them, or it would pair the heavy
edges with anything. One that learns their worth, or was given an objective, keeps them.
"""

# Weights scatter around 1 if their mean is this close to it.
ABOUT_ONE = 0.25

_SPELLINGS: list[Hashable] = ["weight", "Weight", "WEIGHT"]


def weight_keys(weight: Hashable | None) -> list[Hashable]:
    """Return the attributes that may hold the weights, in order of preference."""
    if weight is None:
        return []
    return list(dict.fromkeys([weight, *_SPELLINGS * (weight in _SPELLINGS)]))


def read_weights(
    tables: Mapping[str, GraphTable],
    weight: Hashable | None,
    signed: bool,
    one_sided: OneSided,
) -> tuple[list[Floats], bool]:
    """Return each graph's weights, checked, and whether they were left out."""
    keys = {
        name: next((key for key in weight_keys(weight) if key in t.edge_data), None)
        for name, t in tables.items()
    }
    weights = {
        name: _checked(t, name, keys[name], signed) for name, t in tables.items()
    }
    if len(spellings := sorted(map(repr, {*keys.values()} - {None}))) > 1:
        warn(
            f"the graphs' weights are called {' and '.join(spellings)}, and are taken "
            "for the same; rename one, or pass weight=None"
        )
    lacking = [
        name
        for name, table in tables.items()
        if len(table.sources)
        and (
            keys[name] is None
            or (table.library == "matrix" and (weights[name] == 1).all())
        )
    ]
    weighted = [
        name
        for name, table in tables.items()
        if lacking
        and keys[name] is not None
        and _are_unlike_ones(weights[name], table.edge_data[keys[name]])
    ]
    fault = f"no edge of {' or '.join(lacking)} has the attribute {weight!r}"
    if weighted and one_sided == "ignore":
        warn(
            f"{fault}, so the weights of {' and '.join(weighted)} are ignored; give "
            "both graphs weights, or pass weight=None"
        )
        return [np.ones(len(each)) for each in weights.values()], True
    if (weighted and one_sided == "warn") or (
        lacking and weight not in (None, "weight")
    ):
        warn(
            f"{fault}, so each counts 1; add it, correct the name in weight=, or pass "
            "weight=None"
        )
    is_idle = len(lacking) == len(tables) and weight not in (None, "weight")
    return list(weights.values()), is_idle


def as_weight(value: Any) -> Any:
    """Return a weight as a number if it can be one; a missing one counts 1."""
    if isinstance(value, dt.timedelta | np.timedelta64):
        return number(plain(value))
    if not isinstance(value, str):
        return 1 if value is None else value
    try:
        return 1 if is_missing(value) else float(ungrouped(value.strip()))
    except ValueError:
        return value


def _are_unlike_ones(weights: Floats, given: list[Any]) -> bool:
    """Return whether weights cannot be compared with the 1 that a missing one counts.

    They can if they are constant, or scatter around 1, or if most edges have none.
    """
    if 2 * given.count(None) >= len(given) or weights.min() == weights.max():
        return False
    return bool(abs(np.sum(weights / len(weights)) - 1) > ABOUT_ONE)


def _checked(table: GraphTable, name: str, key: Hashable, signed: bool) -> Floats:
    if key is None:
        return np.ones(len(table.sources))
    values = table.edge_data[key]
    if not (numeric := all(map(_is_real, set(map(type, values))))):
        values = list(map(as_weight, values))
        numeric = all(map(_is_real, set(map(type, values))))
    need = "finite numbers"
    if not numeric:
        bad = np.array([not _is_real(type(w)) for w in values])
    else:
        weights = np.array(values, np.float64)
        bad = ~np.isfinite(weights)
        if not (signed or bad.any()):
            bad, need = weights < 0, "non-negative for this method"
        if not bad.any():
            return weights
    i = int(bad.argmax())
    edge = table.nodes[table.sources[i]], table.nodes[table.targets[i]]
    raise ValueError(
        f"edge {edge!r} of {name} has {key}={values[i]!r}, but weights must be {need}; "
        "pass weight=None to ignore them"
    )


def _is_real(kind: type) -> bool:
    unfit = issubclass(kind, complex | np.complexfloating | np.timedelta64)
    return issubclass(kind, numbers.Number | np.bool_) and not unfit
