"""Graph matching as supermodular maximisation, by minorisation."""

from collections.abc import Callable, Hashable
from typing import Literal

import numpy as np
import scipy.sparse as sp

from ..assignment.greedy import greedy_matching
from ..assignment.nearest import nearest_matching
from ..assignment.pruning import among_the_best
from ..assignment.sinkhorn import sinkhorn_matching
from ..assignment.sparse import bounded_matching
from ..core.alignment import Alignment
from ..core.dispatch import aligner
from ..core.fields import without_units
from ..core.matchings import inverse_matching, unpaired
from ..core.numerics.features import egonet_features
from ..core.numerics.product import bounded_product
from ..core.numerics.units import scaled
from ..core.problem import Problem
from ..core.runtime.limits import check_choice, check_count
from ..core.runtime.progress import progress_bar
from ..core.runtime.randomness import as_generator
from ..core.runtime.threads import Threads
from ..core.sparse import (
    entries_at,
    entry_rows,
    kept_entries,
    one_hot,
    overlap,
    stacked,
    with_values,
)
from ..core.typing import Floats, GraphLike, Ints, Pairs, Prior, Seed

__all__ = ["supermodular_align"]

SOLVERS: dict[str, Callable[[sp.csr_array], Ints]] = {
    "exact": lambda scores: bounded_matching(scores, None, TOLERANCE).matching,
    "greedy": greedy_matching,
    "sinkhorn": sinkhorn_matching,
}
MAX_ITER = 50
# The paper's lambda: feature similarity, beside a typical edge, only breaks ties.
FEATURE_WEIGHT = 1e-4
# The relative tolerance of an exact assignment. Nearer ties would only cost time.
TOLERANCE = 1e-6
# Entries worked out in a row of the gradient, and entries kept.
WIDTH = 1024
ROW_ENTRIES = 32
# Scores of candidates are in the user's units, up to this power of two.
MOST_POWER = 900
# After a step that lowers the objective, the current pairs' scores are raised by these
# factors in turn, which shortens the step.
INERTIA = (1.0, 1.1, 1.3, 2.0)


