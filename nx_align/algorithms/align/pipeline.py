"""The outline of `align`: take a route, which searches, and estimate uncertainty."""

from collections.abc import Callable

from ...core.fields import without
from ...core.problem import Problem
from ...core.runtime.deadline import check_deadline
from ...core.runtime.run import Run
from ...core.runtime.steps import Steps, title
from ...core.uncertainty import Findings, estimate
from .counters import doubted, is_overruling, unconfirmed_counters
from .instance import Instance
from .model.nodes.text import compared
from .model.relevance import UninformativeError, report, without_idle
from .routes.exact_copy import exact_copy
from .routes.full_search import full_search
from .routes.low_rank import low_rank
from .routes.near_copy import near_copy
from .routes.record_linkage import record_linkage
from .routes.small_and_dense import small_and_dense
from .routes.variable_fixing import variable_fixing
from .solution import Solution
from .unfinished import Progress

# A route reports what it found, or None if it does not apply. The last always applies.
ROUTES = Steps[Callable[[Instance, Run], Findings | None]](
    exact_copy,
    record_linkage,
    low_rank,
    small_and_dense,
    near_copy,
    variable_fixing,
    full_search,
)


def solve(problem: Problem, run: Run) -> Solution:
    """Align a problem that has been `prepared`."""
    if problem.g1.n == 0:
        findings = Findings.of_nothing(problem.shape)
        return Solution(problem, findings, estimate(findings))
    progress = Progress() if run.limit.is_set else None
    try:
        with run.limit.enforced():
            check_deadline()
            problem = without_idle(compared(problem, run))
            findings = _findings(problem, run, progress)
    except TimeoutError:
        if progress is None:
            raise  # that of a caller, such as the edit distance
        run.limit.cut = True
        run.log("time is up, so the best pairs so far are the answer")
        findings = progress.findings(problem)
    except UninformativeError as error:
        # Even distrusted they add noise, so answer as if they had not been given.
        report(problem, error.fields)
        run.log("starting again without %s", error)
        return solve(without(problem, error.fields), run)
    return Solution(problem, findings, estimate(findings))


def _findings(problem: Problem, run: Run, progress: Progress | None) -> Findings:
    """Search, but let what may be row numbers decide only where nothing else does."""
    if not (counters := unconfirmed_counters(problem, run)):
        return _first_answer(problem, run, progress)
    run.log("nothing bears out %s, which may be row numbers", list(map(str, counters)))
    if is_overruling(_first_answer(without(problem, counters), run, progress)):
        raise UninformativeError(counters)
    try:
        return doubted(_first_answer(problem, run, progress))
    except UninformativeError:  # only the counters say that those fields are useless
        raise UninformativeError(counters) from None


def _first_answer(problem: Problem, run: Run, progress: Progress | None) -> Findings:
    instance = Instance(problem, run, progress)
    own, state = run.fork(), run.rng.bit_generator.state
    for route in ROUTES:
        check_deadline()
        own.rng.bit_generator.state = state  # a failed try changes no later draw
        findings = route(instance, own)
        outcome = "has answered" if findings else "does not apply, or leaves doubt"
        run.log("route %r %s", title(route), outcome)
        if findings is not None:
            return findings
    raise RuntimeError("none of the chosen routes applies")
