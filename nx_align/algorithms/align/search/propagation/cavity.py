"""Belief propagation in which no pair hears its own beliefs back.

The sweeps of `beliefs` send one message to all neighbours, and so count for less. True
cavity messages count in full, and add up faint evidence from far away in a sparse
graph (Piccioli, Semerjian, Sicuro and Zdeborová, J. Stat. Mech., 2022). They need
memory for each edge of one graph with each of the other.
"""

import numpy as np
import scipy.sparse as sp

from .....core.runtime.run import Run
from .....core.sparse import reverse_entries
from .....core.typing import Singles
from .....kernels import alignment as kernels
from .cycles import cycle_factors
from .dense import AT_REST, balanced

SWEEPS = 30
DAMPING = 0.2
BALANCING_STEPS = 10
# The share of the edges that is taken to survive. The result hardly depends on it.
SURVIVAL = 0.75
# Cycles count only if the variance of a graph's degrees is below this share of a random
# graph's. Elsewhere the trees say more, and the rough model of the cycles misleads.
REGULAR = 0.5


def cavity_marginals(
    A: sp.csr_array, B: sp.csr_array, nodes: Singles, run: Run
) -> Singles:
    """Return the belief in every pair of two skeletons, given the `nodes`' evidence."""
    (n1, n2), degrees = nodes.shape, np.diff(B.indptr)
    gain = SURVIVAL / (1 - SURVIVAL) ** 2 * n2 / degrees.mean()  # of a conserved edge
    nodes = (nodes + np.log(1 - SURVIVAL) * degrees).astype(np.float32)
    is_regular = any(d.var() < REGULAR * d.mean() for d in (np.diff(A.indptr), degrees))
    cycles = cycle_factors(A, B, SURVIVAL if is_regular else 0.0)
    messages = (np.float32(gain / n2) * cycles.ratios)[np.ix_(*cycles[:2])]
    shares, evidence = np.empty_like(messages), np.empty_like(nodes)
    prices = np.ones(n2, np.float32)
    edges = A.indices, reverse_entries(A), B.indices, reverse_entries(B)

    def hear(start: int, stop: int) -> None:
        sums = np.empty(n1), np.empty(B.nnz)
        for u in range(start, stop):
            kernels.hear_messages(
                u, A.indptr, B.indptr, messages, *sums, evidence, shares
            )

    def send(start: int, stop: int, beliefs: Singles) -> None:
        rates, fresh = (gain * degrees.mean(), DAMPING), np.empty(B.nnz, np.float32)
        kernels.send_messages(
            start, stop, beliefs, *edges, *cycles, shares, *rates, fresh, messages
        )

    for _ in run.steps("passing messages", SWEEPS):
        run.threads.rows(hear, n1, chunk=64)
        beliefs = balanced(evidence + nodes, prices, BALANCING_STEPS)
        if beliefs.max(axis=1).mean() > AT_REST:
            break
        run.threads.rows(send, A.nnz, beliefs, chunk=256)
    return beliefs
