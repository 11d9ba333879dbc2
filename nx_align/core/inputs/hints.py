"""Notice labels that a CSV file has changed, and indices in the place of names."""

import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ..typing import Node

__all__ = ["as_written", "index_hint", "refuse_swapped_vertices", "spelling_hint"]


def as_written(label: Any) -> str:
    """Return a label as text; a column with a gap has turned 17 into 17.0."""
    return str(label).strip().removesuffix(".0")


def spelling_hint(node: Any, nodes: Iterable[Node]) -> str:
    """Return the end of a message that names one of `nodes` written as `node` is."""
    text = as_written(node)
    for other in nodes:
        if as_written(other) == text:
            return f"; did you mean {other!r}, of type {type(other).__name__}?"
    return ""


def index_hint(node: Any, nodes: Sequence[Node]) -> str:
    """Return the end of a message that names the node whose position `node` is."""
    is_index = isinstance(node, numbers.Integral) or type(node).__name__ == "Vertex"
    if is_index and 0 <= (k := int(node)) < len(nodes) and isinstance(nodes[k], str):
        return f"; its nodes go by name, not by index, so did you mean {nodes[k]!r}?"
    return ""


def refuse_swapped_vertices(seeds: Any, G1: Any, G2: Any) -> None:
    """Raise if the first pair begins with an igraph ``Vertex`` of the second graph."""
    pairs = seeds.items() if isinstance(seeds, Mapping) else seeds
    if G1 is G2 or not isinstance(seeds, Mapping | list | tuple):
        return
    match next(iter(pairs), None):
        case [first, _] if type(first).__name__ == "Vertex":
            if getattr(first, "graph", None) is G2:
                raise ValueError(
                    "seeds must have the vertex of G1 first, not that of G2"
                )
