"""The outline of `align`: search by the first route that applies, and judge fields."""

from collections.abc import Callable
from functools import partial

import scipy.sparse as sp

from ...core.problem import Problem
from ...core.runtime.deadline import check_deadline
from ...core.runtime.run import Run
from ...core.runtime.steps import Steps, title
from ...core.typing import Ints
from ...core.uncertainty import Findings, estimate
from .answer import Answer
from .cross_fitting import cross_fitted
from .instance import Instance
from .model.nodes.text import compared
from .routes.exact_copy import exact_copy
from .routes.full_search import full_search
from .routes.low_rank import low_rank
from .routes.near_copy import near_copy
from .routes.record_linkage import record_linkage
from .routes.small_and_dense import small_and_dense
from .routes.variable_fixing import variable_fixing
from .solution import Solution
from .unfinished import Progress, bare_findings
from .unused import reported, without_idle

# A route reports what it found, or None if it does not apply. The last always applies.
ROUTES = Steps[Callable[[Instance, Run], Answer | None]](
    exact_copy,
    record_linkage,
    low_rank,
    small_and_dense,
    near_copy,
    variable_fixing,
    full_search,
)


def solve(problem: Problem, run: Run, given: Ints | None = None) -> Solution:
    """Align a problem that has been `prepared`, or assess a `given` matching of it."""
    if problem.g1.n == 0:
        nothing = bare_findings(problem, problem.seeds, sp.csr_array(problem.shape))
        return Solution(
            problem, nothing.matching, nothing, estimate(nothing, run.threads)
        )
    progress = Progress()
    search = partial(first_answer, progress=progress if run.limit.is_set else None)
    findings: Findings
    try:
        with run.limit.enforced():
            check_deadline()
            problem = without_idle(compared(problem, run))
            offered = None if given is None else problem.allowed_part(given)
            verdict = cross_fitted(problem, offered, search, run)
        matching, findings, probabilities, useless = verdict
        problem = reported(problem, useless)
    except TimeoutError:
        if not run.limit.is_set:
            raise  # that of a caller, such as the edit distance
        run.limit.cut = True
        run.log("time is up, so the best pairs so far are the answer")
        findings = progress.findings(problem)
        matching, probabilities = findings.matching, estimate(findings, run.threads)
    matching = matching if given is None else given
    if matching is not findings.matching:
        probabilities = estimate(findings, run.threads, matching)
    return Solution(problem, matching, findings, probabilities)


def first_answer(
    problem: Problem, offered: Ints | None, run: Run, progress: Progress | None = None
) -> Answer:
    """Search with all that the problem has. An `offered` matching is no evidence."""
    instance = Instance(problem, run, progress, offered)
    own, state = run.fork(), run.rng.bit_generator.state
    for route in ROUTES:
        check_deadline()
        own.rng.bit_generator.state = state  # a failed try changes no later draw
        answer = route(instance, own)
        outcome = "has answered" if answer else "does not apply, or leaves doubt"
        run.log("route %r %s", title(route), outcome)
        if answer is not None:
            return answer
    raise RuntimeError("none of the chosen routes applies")
