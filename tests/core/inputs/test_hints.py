"""Labels that a CSV reader has turned into text."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from nx_align import align, align_together, diff, explain

G = nx.path_graph([16, 17, 18])
HINT = "did you mean 17, of type int"


@pytest.mark.parametrize("label", ["17", " 17", "17.0"])
@pytest.mark.parametrize(
    "call",
    [
        lambda u: align(G, G, seeds=[[u, 17]]),
        lambda u: align(G, G, seeds=pd.DataFrame([[17, u]])),
        lambda u: align(G, G, forbid=[(17, u)]),
        lambda u: align_together([G, G, G], seeds=[(17, 17, u)]),
        lambda u: align(G, G).candidates(u),
        lambda u: explain(G, G, align(G, G), u),
        lambda u: diff(G, G, {u: 17}),
    ],
)
def test_an_error_names_the_node(call, label):
    with pytest.raises(nx.NodeNotFound, match=HINT):
        call(label)


@pytest.mark.parametrize(
    "prior",
    [
        {("17", 17): 1, (16, 16): 1},
        pd.DataFrame(np.eye(3), ["17", "16", "18"], ["17", "16", "18"]),
    ],
)
def test_so_does_a_warning_about_a_prior(prior):
    with pytest.warns(UserWarning, match=HINT):
        align(G, G, prior=prior)


def test_a_stranger_gets_no_hint():
    with pytest.raises(nx.NodeNotFound, match=r"'170' in seeds is not in G1$"):
        align(G, G, seeds={"170": 17})
