"""
Counting motifs
===============

Which small patterns does a network have more often than its degrees explain?
"""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

import nx_align

G = nx.les_miserables_graph()
motifs = {
    "path": nx.path_graph(4),
    "star": nx.star_graph(3),
    "square": nx.cycle_graph(4),
    "paw": nx.lollipop_graph(3, 1),
    "diamond": nx.diamond_graph(),
    "clique": nx.complete_graph(4),
}

# %%
# With ``induced`` and ``unique``, each connected set of four nodes counts once, for the
# one motif that it forms.


def census(G):
    places = (
        nx_align.embeddings(P, G, induced=True, unique=True) for P in motifs.values()
    )
    return np.array([sum(1 for _ in each) for each in places])


rewired = [nx.double_edge_swap(G.copy(), 1000, 10**5, seed=k) for k in range(5)]
observed, expected = census(G), np.mean([census(H) for H in rewired], axis=0)

_, ax = plt.subplots(figsize=(6, 3.5), layout="constrained")
ax.bar(list(motifs), np.log2(observed / expected))
ax.axhline(0, color="black", linewidth=0.8)
ax.set(ylabel="log2 of observed over rewired")
plt.show()

# %%
# Characters meet in scenes, so cliques abound and open squares are rare. How large is
# the largest clique? A search that ends without a result proves that there is none.

size = 1
while found := next(
    nx_align.embeddings(nx.complete_graph(size + 1), G, unique=True), None
):
    size, members = size + 1, sorted(found.values())
print(size, members)
