"""NetworkX's VF2 classes, with another search behind their one method that searches."""

from collections.abc import Iterator
from typing import Any

from networkx.algorithms import isomorphism as theirs

from ..backend import glance
from ..exact.matching import mappings

# A matcher that has its own version of one of these needs the search that calls them.
HOOKS = (
    "candidate_pairs_iter",
    "initialize",
    "match",
    "semantic_feasibility",
    "syntactic_feasibility",
)


class _Matcher:
    """What the four classes share. All their public methods go through `match`."""

    G1: Any
    G2: Any
    test: str
    node_match: Any
    edge_match: Any
    core_1: dict[Any, Any]

    def match(self) -> Iterator[dict[Any, Any]]:
        """Yield each mapping from nodes of `G1` onto `G2` that passes the `test`."""
        if self.core_1 or not self._suits_our_search():
            return super().match()  # type: ignore[misc]
        return self._mappings()

    def _suits_our_search(self) -> bool:
        G1, G2, mro = self.G1, self.G2, type(self).__mro__
        if self.test != "graph":  # NetworkX tries many places even in a tiny graph
            if len(G1) <= glance.FEW_NODES // 2 or not len(G2):
                return False
        elif len(G1) <= glance.FEW_NODES or len(G1) != len(G2):
            return False
        plain = next(kind for kind in mro if kind.__module__ == __name__)
        if any(
            name in vars(self) or getattr(type(self), name) is not getattr(plain, name)
            for name in HOOKS
        ):
            return False
        is_small = self.test == "graph" and len(G1) <= glance.SMALL
        return not (is_small and glance.differ_in_nodes(G1, G2, self.node_match))

    def _mappings(self) -> Iterator[dict[Any, Any]]:
        functions, induced = (self.node_match, self.edge_match), self.test != "mono"
        for mapping in mappings(self.G1, self.G2, *functions, induced):
            self.mapping, self.core_1 = mapping, mapping.copy()
            self.core_2 = dict(zip(mapping.values(), mapping, strict=False))
            yield mapping
        self.core_1, self.core_2 = {}, {}


class GraphMatcher(_Matcher, theirs.GraphMatcher):
    """NetworkX's ``GraphMatcher(G1, G2, node_match=None, edge_match=None)``.

    It has the same methods, and finds the same mappings in another order.

    Examples
    --------
    >>> G, pattern = nx.karate_club_graph(), nx.complete_graph("abcde")
    >>> matcher = nx_align.isomorphism.GraphMatcher(G, pattern)
    >>> sorted({tuple(sorted(m)) for m in matcher.subgraph_isomorphisms_iter()})
    [(0, 1, 2, 3, 7), (0, 1, 2, 3, 13)]
    """


class DiGraphMatcher(_Matcher, theirs.DiGraphMatcher):
    """NetworkX's class of this name: `GraphMatcher` for directed graphs."""


class MultiGraphMatcher(GraphMatcher, theirs.MultiGraphMatcher):
    """NetworkX's class of this name, whose `edge_match` gets all parallel edges."""


class MultiDiGraphMatcher(DiGraphMatcher, theirs.MultiDiGraphMatcher):
    """NetworkX's class of this name: `MultiGraphMatcher` for directed graphs."""
