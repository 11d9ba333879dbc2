"""Check graphs and encode them as arrays."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from itertools import chain, islice
from typing import Any

import networkx as nx
import numpy as np
import scipy.sparse as sp

from nx_align_adapters import GraphTable, matrix, read
from nx_align_adapters.notices import warn
from nx_align_adapters.sheet import is_frame

from ..attributes import LABELS, attribute_hashes, encode, encode_types
from ..graph import Graph, assemble
from ..numerics.combinations import combinations
from ..numerics.hashing import hashed
from ..runtime.limits import Footprint, naming, require_linear
from ..runtime.threads import Threads
from ..sparse import with_values
from ..typing import Aliases, GraphLike, Hashes, Ints, Names
from ..values.plain import is_missing
from .labels import Labels
from .names import aliases_of, one_name, read_names, refuse_values, renamed, type_names
from .weights import OneSided, read_weights, weight_keys

__all__ = ["common_direction", "read_graphs"]

# What the arrays of the graphs take.
FOOTPRINT = Footprint(per_node=16, per_entry=12)


def read_graphs(
    given: Mapping[str, GraphLike],
    *,
    weight: Hashable | None,
    signed: bool,
    one_sided: OneSided,
    node_type: Hashable | list[Hashable] | None,
    edge_type: Hashable | None,
    node_attrs: Names | None,
    edge_attrs: Names | None,
    compare_labels: bool,
    threads: Threads | None,
) -> tuple[list[Graph], list[Labels], list[Hashable]]:
    """Return the named graphs as arrays, their labels, and the idle keywords."""
    require_linear("reading", given, FOOTPRINT)
    for graph in islice(given.values(), 1):
        refuse_values(
            graph,
            weight=weight,
            node_type=node_type,
            edge_type=edge_type,
            node_attrs=node_attrs,
            edge_attrs=edge_attrs,
        )
    aliases = aliases_of(node_type), aliases_of(weight, edge_type)
    weight, edge_type = one_name("weight", weight), one_name("edge_type", edge_type)
    node_names, edge_names = read_names(node_attrs), read_names(edge_attrs)
    type_keys = type_names(node_type)
    node_keys = _keys(
        *type_keys, *node_names, *node_names.values(), *aliases[0].values()
    )
    edge_keys = _keys(
        edge_type, *edge_names, *edge_names.values(), *aliases[1].values()
    )
    bare = not (node_keys or edge_keys or compare_labels) and weight in ("weight", None)
    if bare and (arrays := _read_arrays(given, weight is not None, signed, threads)):
        return arrays, list(map(Labels, given, (range(g.n) for g in arrays))), []
    edge_keys += weight_keys(weight)
    sources = [_Source(G, name, node_keys, edge_keys) for name, G in given.items()]
    for source in sources[1:]:
        source.table = renamed(source.table, *aliases)
    tables = {source.name: source.table for source in sources}
    directed = common_direction(tables)

    def columns(
        item: str, key: Hashable, alias: Hashable = None
    ) -> list[Sequence[Any]]:
        """Return each graph's values. If two have evidence, the others may lack it."""
        keys = [key, *(source.name_for(item, key, alias) for source in sources[1:])]
        named = list(zip(sources, keys, strict=True))
        holders = sum(source.has(item, own) for source, own in named)
        optional = holders >= 2 and not (item == "node" and key in type_keys)
        return [source.column(item, own, optional, key) for source, own in named]

    def encoded(item: str, names: Aliases) -> list[Any]:
        return [
            encode(name, *columns(item, name, alias), graphs=given)
            for name, alias in names.items()
        ]

    types: list[Ints] = [np.zeros(len(source.table), np.int32) for source in sources]
    if type_keys:
        parts = [encode_types(name, *columns("node", name)) for name in type_keys]
        types, kinds = _combined(parts)
        _warn_if_apart(node_type, dict(zip(given, types, strict=True)), kinds)
    layers = None
    if edge_type is not None:
        layers = encode_types(edge_type, *columns("edge", edge_type))
    of_nodes = encoded("node", node_names)
    if compare_labels:
        of_nodes.append(encode(LABELS, *(s.table.nodes for s in sources), graphs=given))
    of_edges = encoded("edge", edge_names)
    weights, is_unweighted = read_weights(tables, weight, signed, one_sided)
    hashes: Sequence[Hashes | None] = [None] * len(sources)
    if any(source.table.multigraph for source in sources):
        starts = map(hashed, weights, weights if layers is None else layers[0])
        hashes = attribute_hashes(of_edges, starts)
    graphs = [
        assemble(
            (source.table.sources, source.table.targets),
            not source.table.directed,
            directed,
            weights[side],
            types[side],
            tuple(each[side] for each in of_nodes),
            tuple(each[side] for each in of_edges),
            None if layers is None else (layers[0][side], layers[1]),
            hashes[side],
        )
        for side, source in enumerate(sources)
    ]
    labels = [Labels(source.name, source.table.nodes) for source in sources]
    idle: list[Hashable] = ["weight"] * is_unweighted
    return graphs, labels, idle + [key for source in sources for key in source.absent]


