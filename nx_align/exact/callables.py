"""Isomorphism where functions say which nodes and edges match.

Such a function need not be transitive, nor even reflexive. It is asked of each two
distinct arguments that colour refinement cannot keep apart. Arguments that its answers
connect get one label, to which no true isomorphism can object. Only if a mapping that
keeps those labels then fails the functions does the embedder take their exact answers.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import cache
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from ..core.typing import Ints
from ..core.values.equality import fingerprint
from ..kernels.exact import KEY
from .effort import Effort
from .embedding import all_embeddings
from .isomorphism import Isomorphisms
from .labelled import Labelled, Rules, as_keys, keys_of


class Arguments:
    """Numbers from 1 up for the distinct arguments of one `match` function.

    Each has a size, such as a number of parallel edges. Only those of one size match.
    """

    def __init__(self, match: Callable[[Any, Any], Any] | None) -> None:
        self._match, self._numbers = match, dict[Hashable, int]()
        self._examples: list[Any] = [None]
        self.sizes, self.matches = [0], cache(self._matches)

    def __len__(self) -> int:
        return len(self._examples)

    def number(self, argument: Mapping[Any, Any], size: int = 1) -> int:
        """Return the number of an argument. Without a function, only sizes count."""
        key = size, self._match and fingerprint(dict(argument))
        if (number := self._numbers.setdefault(key, len(self))) == len(self):
            self._examples.append(argument)
            self.sizes.append(size)
        return number

    def _matches(self, ours: int, theirs: int) -> bool:
        if not (ours and self._match) or self.sizes[ours] != self.sizes[theirs]:
            return ours == theirs
        return bool(self._match(self._examples[ours], self._examples[theirs]))


def matched_isomorphism(
    graphs: list[Labelled], nodes: Arguments, edges: Arguments, effort: Effort
) -> Ints | None:
    """Return an isomorphism that both functions accept, if there is one.

    The colours and bundles of the two `graphs` are the numbers of the arguments.
    """

    def compared(both: Iterable[Labelled]) -> Isomorphisms:
        first, second = both
        return Isomorphisms(first, second, effort)

    # As a rule, equal arguments match.
    if (found := compared(graphs).find()) is not None and _holds(
        graphs, nodes, edges, found
    ):
        return found
    sizes = np.array(nodes.sizes, np.int32), np.array(edges.sizes, np.int32)
    if (
        cells := compared(_relabelled(graph, *sizes) for graph in graphs).cells
    ) is None:
        return None
    ends = [
        np.r_[keys_of(np.repeat(own, graph.degrees), own[graph.indices]), -1 - own]
        for own, graph in zip(cells, graphs, strict=True)
    ]
    pairs = (
        _matching_pairs(nodes, cells, [graph.colours for graph in graphs]),
        _matching_pairs(
            edges, ends, [np.r_[graph.out, graph.loops] for graph in graphs]
        ),
    )
    # The second graph gets numbers of its own, since an argument may not match itself.
    counts = len(nodes), len(edges)
    shifts = (np.r_[0, n + 1 : 2 * n].astype(np.int32) for n in counts)
    first, second = graphs[0], _relabelled(graphs[1], *shifts)
    labels = list(map(_components, pairs, counts))
    found = compared(_relabelled(graph, *labels) for graph in (first, second)).find()
    if found is None or _holds(graphs, nodes, edges, found):
        return found
    rules = Rules(True, *map(as_keys, pairs))
    return next(
        (batch[0] for batch in all_embeddings(first, second, rules, effort)), None
    )


def _holds(
    graphs: list[Labelled], nodes: Arguments, edges: Arguments, matching: Ints
) -> bool:
    """Return whether the functions accept an isomorphism of the bare graphs."""
    first, second = graphs
    images = keys_of(np.repeat(matching, first.degrees), matching[first.indices])
    both = (
        (nodes, first.colours, second.colours[matching]),
        (edges, first.loops, second.loops[matching]),
        (edges, first.out[images.argsort()], second.out),
    )
    return all(
        arguments.matches(*divmod(key, KEY))
        for arguments, ours, theirs in both
        for key in np.unique(keys_of(ours, theirs)).tolist()
    )


def _matching_pairs(
    arguments: Arguments, places: list[Ints], numbers: list[Ints]
) -> set[tuple[int, int]]:
    """Return the `numbers` at equal `places` that match, with the second shifted."""
    groups: defaultdict[int, tuple[set[int], set[int]]] = defaultdict(
        lambda: (set(), set())
    )
    for side in 0, 1:
        for place, number in zip(
            places[side].tolist(), numbers[side].tolist(), strict=True
        ):
            groups[place][side].add(number)
    ask = arguments.matches.__wrapped__  # most answers are no, and not worth keeping
    distinct = {
        (frozenset(ours), frozenset(theirs)) for ours, theirs in groups.values()
    }
    return {
        (a, b + len(arguments))
        for ours, theirs in distinct
        for a in ours
        for b in theirs
        if a and ask(a, b)
    }


def _components(pairs: set[tuple[int, int]], count: int) -> Ints:
    """Label the numbers of both graphs alike if `pairs` connect them; 0 stays 0."""
    ends = np.array(list(pairs), np.int32).reshape(-1, 2).T
    links = sp.csr_array((np.ones(len(pairs)), tuple(ends)), (2 * count,) * 2)
    return connected_components(links, directed=False)[1]


def _relabelled(graph: Labelled, colours: Ints, bundles: Ints) -> Labelled:
    ways = (bundles[each] for each in (graph.loops, graph.out, graph.back))
    return Labelled(graph.indptr, graph.indices, colours[graph.colours], *ways)
