"""Compile ahead of use."""

from functools import partial

import networkx as nx
import numpy as np
import scipy.sparse as sp

import nx_align
from nx_align_adapters.notices import collected_warnings

from .algorithms.align.pipeline import ROUTES
from .algorithms.align.routes.full_search import full_search
from .algorithms.align.routes.variable_fixing import variable_fixing
from .assignment.auction import auction
from .assignment.dense import dense_matching
from .backend.info import ALIGNERS
from .core.graph import with_values
from .core.runtime.warm_up import warm_up
from .generators import noisy_copy

__all__ = ["precompile"]


def precompile() -> None:
    """Compile every loop of the package now, so that no later call has to.

    That takes about half a minute. The result is cached for all processes, on machines
    with the same kind of processor and the same versions of nx-align, Numba and Python.

    Notes
    -----
    For a container image or a cluster, run
    ``python -c "import nx_align; nx_align.precompile()"`` once, with the same
    ``NUMBA_CACHE_DIR`` as the later calls.
    """
    with warm_up.on_request(), collected_warnings():
        _align()
        _published_methods()
        _exact_questions()


def _align() -> None:
    align = partial(nx_align.align, seed=0, progress=False)
    G = nx.powerlaw_cluster_graph(700, 4, 0.3, seed=0)
    for u, data in G.nodes.items():
        data.update(name=f"the {u}th of {u % 30} names", size=np.sqrt(u))
    H = noisy_copy(G, drop_edges=0.05, seed=0)[0]
    for data in H.nodes.values():
        data["name"] = data["name"][1:]
    with ROUTES.using(partial(variable_fixing, large=0), full_search):
        align(G, H)
    tables = map(nx.create_empty_copy, (G, H))
    align(*tables, node_attrs=["name", "size"])
    for graph in (
        nx.grid_2d_graph(25, 25),
        nx.karate_club_graph(),
        G.subgraph(range(60)),
    ):
        align(graph, noisy_copy(graph, drop_edges=0.1, add_edges=0.03, seed=0)[0])
    small = nx.gnm_random_graph(12, 30, seed=0)
    copies = [noisy_copy(small, drop_edges=0.2, seed=k)[0] for k in range(3)]
    nx_align.align_together(copies, seed=0, progress=False)


def _published_methods() -> None:
    G = nx.random_labeled_tree(40, seed=0)
    H, truth = noisy_copy(G, seed=0)
    scores = np.random.default_rng(0).random((200, 200))  # as larger problems give
    dense_matching(scores)
    auction(with_values(A := sp.csr_array(scores), A.data))
    for name in ALIGNERS:
        known = {"seeds": {u: truth[u] for u in range(8)}}
        getattr(nx_align, name)(G, H, **known if name in ("gsana", "seeded_lp") else {})
    nx_align.seeded_faq(G, H, polish=True)


def _exact_questions() -> None:
    path, wheel = nx.path_graph(6), nx.wheel_graph(7)
    list(nx_align.embeddings(path, wheel, unique=True))
    list(nx_align.embeddings(wheel, wheel))
    list(nx_align.embeddings(nx.complete_graph(6), nx.turan_graph(30, 5)))  # it stalls
    nx_align.common_subgraph(wheel, nx.petersen_graph(), connected=True)
    nx_align.edit_distance(wheel, nx.petersen_graph())
