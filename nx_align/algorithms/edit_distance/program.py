"""The integer program for the greatest total saving.

A variable x[u, v] substitutes v for u. A variable y substitutes a link (v, w) for a
link (u, t), in that orientation, and so needs both x[u, v] and x[t, w]. A link at u
can land on only one link at v, and the other way round, so whole sums of y are at most
x[u, v]. That makes the relaxation far tighter than bounding each y alone.

The relaxation is solved first. It often proves a good matching optimal, and otherwise
its reduced costs rule out most variables for any better one. It is so degenerate that
the interior point method is up to twenty times as quick as the simplex.
"""

import math

import numpy as np
import scipy.sparse as sp

from ...assignment.dense import dense_matching
from ...core.numerics.programming import minimise
from ...core.numerics.units import magnitude
from ...core.sparse import entry_rows, one_hot
from ...core.typing import Floats, Ints
from .tables import Tables

# HiGHS holds about this many bytes for each variable.
BYTES_PER_VARIABLE = 4000
# Savings are counted in steps of their common divisor, if the largest saving is then at
# most this many steps.
MOST_STEPS = 1e6
# Otherwise a step is this share of the largest saving.
RESOLUTION = 1e-8
# HiGHS's objective is wrong by less than this share of a step.
SLACK = 0.01


def variable_count(tables: Tables) -> int:
    """Return about how many variables the program has."""
    return math.prod(tables.shape) + tables.first.nnz * tables.second.nnz // 2


class Program:
    """The program of one problem, to be solved with ever lower ceilings."""

    def __init__(self, tables: Tables) -> None:
        self._shape = n1, n2 = tables.shape
        on_nodes, self._base = tables.node_savings.ravel(), tables.rebuilding_cost
        if (excess := on_nodes.min() - (tables.link_savings.max() or 1)) > 0:
            # Then every column is matched, and what all pairs save decides nothing.
            on_nodes, self._base = on_nodes - excess, self._base - excess * n2
        first, second = sp.triu(tables.first, format="csr"), tables.second
        ends1, ends2 = (
            np.c_[entry_rows(M), M.indices].astype(np.int64) for M in (first, second)
        )
        on_links = tables.link_savings[np.ix_(first.data, second.data)]
        e, f = np.nonzero(on_links > 0)
        pairs = ends1[e] * n2 + ends2[f]
        undirected = np.unique(np.sort(ends2, axis=1) @ [n2, 1], return_inverse=True)[1]
        # Each y stands in one sum for either end of either of its links.
        sums = [_sums(links, pairs, n1 * n2) for links in (e, undirected[f])]
        rows, columns = np.divmod(np.arange(n1 * n2), n2)
        once = sp.vstack([one_hot(rows, n1).T, one_hot(columns, n2).T])
        self._matrix = sp.csc_array(sp.block_array([[once, None], *sums]))
        self._limits = 1.0 * (np.arange(self._matrix.shape[0]) < n1 + n2)

        savings = np.r_[on_nodes, on_links[e, f]]
        allowed = np.isfinite(savings)
        self._step = _common_step(savings[allowed])
        self._savings = np.where(allowed, savings, 0) / self._step
        rooted = np.flatnonzero(tables.roots >= 0)
        self._bounds = np.c_[np.zeros(len(savings)), allowed]
        self._bounds[rooted * n2 + tables.roots[rooted], 0] = 1
        self._most: Floats = np.full(len(savings), np.inf)  # with each variable at 1

    def relax(self, seconds: float) -> Ints | None:
        """Solve the relaxation, and round it; return None if time runs out."""
        scale = magnitude(self._savings)
        limits = np.full(len(self._limits), -np.inf), self._limits
        result = minimise(
            -self._savings / scale,
            self._matrix,
            limits,
            self._bounds.T,
            solver="ipm",
            time_limit=seconds,
        )
        if result.x is None or not result.is_complete:
            return None
        # Any duals give a valid bound, whatever the solver's tolerances.
        duals = np.maximum(-result.duals, 0) * scale
        reduced = self._savings - duals @ self._matrix
        best = (reduced[:, None] * self._bounds).max(axis=1)
        self._most = duals @ self._limits + best.sum() - best + reduced
        self._most[self._bounds[:, 1] == 0] = -np.inf
        return dense_matching(result.x[: math.prod(self._shape)].reshape(self._shape))

    @property
    def floor(self) -> float:
        """The least cost that the relaxation leaves possible."""
        most = float(self._most.max()) + SLACK
        return self._base - self._step * (
            math.floor(most) if math.isfinite(most) else most
        )

    def rules_out(self, ceiling: float, strict: bool) -> bool:
        """Return whether the relaxation shows that `solve` would find nothing."""
        return bool(self._most.max() < self._needed(ceiling, strict))

    def _needed(self, ceiling: float, strict: bool) -> float:
        return (self._base - ceiling) / self._step + strict - SLACK

    def solve(
        self, ceiling: float, strict: bool, seconds: float
    ) -> tuple[Ints | None, bool]:
        """Seek a matching that costs at most `ceiling`, or if `strict`, less.

        Return the best one found, if any, and whether the search was complete.
        """
        needed = self._needed(ceiling, strict)
        kept = np.flatnonzero((self._most >= needed) | (self._bounds[:, 0] > 0))
        savings, matrix = self._savings[kept], self._matrix[:, kept]
        scale = min(1, MOST_STEPS / magnitude(savings))
        lower = np.r_[np.full(len(self._limits), -np.inf), scale * needed]
        result = minimise(
            -scale * savings,
            sp.vstack([matrix, sp.csr_array(scale * savings[None])]),
            (lower, np.r_[self._limits, np.inf]),
            self._bounds[kept].T,
            integral=True,
            mip_rel_gap=0.0,
            mip_lp_solver="ipm",
            time_limit=seconds,
        )
        matching = None
        if result.x is not None:
            chosen = kept[(result.x > 1 / 2) & (kept < math.prod(self._shape))]
            rows, columns = np.divmod(chosen, self._shape[1])
            matching = np.full(self._shape[0], -1, np.int32)
            matching[rows] = columns
        return matching, result.is_complete


def _sums(links: Ints, pairs: Ints, size: int) -> list[sp.csr_array]:
    """Return the x and y blocks of ``sum(y) - x <= 0``, for each link and pair."""
    keys, rows = np.unique(links[:, None] * size + pairs, return_inverse=True)
    ends = [one_hot(each, len(keys)).T for each in rows.reshape(-1, 2).T]
    return [-one_hot(keys % size, size), ends[0] + ends[1]]


def _common_step(savings: Floats) -> float:
    """Return the greatest common divisor, by Euclid's algorithm up to rounding."""
    values, step = np.unique(np.abs(savings)), 0.0
    if not (largest := float(values.max(initial=0))):
        return 1.0
    for value in values.tolist():
        while value > RESOLUTION * largest:
            step, value = value, abs(math.remainder(step, value))
        if step and step * MOST_STEPS < largest:
            return RESOLUTION * largest
    step = largest / round(largest / step)
    exact = np.abs(values / step - np.round(values / step)).max() < RESOLUTION
    return step if exact else RESOLUTION * largest
