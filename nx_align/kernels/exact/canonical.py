"""The loop that picks the nodes of a cell that a canonical order may fix next."""

import cython

if not cython.compiled:
    from dataclasses import dataclass

    from ..common.kinds import Int, MutableInts
    from ..common.records import Record
    from .fitting import FOUND, SEARCHING
    from .refinement import Partition, Union, individualise, undo


@cython.cclass
@dataclass(eq=False, repr=False)
class Contest(Record):
    """Nodes of one cell. Of the first `seen`, the least stand in the first `tied`."""

    nodes: MutableInts
    seen: Int = 1
    tied: Int = 1


@cython.ccall
def find_least(graph: Union, p: Partition, contest: Contest, until: Int) -> Int:
    """Order the nodes by the refinement that fixing them causes; keep the least."""
    with cython.nogil:
        while contest.seen < len(contest.nodes):
            if p.work >= until:
                return SEARCHING
            v = contest.nodes[contest.seen]
            contest.seen += 1
            individualise(graph, p, contest.nodes[0], len(p.ends) + v)
            undo(p, 0)
            if p.lead > 0:
                contest.tied = 0
            if p.lead >= 0:
                contest.nodes[contest.tied] = v
                contest.tied += 1
    return FOUND