def _read_arrays(
    given: Mapping[str, GraphLike],
    weighted: bool,
    signed: bool,
    threads: Threads | None,
) -> list[Graph] | None:
    """Read arrays without listing their edges; None if that is needed after all."""

    def canonical(name: str) -> tuple[sp.csr_array, bool]:
        with naming(name):
            A, directed = matrix.canonical(given[name])
        return with_values(A, A.data if weighted else np.ones(A.nnz)), directed

    if not all(matrix.accepts(G) and not is_frame(G) for G in given.values()):
        return None
    arrays = list((threads.map if threads else map)(canonical, given))
    spans = [(A.data.min(), A.data.max()) for A, _ in arrays if A.nnz]
    if not all(np.isfinite(span).all() and (signed or span[0] >= 0) for span in spans):
        return None  # the error names the edge
    if (1, 1) in spans and any(low < high for low, high in spans):
        return None  # only some have weights
    directed = any(asymmetric for _, asymmetric in arrays)
    return [Graph(A, directed, np.zeros(A.shape[0], np.int32)) for A, _ in arrays]


class _Source:
    """One input graph, with what is needed to name a fault in it."""

    def __init__(
        self,
        graph: GraphLike,
        name: str,
        node_keys: list[Hashable],
        edge_keys: list[Hashable],
    ) -> None:
        self.graph, self.name = graph, name
        self.absent: list[Hashable] = []  # optional attributes that it lacks
        with naming(name):
            self.table = read(graph, node_keys, edge_keys)

    def has(self, item: str, key: Hashable) -> bool:
        """Return whether any "node" or "edge" has a value of an attribute."""
        values = getattr(self.table, f"{item}_data").get(key, [])
        return not all(map(is_missing, values))

    def name_for(self, item: str, key: Hashable, alias: Hashable) -> Hashable:
        """Return what the first graph's `key` is called here: if so, its `alias`."""
        unaliased = key in getattr(self.table, f"{item}_data")
        return (
            key if alias is None or (unaliased and not self.has(item, alias)) else alias
        )

    def column(
        self, item: str, key: Hashable, optional: bool, name: Hashable
    ) -> Sequence[Any]:
        """Return the values of an attribute, which must exist unless `optional`.

        It is called `key` here, and `name` in the first graph.
        """
        count = len(self.table.nodes if item == "node" else self.table.sources)
        values = getattr(self.table, f"{item}_data").get(key, [])
        if count and not self.has(item, key):
            called = repr(key) if key == name else f"{key!r} (for {name!r})"
            if optional:
                warn(
                    f"no {item} of {self.name} has the attribute {called}, so it "
                    "counts only among the other graphs; add it, or leave it out"
                )
                self.absent.append(name)
                return [None] * count
            if any(isinstance(value, str) for value in values):
                warn(
                    f"the attribute {called} is blank on every {item} of {self.name}; "
                    "fill it in, or leave it out"
                )
                return values
            others = [k for k in getattr(read(self.graph), f"{item}_data") if k != key]
            raise ValueError(
                f"no {item} of {self.name} has the attribute {called}; its {item} "
                f"attributes are: {', '.join(map(repr, others)) or 'none'}"
            )
        return values


def _combined(
    parts: list[tuple[list[Ints], list[Hashable]]],
) -> tuple[list[Ints], list[Hashable]]:
    """Return each graph's codes for the combinations of types, and what they are."""
    if len(parts) == 1:
        return parts[0]
    codes, rows = combinations([np.concatenate(codes) for codes, _ in parts])
    kinds = [
        tuple(names[code] for (_, names), code in zip(parts, row, strict=True))
        for row in rows.tolist()
    ]
    splits = np.cumsum([len(each) for each in parts[0][0][:-1]])
    blank = (None,) * len(parts)
    return (
        np.split(codes, splits),
        [None if kind == blank else kind for kind in kinds],
    )


def _warn_if_apart(name: object, types: dict[str, Ints], kinds: list[Hashable]) -> None:
    """Warn of the first graph that has node types, but none of another's."""
    held = {
        graph: [kinds[code] for code in np.unique(codes) if kinds[code] is not None]
        for graph, codes in types.items()
    }
    holders = Counter(chain(*held.values()))
    typed = [graph for graph in held if held[graph]]
    for graph in typed:
        if len(typed) > 1 and all(holders[kind] == 1 for kind in held[graph]):
            other = typed[graph == typed[0]]
            warn(
                f"no node of {graph} has the {name!r} of one of {other}, so those "
                f"cannot be paired: {graph} has {held[graph][:3]}, and {other} "
                f"{held[other][:3]}; use the same values in both, or leave out "
                "node_type"
            )
            break


def _keys(*names: Hashable) -> list[Hashable]:
    return [name for name in dict.fromkeys(names) if name is not None]


def common_direction(tables: Mapping[str, GraphTable]) -> bool:
    """Return whether the graphs are directed. A symmetric array can be either."""
    directed = next((name for name, table in tables.items() if table.directed), None)
    for name, table in tables.items():
        if directed and not table.directed and table.library != "matrix":
            remedy = f"pass {directed}.to_undirected() or {name}.to_directed()"
            if {tables[directed].library, table.library} != {"networkx"}:
                remedy = f"make {directed} undirected (symmetric), or {name} directed"
            raise nx.NetworkXError(
                f"{directed} is directed but {name} is not; {remedy}"
            )
    return directed is not None
