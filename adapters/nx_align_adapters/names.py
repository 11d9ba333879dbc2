"""Labels and attribute names in libraries whose nodes are numbered."""

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any

from .notices import warn
from .table import Columns, GraphTable

__all__ = ["labels_by_name", "text_key", "with_names"]


def labels_by_name(
    names: list[Any] | None, indices: Iterable[int], library: str
) -> list[Hashable]:
    """Return the values of the ``name`` attribute, if they can be labels.

    File readers fill gaps with "". A name that many lack is an attribute like others.
    """
    if names is None or names.count("") > 1:
        return list(indices)
    if fault := _fault(names):
        warn(
            f"the labels of the {library} vertices are their indices, since {fault}; "
            "give each a name of its own, or rename the 'name' attribute"
        )
        return list(indices)
    return names


def _fault(names: list[Any]) -> str | None:
    """Return why names cannot be labels."""
    for index, name in enumerate(names):
        if name is None or not isinstance(name, Hashable) or name != name:  # or NaN
            return f"vertex {index} has the name {name!r}"
    for name, count in Counter(names).most_common(1):
        if count > 1:
            return f"{count} have the name {name!r}"
    return None


def with_names(table: GraphTable) -> Columns:
    """Return the node attributes, and the labels as ``name`` unless they are 0..n-1."""
    names = table.node_data.get("name", table.nodes)
    numbered = table.nodes == list(range(len(table)))
    if names != table.nodes and not (numbered and _fault(names)):
        raise ValueError(
            "the node attribute 'name' differs from the labels, which would be stored "
            "under that name; rename the attribute, or relabel the nodes with it"
        )
    return table.node_data if numbered else {"name": table.nodes} | table.node_data


def text_key(key: Hashable, library: str) -> str:
    """Return an attribute name, if `library` can take it."""
    if not isinstance(key, str):
        raise TypeError(f"{library} needs attribute names that are text, not {key!r}")
    return key
