"""Refuse bad options, and inputs that would not fit in memory."""

import math
import numbers
from collections.abc import Collection
from typing import Any

from nx_align_adapters import order

from .memory import available_memory
from .typing import GraphLike

__all__ = [
    "check_choice",
    "check_count",
    "check_number",
    "require_dense",
    "require_memory",
]


def check_choice(name: str, value: Any, choices: Collection[Any]) -> None:
    """Raise unless the option `name` is one of `choices`."""
    if value not in list(choices):
        listed = ", ".join(map(repr, choices))
        raise ValueError(f"{name} must be one of {listed}, not {value!r}")


def check_count(name: str, value: Any, least: int = 1) -> None:
    """Raise unless the option `name` is an integer of at least `least`."""
    if not isinstance(value, numbers.Integral) or int(value) < least:
        raise ValueError(f"{name} must be an integer >= {least}, not {value!r}")


def check_number(name: str, value: Any, low: float = 0, high: float = math.inf) -> None:
    """Raise unless the option `name` is a finite number from `low` to `high`."""
    is_finite = isinstance(value, numbers.Real) and math.isfinite(value)
    if not (is_finite and low <= value <= high):
        bounds = f">= {low}" if high == math.inf else f"from {low} to {high}"
        raise ValueError(f"{name} must be a finite number {bounds}, not {value!r}")


def require_memory(method: str, needed: float, what: str) -> None:
    """Raise `MemoryError` if `needed` bytes are more than the process can have."""
    available, whose = available_memory()
    if needed > available:
        raise MemoryError(
            f"{method} needs about {needed / 1e9:,.1f} GB for {what}, but {whose} "
            f"{available / 1e9:.1f} GB; nx_align.align needs only linear memory"
        )


def require_dense(
    method: str, G1: GraphLike, G2: GraphLike, matrices: float, square: bool = False
) -> None:
    """Refuse, before reading them, graphs too large for a quadratic-memory method.

    The method holds `matrices` float64 arrays of ``len(G1)`` by ``len(G2)``, or
    if `square`, of the larger size by itself.
    """
    n1, n2 = order(G1), order(G2)
    cells = max(n1, n2) ** 2 if square else n1 * n2
    require_memory(method, 8 * matrices * cells, f"graphs of {n1:,} and {n2:,} nodes")
