"""For each part of `align` and `align_together`, a way to switch it off.

A listed step is left out of its list. Any other part is replaced by a stand-in that
does nothing. Each is measured on the families that can reach it.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from typing import Any, NamedTuple
from unittest import mock

import numpy as np

from nx_align.algorithms.align.model.nodes.edge_values import equal_edge_values
from nx_align.algorithms.align.model.nodes.model import EVIDENCE
from nx_align.algorithms.align.pipeline import ROUTES
from nx_align.algorithms.align.search.decoding import DECODERS
from nx_align.algorithms.align.search.extension import Heuristic
from nx_align.algorithms.align.search.schedule import STRATEGIES
from nx_align.algorithms.together.progressive import DEPTH
from nx_align.algorithms.together.stages import STAGES
from nx_align.core.runtime.steps import Steps, title

NOISY = "irregular repetitive bilateral part overlap thin attributed"
SIDE = "attributed named advised misleading"
SERIES = "thinned changing snapshots tiny identified views strangers"


class Switch(NamedTuple):
    """A context in which a part is off, and the names of the families to run."""

    off: Callable[[], AbstractContextManager[Any]]
    families: str


def _listed(steps: Steps, families: dict[str, str], default: str) -> dict[str, Switch]:
    """Return a switch for each step, so that a new one is measured unasked."""
    return {
        title(step): Switch(partial(steps.without, step), names)
        for step in steps
        if (names := families.get(title(step), default))
    }


def _patched(path: str, stand_in: Any, families: str) -> Switch:
    package = "" if path.startswith("core") else "algorithms."
    return Switch(partial(mock.patch, f"nx_align.{package}{path}", stand_in), families)


def _none(*_: Any) -> None:
    return None


CROSS = "align.cross_fitting"
RUNS = "align.search.propagation.runs.BeliefPropagation"
OF_ALIGN = {
    **_listed(
        ROUTES,
        {
            "exact copy": "exact",
            "record linkage": "people",
            "low rank": "correlated",
            "small and dense": "small bilateral",
            "near copy": "small",
            "variable fixing": "large modules",
            "full search": "",  # the others cannot stand in for it
        },
        NOISY,
    ),
    "runners-up of a small problem": _patched(
        "align.routes.small_and_dense._runners_up", lambda *_: [], "mirrored bilateral"
    ),
    "guessed frames": _patched(
        "align.search.opening.likely_frames", lambda given, _: [(given, 0.0)], "placed"
    ),
    "locality of edges": _patched("align.search.opening.lift", lambda *_: 1, "placed"),
    "start on the core": _patched(f"{RUNS}._on_the_core", _none, "huge"),
    "destroy and repair": _patched(f"{RUNS}.repaired", lambda _, found: found, NOISY),
    **_listed(
        STRATEGIES,
        {
            "exact embedding": "exact part small",
            "longer exact embedding": "part",
            "hold out validation": "thin",
            "convex start": "dense_random",
            "cavity messages": "sparse_random",
            "penalised rerun": "bilateral",
            "release seeds": "bilateral",
            "exchange copies": "modules",
        },
        NOISY,
    ),
    "short cycles": _patched(
        "align.search.propagation.cycles.SCORES", np.zeros(1), "regular"
    ),
    "refining only what may win": _patched(
        "align.search.pool.TRIAL_ITEMS", np.inf, "long"
    ),
    "crossover": _patched("align.search.pool.SolutionPool.crossover", _none, "pieces"),
    "growing under unfitted models": _patched(
        "align.search.strategies.seed_and_extend._Rounds._heuristic",
        lambda rounds, _: Heuristic(rounds.pool.model),
        "small_world",
    ),
    **_listed(
        DECODERS,
        {
            "prior alone": "advised",
            "exact fit": "exact small",
        },
        NOISY,
    ),
    "leaving out useless fields": _patched(f"{CROSS}._useless", lambda *_: [], SIDE),
    "holding out unchecked fields": _patched(f"{CROSS}._unchecked", _none, SIDE),
    "holding out echoes": _patched(f"{CROSS}.echoing", lambda *_: [], "second_hand"),
    "equal edge values": Switch(
        partial(EVIDENCE.without, equal_edge_values), "measured"
    ),
    "absolute discounting": _patched(
        "align.model.edges.confusion._discounted",
        lambda ratios, *_: ratios,
        "relations",
    ),
    "repeats by colour": _patched("align.search.repeats.detection.TRIES", 0, "modules"),
    "repeats by piece": _patched(
        "align.search.repeats.detection.LEAST_PIECE", np.inf, "modules"
    ),
    "freeing fixed copies": _patched(
        "align.routes.variable_fixing._Fixing.reconsider", _none, "modules"
    ),
    "decoys": _patched("align.answer._by_decoys", _none, "papers clouds named"),
}
OF_TOGETHER = {
    **_listed(
        STAGES,
        {
            "progressive alignment": "",  # these two make the groups
            "joining the rest": "",
            "iterative refinement": "thinned changing snapshots",
            "reassignment": "thinned changing snapshots",
            "joint annealing": "tiny views",
        },
        SERIES,
    ),
    "brief links": _patched("together.stages.will_anneal", lambda _: False, "tiny"),
    "guide by the nearest graph": _patched(
        "together.progressive.Progressive.link",
        lambda state, *sides: state.plain_link(*sides, DEPTH),
        "changing snapshots views",
    ),
    "waiting of doubtful nodes": _patched(
        "together.grouping._has_own",
        lambda link, *_: np.zeros(len(link.matching), bool),
        "changing identified views",
    ),
    "leaving out lone edges": _patched(
        "together.profiles.MANY_GRAPHS", np.inf, "changing snapshots"
    ),
    "weights by nearness": _patched("together.profiles.NEAREST", 1e9, "views"),
    "steady attributes": _patched("together.agreement.NEARLY_ALL", 2, "identified"),
    "checking clusters": _patched(
        "together.outcome._limits", lambda *_: 1, "strangers snapshots"
    ),
}
