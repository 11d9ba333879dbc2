"""The public function."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from ...core.inputs.reading import read_graphs
from ...core.inputs.rows import named_graphs
from ...core.joint import JointAlignment
from ...core.runtime.deadline import TimeLimit
from ...core.runtime.limits import require_linear
from ...core.runtime.progress import Meter
from ...core.runtime.randomness import own_generator, refuse_nodes
from ...core.runtime.run import Run
from ...core.runtime.threads import Threads
from ...core.typing import GraphLike, Names, Pairs, Prior, Rows, Seed
from ..align import FOOTPRINT
from .outcome import joint_alignment
from .stack import Stack
from .stages import grouped

__all__ = ["align_together"]


def align_together(
    graphs: Iterable[GraphLike],
    *,
    seeds: Rows | None = None,
    weight: Hashable | None = "weight",
    node_type: Hashable | list[Hashable] | None = None,
    edge_type: Hashable | None = None,
    node_attrs: Names | None = None,
    edge_attrs: Names | None = None,
    compare_labels: bool = False,
    prior: Mapping[tuple[int, int], Prior] | None = None,
    init: Rows | None = None,
    forbid: Mapping[tuple[int, int], Pairs] | None = None,
    timeout: float | None = None,
    seed: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> JointAlignment:
    """Find which nodes of several graphs are the same thing, and how surely.

    The answers for all pairs of graphs agree with each other. They are often more
    accurate than those of `align` too, since each graph fills the others' gaps.

    Parameters
    ----------
    graphs : iterable of graphs or arrays
        Of any libraries and sizes; all directed, or none. If they have an order, as
        snapshots do, pass them in it.
    seeds : iterable of rows or DataFrame, optional
        Known groups, which are kept. A row holds a node of each graph, or None where
        that is not known. Columns named 0, 1 and so on are read by name, and some
        may be absent.
    weight, node_type, edge_type, node_attrs, edge_attrs, compare_labels
        As in `align`, for all graphs.
    prior : dict, optional
        ``{(i, j): prior}``, with a prior of `align` for any pairs of the graphs.
    init : iterable of rows or DataFrame, optional
        Groups to start from, in the form of `seeds`. They may be changed.
    forbid : dict, optional
        ``{(i, j): pairs}``. Those pairs are never in one group.
    timeout : float, optional
        Seconds after which to join the remaining graphs without a search.
        ``info["timed_out"]`` is then True, and no pair but a seed has
        a confidence above 0.5.
    seed, n_jobs, progress
        As in `align`.

    Returns
    -------
    JointAlignment
        Every node is in one group. One without a counterpart stays alone, or as a
        rule gets low confidence.

    Warns
    -----
    UserWarning
        For each input that is left out, with the graphs for which it is.

    Raises
    ------
    networkx.NodeNotFound
        If `seeds`, `prior`, `init` or `forbid` name a node that is absent.
    networkx.NetworkXError
        If some graphs are directed and others are not.
    ValueError
        If there are no graphs, if rows of `seeds` or of `init` contradict each
        other, and as `align` does.

    Notes
    -----
    This is progressive alignment. Graphs are merged into a profile, in which an edge
    counts by how many of them have it, beginning with those that clearly fit. Then each
    is aligned again with the profile of the others. The time is that of a few calls of
    `align` for each graph.

    Examples
    --------
    >>> G = nx.les_miserables_graph()
    >>> copies = [
    ...     nx_align.generators.noisy_copy(G, drop_edges=0.2, seed=i) for i in range(3)
    ... ]
    >>> joint = nx_align.align_together([H for H, _ in copies], seed=0)
    >>> valjean = tuple(truth["Valjean"] for _, truth in copies)
    >>> valjean in joint.groups
    True
    >>> joint[0, 2].confidence[valjean[0]] > 0.8
    True
    """
    refuse_nodes(seed)
    given: dict[str, Any] = named_graphs(graphs)
    with Threads(n_jobs) as threads, Meter(progress, "align_together") as meter:
        run = Run(threads, own_generator(seed), meter, limit=TimeLimit(timeout))
        require_linear("align_together", given, FOOTPRINT)
        with meter.stage("reading", 0.03):
            parts, labels, idle = read_graphs(
                given,
                weight=weight,
                signed=True,
                one_sided="warn",
                node_type=node_type,
                edge_type=edge_type,
                node_attrs=node_attrs,
                edge_attrs=edge_attrs,
                compare_labels=compare_labels,
                threads=threads,
            )
            stack = Stack.build(parts, labels, seeds, init, prior, forbid)
        run.log("read %d graphs with %d nodes in all", len(given), stack.graph.n)
        state, listed = grouped(stack, run), list(given.values())
        return joint_alignment(state, listed, idle, node_type, edge_type)
