"""The table of beliefs, and the Sinkhorn step that balances it."""

import cython

if not cython.compiled:
    from dataclasses import dataclass

    from ..common.kinds import (
        Floats,
        Ints,
        MutableFloats,
        MutableInts,
        MutableInts2D,
        MutableSingles,
        MutableSingles2D,
    )
    from ..common.records import Record


@cython.cclass
@dataclass(eq=False, repr=False)
class BeliefTable(Record):
    """Each row's candidates, padded with -1, and its state."""

    columns: MutableInts2D
    beliefs: MutableSingles2D
    weights: MutableSingles2D  # exp(score), relative to the row's best
    slack: MutableFloats  # the weight of "none of these"
    best: MutableInts  # the most believed column
    belief: MutableSingles  # the belief in it
    mass: MutableSingles  # the sum of the row's beliefs
    moved: MutableSingles  # the largest change that the last sweep made


def balance(
    rows: Ints,
    table: BeliefTable,
    prices: Floats,
    damping: float,
    claims: MutableFloats,
) -> None:
    """Take the row half of a Sinkhorn step in which rows and columns have slack.

    Each row divides itself among its candidates, at the columns' `prices`, and adds
    to their `claims`. Beliefs keep the share `damping` of their old values.
    """
    mass: float
    total: float
    columns, weights, beliefs = table.columns, table.weights, table.beliefs
    with cython.nogil:
        for u in rows:
            total, size = table.slack[u], 0
            while size < columns.shape[1] and columns[u, size] >= 0:
                total += weights[u, size] * prices[columns[u, size]]
                size += 1
            if damping == 1:
                for j in range(size):
                    claims[columns[u, j]] += weights[u, j] / total
                continue
            table.best[u], table.belief[u], table.moved[u], mass = -1, 0, 0, 0.0
            for j in range(size):
                v = columns[u, j]
                shift = (1 - damping) * (
                    weights[u, j] * prices[v] / total - beliefs[u, j]
                )
                beliefs[u, j] += shift
                claims[v] += beliefs[u, j]
                mass += beliefs[u, j]
                table.moved[u] = max(table.moved[u], abs(shift))
                if beliefs[u, j] > table.belief[u]:
                    table.best[u], table.belief[u] = v, beliefs[u, j]
            table.mass[u] = min(mass, 1.0)
