"""Ever cheaper matchings, from the quickest way of finding one to the proof."""

import math
import time
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ...assignment.completion import complete
from ...core.matchings import overruled
from ...core.runtime.caching import cached_property
from ...core.runtime.deadline import check_deadline, deadline
from ...core.runtime.limits import require_memory
from ...core.runtime.memory import available_memory
from ...core.runtime.threads import Threads
from ...core.typing import Ints
from .aligning import alignments
from .annealing import Annealing
from .bounds import assignment_bound, counting_bound, peeling_bound
from .branching import Branching
from .problem import EditProblem
from .program import BYTES_PER_VARIABLE, Program, variable_count
from .tables import Tables

# With less time than this, NetworkX expects no answer at all.
INSTANT = 1e-3
# With a timeout, costs are tabled for at most this many pairs of nodes or of edges.
MOST_PAIRS = 5_000_000
# They are also tabled for at most this many pairs for each second left.
PAIRS_PER_SECOND = 500_000
# Up to this many nodes, branch and bound needs no good matching to start from.
TINY = 7
# Up to this many, it is tried before the integer program.
SMALL = 16
# It gets this many calls of its kernel.
BRANCHING_CALLS = 50
# Above this many nodes, aligning comes before annealing.
LARGE = 120
# On smaller graphs it follows annealing, if this many seconds are left.
AMPLE = 15.0
# It also follows if the cost is this many times the lower bound, as for a missed copy.
WIDE_GAP = 4
# The most times that the graphs are aligned, each with another seed.
ALIGNMENTS = 3
# Where annealing can follow, aligning gets this share of the time left.
ALIGNING_SHARE = 1 / 3
# The first run of annealing has this much work for each pair of nodes, up to a bound.
# Each next one has twice as much. Runs come in pairs, whatever the number of threads.
WORK_PER_PAIR = 100
MOST_FIRST_WORK = 10_000_000
CHAINS = 2
# Annealing gives way to the program once a run has this much work for each variable.
WORK_PER_VARIABLE = 3_000
# HiGHS overruns its time limit while it sets up. So the relaxation is tried only if the
# seconds left exceed (variables / VARIABLES_PER_SECOND) ** 2.
VARIABLES_PER_SECOND = 4_000
# The integer search is tried only if this many times the relaxation's time is left.
RELAXATIONS = 10
# Each of the two gets this share of the time left.
TIME_SHARE = 0.7
# HiGHS cannot pause while a path is reported, so it runs for this many seconds, and
# then again for ever longer.
FIRST_SLICE = 10.0
SLICE_GROWTH = 4
# Once the cost has fallen by this factor, the program can resolve smaller differences.
FINER = 100
# The share of its terms' sum by which a bound may be wrong.
ROUNDING = 1e-14


def improving(
    problem: EditProblem, upper_bound: float, start: float, timeout: float
) -> Iterator[tuple[Ints, float]]:
    """Yield matchings of falling cost, none above `upper_bound`, until time runs out.

    Unless it does, the last is optimal. The time is counted from `start`.
    """
    if timeout < INSTANT:
        return
    search, best = _Search(problem, upper_bound, start + timeout), math.inf
    for _ in search.steps():
        if search.cost < best and search.cost <= upper_bound:
            best = search.cost
            yield search.matching, best


def cheapest(problem: EditProblem, end: float) -> tuple[Ints, float, float]:
    """Return the best matching by the time `end`, its cost, and a lower bound."""
    search = _Search(problem, math.inf, end)
    for _ in search.steps():
        pass
    proven = search.floor + search.slack >= search.cost
    return (
        search.matching,
        search.cost,
        search.cost if proven else search.floor,
    )


def equally_cheap(problem: EditProblem, best: Ints, end: float) -> Iterator[Ints]:
    """Yield all other matchings that cost no more than the `best`, until `end`."""
    if not min(problem.shape):
        return
    with suppress(TimeoutError):
        with deadline(end):
            tables, added = Tables.of(problem).raised()
            cost = problem.cost(best) + added
        ceiling = cost + 100 * ROUNDING * max(cost, added) + math.ulp(0)
        found = Branching(tables.capped(ceiling), ceiling, ties=True).matchings()
        while True:
            with deadline(end):
                if (matching := next(found, None)) is None:
                    return
            if not np.array_equal(
                matching := tables.oriented(matching, back=True), best
            ):
                yield matching


