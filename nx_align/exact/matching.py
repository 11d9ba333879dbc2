"""NetworkX's meaning of a match function: of a multigraph it gets whole bundles."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from operator import eq, le
from typing import Any

import networkx as nx
import numpy as np

from nx_align_adapters import GraphTable, networkx

from ..core.typing import Ints
from .classes import Arguments, Data, Match
from .effort import Effort
from .labelled import keys_of
from .pair import Question
from .reading import edge_records, node_records


def mappings(
    G1: nx.Graph, G2: nx.Graph, node_match: Match, edge_match: Match, induced: bool
) -> Iterator[dict[Any, Any]]:
    """Yield each mapping from some nodes of `G1` onto `G2`, as a matcher does."""
    question = as_question(G2, G1, _turned(node_match), _turned(edge_match), induced)
    return named(question.embeddings(induced, Effort()), question.tables)


def named(
    batches: Iterator[Ints], tables: list[GraphTable]
) -> Iterator[dict[Any, Any]]:
    """Yield embeddings as dicts from the second graph's nodes to the first's."""
    pattern, label = tables[0].nodes, tables[1].nodes.__getitem__
    return (
        dict(zip(map(label, row), pattern, strict=False))
        for batch in batches
        for row in batch.tolist()
    )


def as_question(
    pattern: nx.Graph, G: nx.Graph, node_match: Match, edge_match: Match, induced: bool
) -> Question:
    """Read two graphs. The functions take the pattern's attributes first."""
    graphs = pattern, G
    tables = [networkx.read(graph, (), ()) for graph in graphs]
    records: Any = map(edge_records, graphs, tables)
    if edge_match is not None and any(table.multigraph for table in tables):
        tables, records = map(list, zip(*map(_bundled, graphs, tables), strict=True))
        edge_match = partial(_bundles_match, edge_match, eq if induced else le)
    nodes: list[Ints] = [np.zeros(len(table), np.int32) for table in tables]
    edges: list[Ints] = [np.zeros(len(table.sources), np.int32) for table in tables]
    return Question(
        tables,
        Arguments.of(nodes, node_match, map(node_records, graphs, tables)),
        Arguments.of(edges, edge_match, records),
    )


def _turned(match: Match) -> Match:
    return match and (lambda ours, theirs: match(theirs, ours))


def _bundled(G: nx.Graph, table: GraphTable) -> tuple[GraphTable, list[Data]]:
    """Return a graph with one edge for each bundle, and each one's size and data."""
    keys = keys_of(table.sources, table.targets)
    _, first, sizes = np.unique(keys, return_index=True, return_counts=True)
    ends: dict[str, Any] = {
        "sources": table.sources[first],
        "targets": table.targets[first],
    }
    simple = replace(table, multigraph=False, edge_keys=None, **ends)
    both = zip(sizes.tolist(), edge_records(G, simple), strict=True)
    return simple, [{"size": size, "data": data} for size, data in both]


def _bundles_match(match: Any, sizes_fit: Any, ours: Data, theirs: Data) -> Any:
    return sizes_fit(ours["size"], theirs["size"]) and match(
        ours["data"], theirs["data"]
    )
