"""Labels and attribute names in libraries whose nodes are numbered."""

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any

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
    advice = "or delete the 'name' attribute to use indices"
    for index, name in enumerate(names):
        if name is None:
            raise ValueError(f"{library} vertex {index} has no name; name it, {advice}")
    for name, count in Counter(names).most_common(1):
        if count > 1:
            raise ValueError(
                f"{count} {library} vertices are named {name!r}; make the names "
                f"unique, {advice}"
            )
    return names


def with_names(table: GraphTable) -> Columns:
    """Return the node attributes, and the labels as ``name`` unless they are 0..n-1."""
    if table.node_data.get("name", table.nodes) != table.nodes:
        raise ValueError(
            "the node attribute 'name' differs from the labels, which would be stored "
            "under that name; rename the attribute, or relabel the nodes with it"
        )
    if table.nodes == list(range(len(table))):
        return table.node_data
    return {"name": table.nodes} | table.node_data


def text_key(key: Hashable, library: str) -> str:
    """Return an attribute name, if `library` can take it."""
    if not isinstance(key, str):
        raise TypeError(f"{library} needs attribute names that are text, not {key!r}")
    return key
