"""
Low-rank EigenAlign: matching by sorting
========================================

EigenAlign gives every pair of nodes a similarity, which takes a large matrix. Its
low-rank form (Nassar, Veldt, Mohammadi, Grama and Gleich, 2018) never builds that
matrix. It keeps two thin *factors*, ``U`` and ``V``, with a row for each node of a
graph. The similarities are ``U @ V.T``.
"""

import matplotlib.pyplot as plt
import networkx as nx

import nx_align
from nx_align.metrics import node_accuracy

G = nx.powerlaw_cluster_graph(100, 4, 0.3, seed=0)
H, truth = nx_align.generators.noisy_copy(G, seed=0)
U, V = nx_align.low_rank_eigenalign(G, H).info["factors"]
print(f"U is {U.shape} and V is {V.shape}, in place of {len(G), len(H)}")

# %%
# One column of ``U`` and the same column of ``V`` give each node a number. The best
# matching for those numbers needs only a sort: first with first, second with second.
# Below are the first three columns. Each dot is a true pair, and sorting finds those
# that lie on the diagonal.

fig, axes = plt.subplots(2, 3, figsize=(8, 5.6), layout="constrained")
for row, noise in zip(axes, [0, 0.05], strict=True):
    H, truth = nx_align.generators.noisy_copy(G, add_edges=noise, seed=0)
    U, V = nx_align.low_rank_eigenalign(G, H).info["factors"]
    V = V[[list(H).index(truth[u]) for u in G]]
    for k, ax in enumerate(row):
        ax.scatter(U[:, k].argsort().argsort(), V[:, k].argsort().argsort(), s=8)
        ax.set(title=f"column {k}, {noise:.0%} more edges", aspect="equal")
fig.supxlabel("a node's place in the sorted column of U")
fig.supylabel("its copy's place in that of V")
plt.show()

# %%
# On an exact copy, the orders agree. A few new edges disturb them. So each column also
# offers the nodes next in its order, and the method takes the best matching among all
# the offers.
#
# That matching comes with a promise. No other has a total similarity of more than
# ``info["bound"]`` times its own.

levels = [0, 0.01, 0.02, 0.03, 0.05, 0.1]
promised, right = [], []
for noise in levels:
    H, truth = nx_align.generators.noisy_copy(G, add_edges=noise, seed=0)
    found = nx_align.low_rank_eigenalign(G, H)
    promised.append(1 / found.info["bound"])
    right.append(node_accuracy(found, truth))

_, ax = plt.subplots(figsize=(6, 3.5), layout="constrained")
ax.plot(levels, promised, "o-", label="1 / bound: share of the best total, at least")
ax.plot(levels, right, "s-", label="share of the nodes that are right")
ax.set(xlabel="share of edges added", ylim=(0, 1.05))
ax.legend(loc="lower left")
plt.show()

# %%
# The bound stays near 1 while the accuracy falls. It says that the matching suits the
# similarities, and not that the similarities are right. ``refine`` looks at the edges
# again, and recovers some of the loss.

H, truth = nx_align.generators.noisy_copy(G, add_edges=0.02, seed=0)
for refine in None, "bp":
    found = nx_align.low_rank_eigenalign(G, H, refine=refine)
    print(f"refine={refine}: {node_accuracy(found, truth):.0%} right")
