"""All costs of a problem as two tables, on graphs that are simple and undirected.

Whatever joins two nodes, in either direction and however often, is one *link*. Links
with the same edges are of one class, as seen from one end. A loop stands only for a
loop, so it is part of its node. The searches therefore know nothing of direction,
parallel edges or loops.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import scipy.sparse as sp

from ...core.matchings import inverse_matching
from ...core.runtime.caching import cached_property
from ...core.runtime.deadline import check_deadline
from ...core.sparse import from_rows
from ...core.typing import Floats, Ints
from ...exact.labelled import from_bundles, keys_of
from ...kernels.exact import KEY
from .problem import Bundles, EditProblem


@dataclass(frozen=True, eq=False)
class Tables:
    """The costs, with the larger graph first.

    Attributes
    ----------
    nodes : ndarray
        Nodes by nodes, with a last column of deletions and a last row of insertions.
    links : ndarray
        Classes by classes, where class 0 is no link.
    first, second : csr_array
        The class of each link, as seen from its row.
    roots : ndarray
        The pairs that must be made.
    turned : bool
        Whether the graphs are the problem's in the other order.
    """

    nodes: Floats
    links: Floats
    first: sp.csr_array
    second: sp.csr_array
    roots: Ints
    turned: bool = False

    @classmethod
    def of(cls, problem: EditProblem) -> Self:
        """Call the cost functions on all distinct pairs."""
        (n1, n2), costs = problem.shape, problem.nodes
        kinds, examples = zip(
            *map(_kinds, problem.bundles, problem.edges.classes), strict=True
        )
        between = _between_bundles(problem, examples[0], examples[1])
        (first, ours, loops1), (second, theirs, loops2) = (
            _links(bundles.ends, kind, n, problem.directed)
            for bundles, kind, n in zip(problem.bundles, kinds, (n1, n2), strict=True)
        )
        links = (
            between[np.ix_(ours[0], theirs[0])] + between[np.ix_(ours[1], theirs[1])]
        )
        nodes = between[np.ix_(np.append(loops1, 0), np.append(loops2, 0))]
        nodes[:-1, :-1] += costs.substitutions(np.arange(n1)[:, None], np.arange(n2))
        nodes[:-1, -1] += costs.deletions
        nodes[-1, :-1] += costs.insertions
        if n1 >= n2:
            return cls(nodes, links, first, second, problem.roots)
        roots = inverse_matching(problem.roots, n2)
        return cls(nodes.T.copy(), links.T.copy(), second, first, roots, True)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of nodes."""
        return self.first.shape[0], self.second.shape[0]

    @cached_property
    def non_negative(self) -> bool:
        """Whether no edit earns anything."""
        return bool(self.nodes.min() >= 0 and self.links.min() >= 0)

    def oriented(self, matching: Ints, back: bool = False) -> Ints:
        """Turn a matching of the problem into one of the tables, or `back`."""
        return inverse_matching(matching, self.shape[back]) if self.turned else matching

    def raised(self) -> tuple[Self, float]:
        """Return costs of which none is negative, and what they add to every path.

        Each edit costs the same more for each node or link that it uses up.
        """
        tables, added = [], 0.0
        for costs, blank, count in (
            (self.nodes, -1, sum(self.shape)),
            (self.links, 0, (self.first.nnz + self.second.nnz) / 2),
        ):
            uses, step = np.full(costs.shape, 2), max(-costs.min(), 0)
            uses[blank] -= 1
            uses[:, blank] -= 1
            tables.append(costs + step * uses)
            added += step * count
        return replace(self, nodes=tables[0], links=tables[1]), added

    def capped(self, ceiling: float) -> Self:
        """Make the edits that no path below `ceiling` can afford just too dear.

        Huge costs would otherwise drown the others in rounding and in tolerances.
        """
        cap = (2 * ceiling or 1) if self.non_negative else np.inf
        return replace(
            self, nodes=np.minimum(self.nodes, cap), links=np.minimum(self.links, cap)
        )

    @cached_property
    def node_savings(self) -> Floats:
        """What substituting two nodes costs less than deleting and inserting them."""
        return self.nodes[:-1, -1:] + self.nodes[-1:, :-1] - self.nodes[:-1, :-1]

    @cached_property
    def link_savings(self) -> Floats:
        """The same for two classes of links; it is never negative."""
        return np.maximum(self.links[:, :1] + self.links[:1] - self.links, 0)

    @cached_property
    def rebuilding_cost(self) -> float:
        """The cost of deleting one graph and inserting the other."""
        of_links = (
            self.links[self.first.data, 0].sum() + self.links[0, self.second.data].sum()
        )
        return float(self.nodes[:, -1].sum() + self.nodes[-1].sum() + of_links / 2)


def _kinds(bundles: Bundles, classes: Ints) -> tuple[Ints, list[Ints]]:
    """Give bundles of like edges one number, from 1 up, and list an example each."""
    numbers: dict[bytes, int] = {}
    examples: list[Ints] = [np.zeros(0, np.int64)]
    kinds = []
    for members in map(bundles.members, range(len(bundles.ends))):
        kinds.append(numbers.setdefault(classes[members].tobytes(), len(examples)))
        examples += [members] * (kinds[-1] == len(examples))
    return np.array(kinds, np.int32), examples


def _between_bundles(
    problem: EditProblem, ours: list[Ints], theirs: list[Ints]
) -> Floats:
    costs = problem.edges
    deletions = np.array([costs.deletions[each].sum() for each in ours])
    table = deletions[:, None] + [costs.insertions[each].sum() for each in theirs]
    sizes = [np.array(list(map(len, side))) for side in (ours, theirs)]
    e, f = (
        np.array([each[0] for each in side if len(each) == 1], int)
        for side in (ours, theirs)
    )
    single = np.ix_(sizes[0] == 1, sizes[1] == 1)
    table[single] = np.minimum(table[single], costs.substitutions(e[:, None], f))
    for i, j in np.argwhere(np.outer(*sizes) > 1).tolist():
        check_deadline()
        table[i, j] = costs.cheapest(ours[i], theirs[j])[1]
    return table


def _links(
    ends: Ints, kinds: Ints, n: int, directed: bool
) -> tuple[sp.csr_array, Ints, Ints]:
    """Return the links' classes, each class's bundle out and back, and the loops."""
    graph = from_bundles(np.zeros(n, np.int32), ends[:, 0], ends[:, 1], kinds, directed)
    keys = keys_of(graph.out, graph.back * directed)
    distinct, classes = np.unique(np.append(keys, 0), return_inverse=True)
    links = from_rows(classes[:-1].astype(np.int32), graph.indices, graph.indptr, n)
    return links, np.array(np.divmod(distinct, KEY)), graph.loops
