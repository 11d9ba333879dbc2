"""What `align` found, as arrays, and the way from there to an `Alignment`."""

from typing import Any, NamedTuple

import numpy as np

from ...core.alignment import Alignment
from ...core.fitted import FittedModel
from ...core.matchings import inverse_matching
from ...core.problem import Problem
from ...core.runtime.run import Run
from ...core.sparse import entries_at
from ...core.typing import Aliases, Ints
from ...core.uncertainty import Estimate, Findings
from ...exact.colouring import is_isomorphism
from .model.edges.relations import matched_types


class Solution(NamedTuple):
    """The `problem` without the input that was left out, and its answer."""

    problem: Problem
    findings: Findings
    estimate: Estimate

    def alignment(
        self, given: Problem, turned: bool, attributes: Aliases, run: Run
    ) -> Alignment:
        """Answer the `given` problem in its labels; `turned` if G2 comes first."""
        findings, candidates = self.findings, self.estimate.candidates
        labelled = given.swapped() if turned else given
        rows, absent = np.arange(given.g1.n), self.estimate.no_partner

        def answer(matching: Ints, **extras: Any) -> Alignment:
            info: dict[str, Any] = {
                "iterations": findings.iterations,
                "converged": findings.converged,
                "timed_out": findings.unfinished is not None,
                "ignored": list(self.problem.ignored),
                "objective": _objective(given, matching, run),
                "isomorphic": is_isomorphism(given, matching),
                "overlap": float(np.sum(1 - absent[0])),
                "log_odds": self.estimate.log_odds,
            }
            confidence = entries_at(candidates, rows, matching)
            if turned:
                matching = inverse_matching(matching, given.g2.n)
                confidence = np.append(confidence, 0)[matching]
            if labelled.g1.typed_weights is not None:
                used = "edge_type" not in info["ignored"]
                matches = matched_types(labelled, matching, confidence)
                info["edge_types"] = matches if used else {}
            return labelled.alignment(matching, confidence=confidence, **extras, **info)

        return answer(
            findings.matching,
            scores=candidates.T.tocsr() if turned else candidates,
            no_partner=absent[::-1] if turned else absent,
            rivals=map(answer, findings.rivals),
            model=self._model(turned, attributes),
        )

    def _model(self, turned: bool, attributes: Aliases) -> FittedModel | None:
        problem, graphs = self.problem, (self.problem.g1, self.problem.g2)
        if self.findings.likelihood is None:
            return None
        used = [("node_attrs", each.name) for each in problem.g1.node_attrs]
        return FittedModel(
            self.findings.likelihood(),
            turned,
            [problem.order1, problem.order2],
            [np.diff(graph.skeleton.indptr) for graph in graphs],
            [graph.types for graph in graphs],
            problem.seeds,
            problem.forbidden,
            problem.allowed,
            used + [("prior", None)] * (problem.prior is not None),
            [
                (name, name if alias is None else alias)
                for name, alias in attributes.items()
                if name not in problem.ignored
            ],
        )


def _objective(problem: Problem, matching: Ints, run: Run) -> int:
    """Count the edges of the first skeleton that land on an edge of the second."""
    A, B = problem.g1.skeleton, problem.g2.skeleton

    def count(start: int, stop: int) -> int:
        bounds = A.indptr[start : stop + 1]
        us = np.repeat(matching[start:stop], np.diff(bounds))
        vs = matching[A.indices[bounds[0] : bounds[-1]]]
        return int(entries_at(B, us[us > vs], vs[us > vs]).sum())

    return sum(run.threads.rows(count, problem.g1.n, chunk=2**14))
