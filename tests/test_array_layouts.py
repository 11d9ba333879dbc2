"""Arrays that compiled code cannot take as they are: read-only, strided or mapped."""

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import nx_align
from nx_align.backend.info import ALIGNERS

from .algorithms.test_contract import takes
from .helpers import weighted

N = 30
TREE = nx.to_numpy_array(weighted(nx.random_labeled_tree(N, seed=0)))
ORDER = np.random.default_rng(0).permutation(N)
COPY = TREE[np.ix_(ORDER, ORDER)]
PRIOR = np.eye(N)[:, ORDER] + np.random.default_rng(1).random((N, N))


@pytest.fixture(params=["mapped", "strided", "sparse, mapped", "sparse, strided"])
def awkward(request, tmp_path_factory):
    def dense(values):
        if "strided" in request.param:
            view = np.repeat(values.T, 2, axis=0)[::2].T
            view.flags.writeable = False
            return view
        path = tmp_path_factory.mktemp("mapped") / "values.npy"
        np.save(path, values)
        return np.load(path, mmap_mode="r")

    def sparse(values):
        matrix = sp.csr_array(values)
        for part in "data", "indices", "indptr":
            setattr(matrix, part, dense(getattr(matrix, part)))
        return matrix

    if "sparse" in request.param:
        return sparse, sp.csr_array
    return dense, np.array


@pytest.mark.parametrize("name", sorted(ALIGNERS))
def test_aligners(name, awkward):
    def aligned(form):
        options = {"prior": form(PRIOR)} if takes(name, "prior") else {}
        return getattr(nx_align, name)(form(TREE), form(COPY), seed=0, **options)

    assert aligned(awkward[0]) == aligned(awkward[1])


@pytest.mark.parametrize(
    "call",
    [
        lambda A, B: nx_align.align(A, B, weight=None, seed=0),
        lambda A, B: nx_align.align_together([A, B, A], seed=0)[0, 1],
        lambda A, B: nx_align.edit_distance(A, B).info["bound"],
        lambda A, B: nx_align.common_subgraph(A, B).info["objective"],
        lambda A, B: len(list(nx_align.embeddings(A, B))),
    ],
)
def test_other_functions(call, awkward):
    found, expected = (call(form(TREE), form(COPY)) for form in awkward)
    assert found == expected
