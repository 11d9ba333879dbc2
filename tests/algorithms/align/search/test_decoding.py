"""Decoders, each given an answer that another has spoilt."""

from dataclasses import replace

import numpy as np

from nx_align import align
from nx_align.algorithms.align.search.decoding import DECODERS, assigned_outliers
from nx_align.core.sparse import one_hot

from ....helpers import faint_pair, made_up_names

NAMES = made_up_names()


def rotating(count):
    """Return a decoder that spoils the pairs with the least node evidence."""

    def spoil(pool, matching):
        matching, rows = matching.copy(), pool.fit(matching).node_evidence.argsort()
        matching[rows[:count]] = np.roll(matching[rows[:count]], 1)
        # As if the samples too had been wrong.
        pool.incumbent = replace(pool.incumbent)
        vars(pool.incumbent)["frequencies"] = one_hot(matching, pool.problem.g2.n)
        return matching

    return spoil


def test_outliers_whose_neighbours_are_sure_are_paired_by_their_edges():
    G, H, truth = faint_pair(NAMES, NAMES)
    for leaf in range(-5, 0):
        G.add_edge(leaf, -leaf)
        H.add_edge(f"leaf{leaf}", truth[-leaf])
        truth[leaf] = f"leaf{leaf}"
    with DECODERS.using(rotating(5)):
        assert len(truth.items() - align(G, H, node_attrs="x", seed=0).items()) == 5
    with DECODERS.using(rotating(5), assigned_outliers):
        assert align(G, H, node_attrs="x", seed=0) == truth