class _Search:
    """The best matching so far, and a `floor` for its cost, right up to `slack`."""

    def __init__(self, problem: EditProblem, upper_bound: float, end: float) -> None:
        self.problem, self.upper_bound, self.end = problem, upper_bound, end
        self.matching, self.cost = problem.roots, math.inf
        plain = all(costs.is_plain for costs in (problem.nodes, problem.edges))
        self.floor, self.slack = max(0.0 if plain else -math.inf, problem.floor), 0.0
        self._has_searched = False
        self._work = min(WORK_PER_PAIR * math.prod(problem.shape), MOST_FIRST_WORK)
        self._rng = np.random.default_rng(0)

    def steps(self) -> Iterator[None]:
        """Improve `matching`, pausing whenever it may be worth reporting."""
        problem = self.problem
        for hint in problem.roots, *problem.hints * (max(problem.shape) > TINY):
            self._offer(_completed(problem, hint), prune=True)
        stages = self._stages()
        while (
            self.floor + self.slack < self.cost
            and self.floor - self.slack <= self.upper_bound
        ):
            if self._has_searched:
                yield
            try:
                with deadline(self.end):  # not across a pause, when the caller runs
                    next(stages)
            except (StopIteration, TimeoutError):
                break
        yield

    @property
    def _ceiling(self) -> float:
        return min(self.cost, self.upper_bound)

    @property
    def _left(self) -> float:
        return self.end - time.monotonic()

    def _offer(self, matching: Ints, prune: bool = False) -> None:
        with deadline(math.inf):  # what has been found is always counted
            if (cost := self.problem.cost(matching)) < self.cost:
                self.matching, self.cost = matching, cost
            if prune and ((pruned := self.problem.pruned(matching)) != matching).any():
                self._offer(pruned)

    def _stages(self) -> Iterator[None]:
        problem, size = self.problem, max(self.problem.shape)
        if not min(problem.shape) or self.cost == math.inf:
            self.floor = math.inf  # there is no choice, or the roots cannot be paired
            return
        if size > SMALL:
            self._raise_floor(floor := counting_bound(problem), floor)
            yield
            found, floor = peeling_bound(problem)
            self._raise_floor(floor, 0)
            if found is not None:
                self._offer(_completed(problem, found))
            yield
        if size > LARGE:
            has_room = self._has_room_for_tables()
            can_anneal = self.end < math.inf and has_room
            attempts = 1 if has_room else ALIGNMENTS
            yield from self._align(attempts, ALIGNING_SHARE if can_anneal else 1)
        if not self._has_room_for_tables():
            self._can_afford(self._tabled_pairs)  # raises unless there is a timeout
            return
        tables = Tables.of(problem)
        self.floor = max(self.floor, 0 if tables.non_negative else -math.inf)
        yield
        if size <= SMALL and tables.non_negative:
            yield from self._anneal(tables, 0) if size > TINY else ()
            yield from self._branch(tables)
        yield from self._bound(tables)
        enough = WORK_PER_VARIABLE * variable_count(tables)
        if 2 * SMALL < size <= LARGE:
            next(self._anneal(tables, 0))  # too brief to be reported by itself
            if self.cost > WIDE_GAP * self.floor:
                yield from self._align(1, ALIGNING_SHARE)
            yield
        yield from self._anneal(tables, min(enough, 10 * MOST_FIRST_WORK) // 8)
        if size > 2 * SMALL and self._left > AMPLE:
            yield from self._align(ALIGNMENTS, ALIGNING_SHARE)
        if self._can_afford(variable_count(tables)):
            yield from self._anneal(tables, enough)
            yield from self._prove(tables)
        yield from self._anneal(tables, math.inf)

    @cached_property
    def _tabled_pairs(self) -> int:
        kinds = (len(np.unique(classes)) for classes in self.problem.edges.classes)
        return max(math.prod(self.problem.shape), math.prod(kinds))

    def _has_room_for_tables(self) -> bool:
        pairs = self._tabled_pairs
        if self.end == math.inf and pairs > MOST_PAIRS:
            return BYTES_PER_VARIABLE * pairs <= available_memory()[0]
        return pairs <= min(MOST_PAIRS, PAIRS_PER_SECOND * self._left)

    def _raise_floor(self, floor: float, scale: float) -> None:
        """Take a bound that is a sum of terms of this `scale`, if it is better."""
        if floor > self.floor:
            self.floor, self.slack = floor, ROUNDING * abs(scale)

    def _can_afford(self, variables: int) -> bool:
        needed = BYTES_PER_VARIABLE * variables
        if self.end == math.inf:
            what = f"{variables:,} variables (timeout= gives an upper bound instead)"
            require_memory("an exact edit distance", needed, what)
        in_time = (variables / VARIABLES_PER_SECOND) ** 2 < self._left
        return in_time and needed <= available_memory()[0]

    def _align(self, attempts: int, share: float) -> Iterator[None]:
        end = time.monotonic() + share * self._left
        for seed in self._rng.integers(2**31, size=attempts).tolist():
            matchings = alignments(self.problem, seed)
            while True:
                try:
                    with deadline(end):
                        self._offer(next(matchings), prune=True)
                        self._has_searched = True
                except StopIteration:
                    break
                except TimeoutError:
                    return
                yield

    def _bound(self, tables: Tables) -> Iterator[None]:
        tables = tables.capped(self._ceiling)
        self._raise_floor(assignment_bound(tables), tables.rebuilding_cost)
        yield

    def _anneal(self, tables: Tables, enough: float) -> Iterator[None]:
        """Anneal for ever longer, until a run has had `enough` work."""
        with Threads(None if max(tables.shape) > SMALL else 1) as threads:
            while True:
                check_deadline()
                annealing = Annealing(tables.capped(self.cost), self._rng)
                starts, work = [tables.oriented(self.matching)] * CHAINS, self._work
                began = time.monotonic()
                for matching in annealing.runs(starts, work, threads):
                    self._offer(tables.oriented(matching, back=True))
                self._has_searched = True
                # A run must have the time to cool.
                growth = min(2, self._left / (time.monotonic() - began + INSTANT))
                self._work = int(work * max(growth, 1 / 8)) + 1
                yield
                if work >= enough:
                    return

    def _branch(self, tables: Tables) -> Iterator[None]:
        # A path that costs just the upper bound is wanted too.
        ceiling = min(self.cost, self.upper_bound * (1 + 100 * ROUNDING) + math.ulp(0))
        branching = Branching(tables.capped(ceiling), ceiling)
        for matching in branching.matchings(BRANCHING_CALLS):
            self._offer(tables.oriented(matching, back=True))
            yield
        if branching.complete:
            self.floor = math.inf
            yield

    def _prove(self, tables: Tables) -> Iterator[None]:
        self._offer(self.problem.roots)  # the program seeks only those with other pairs
        ceiling, began, seconds = self._ceiling, time.monotonic(), FIRST_SLICE
        program = Program(tables.capped(ceiling))
        if (rounded := program.relax(TIME_SHARE * max(self._left, 0))) is not None:
            self._offer(tables.oriented(rounded, back=True), prune=True)
            self.floor = max(self.floor, min(program.floor, ceiling))
            yield
        least, done = RELAXATIONS * (time.monotonic() - began), False
        while not (done or program.rules_out(*self._target())):
            if (limit := TIME_SHARE * self._left) < least:
                return
            found, done = program.solve(*self._target(), min(limit, seconds))
            if found is not None:
                self._offer(tables.oriented(found, back=True))
            yield
            if not done and limit <= seconds:
                return
            seconds *= SLICE_GROWTH
        if 0 < FINER * self._ceiling < ceiling:
            yield from self._prove(tables)
        else:
            self.floor = math.inf
            yield

    def _target(self) -> tuple[float, bool]:
        """Return the cost to reach, and whether it must be beaten."""
        return self._ceiling, self.cost <= self.upper_bound


def _completed(problem: EditProblem, hint: Ints) -> Ints:
    """Return the roots and a `hint`, and pair the other nodes by type and degree."""
    ends, types = (problem.ends1, problem.ends2), problem.nodes.types
    degrees = [
        np.bincount(e.ravel(), minlength=n) * 1.0
        for e, n in zip(ends, problem.shape, strict=True)
    ]
    hint = np.where(np.append(types[1], -1)[hint] == types[0], hint, np.int32(-1))
    return complete(
        overruled(hint, problem.roots), types[0], types[1], degrees[0], degrees[1]
    )