@aligner
def supermodular_align(
    G1: GraphLike,
    G2: GraphLike,
    *,
    seeds: Pairs | None = None,
    weight: Hashable | None = "weight",
    node_type: Hashable | list[Hashable] | None = None,
    prior: Prior | None = None,
    init: Pairs | None = None,
    gradient: Literal["full", "degree", "overlap"] = "full",
    solver: Literal["exact", "greedy", "sinkhorn"] = "exact",
    max_iter: int = MAX_ITER,
    seed: Seed = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Alignment:
    """Improve a matching by solving a sequence of linear assignments.

    The objective is the sum over u and x of ``A[u, x] * B[f(u), f(x)]``, for adjacency
    matrices A and B and the mapping f, plus the `prior` of the pairs. It never falls.

    Parameters
    ----------
    G1, G2 : graph or array
        Directed or not, of any sizes, with non-negative weights.
    seeds : dict or iterable of pairs, optional
        Known pairs. They are kept.
    weight : hashable or None
        The edge attribute that holds weights. A missing one counts 1.
    node_type : hashable or list, optional
        A node attribute, or a list of them. Nodes of different types are never paired.
    prior : dict or array, optional
        Scores of pairs, larger for likelier, on the scale of the objective.
    init : dict or iterable of pairs, optional
        Pairs to start from, such as another method's result. Other nodes start with
        the partner that is nearest in six egonet features.
    gradient : {"full", "degree", "overlap"}
        The scores of a step. "full" gives every pair the overlap of its
        neighbourhoods. "degree" (equation 22a of [1]_) gives the current pairs the
        product of their degrees instead, and "overlap" (22b) scores only them.
    solver : {"exact", "greedy", "sinkhorn"}
        How each assignment is solved. "exact" is so up to a relative 1e-6, and settles
        for a nearly best one where near ties would take more than linear time.
    max_iter : int
        The most steps.
    seed : int, random state or None
        The source of randomness for breaking ties.
    n_jobs : int, optional
        The number of threads; by default all that the process may use.
    progress : bool, optional
        Whether to show a progress bar; by default in a long interactive run.

    Returns
    -------
    Alignment
        ``info["history"]`` lists the objective at the start and after each step.

    Notes
    -----
    The paper's two subgradients give true lower bounds, but favour the current
    matching so much that it hardly moves. The full gradient gives no bound, so a step
    is taken only if the objective does not fall, and is shortened if it would.

    The paper's feature "similarity" is a squared distance d; ``1 / (1 + d)`` is used
    here, on log features. It breaks ties in each step, but is not counted in the
    objective. Each node keeps its 32 best pairs, among the thousand or so that its
    neighbours of lowest degree offer, so time and memory are linear even with hubs.

    The method climbs to a local optimum, and fails if the start has too few right
    pairs, as under heavy noise.

    References
    ----------
    .. [1] A. Konar and N. D. Sidiropoulos, "Graph Matching via the lens of
       Supermodularity", IEEE Transactions on Knowledge and Data Engineering, 2020.

    Examples
    --------
    >>> G = nx.powerlaw_cluster_graph(300, 4, 0.3, seed=0)
    >>> H, truth = nx_align.generators.noisy_copy(G, add_edges=0.05, seed=0)
    >>> found = nx_align.supermodular_align(G, H)
    >>> nx_align.metrics.edge_correctness(G, H, found)
    1.0
    """
    check_choice("gradient", gradient, ("full", "degree", "overlap"))
    check_choice("solver", solver, SOLVERS)
    check_count("max_iter", max_iter, 0)
    problem = Problem.build(
        G1, G2, seeds=seeds, weight=weight, node_type=node_type, prior=prior, init=init
    )
    problem, power = without_units(problem.shuffled(as_generator(seed)))
    with (
        Threads(n_jobs) as threads,
        progress_bar(progress, max_iter, "supermodular_align") as bar,
    ):
        climb = Climb(problem, threads)
        matching, scores, history = climb.run(max_iter, gradient, solver, bar.update)
    converged = len(history) > 1 and history[-1] == history[-2]
    history = scaled(history, power).tolist()
    return problem.alignment(
        matching,
        scores=scaled(scores, np.clip(power, -MOST_POWER, MOST_POWER)),
        objective=history[-1],
        iterations=len(history) - 1,
        converged=converged,
        history=history,
    )


class Climb:
    """The objective, its linear models, and the start."""

    def __init__(self, problem: Problem, threads: Threads) -> None:
        self.problem, self.threads = problem, threads
        graphs = problem.g1, problem.g2
        A, B = (g.adjacency for g in graphs)
        self.factors = (
            [(A, B.T.tocsr()), (A.T.tocsr(), B)] if problem.directed else [(2 * A, B)]
        )
        self._firsts = stacked(sp.hstack, [X for X, _ in self.factors])
        typical = [np.median(M.data[M.data > 0]) if M.data.any() else 1 for M in (A, B)]
        self.feature_weight = FEATURE_WEIGHT * typical[0] * typical[1]
        features = [np.log1p(egonet_features(g.skeleton)) for g in graphs]
        spread = np.vstack([*features, np.zeros(6)]).std(axis=0)
        self.features = [f / np.where(spread, spread, 1) for f in features]
        self.free = problem.seeds < 0, inverse_matching(problem.seeds, graphs[1].n) < 0
        nearest = nearest_matching(
            self.features[0], self.features[1], graphs[0].types, graphs[1].types
        )
        self.similar = nearest.closeness(problem.shape)
        given = problem.seeds if problem.init is None else problem.init
        self.start = self._completed(given) if (given >= 0).any() else nearest.matching

    def run(
        self,
        max_iter: int = MAX_ITER,
        gradient: str = "full",
        solver: str = "exact",
        tick: Callable[[], object] = lambda: None,
    ) -> tuple[Ints, sp.csr_array, list[float]]:
        """Step until nothing improves; return the matching, scores and objectives."""
        matching, scores, history = self.start, self.similar, [self.value(self.start)]
        for _ in range(max_iter):
            scores = self.scores(matching, gradient)
            matching, value = self.step(matching, history[-1], scores, SOLVERS[solver])
            history.append(value)
            tick()
            if value == history[-2]:
                break
        return matching, scores, history

    def value(self, matching: Ints) -> float:
        """Return the objective."""
        value = overlap(self.problem.g1.adjacency, self.problem.g2.adjacency, matching)
        if self.problem.prior is not None:
            value += entries_at(
                self.problem.prior, np.arange(len(matching)), matching
            ).sum()
        return float(value)

    def scores(self, matching: Ints, gradient: str) -> sp.csr_array:
        """Return the linear model around `matching`, on each row's best pairs."""
        problem = self.problem
        current = one_hot(matching, problem.g2.n)
        if not current.nnz:
            return current
        wanted = current + self.similar
        if problem.prior is not None:
            wanted += with_values(problem.prior, np.ones(problem.prior.nnz))
        if gradient == "degree":
            ends = [X.sum(axis=1) * Y.sum(axis=0)[matching] for X, Y in self.factors]
            bounds = np.sum(ends, axis=0)

        def finished(full: sp.csr_array, part: slice) -> sp.csr_array:
            rows, columns = part.start + entry_rows(full), full.indices
            values, is_current = full.data, columns == matching[rows]
            if gradient == "overlap":
                values = values * is_current
            elif gradient == "degree":
                values = np.where(is_current, bounds[rows], values)
            if problem.prior is not None:
                values = values + entries_at(problem.prior, rows, columns)
            # A pair without a score of its own stays only if its features are alike.
            stays = (values != 0) | is_current
            stays[~stays] = entries_at(self.similar, rows[~stays], columns[~stays]) > 0
            values = stays * self._with_features(values, rows, columns)
            kept = among_the_best(full.indptr, values, ROW_ENTRIES) | is_current
            return kept_entries(with_values(full, values), kept & (values != 0))

        second = stacked(sp.vstack, [current @ Y for _, Y in self.factors])
        scores = bounded_product(
            self._firsts, second, WIDTH, finished, self.threads, wanted
        )
        return scores.sorted_indices()

    def step(
        self,
        matching: Ints,
        value: float,
        scores: sp.csr_array,
        solve: Callable[[sp.csr_array], Ints],
    ) -> tuple[Ints, float]:
        """Return the next matching and its objective, which is at least `value`."""
        is_current = scores.indices == matching[entry_rows(scores)]
        for factor in INERTIA:
            found = solve(
                with_values(scores, scores.data * np.where(is_current, factor, 1))
            )
            found = self._completed(np.maximum(found, self.problem.seeds))
            if (reached := self.value(found)) > value:
                return found, reached
        return matching, value

    def _with_features(self, scores: Floats, rows: Ints, columns: Ints) -> Floats:
        """Add the feature term to the scores of pairs; 0 for those not allowed."""
        allowed = self.free[0][rows] & self.free[1][columns]
        allowed &= self.problem.g1.types[rows] == self.problem.g2.types[columns]
        distance = sum(
            (a[rows] - b[columns]) ** 2
            for a, b in zip(self.features[0].T, self.features[1].T, strict=True)
        )
        return allowed * (scores + self.feature_weight / (1 + distance))

    def _completed(self, matching: Ints) -> Ints:
        """Pair the remaining nodes by their features."""
        g1, g2 = self.problem.g1, self.problem.g2
        rows, columns = unpaired(matching, g2.n)
        if not len(rows) or not len(columns):
            return matching
        found, _ = nearest_matching(
            self.features[0][rows],
            self.features[1][columns],
            g1.types[rows],
            g2.types[columns],
        )
        matching = matching.copy()
        matching[rows] = np.append(columns, -1)[found]
        return matching
