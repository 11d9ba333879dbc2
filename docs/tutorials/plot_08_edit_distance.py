"""
Graph edit distance
===================

The edit distance is the fewest insertions and deletions that turn one graph into
another. With ``backend="align"``, NetworkX's own functions find a good path by local
search, and then prove the optimum.
"""

import matplotlib.pyplot as plt
import networkx as nx

import nx_align

G1 = nx.gnm_random_graph(11, 14, seed=1)
G2 = nx.gnm_random_graph(16, 14, seed=2)
print("NetworkX, after a second:", nx.graph_edit_distance(G1, G2, timeout=1))
print("exact:", nx.graph_edit_distance(G1, G2, backend="align"))

# %%
# An edit path is an alignment. Its cost is the hollow nodes and the coloured edges.

*_, (nodes, edges, cost) = nx.optimize_edit_paths(G1, G2, backend="align")
kept = {u: v for u, v in nodes if u is not None and v is not None}
nx_align.draw_alignment(G1, G2, kept)
plt.show()

# %%
# Similar graphs can be much larger. With a priority, existing code needs no change.

G = nx.Graph(nx.les_miserables_graph().edges)
H, _ = nx_align.generators.noisy_copy(G, add_edges=12 / G.size(), seed=0)
with nx.config.backend_priority(algos=["align"]):
    print(nx.graph_edit_distance(G, H, timeout=5))
