"""What the network is trained on: the features of simulated pairs, and their truth."""

import itertools
import warnings
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from types import SimpleNamespace
from typing import NamedTuple
from unittest import mock

import numpy as np

from nx_align.algorithms.align.cross_fitting import echoing
from nx_align.algorithms.align.model.nodes.text import compared
from nx_align.algorithms.align.pipeline import ROUTES, first_answer
from nx_align.algorithms.align.preparation import prepared
from nx_align.algorithms.align.routes.full_search import full_search
from nx_align.algorithms.align.routes.variable_fixing import variable_fixing
from nx_align.algorithms.align.unfinished import Progress
from nx_align.algorithms.align.unused import without_idle
from nx_align.core.fields import without
from nx_align.core.matchings import inverse_matching, unpaired
from nx_align.core.problem import Problem
from nx_align.core.runtime import deadline
from nx_align.core.runtime.run import Run
from nx_align.core.runtime.threads import Threads
from nx_align.core.uncertainty import Findings
from nx_align.core.uncertainty.features import Features
from pairs import Pair
from simulator import FAMILIES, MIXTURES, Random, simulated
from simulator.settings import one_of

# The ways in which problems are searched.
WAYS = one_of(usually=70, in_full=9, by_fixing=12, briefly=6, cut_short=3)
# So many of a problem's rows are taken, and a quarter as many of its spare columns.
MOST_ROWS = 160
# The network's features are recorded for these families, by which a test checks it.
PROBES = "revised", "people", "measured", "placed"


class Examples(NamedTuple):
    """Features of some items of one problem; three targets, and their weights.

    The targets are that the pair is right up to symmetry, that its row has no
    counterpart, and that its column has none.
    """

    names: list[str]
    items: np.ndarray
    whole: np.ndarray
    targets: np.ndarray
    weights: np.ndarray
    contenders: np.ndarray


def searched(pair: Pair, way: str, rng: Random) -> tuple[Findings, np.ndarray]:
    """Return the findings of one search, and the true matching in their numbering.

    No field is left out for being useless, since that would take a fitted network.
    """
    run = Run(Threads(1), rng, is_brief=way == "briefly")
    routes = {
        "in_full": [full_search],
        "by_fixing": [partial(variable_fixing, large=0), *ROUTES],
    }.get(way, ROUTES)
    with warnings.catch_warnings(action="ignore"), ROUTES.using(*routes):
        problem = Problem.build(
            pair.G1, pair.G2, weight="weight", signed=True, **pair.keywords
        )
        problem, turned = prepared(problem, run)
        problem = without_idle(compared(problem, run))
        findings = _findings(problem, way == "cut_short", run)
    truth = {v: u for u, v in pair.truth.items()} if turned else pair.truth
    places = {v: j for j, v in enumerate(problem.labels2.named(problem.order2))}
    nodes = problem.labels1.named(problem.order1)
    return findings, np.array([places.get(truth.get(u), -1) for u in nodes])


def _findings(problem: Problem, is_cut_short: bool, run: Run) -> Findings:
    progress, ticks = Progress(), SimpleNamespace(monotonic=itertools.count().__next__)
    limit = (
        deadline.deadline(2 ** run.rng.uniform(1, 10))
        if is_cut_short
        else nullcontext()
    )
    try:
        # On a clock that ticks whenever it is read, time runs out at the same step.
        with mock.patch.object(deadline, "time", ticks), limit:
            answer = first_answer(problem, None, run, progress)
    except TimeoutError:
        return progress.findings(problem)
    if echoes := echoing(problem, answer.matching):
        return first_answer(without(problem, echoes), answer.matching, run)
    return answer


def numbered(purpose: int, share: float) -> list[tuple[int, int]]:
    """Return the seeds of a `share` of the problems; each `purpose` has others."""
    return [
        (purpose * len(MIXTURES) + k, number)
        for k, (_, count) in enumerate(MIXTURES)
        for number in range(round(share * count))
    ]


def drawn(seed: tuple[int, int]) -> tuple[Pair, Random]:
    """Return the problem of a seed from `numbered`, and its generator."""
    rng = np.random.default_rng(seed)
    mixture, _ = MIXTURES[seed[0] % len(MIXTURES)]
    return simulated(rng, **mixture(rng)), rng


def simulated_search(seed: tuple[int, int]) -> tuple[Findings, np.ndarray]:
    """Draw a problem and a way to search it, and return what `searched` does."""
    pair, rng = drawn(seed)
    return searched(pair, WAYS(rng), rng)


def examples(findings: Findings, truth: np.ndarray) -> Examples | None:
    """Return a sample of the free rows and spare columns; None for an exact copy."""
    if findings.scored is None:
        return None
    features, matching = Features.of(findings), findings.matching
    n2, rng = findings.marginals.shape[1], np.random.default_rng(0)
    right = _right_up_to_symmetry(findings, truth)
    of_columns = np.append(right, 0)[inverse_matching(matching, n2)]
    ours = _absent(findings.orbits[0], truth >= 0, right)
    theirs = _absent(findings.orbits[1], inverse_matching(truth, n2) >= 0, of_columns)
    rows = rng.permutation(np.flatnonzero(~findings.seeded))[:MOST_ROWS]
    spare = unpaired(matching, n2)[1]
    spare = rng.permutation(spare)[: min(MOST_ROWS // 4, len(rows))]
    paired, none = 1.0 * (matching >= 0), np.zeros(len(spare))
    of_rows = (
        features.of_pairs(matching),
        [right, ours, theirs[matching]],
        [paired, np.ones(len(paired)), paired],
        [findings.contenders],
    )
    ones = np.ones(len(spare))
    of_spare = (
        features.of_spare(spare),
        [none, none, theirs[spare]],
        [none, none, ones],
        [ones],
    )
    items, targets, weights, contenders = (
        np.hstack([np.array(a, np.float32)[:, rows], np.array(b, np.float32)]).T
        for a, b in zip(of_rows, of_spare, strict=True)
    )
    whole = np.array(list(features.whole.values()), np.float32)
    return Examples(features.names, items, whole, targets, weights, contenders)


def _right_up_to_symmetry(findings: Findings, truth: np.ndarray) -> np.ndarray:
    """Return the share of the pairs between each pair's two orbits that can be true."""
    ours, theirs = findings.orbits
    theirs = np.append(theirs + 1, 0)
    found, true = (
        ours * (theirs.max() + 1) + theirs[m] for m in (findings.matching, truth)
    )
    keys = np.unique(np.r_[found, true], return_inverse=True)[1].reshape(2, -1)
    made, there = (
        np.bincount(each, minlength=keys.max() + 1)[keys[0]] for each in keys
    )
    return np.minimum(there / made, 1) * (findings.matching >= 0)


def _absent(orbits: np.ndarray, present: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Share out each orbit's nodes without a counterpart among those not `right`."""
    absent, others = (np.bincount(orbits, 1 - each) for each in (present * 1.0, right))
    return (absent / np.maximum(others, 1e-9)).clip(0, 1)[orbits] * (1 - right)


def probe() -> np.ndarray:
    """Return the mean of each feature on each of a few small, clear problems."""
    means = []
    for family in PROBES:
        rng, easy = np.random.default_rng(0), {"size": 100, "lost": 0.05, "slips": 0.1}
        pair = simulated(rng, **FAMILIES[family] | easy | {"own": 0.1, "kin": 1.0})
        sample = examples(*searched(replace(pair, seeds={}), "usually", rng))
        assert sample is not None
        means.append(np.r_[sample.items.mean(axis=0), sample.whole])
    return np.array(means, np.float32)
