"""Which edges a mapping shares."""

from collections import defaultdict

import numpy as np

from ...core.typing import Ints
from ...exact.labelled import keys_of
from ...exact.pair import Pair


def shared_ends(pair: Pair, matching: Ints) -> Ints:
    """Return the ends in the first graph of each edge that `matching` shares."""
    first, second = pair.tables
    ours = np.array([first.sources, first.targets])
    places = [matching[ours], np.array([second.sources, second.targets])]
    if not first.directed:
        places = [np.sort(each, axis=0) for each in places]
    keys = [np.where((each >= 0).all(axis=0), keys_of(*each), -1) for each in places]
    listed: list[defaultdict[int, list[int]]] = [defaultdict(list), defaultdict(list)]
    for side in 0, 1:
        for edge in np.flatnonzero(np.isin(keys[side], keys[1 - side])).tolist():
            listed[side][keys[side][edge]].append(edge)
    codes, shared = [each.tolist() for each in pair.edges.codes], []
    for key, edges in listed[0].items():
        both = [codes[0][e] for e in edges], [codes[1][f] for f in listed[1][key]]
        shared += edges[: pair.edges.most_pairs(*both)]
    return ours.T[shared]
