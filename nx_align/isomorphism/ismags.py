"""NetworkX's ISMAGS: induced embeddings, up to the symmetries of the pattern."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

import networkx as nx
import numpy as np
from networkx.algorithms import isomorphism as theirs

from ..core.runtime.caching import cached_property
from ..exact.classes import Arguments, Classes, Match
from ..exact.effort import Effort
from ..exact.embedding import all_embeddings
from ..exact.induced import CommonParts
from ..exact.matching import as_question, named
from ..exact.pair import Pair
from ..exact.representatives import Representatives

Found = dict[Any, Any]


class ISMAGS(theirs.ISMAGS):
    """NetworkX's ``ISMAGS(graph, subgraph, node_match, edge_match, cache)``.

    It has the same methods, and finds the same mappings in another order. The match
    functions must be equivalences. Symmetries are too quick to need the `cache`.

    Examples
    --------
    >>> ismags = nx_align.isomorphism.ISMAGS(nx.cycle_graph(5), nx.star_graph("xabc"))
    >>> min(ismags.largest_common_subgraph(), key=list)
    {0: 'x', 1: 'a', 4: 'b'}
    """

    def __init__(
        self,
        graph: nx.Graph,
        subgraph: nx.Graph,
        node_match: Match = None,
        edge_match: Match = None,
        cache: Any = None,
    ) -> None:
        if graph.is_directed() != subgraph.is_directed():
            raise ValueError("Directed and undirected graphs cannot be compared.")
        self.graph, self.subgraph = graph, subgraph
        self._postponed: tuple[Any, ...] = node_match, edge_match, cache
        tables, nodes, edges = as_question(
            subgraph, graph, node_match, edge_match, True
        )
        self._pair = Pair(tables, _equivalence(nodes), _equivalence(edges))

    def __getattr__(self, name: str) -> Any:
        """Make NetworkX's own state, which takes quadratic time, only if it is used."""
        if name.startswith("__") or not (
            given := self.__dict__.pop("_postponed", None)
        ):
            raise AttributeError(f"{type(self).__name__!r} has no attribute {name!r}")
        super().__init__(self.graph, self.subgraph, *given)
        return getattr(self, name)

    def find_isomorphisms(self, symmetry: bool = True) -> Iterator[Found]:
        """Yield each mapping from some nodes of `graph` onto `subgraph`.

        With `symmetry`, one stands for all that the symmetries of `subgraph` permute.
        """
        question = self._pair.as_pattern_and_target(induced=True)
        batches = all_embeddings(*question, Effort(), unique=symmetry)
        if symmetry:
            batches = map(self._representatives.of, batches)
        yield from named(batches, self._pair.tables)

    def largest_common_subgraph(self, symmetry: bool = True) -> Iterator[Found]:
        """Yield each largest mapping between induced subgraphs of the two graphs."""
        if (whole := next(found := self.find_isomorphisms(symmetry), None)) is not None:
            yield whole
            yield from found
            return
        best = CommonParts(self._pair, 1).finish(Effort())
        if not (size := int(np.count_nonzero(best >= 0))):
            return
        others = CommonParts(self._pair, size, keeps_ties=True).matchings(Effort())
        (ours, labels), seen = (table.nodes for table in self._pair.tables), set()
        for matching in chain([best], others):
            row = self._representatives.of(matching[None])[0] if symmetry else matching
            if (key := row.tobytes()) not in seen:
                seen.add(key)
                yield {
                    labels[v]: u
                    for u, v in zip(ours, row.tolist(), strict=True)
                    if v >= 0
                }

    @cached_property
    def _representatives(self) -> Representatives:
        return Representatives(self._pair.grouped()[0], Effort())


def _equivalence(arguments: Arguments) -> Classes:
    """Sort the arguments into classes, by comparing each with one of every class."""
    if (match := arguments.match) is None:
        return Classes.of_types(arguments.types)
    leaders, classes = list[Any](), []
    for example in arguments.examples:
        forth = [k for k, leader in enumerate(leaders) if match(example, leader)]
        back = [k for k, leader in enumerate(leaders) if match(leader, example)]
        if forth != back or len(forth) > 1 or not match(example, example):
            raise nx.NetworkXError(
                "\nInvalid partition: ISMAGS needs match functions that are reflexive, "
                f"symmetric and transitive, but one is not for {example!r}. "
                "GraphMatcher takes any."
            )
        classes.append(forth[0] if forth else len(leaders))
        leaders += [example] * (not forth)
    codes = np.array(classes, np.int32)
    return Classes.of_types([codes[numbers] for numbers in arguments.numbers])
