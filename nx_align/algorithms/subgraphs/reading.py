"""Two graphs with nothing but the types of their nodes and edges."""

from collections.abc import Hashable, Mapping
from typing import NamedTuple

import numpy as np

from nx_align_adapters import GraphTable, read
from nx_align_adapters.notices import warn

from ...core.attributes import encode_types
from ...core.inputs.reading import common_direction, type_names
from ...core.numerics.combinations import combinations
from ...core.runtime.limits import naming
from ...core.typing import GraphLike, Ints
from ...exact.labelled import NO_KEYS, Bundles, Labelled, Rules


class Typed(NamedTuple):
    """Each graph, and the codes of its nodes and of its edges."""

    tables: list[GraphTable]
    nodes: list[Ints]
    edges: list[Ints]

    def as_pattern_and_target(
        self, induced: bool, turned: bool = False
    ) -> tuple[Labelled, Labelled, Rules]:
        """Return the question whether the first graph fits; if `turned`, the other."""
        bundles = Bundles(len(self.edges[0]) + len(self.edges[1]))
        pattern, target = list(map(bundles.labelled, *self))[:: -1 if turned else 1]
        larger = NO_KEYS if induced else bundles.containments(pattern)
        return pattern, target, Rules(induced, bundles=larger)


def read_typed(
    given: Mapping[str, GraphLike],
    node_type: Hashable | list[Hashable],
    edge_type: Hashable | list[Hashable],
) -> Typed:
    """Read the named graphs; each type is one attribute, a list of them, or None."""
    keys, tables = (type_names(node_type), type_names(edge_type)), {}
    for name, graph in given.items():
        with naming(name):
            tables[name] = read(graph, *keys)
    if common_direction(tables):
        tables = {name: table.both_ways() for name, table in tables.items()}
    return Typed(
        list(tables.values()),
        _codes(tables, "node", keys[0]),
        _codes(tables, "edge", keys[1]),
    )


def _codes(
    tables: dict[str, GraphTable], item: str, keys: list[Hashable]
) -> list[Ints]:
    counts = [len(t.nodes if item == "node" else t.sources) for t in tables.values()]
    if not keys:
        return [np.zeros(count, np.int32) for count in counts]
    parts = []
    for key in keys:
        given = [getattr(t, f"{item}_data").get(key) for t in tables.values()]
        both = list(zip(given, counts, strict=True))
        if lacking := [
            name for name, (x, n) in zip(tables, both, strict=True) if n and not x
        ]:
            fault = f"no {item} of {' or '.join(lacking)} has the attribute {key!r}"
            if not any(given):
                raise ValueError(fault)
            warn(f"{fault}, so none fits one that has it; check the name")
        columns = [column or [None] * count for column, count in both]
        parts.append(encode_types(key, *columns)[0])
    if len(parts) == 1:
        return parts[0]
    combined, _ = combinations([np.concatenate(each) for each in parts])
    return np.split(combined, counts[:1])
