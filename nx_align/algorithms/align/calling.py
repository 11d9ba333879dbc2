"""The steps of a public call: read the graphs, solve, and label the answer."""

from typing import Any

from ...core.alignment import Alignment
from ...core.inputs.labels import read_pairs
from ...core.inputs.names import read_names, refuse_values
from ...core.matchings import inverse_matching, restricted
from ...core.problem import Problem
from ...core.runtime.deadline import TimeLimit
from ...core.runtime.limits import Footprint, require_linear
from ...core.runtime.progress import Meter
from ...core.runtime.randomness import own_generator
from ...core.runtime.run import Run
from ...core.runtime.threads import Threads
from ...core.typing import GraphLike, Seed
from .pipeline import solve
from .preparation import prepared
from .search.propagation import WIDTH
from .unused import warn_if_blind

FOOTPRINT = Footprint(per_node=120, per_entry=20, candidates=WIDTH)
# With fewer nodes and entries, handing work to a thread takes longer than doing it:
# that of the search, and that of reading the graphs and labelling the answer.
TINY = 2_000
SMALL = 50_000


def called(
    name: str,
    G1: GraphLike,
    G2: GraphLike,
    keywords: dict[str, Any],
    timeout: float | None,
    seed: Seed,
    n_jobs: int | None,
    progress: bool | None,
) -> Alignment:
    """Answer the function of this `name`. If `keywords` has a mapping, assess it."""
    evidence = {key: value for key, value in keywords.items() if key != "mapping"}
    attributes = {key: evidence[key] for key in ("node_attrs", "edge_attrs")}
    refuse_values(G1, **attributes)
    evidence |= {key: read_names(names) for key, names in attributes.items()}
    with Threads(n_jobs) as threads, Meter(progress, name) as meter:
        run = Run(threads, own_generator(seed), meter, limit=TimeLimit(timeout))
        size = require_linear(name, {"G1": G1, "G2": G2}, FOOTPRINT)
        search, preparing = (run.alone() if size < n else run for n in (TINY, SMALL))
        with meter.stage("reading", 0.1):
            problem = Problem.build(
                G1,
                G2,
                signed=True,
                one_sided="warn",
                threads=preparing.threads,
                **evidence,
            )
            warn_if_blind(problem, G1, G2, keywords["node_type"])
            given, labels = None, (problem.labels1, problem.labels2)
            if "mapping" in keywords:
                given = read_pairs(keywords["mapping"], "mapping", *labels)
        with meter.stage("ordering", 0.05):
            problem, turned = prepared(problem, preparing)
            if given is not None:
                given = inverse_matching(given, problem.g1.n) if turned else given
                given = restricted(given, problem.order1, problem.order2, problem.g2.n)
        run.log("read and ordered graphs of %d and %d nodes", *problem.shape)
        solution = solve(problem, search, given)
        with meter.stage("labelling", 1.0):
            found = solution.alignment(problem, turned, evidence, preparing)
        expected = solution.estimate.confidence.sum()
        run.log("done: %d pairs, of which %.0f should be right", len(found), expected)
        return found
