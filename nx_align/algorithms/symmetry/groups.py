"""The automorphism group of a graph."""

import time
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

from ...core.runtime.caching import cached_property
from ...core.runtime.deadline import read_timeout, time_limit
from ...core.typing import GraphLike, Node
from ...exact.automorphisms import Symmetries
from ...exact.effort import Effort
from .reading import read_labelled

# A larger order is shown by its number of digits.
LARGEST_SHOWN = 10**30


@dataclass(frozen=True, eq=False, repr=False)
class SymmetryGroup:
    """The symmetries of a graph, as `symmetries` returns them.

    Attributes
    ----------
    orbits : list of sets
        The nodes that symmetries take to each other, by the graph's order of nodes.
    generators : sequence of dicts
        Symmetries of which all others are products. Each maps every node, and is made
        when it is read, since a large graph can have thousands.
    order : int
        The exact number of symmetries.
    """

    orbits: list[set[Node]]
    generators: Sequence[dict[Node, Node]]
    order: int

    def __repr__(self) -> str:
        order = f"{self.order}" if self.order < LARGEST_SHOWN else "over 1e30"
        return f"<SymmetryGroup of order {order}; orbits: {len(self.orbits)}>"


class _Generators(Sequence[dict[Node, Node]]):
    """A list of symmetries that stores only the nodes that they move."""

    def __init__(self, nodes: list[Node], moved: list[dict[int, int]]) -> None:
        self._nodes, self._moved = nodes, moved

    @cached_property
    def _identity(self) -> dict[Node, Node]:
        return dict(zip(self._nodes, self._nodes, strict=True))

    def __len__(self) -> int:
        return len(self._moved)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[k] for k in range(len(self))[index]]
        nodes, moved = self._nodes, self._moved[index]
        return self._identity | {nodes[x]: nodes[y] for x, y in moved.items()}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __repr__(self) -> str:
        return repr(list(self))


def symmetries(
    G: GraphLike,
    *,
    node_type: Hashable | list[Hashable] | None = None,
    edge_type: Hashable | list[Hashable] | None = None,
    timeout: float | None = None,
) -> SymmetryGroup:
    """Find the permutations of the nodes that keep all edges: the automorphisms.

    Parameters
    ----------
    G : graph or array
        It may be directed, and have loops and parallel edges. Weights are ignored.
    node_type, edge_type : hashable or list, optional
        Attributes that a symmetry must keep, as for `embeddings`.
    timeout : float, optional
        The most seconds to search.

    Returns
    -------
    SymmetryGroup

    Raises
    ------
    TimeoutError
        If time runs out.

    Examples
    --------
    >>> nx_align.symmetries(nx.petersen_graph()).order
    120
    >>> found = nx_align.symmetries(nx.path_graph(3))
    >>> found.orbits, found.generators
    ([{0, 2}, {1}], [{0: 2, 1: 1, 2: 0}])
    """
    end = time.monotonic() + read_timeout(timeout)
    table, graph, _ = read_labelled(G, node_type, edge_type)
    with time_limit(end, "symmetries", timeout):
        found = Symmetries(graph, Effort(), keeps_moves=True)
        labels = found.orbits().tolist()
    orbits: dict[int, set[Node]] = {}
    for node, label in zip(table.nodes, labels, strict=True):
        orbits.setdefault(label, set()).add(node)
    generators = _Generators(table.nodes, [moved for _, moved in found.generators()])
    return SymmetryGroup(list(orbits.values()), generators, found.count())
