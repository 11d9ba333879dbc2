"""Notice labels that a CSV file has changed, and indices in the place of names."""

import numbers
from collections.abc import Iterable, Sequence
from typing import Any

from ..typing import Node

__all__ = ["as_written", "index_hint", "spelling_hint"]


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
