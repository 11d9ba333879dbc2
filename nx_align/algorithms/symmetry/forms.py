"""A value that isomorphic graphs share, and no others."""

import time
from collections.abc import Hashable
from dataclasses import dataclass, field

from ...core.runtime.deadline import read_timeout, time_limit
from ...core.typing import GraphLike, Node
from ...exact.canonical import canonical_order, certificate
from ...exact.effort import Effort
from .reading import read_labelled


@dataclass(frozen=True, repr=False)
class CanonicalForm:
    """A graph up to isomorphism, as `canonical_form` returns it.

    It is hashable, and holds the whole graph with its types. So two forms are equal
    exactly if their graphs are isomorphic.

    Attributes
    ----------
    nodes : tuple
        The graph's nodes in canonical order. They take no part in comparisons. For
        equal forms, ``dict(zip(a.nodes, b.nodes))`` is an isomorphism.
    """

    nodes: tuple[Node, ...] = field(compare=False)
    _graph: Hashable

    def __repr__(self) -> str:
        return f"<CanonicalForm of {len(self.nodes)} nodes>"


def canonical_form(
    G: GraphLike,
    *,
    node_type: Hashable | list[Hashable] | None = None,
    edge_type: Hashable | list[Hashable] | None = None,
    timeout: float | None = None,
) -> CanonicalForm:
    """Return a hashable value that is equal exactly for isomorphic graphs.

    Parameters
    ----------
    G : graph or array
        It may be directed, and have loops and parallel edges. Weights are ignored.
    node_type, edge_type : hashable or list, optional
        Attributes that an isomorphism must keep, as for `embeddings`.
    timeout : float, optional
        The most seconds to search.

    Returns
    -------
    CanonicalForm

    Raises
    ------
    TimeoutError
        If time runs out.

    Notes
    -----
    Compare only forms of one release: another may choose another order. If types are
    other than text, numbers, or tuples and sets of those, compare only forms that were
    made in one process.

    Examples
    --------
    >>> graphs = [nx.path_graph("abc"), nx.star_graph(2), nx.cycle_graph(3)]
    >>> path, star, triangle = map(nx_align.canonical_form, graphs)
    >>> len({path, star, triangle})
    2
    >>> dict(zip(path.nodes, star.nodes))["b"]
    0
    """
    end = time.monotonic() + read_timeout(timeout)
    table, graph, meanings = read_labelled(G, node_type, edge_type)
    with time_limit(end, "a canonical form", timeout):
        order = canonical_order(graph, Effort())
    nodes = tuple(map(table.nodes.__getitem__, order.tolist()))
    return CanonicalForm(nodes, (table.directed, meanings, certificate(graph, order)))
