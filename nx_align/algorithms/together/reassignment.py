"""Move doubtful nodes to the groups whose edges they share.

A link leaves a node alone where it is unconvinced, and the node's counterparts may then
gather there, so that one thing has two groups. A link also sees only a profile.
Here the edges of each other graph count, among the groups that the link considered.
"""

from collections.abc import Sequence

import numpy as np
import scipy.sparse as sp

from ...assignment.sparse import sparse_matching
from ...core.sparse import entries_at, entry_rows, one_hot, with_values
from ...core.typing import Ints, Mask
from .grouping import LEAST_CONFIDENCE, Grouping
from .shared_edges import SharedEdges

# A group is worth its shared edges times this power of the link's chance. It is low,
# since the chance restates the edges. Where the nodes have a say too, it is 1.
CHANCE_POWER = 0.1
# A node must share this many edges with an unlikely group, counted per other graph.
LEAST_SHARED = 1.0
# Any other group is credited with this many.
FREE_EDGES = 0.1


def reassign(
    grouping: Grouping,
    edges: SharedEdges,
    graphs: Sequence[int],
    family: Sequence[int],
    weighted: Mask,
) -> None:
    """Move the doubtful nodes of each of `graphs` in turn, by the rest of `family`."""
    stack, groups = grouping.stack, _by_first_member(grouping.groups)
    chances, doubtful = _chances(grouping, groups, graphs)
    of_nodes = stack.graph.node_attrs or stack.prior is not None
    power = 1 if of_nodes else CHANCE_POWER
    kin = np.isin(stack.owners, family)
    for graph in graphs:
        own = stack.owners == graph
        if not len(nodes := np.flatnonzero(own & doubtful)):
            continue
        options = _open_options(
            grouping, groups, chances[nodes], nodes, own & ~doubtful
        )
        shared = edges.count(groups, nodes, options, kin & ~own, weighted)
        shared /= len(family) - 1
        likely = options.data > LEAST_CONFIDENCE
        shared = shared * (likely | (shared >= LEAST_SHARED)) + FREE_EDGES * likely
        chosen = sparse_matching(with_values(options, shared * options.data**power))
        moved = np.flatnonzero((chosen >= 0) & (chosen != groups[nodes]))
        ousted = nodes[(chosen < 0) & np.isin(groups[nodes], chosen)]
        groups[nodes[moved]], groups[ousted] = chosen[moved], len(groups) + ousted
        grouping.membership.place(
            nodes[moved], entries_at(options, moved, chosen[moved])
        )
    grouping.groups = _by_first_member(groups)


def _by_first_member(groups: Ints) -> Ints:
    firsts = np.full(groups.max() + 1, len(groups))
    np.minimum.at(firsts, groups, np.arange(len(groups)))
    return firsts[groups]


def _chances(
    grouping: Grouping, groups: Ints, graphs: Sequence[int]
) -> tuple[sp.csr_array, Mask]:
    """Return each node's chance for each group, and which in `graphs` may move."""
    members = one_hot(groups, 2 * len(groups))  # with room for each node to be alone
    chances = grouping.membership.alternatives(set(graphs), members)
    doubtful = (np.diff(chances.indptr) > 0) & (grouping.stack.seeds < 0)
    # A node's last link knew nothing of those that have joined it since.
    return chances.maximum(with_values(members, grouping.in_company)), doubtful


def _open_options(
    grouping: Grouping, groups: Ints, chances: sp.csr_array, nodes: Ints, staying: Mask
) -> sp.csr_array:
    """Drop the groups that the `staying` hold, and those that `nodes` must avoid."""
    stack, rows = grouping.stack, entry_rows(chances)
    shut = np.isin(chances.indices, groups[staying])
    shut |= grouping.agreement.clashes(nodes[rows], chances.indices, chances.data)
    if stack.forbidden is not None:
        avoided = stack.forbidden[nodes] @ one_hot(groups, chances.shape[1])
        shut |= entries_at(avoided, rows, chances.indices) > 0
    options = chances.copy()
    options.data = np.minimum(options.data, 1) * ~shut
    options.eliminate_zeros()
    options.sort_indices()
    return options
