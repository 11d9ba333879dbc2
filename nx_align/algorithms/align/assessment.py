"""The public function that judges a mapping of any origin."""

from collections.abc import Hashable

from ...core.alignment import Alignment
from ...core.runtime.randomness import refuse_nodes
from ...core.typing import GraphLike, Names, Pairs, Prior, Seed
from .calling import called

__all__ = ["assess"]


def assess(
    G1: GraphLike,
    G2: GraphLike,
    mapping: Pairs,
    *,
    seeds: Pairs | None = None,
    weight: Hashable | None = "weight",
    node_type: Hashable | list[Hashable] | None = None,
    edge_type: Hashable | None = None,
    node_attrs: Names | None = None,
    edge_attrs: Names | None = None,
    compare_labels: bool = False,
    prior: Prior | None = None,
    forbid: Pairs | None = None,
    allow: Pairs | None = None,
    timeout: float | None = None,
    seed: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Alignment:
    """Say how likely each pair of a mapping is to be right.

    The mapping may be that of any method or tool. It may have been fitted to these
    graphs, so it is no evidence for itself: it only competes with the answers that
    `align` finds without it.

    Parameters
    ----------
    G1, G2 : graph or array
        As for `align`.
    mapping : dict or iterable of pairs
        One-to-one pairs of a node of `G1` and a node of `G2`, for all nodes or some.
        It may also be a pandas Series, or a DataFrame of two columns.
    seeds, weight, node_type, edge_type, node_attrs, edge_attrs, compare_labels
        The evidence, as for `align`.
    prior, forbid, allow, timeout, seed, n_jobs, progress
        As for `align`.

    Returns
    -------
    Alignment
        The same pairs, with ``confidence``, ``candidates`` and ``no_partner``, so that
        `explain`, `review`, `diff` and `transfer_labels` work on it. A pair that the
        evidence rules out has confidence 0. If `align` would answer much otherwise,
        that answer is the first of the ``rivals``. In ``info``, "objective" and
        "isomorphic" are of `mapping`, and the rest is as for `align`.

    Warns
    -----
    UserWarning
        For each input that is left out, as in `align`.

    Raises
    ------
    networkx.NodeNotFound
        If `mapping` names a node that is absent.
    ValueError
        If `mapping` has a node in two pairs, or for the same causes as `align`.

    Examples
    --------
    Two characters of the novel have been mixed up.

    >>> G = nx.les_miserables_graph()
    >>> mapping = {u: u for u in G} | {"Javert": "Cosette", "Cosette": "Javert"}
    >>> found = nx_align.assess(G, G, mapping, seed=0)
    >>> [u for u, p in found.confidence.items() if p < 0.01]
    ['Cosette', 'Javert']
    >>> [(v, round(p, 2)) for v, p in found.candidates("Javert", 1)]
    [('Javert', 1.0)]
    """
    refuse_nodes(seed, True)
    keywords = {
        "mapping": mapping,
        "seeds": seeds,
        "weight": weight,
        "node_type": node_type,
        "edge_type": edge_type,
        "node_attrs": node_attrs,
        "edge_attrs": edge_attrs,
        "compare_labels": compare_labels,
        "prior": prior,
        "forbid": forbid,
        "allow": allow,
    }
    return called("assess", G1, G2, keywords, timeout, seed, n_jobs, progress)
