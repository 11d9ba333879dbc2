"""NetworkX's isomorphism functions, with its meaning of every argument."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any

import networkx as nx
import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import breadth_first_order

from nx_align_adapters import GraphTable, networkx, read, write
from nx_align_adapters.table import Keys

from ..core.typing import GraphLike, Ints
from ..exact.classes import Match
from ..exact.effort import Effort
from ..exact.embedding import all_embeddings
from ..exact.isomorphism import Isomorphisms
from ..exact.labelled import Bundles, Labelled, Rules
from ..exact.matching import as_question

Found = dict[Any, Any]


def is_isomorphic(
    G1: GraphLike, G2: GraphLike, node_match: Match = None, edge_match: Match = None
) -> bool:
    """Serve `networkx.is_isomorphic`."""
    is_plain = node_match is None and edge_match is None
    G1, G2 = _in_one_direction((G1, G2), () if is_plain else None)
    if G1.is_directed() != G2.is_directed():
        raise nx.NetworkXError("Graphs G1 and G2 are not of the same type.")
    if len(G1) != len(G2):
        return False
    if is_plain:
        return _Pair(G1, G2).isomorphism() is not None
    graphs = _as_networkx(G1), _as_networkx(G2)
    question = as_question(*graphs, node_match, edge_match, induced=True)
    return next(question.embeddings(True, Effort()), None) is not None


def tree_isomorphism(t1: GraphLike, t2: GraphLike) -> list[tuple[Any, Any]]:
    """Serve `networkx.algorithms.isomorphism.tree_isomorphism`."""
    return _Pair(t1, t2).of_trees(())


def rooted_tree_isomorphism(
    t1: GraphLike, root1: Hashable, t2: GraphLike, root2: Hashable
) -> list[tuple[Any, Any]]:
    """Serve `networkx.algorithms.isomorphism.rooted_tree_isomorphism`."""
    return _Pair(t1, t2).of_trees((root1, root2))


def _vf2pp(subgraph: bool, induced: bool) -> tuple[Callable[..., Any], ...]:
    """Return the functions that list all mappings, find one, and say if any is."""

    def every(*args: Any, **kwargs: Any) -> Iterator[Found]:
        # The graphs are G1 and G2 up to NetworkX 3.6, and then FG and SG.
        named = [kwargs.pop(key) for key in ("G1", "FG", "G2", "SG") if key in kwargs]
        pair = _Pair(*args, *named, **kwargs)
        sizes = [len(table) for table in pair.tables]
        if min(sizes) and (subgraph or sizes[0] == sizes[1]):
            yield from pair.parts(induced)

    def one(*args: Any, **kwargs: Any) -> Found | None:
        return next(every(*args, **kwargs), None)

    def some(*args: Any, **kwargs: Any) -> bool:
        return one(*args, **kwargs) is not None

    return every, one, some


vf2pp_all_isomorphisms, vf2pp_isomorphism, vf2pp_is_isomorphic = _vf2pp(
    subgraph=False, induced=True
)
(
    vf2pp_all_subgraph_isomorphisms,
    vf2pp_subgraph_isomorphism,
    vf2pp_subgraph_is_isomorphic,
) = _vf2pp(subgraph=True, induced=True)
vf2pp_all_monomorphisms, vf2pp_monomorphism, vf2pp_is_monomorphic = _vf2pp(
    subgraph=True, induced=False
)


class _Pair:
    """Two graphs whose edges count by their number, and nodes by one label."""

    def __init__(
        self,
        G1: GraphLike,
        G2: GraphLike,
        node_label: Hashable = None,
        default_label: Any = None,
    ) -> None:
        G1, G2 = _in_one_direction((G1, G2), () if node_label is None else None)
        self.tables, self._bundles = [read(G, (), ()) for G in (G1, G2)], Bundles(1)
        self.graphs, codes = list[Labelled](), dict[Hashable, int]()
        for G, table in zip((G1, G2), self.tables, strict=True):
            colours = np.zeros(len(table), np.int32)
            if node_label is not None:
                labels = _as_networkx(G).nodes(data=node_label, default=default_label)
                colours[:] = [
                    codes.setdefault(label, len(codes)) for _, label in labels
                ]
            self.graphs.append(
                self._bundles.labelled(table, colours, 0 * table.sources)
            )
        self._effort = Effort()

    def isomorphism(self) -> Ints | None:
        return Isomorphisms(self.graphs[0], self.graphs[1], self._effort).find()

    def parts(self, induced: bool) -> Iterator[Found]:
        """Yield each mapping from some nodes of the first graph onto the second."""
        (target, pattern), (ours, theirs) = self.graphs, (t.nodes for t in self.tables)
        rules = (
            Rules(True)
            if induced
            else Rules(False, bundles=self._bundles.containments(pattern))
        )
        if induced and len(ours) == len(theirs) and target.size != pattern.size:
            return
        for batch in all_embeddings(pattern, target, rules, self._effort):
            for row in batch.tolist():
                yield dict(zip(map(ours.__getitem__, row), theirs, strict=True))

    def of_trees(self, roots: tuple[Hashable, ...]) -> list[tuple[Any, Any]]:
        """Return the pairs of an isomorphism, each after its parent's; or none."""
        orders = []
        for k, (table, graph) in enumerate(zip(self.tables, self.graphs, strict=True)):
            if not len(table):
                raise nx.NetworkXPointlessConcept("G has no nodes.")
            if roots and roots[k] not in table.nodes:
                raise nx.NetworkXError(f"The node {roots[k]} is not in the graph.")
            root = table.nodes.index(roots[k]) if roots else 0
            graph.colours[root] = bool(roots)
            A = sp.csr_array(
                (graph.out, graph.indices, graph.indptr), (len(table),) * 2
            )
            orders.append(breadth_first_order(A, root, return_predecessors=False))
            if not len(orders[k]) == len(table) == len(table.sources) + 1:
                raise nx.NetworkXError(f"t{k + 1} is not a tree")
        if (matching := self.isomorphism()) is None:
            return []
        ours, theirs = (table.nodes for table in self.tables)
        pairs = zip(orders[0].tolist(), matching[orders[0]].tolist(), strict=True)
        return [(ours[u], theirs[v]) for u, v in pairs]


def _in_one_direction(given: Iterable[GraphLike], keys: Keys) -> list[Any]:
    """Read all but NetworkX's graphs. A symmetric array is directed if the other is."""
    graphs: list[Any] = [
        G if networkx.accepts(G) else read(G, keys, keys) for G in given
    ]
    if not any(G.is_directed() for G in graphs):
        return graphs
    return [
        G.both_ways() if isinstance(G, GraphTable) and G.library == "matrix" else G
        for G in graphs
    ]


def _as_networkx(graph: GraphLike) -> nx.Graph:
    return write(graph, "networkx") if isinstance(graph, GraphTable) else graph
