"""The integer program for the greatest total saving.

A variable x[u, v] substitutes v for u. A variable y substitutes an edge (v, w) for an
edge (u, t), in that orientation, and so needs both x[u, v] and x[t, w]. An edge at u
can land on only one edge at v, and the other way round, so whole sums of y are at most
x[u, v]. That makes the relaxation far tighter than bounding each y alone.
"""

from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint, milp

from ...core.limits import require_memory
from ...core.typing import Ints
from .problem import EditProblem

# HiGHS holds about this many bytes for each variable.
BYTES_PER_VARIABLE = 4000
# Savings are scaled to this maximum, so that HiGHS's absolute tolerances are small.
SCALE = 1e3
# Of two costs that are not whole numbers, one is better if it is lower by this share
# of the largest saving.
RESOLUTION = 1e-8
_OPTIMAL, _LIMIT_REACHED, _INFEASIBLE = 0, 1, 2


def variable_count(problem: EditProblem) -> int:
    """Return about how many variables the program has."""
    n1, n2 = problem.shape
    return n1 * n2 + (2 - problem.directed) * len(problem.ends1) * len(problem.ends2)


class Program:
    """The program of one problem, to be solved with ever lower ceilings.

    With `loose_loops`, a self-loop may also be substituted for any other self-loop, or
    for any edge at its node's partner. That covers all that NetworkX's search allows.
    """

    def __init__(self, problem: EditProblem, loose_loops: bool = False) -> None:
        count = variable_count(problem)
        what = f"{count:,} variables (with timeout= it gives an upper bound instead)"
        require_memory("an exact edit distance", BYTES_PER_VARIABLE * count, what)
        self.problem = problem
        n1, n2 = problem.shape
        on_nodes, on_edges = problem.nodes.all_savings(), problem.edges.all_savings()
        ends1, ends2 = problem.ends1.astype(np.int64), problem.ends2.astype(np.int64)
        loops1, loops2 = (ends[:, 0] == ends[:, 1] for ends in (ends1, ends2))
        looped = loops1[:, None] | loops2
        if not loose_loops:  # two loops meet exactly when their nodes do
            between_loops = np.maximum(on_edges[np.ix_(loops1, loops2)], 0)
            on_nodes[np.ix_(ends1[loops1, 0], ends2[loops2, 0])] += between_loops

        e, f = np.nonzero((on_edges > 0) & ~looped)
        pairs = ends1[e] * n2 + ends2[f]
        if not problem.directed:
            pairs = np.r_[pairs, ends1[e] * n2 + ends2[f, ::-1]]
            e, f = np.r_[e, e], np.r_[f, f]
        # Each y stands in one sum for either end of either of its edges.
        end = np.tile([0, int(problem.directed)], len(e))
        sums = [
            _sums(2 * np.repeat(k, 2) + end, pairs.ravel(), n1 * n2) for k in (e, f)
        ]
        rows, columns = np.divmod(np.arange(n1 * n2), n2)
        once = sp.vstack([_members(rows, n1), _members(columns, n2)])
        blocks: list[list[Any]] = [[once, None], *sums]
        limits = [1, 0, 0]

        if loose_loops:
            g, h = np.nonzero((on_edges > 0) & looped)
            mixed = np.flatnonzero(loops1[g] != loops2[h])
            near = (ends1[g[mixed]] * n2 + ends2[h[mixed]]).T
            needs = -sum(_members(side, n1 * n2).T for side in near)
            blocks = [[*row, None] for row in blocks] + [
                [needs, None, _members(mixed, len(g)).T],
                [None, _members(e, len(ends1)), _members(g, len(ends1))],
                [None, _members(f, len(ends2)), _members(h, len(ends2))],
            ]
            limits += [0, 1, 1]
            e, f = np.r_[e, g], np.r_[f, h]

        heights = [next(b for b in row if b is not None).shape[0] for row in blocks]
        matrix = sp.csr_array(sp.block_array(blocks))
        self._constraints = LinearConstraint(
            matrix, -np.inf, np.repeat(limits, heights)
        )
        allowed = np.isfinite(on_nodes).ravel()
        self._savings = np.r_[np.where(allowed, on_nodes.ravel(), 0), on_edges[e, f]]
        self._whole = bool((self._savings == np.round(self._savings)).all())
        rooted = np.flatnonzero(problem.roots >= 0)
        lower = np.zeros(len(self._savings))
        lower[rooted * n2 + problem.roots[rooted]] = 1
        self._bounds = Bounds(lower, np.r_[allowed, np.ones(len(e))])

    def solve(
        self, ceiling: float, strict: bool, seconds: float
    ) -> tuple[Ints | None, bool]:
        """Seek a matching that costs at most `ceiling`, or if `strict`, less.

        Return the best one found, if any, and whether the search was complete.
        """
        largest = np.abs(self._savings).max() or 1
        needed = self.problem.rebuilding_cost - ceiling
        margin = 0.5 if self._whole else RESOLUTION * largest
        needed += margin if strict else -margin
        scale = 1 if self._whole and largest <= SCALE else SCALE / largest
        savings = self._savings * scale
        result = milp(
            -savings,
            integrality=np.ones(len(savings)),
            bounds=self._bounds,
            constraints=[
                self._constraints,
                LinearConstraint(savings, needed * scale, np.inf),
            ],
            options={"mip_rel_gap": 0, "time_limit": seconds},
        )
        if result.status not in (_OPTIMAL, _LIMIT_REACHED, _INFEASIBLE):
            raise RuntimeError(f"the edit distance solver failed: {result.message}")
        matching = None
        if result.x is not None:
            n1, n2 = self.problem.shape
            chosen = result.x[: n1 * n2].reshape(n1, n2) > 1 / 2
            matching = np.where(chosen.any(axis=1), chosen.argmax(axis=1), -1).astype(
                np.int32
            )
        return matching, result.status != _LIMIT_REACHED


def _members(groups: Ints, count: int) -> sp.csr_array:
    """Return the 0/1 matrix that adds up the items of each of `count` groups."""
    items = np.arange(len(groups))
    return sp.csr_array((np.ones(len(groups)), (groups, items)), (count, len(groups)))


def _sums(edge_ends: Ints, pairs: Ints, size: int) -> list[sp.csr_array]:
    """Return the x and y blocks of ``sum(y) - x <= 0``, for each edge end and pair."""
    keys, rows = np.unique(edge_ends * size + pairs, return_inverse=True)
    on_y = _members(rows[0::2], len(keys)) + _members(rows[1::2], len(keys))
    return [-_members(keys % size, size).T, on_y]
