"""
GSANA: compare only the nodes that lie close
============================================

GSANA (Yaşar and Çatalyürek, 2018) places the nodes of both graphs in one plane, by
their distances to known pairs called *anchors*. It cuts the plane into *buckets*, and
compares nodes in buckets that touch. The best pairs become anchors, and it repeats.
"""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd

import nx_align

rng = np.random.default_rng(0)
G = nx.random_geometric_graph(400, 0.09, seed=0)
for data in G.nodes.values():
    data["kind"] = "lab" if rng.random() < 0.2 else "person"
    data["topics"] = {f"topic {i}" for i in rng.integers(25, size=2)}
H, truth = nx_align.generators.noisy_copy(G, drop_nodes=0.05, drop_edges=0.1, seed=0)
g1, g2 = nx_align.adapters.to_igraph(G), nx_align.adapters.to_igraph(H)
seeds = dict(list(truth.items())[:20])
known = {"node_type": "kind", "node_attrs": ["topics"]}
found = nx_align.gsana(g1, g2, seeds=seeds, bucket_size=30, **known)
print(f"{nx_align.metrics.node_accuracy(found, truth, exclude=seeds):.0%} are right")
print(f"{found.info['never_compared']:.0%} of all pairs are skipped in an iteration")

# %%
# Lines join true partners, and most are short. A square is cut in four while it holds
# more than ``bucket_size`` nodes. By default, nodes that adjoin the same anchors are
# compared too, wherever they lie.

first, second = found.info["positions"]
points = np.vstack([first, second])
_, ax = plt.subplots(figsize=(8, 6), layout="constrained")
for x, y, side in found.info["buckets"]:
    ax.add_patch(plt.Rectangle((x, y), side, side, fill=False, color="silver"))
for u, v in truth.items():
    ax.plot(*np.c_[first[u], second[v]], color="black", linewidth=0.4)
ax.plot(*first.T, "o", markersize=5, fillstyle="none", label="g1")
ax.plot(*second.T, ".", markersize=4, label="g2")
x, y = np.c_[points.min(axis=0) - 0.02, points.max(axis=0) + 0.02]
ax.set(xlim=x, ylim=y, xticks=[], yticks=[], aspect="equal")
ax.legend(loc="lower right")
plt.show()

# %%
# The similarity of two nodes is the mean of several parts. Here they are for one
# node's best candidates. The true partner stands out by its anchors and attributes.

u = 100
pairs = [(u, v) for v, _ in found.candidates(u, k=3)]
parts = pd.DataFrame(nx_align.gsana_similarity(g1, g2, pairs, seeds=found, **known))
parts.columns = [f"{v} (true)" if v == truth[u] else str(v) for _, v in pairs]
ax = parts.plot.bar(rot=0, figsize=(7, 3.5), ylabel=f"similarity to node {u}")
ax.legend(ncols=3, loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False)
plt.show()

# %%
# Without those two parts, a stranger wins. ``gsana`` takes ``part_weights`` too.

known["part_weights"] = {"anchors": 0, "node_attrs": 0}
scores = nx_align.gsana_similarity(g1, g2, pairs, seeds=found, **known)
print({v: round(scores[u, v]["total"], 2) for _, v in pairs})

# %%
# Last, merge the two graphs into one igraph graph, which records each node's origin.

merged = nx_align.merge(g1, g2, found)
print({side: merged.vs["origin"].count(side) for side in ("both", "G1", "G2")})
