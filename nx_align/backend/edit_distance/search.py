"""Ever cheaper matchings: alignments first, and then the integer program."""

import math
import time
from collections.abc import Iterator

import numpy as np

from nx_align_adapters import GraphTable

from ...algorithms.align import align
from ...algorithms.supermodular import supermodular_align
from ...assignment.completion import complete
from ...core.alignment import Alignment
from ...core.notices import collected_warnings
from ...core.threads import deadline
from ...core.typing import Ints
from .problem import EditProblem
from .program import Program, variable_count

# A program this small is solved faster than an alignment is made.
TINY_PROGRAM = 300
# The lower bound compares all pairs of nodes, so it is skipped beyond this many.
MOST_BOUND_PAIRS = 5_000_000
# HiGHS overruns its time limit while it sets up. So a program is tried only if it has
# at most so many variables for each second left, and for this share of those.
VARIABLES_PER_SECOND = 5_000
TIME_SHARE = 0.9
# HiGHS cannot be interrupted or asked for progress, so it runs for this many seconds,
# and then again for ever longer.
FIRST_SLICE = 10.0
SLICE_GROWTH = 4
# Alignments tried with different random states, while the bound is not met.
ATTEMPTS = 3
# Costs within this share of each other count as equal.
ROUNDING = 1e-12


def improving(
    problem: EditProblem, upper_bound: float, end: float
) -> Iterator[tuple[Ints, float]]:
    """Yield matchings of falling cost, none above `upper_bound`, until the time `end`.

    Unless time runs out, the last is optimal.
    """
    search = _Search(problem, upper_bound, end)
    best = math.inf
    for _ in search.steps():
        if search.cost < best and search.cost <= upper_bound:
            best = search.cost
            yield search.matching, best


def loops_may_save(problem: EditProblem, cost: float, strict: bool, end: float) -> bool:
    """Return whether looser self-loops could reach `cost`, or if `strict`, beat it.

    NetworkX's search lets a self-loop stand for another edge, if its nodes happen to
    come up in the right order. The answer is False if time runs out before it is known.
    """
    left = end - time.monotonic()
    if not problem.has_loops or variable_count(problem) > VARIABLES_PER_SECOND * left:
        return False
    if strict and cost <= problem.detached_bound() + ROUNDING * problem.rebuilding_cost:
        return False
    program = Program(problem, loose_loops=True)
    return program.solve(cost, strict, TIME_SHARE * left)[0] is not None


class _Search:
    def __init__(self, problem: EditProblem, upper_bound: float, end: float) -> None:
        self.problem, self.upper_bound, self.end = problem, upper_bound, end
        self.matching, self.cost, self.floor = problem.roots, math.inf, -math.inf

    def steps(self) -> Iterator[None]:
        """Improve `matching`, pausing whenever it may be worth reporting."""
        stages = self._stages()
        while not self._settled():
            try:
                with deadline(self.end):  # not across a pause, when the caller runs
                    next(stages)
            except (StopIteration, TimeoutError):
                yield
                return
            yield

    def _settled(self) -> bool:
        slack = ROUNDING * abs(self.problem.rebuilding_cost)
        return self.floor - slack > self.upper_bound or self.cost <= self.floor + slack

    def _offer(self, matching: Ints) -> None:
        for option in (matching, self.problem.pruned(matching)):
            cost = self.problem.cost(option)
            if cost < self.cost and (
                self.cost < math.inf or time.monotonic() < self.end
            ):
                self.matching, self.cost = option, cost

    def _stages(self) -> Iterator[None]:
        problem = self.problem
        self._offer(_by_degree(problem))
        if not min(problem.shape):
            return
        if variable_count(problem) > TINY_PROGRAM:
            for attempt, matching in enumerate(_alignments(problem)):
                self._offer(matching)
                yield
                if (
                    attempt == 0
                    and math.prod(problem.shape) <= MOST_BOUND_PAIRS
                    and self._affordable()
                ):
                    self.floor = problem.lower_bound()
                    yield
        if variable_count(problem) > VARIABLES_PER_SECOND * self._left():
            return
        program, seconds, complete = Program(problem), FIRST_SLICE, False
        while not complete and self._left() > 0:
            limit = TIME_SHARE * self._left()
            ceiling, strict = (
                min(self.cost, self.upper_bound),
                self.cost <= self.upper_bound,
            )
            found, complete = program.solve(ceiling, strict, min(seconds, limit))
            if found is not None:
                self._offer(found)
            yield
            complete |= limit <= seconds
            seconds *= SLICE_GROWTH

    def _affordable(self) -> bool:
        problem = self.problem
        pairs = len(problem.ends1) * len(problem.ends2)
        return not problem.edges.customised or pairs <= MOST_BOUND_PAIRS

    def _left(self) -> float:
        return self.end - time.monotonic()


def _by_degree(problem: EditProblem) -> Ints:
    """Return a matching that takes no time, in case there is none for a better."""
    ends = problem.ends1, problem.ends2
    degrees = [
        np.bincount(e.ravel(), minlength=n) * 1.0
        for e, n in zip(ends, problem.shape, strict=True)
    ]
    types = [np.zeros(n, np.int32) for n in problem.shape]
    return complete(problem.roots, types[0], types[1], degrees[0], degrees[1])


def _alignments(problem: EditProblem) -> Iterator[Ints]:
    """Align the graphs, with equal attributes as evidence, and maximise the overlap."""
    tables = [
        GraphTable(
            list(range(problem.shape[side])),
            ends[:, 0].astype(np.int32),
            ends[:, 1].astype(np.int32),
            problem.directed,
            multigraph=False,
            library="networkx",
            node_data={"class": [f"c{k}" for k in problem.nodes.classes[side]]},
            edge_data={"class": [f"c{k}" for k in problem.edges.classes[side]]},
        )
        for side, ends in enumerate((problem.ends1, problem.ends2))
    ]
    seeds = [(u, v) for u, v in enumerate(problem.roots.tolist()) if v >= 0]
    attributes = {
        "node_attrs": ["class"] if problem.nodes.customised else None,
        "edge_attrs": ["class"] if problem.edges.customised else None,
    }

    def matching(found: Alignment) -> Ints:
        return np.array([found.get(u, -1) for u in range(problem.shape[0])], np.int32)

    for seed in range(ATTEMPTS):
        with collected_warnings():  # of classes that say nothing, which is no fault
            found = align(
                *tables,
                seeds=seeds,
                **attributes,
                seed=seed,
                progress=False,
                backend="align",
            )
        yield matching(found)
        yield matching(
            supermodular_align(
                *tables, seeds=seeds, init=found, progress=False, backend="align"
            )
        )
