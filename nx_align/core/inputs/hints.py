"""Notice labels that have changed their type on the way through a CSV file."""

from collections.abc import Iterable
from typing import Any

from ..typing import Node

__all__ = ["as_written", "spelling_hint"]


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
