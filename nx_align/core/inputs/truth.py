"""The true pairs against which a mapping is scored, when its graphs are not at hand."""

from collections.abc import Collection, Mapping
from typing import Any

from nx_align_adapters.notices import warn

from ..typing import Node, Pairs
from ..values.plain import is_missing
from .hints import as_written, index_hint, spelling_hint
from .labels import Labels, listed_pairs
from .tables import is_pandas

__all__ = ["count_right", "read_excluded", "read_truth", "warn_if_misspelt"]


def read_truth(
    truth: Pairs, mapping: Mapping[Any, Any], exclude: Collection[Any] = ()
) -> dict[Node, Node]:
    """Return any kind of pairs as a dict in the labels of `mapping`, less `exclude`."""
    first, second = Labels("G1", list(mapping)), Labels("G2", list(mapping.values()))
    pairs = listed_pairs(truth, "truth", second)
    if is_pandas(truth):
        pairs = [pair for pair in pairs if not any(map(is_missing, pair))]
    known = {first.label(u): second.label(v) for u, v in pairs}
    excluded = read_excluded(exclude, [*mapping, *known])
    if excluded and excluded.isdisjoint(known):
        node = min(excluded, key=repr)
        if hint := spelling_hint(node, known) or index_hint(node, first.nodes):
            warn(f"no node in exclude, such as {node!r}, is in truth{hint}")
    return {u: v for u, v in known.items() if u not in excluded}


def read_excluded(exclude: Collection[Any], nodes: list[Node]) -> set[Node]:
    """Return the nodes that are listed, or that begin the listed pairs."""
    labels = Labels("G1", nodes)

    def is_pair(item: Any) -> bool:
        return isinstance(item, list) or (
            isinstance(item, tuple) and len(item) == 2 and item not in labels.position
        )

    return {labels.label(item[0] if is_pair(item) else item) for item in exclude}


def count_right(mapping: Mapping[Any, Any], truth: Mapping[Any, Any]) -> int:
    """Return how many of the true pairs `mapping` holds."""
    if not (right := sum(u in mapping and mapping[u] == v for u, v in truth.items())):
        warn_if_misspelt(list(mapping.items()), truth.items())
    return right


def warn_if_misspelt(
    found: Collection[tuple[Any, Any]], true: Collection[tuple[Any, Any]]
) -> None:
    """Warn if it is due to the types of the labels that no pair is right."""
    written = {(as_written(u), as_written(v)): (u, v) for u, v in found}
    named = [bool(found) and all(isinstance(p[k], str) for p in found) for k in (0, 1)]
    for u, v in true:
        if pair := written.get((as_written(u), as_written(v))):
            return warn(
                f"no pair is right, but truth has {(u, v)!r} where {pair!r} was found; "
                "convert the labels to the same type"
            )
    for pair in true:
        if any(x and isinstance(u, int) for x, u in zip(named, pair, strict=True)):
            return warn(
                f"no pair is right, but truth has numbers, as in {pair!r}, where the "
                "nodes have names; write it in the names"
            )
    return None
