"""What `align` found, as arrays, and the way from there to an `Alignment`."""

from typing import Any, NamedTuple

import numpy as np

from ...core.alignment import Alignment
from ...core.matchings import inverse_matching
from ...core.problem import Problem
from ...core.runtime.run import Run
from ...core.sparse import entries_at
from ...core.typing import Ints
from ...core.uncertainty import Estimate, Findings
from ...exact.colouring import is_isomorphism
from .instance import Instance
from .model.edges.relations import matched_types
from .refitting import kept_model
from .twins import DIFFERENT, MOST_RIVALS


class Solution(NamedTuple):
    """The `problem` without the input that was left out, and a `matching` of it.

    That may be another than the one of the `findings` by which it is judged.
    """

    problem: Problem
    matching: Ints
    findings: Findings
    estimate: Estimate

    def alignment(
        self, given: Problem, turned: bool, keywords: dict[str, Any], run: Run
    ) -> Alignment:
        """Answer the `given` problem in its labels; `turned` if G2 comes first."""
        findings, candidates = self.findings, self.estimate.candidates
        labelled = given.swapped() if turned else given
        rows, absent = np.arange(given.g1.n), self.estimate.no_partner

        def answer(matching: Ints, **extras: Any) -> Alignment:
            info: dict[str, Any] = {
                "iterations": findings.iterations,
                "converged": findings.converged,
                "timed_out": findings.unfinished,
                "ignored": list(self.problem.ignored),
                "objective": _objective(given, matching, run),
                "isomorphic": is_isomorphism(given, matching),
                "overlap": float(np.sum(1 - absent[0])),
                "log_odds": findings.log_odds,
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

        explains = given.g1.n and not findings.unfinished
        return answer(
            self.matching,
            scores=candidates.T.tocsr() if turned else candidates,
            no_partner=absent[::-1] if turned else absent,
            rivals=map(answer, self._rivals(run)),
            model=kept_model(self.problem, findings, turned, keywords)
            if explains
            else None,
        )

    def _rivals(self, run: Run) -> list[Ints]:
        """Return the answers that differ from the matching in many of its pairs."""
        findings, paired = self.findings, self.matching >= 0
        if self.matching is findings.matching or not paired.any():
            return list(findings.rivals)
        twins = Instance(self.problem, run).twins
        return [
            other
            for other in (findings.matching, *findings.rivals)
            if twins.difference(self.matching, other)[paired].mean() >= DIFFERENT
        ][:MOST_RIVALS]


def _objective(problem: Problem, matching: Ints, run: Run) -> int:
    """Count the edges of the first skeleton that land on an edge of the second."""
    A, B = problem.g1.skeleton, problem.g2.skeleton

    def count(start: int, stop: int) -> int:
        bounds = A.indptr[start : stop + 1]
        us = np.repeat(matching[start:stop], np.diff(bounds))
        vs = matching[A.indices[bounds[0] : bounds[-1]]]
        return int(entries_at(B, us[us > vs], vs[us > vs]).sum())

    return sum(run.threads.rows(count, problem.g1.n, chunk=2**14))
