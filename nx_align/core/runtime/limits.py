"""Refuse bad options, and inputs that would not fit in memory."""

import math
import numbers
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from nx_align_adapters import entry_count, order
from nx_align_adapters.notices import collected_warnings, warn

from ..typing import GraphLike
from .memory import available_memory

__all__ = [
    "ENTRIES",
    "Footprint",
    "check_choice",
    "check_count",
    "check_number",
    "naming",
    "require_dense",
    "require_indices",
    "require_linear",
    "require_memory",
]

# The largest index, in 32 bits.
MOST_INDICES = 2**31 - 1
ENTRIES = "adjacency entries (two for each edge)"
# Any process has this many bytes, and asking would slow a small call down.
LITTLE_MEMORY = 2**24


class Footprint(NamedTuple):
    """The least bytes that a method needs, and the candidates that a node keeps."""

    per_node: int
    per_entry: int
    candidates: int = 1

    def require(self, method: str, nodes: int, entries: int) -> None:
        """Raise `MemoryError` if so many nodes and entries in all cannot fit."""
        needed = self.per_node * nodes + self.per_entry * entries
        what = f"{nodes:,} nodes and {entries:,} adjacency entries"
        require_memory(method, needed, what, "leave out the nodes of least degree")


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Put the `name` of a graph in front of any complaint about it."""
    try:
        with collected_warnings() as messages:
            yield
    except (TypeError, ValueError) as error:
        raise type(error)(f"{name}: {error}") from error
    for message in messages:
        warn(f"{name}: {message}")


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


def require_memory(
    method: str,
    needed: float,
    what: str,
    advice: str = "nx_align.align needs only linear memory",
) -> None:
    """Raise `MemoryError` if `needed` bytes are more than the process can have."""
    if needed < LITTLE_MEMORY:
        return
    available, whose = available_memory()
    if needed > available:
        raise MemoryError(
            f"{method} needs about {needed / 1e9:,.1f} GB for {what}, but {whose} "
            f"{available / 1e9:.1f} GB; {advice}"
        )


def require_indices(name: str, count: int, what: str, most: int = MOST_INDICES) -> None:
    """Raise `ValueError` if the graph `name` has too many of `what` to number."""
    if count > most:
        raise ValueError(
            f"{name} has {count:,} {what}, but 32-bit indices allow at most {most:,}"
        )


def require_linear(
    method: str, graphs: Mapping[str, GraphLike], footprint: Footprint
) -> int:
    """Refuse graphs too large for a linear-memory method, before reading them.

    Return about how many nodes and entries they have in all.
    """
    nodes = entries = 0
    for name, graph in graphs.items():
        with naming(name):
            n = order(graph)
        require_indices(name, n, "nodes", MOST_INDICES // footprint.candidates)
        count = entry_count(graph)
        require_indices(name, count, ENTRIES)
        nodes, entries = nodes + n, entries + count
    footprint.require(method, nodes, entries)
    return nodes + entries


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
