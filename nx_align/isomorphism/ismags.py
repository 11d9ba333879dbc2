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
    """Sort the arguments into classes, and check the function on every two of them."""
    if (match := arguments.match) is None:
        return Classes.of_types(arguments.types)
    examples, classes = arguments.examples, dict[tuple[int, ...], list[int]]()
    codes = np.zeros(len(examples), np.int32)
    for i, example in enumerate(examples):
        fitting = tuple(k for k, other in enumerate(examples) if match(example, other))
        classes.setdefault(fitting, []).append(i)
    for code, (fitting, members) in enumerate(classes.items()):
        if fitting != tuple(members):
            raise nx.NetworkXError(
                "\nInvalid partition: ISMAGS needs match functions that are reflexive, "
                "symmetric and transitive, but one is not for "
                f"{examples[members[0]]!r}. GraphMatcher takes any."
            )
        codes[members] = code
    return Classes.of_types([codes[numbers] for numbers in arguments.numbers])
