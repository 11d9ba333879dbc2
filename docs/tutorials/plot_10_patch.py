"""
Finding a patch of points
=========================

A photograph shows 40 of the 400 stars of a chart: turned, mirrored, in pixels, and a
little blurred. Which stars are they?
"""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
from scipy.spatial import Delaunay

import nx_align

rng = np.random.default_rng(0)
chart = rng.random((400, 2))
seen = rng.permutation(np.argsort(np.linalg.norm(chart - [0.6, 0.4], axis=1))[:40])
turn = np.array([[0.6, 0.8], [0.8, -0.6]])
photograph = 2000 * chart[seen] @ turn + rng.normal(0, 2, (40, 2))


def triangulated(points):
    G = nx.Graph()
    G.add_nodes_from((i, {"pos": point}) for i, point in enumerate(points))
    for triangle in Delaunay(points).simplices.tolist():
        nx.add_cycle(G, triangle)
    return G


G1, G2 = triangulated(photograph), triangulated(chart)

# %%
# The positions are evidence although their frames differ, since the map between them is
# learned.

found = nx_align.align(G1, G2, node_attrs="pos", seed=0)
right = sum(v == seen[u] for u, v in found.items())
print(f"{right} of 40 are right, and {len(found.confident(0.9))} are sure")

_, (left, whole) = plt.subplots(1, 2, figsize=(9, 4.5), layout="constrained")
colours = {"c": photograph[:, 0], "cmap": "viridis", "zorder": 3}
for ax, G, title in (left, G1, "photograph"), (whole, G2, "chart"):
    nx.draw_networkx_edges(G, G.nodes(data="pos"), ax=ax, edge_color="lightgrey")
    ax.set(title=title, aspect="equal")
left.scatter(*photograph.T, **colours)
whole.scatter(*chart[[found[u] for u in G1]].T, s=18, **colours)
plt.show()

# %%
# Without positions, the lengths of the edges will do, if they are in the same unit.

for G, unit in (G1, 2000), (G2, 1):
    for u, v, data in G.edges(data=True):
        data["length"] = np.linalg.norm(G.nodes[u]["pos"] - G.nodes[v]["pos"]) / unit

found = nx_align.align(G1, G2, weight="length", seed=0)
print(f"{sum(v == seen[u] for u, v in found.items())} of 40 are right")
