"""The stages of `align_together`, in order."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...core.runtime.run import Run
from ...core.runtime.steps import Steps, title
from .annealing import anneal, will_anneal
from .progressive import DEPTH, Progressive, Side
from .stack import Stack

# This many links may fail for each graph, before the rest are joined as they are.
FAILURES = 2.5
BRIEF_FAILURES = 1
# A pair is doubtful if it is less likely to be an inlier than this. The first links ask
# for more, since a node that waits is easily placed later, and a mixed group is hard to
# part.
FIRST_BAR = 0.9
BAR = 0.5
# A doubtful node is first reassigned when this many more graphs have joined. If it
# waited longer, profiles would fill up with lone nodes.
WAIT = 2
# Each graph is aligned again in at most this many rounds.
MOST_ROUNDS = 3
# The rounds end when the mean confidence gains less than this.
WORTHWHILE_GAIN = 0.01
# A node's move can free a group for a graph that has had its turn, so each gets two.
PASSES = 2


def progressive_alignment(state: Progressive) -> None:
    """Merge families by convincing links, trying those first that have failed least.

    Only graphs that clearly fit are merged, and later aligned again with each other.
    Doing that to others would shape them to fit, and then mistake that for evidence.
    """
    state.run.meter.begin("merging", 0.5)
    failures = dict.fromkeys(state.families, 0)
    allowed = BRIEF_FAILURES if state.run.is_brief else FAILURES
    while len(state.failed) < allowed * len(state.graphs):
        if (sides := _untried(state, failures)) is None or state.run.limit.cuts():
            break
        link = state.link(*sides)
        if not link.convincing:
            state.failed[sides] = link
            state.run.log("the graphs %s do not clearly fit %s", *sides)
            failures |= {side: failures[side] + 1 for side in sides}
        else:
            for side in sides:
                del failures[side]
            failures[family := state.merge(link, FIRST_BAR)] = 0
            waited = len(family) - 1 - WAIT
            if due := [graph for graph in family if state.met[graph] == waited]:
                state.reassign(due, family)
        state.run.meter.reach(state.links / (len(state.graphs) + 2 * len(state.failed)))
    state.families = sorted(failures, key=len, reverse=True)


def iterative_refinement(state: Progressive) -> None:
    """Align again, with the rest of its family, each graph that met only a few."""
    for family in state.families:
        if len(family) > 2:
            state.converged &= _refine(state, family)


def joining_the_rest(state: Progressive) -> None:
    """Join each family to all before it, those with the surest links first."""
    families, meter = state.families, state.run.meter
    meter.begin("joining the rest", 0.3 * (len(families) > 1))
    best = dict.fromkeys(families, 0.0)
    for sides, link in state.failed.items():
        for side in best.keys() & sides:
            best[side] = max(best[side], link.mean_confidence)
    families.sort(key=lambda side: (-len(side), -best[side]))
    whole = families[0] if families else ()
    for done, family in enumerate(families[1:], 2):
        known = state.failed.get((family, whole)) if len(whole) <= 2 else None
        whole = state.merge(known or state.plain_link(family, whole, 1), 0)
        meter.reach(done / len(families))
    state.grouping.keep_seeds()
    state.grouping.place_waiting()


def reassignment(state: Progressive) -> None:
    """Move the doubtful nodes to the groups whose edges they share."""
    for family in state.families:
        if len(family) > 2 and not state.run.limit.cuts():
            state.reassign(family * PASSES, family)


def joint_annealing(state: Progressive) -> None:
    """Search for the groups of all doubtful nodes at once, if the groups are few."""
    if len(state.graphs) > 2 and not state.run.limit.cuts():
        anneal(state.grouping, state.run)
        state.run.limit.cuts()  # which notes whether it was stopped


STAGES = Steps[Callable[[Progressive], None]](
    progressive_alignment,
    iterative_refinement,
    joining_the_rest,
    reassignment,
    joint_annealing,
)


def grouped(stack: Stack, run: Run) -> Progressive:
    """Run all stages."""
    state = Progressive(stack, replace(run, is_brief=will_anneal(stack)))
    for stage in STAGES:
        before = state.links
        stage(state)
        count = len(np.unique(state.grouping.groups))
        run.log("%s: %d links, %d groups", title(stage), state.links - before, count)
    return state


def _untried(state: Progressive, failures: dict[Side, int]) -> tuple[Side, Side] | None:
    """Return the next two families to link, the smaller first."""
    ranked = sorted(failures, key=lambda side: (failures[side], -len(side), side))
    for i, first in enumerate(ranked):
        for second in ranked[i + 1 :]:
            larger, smaller = sorted((first, second), key=lambda s: (-len(s), s))
            if (smaller, larger) not in state.failed:
                return smaller, larger
    return None


def _refine(state: Progressive, family: Side) -> bool:
    """Refine one family, and return whether it needs no more rounds.

    A brief search needs only one, since annealing goes on from there.
    """
    due = [graph for graph in family if state.met[graph] < DEPTH]
    nodes, meter = np.isin(state.stack.owners, due), state.run.meter
    for _ in range(MOST_ROUNDS):
        before = state.grouping.in_company[nodes].mean()
        meter.begin("refining", 0.5 * len(due) / len(state.graphs) + 0.1)
        for done, graph in enumerate(due, 1):
            if state.run.limit.cuts():
                return False
            link = state.link((graph,), tuple(g for g in family if g != graph))
            if state.is_as_good(link, (graph,)):
                state.accept(link, BAR)
            meter.reach(done / len(due))
        gain = state.grouping.in_company[nodes].mean() - before
        state.run.log("refined %d graphs: mean confidence %+.3f", len(due), gain)
        if gain < WORTHWHILE_GAIN or state.run.is_brief:
            return True
    return False
