"""
BIG-ALIGN: one matrix for each side
===================================

A bipartite graph has two kinds of node. Here, eighteen women attended fourteen events.
Its table ``A`` has a row for each woman and a column for each event. A shuffled copy
has the table ``B``.

BIG-ALIGN (Koutra, Tong and Lubensky, 2013) seeks two soft matrices that make
``P @ A @ Q`` look like ``B``. ``P`` reorders the women, and ``Q`` the events. It
improves each in turn.
"""

import matplotlib.pyplot as plt
import networkx as nx

import nx_align

G = nx.davis_southern_women_graph()
H, truth = nx_align.generators.noisy_copy(G, weight_noise=0.1, seed=0)
found = nx_align.big_align(G, H)
P, Q = found.info["P"], found.info["Q"]

women, rows = found.info["top_nodes"]
events, columns = [u for u in G if u not in women], [v for v in H if v not in rows]
A = nx.bipartite.biadjacency_matrix(G, women, events).toarray()
B = nx.bipartite.biadjacency_matrix(H, rows, columns).toarray()

panels = {"A": A, "P @ A @ Q": P @ A @ Q, "B": B}
_, axes = plt.subplots(1, 3, figsize=(8, 3.6), layout="constrained")
for ax, (title, table) in zip(axes, panels.items(), strict=True):
    ax.imshow(table, cmap="Greys", vmin=0, vmax=B.max())
    ax.set(title=title, xlabel="events", ylabel="women", xticks=[], yticks=[])
plt.show()

# %%
# The middle table is made from ``A``, and looks like ``B``. Now look at ``P`` and ``Q``
# themselves. The copies are in the true order, so right pairs lie on the diagonal.

panels = {
    "P, transposed": (women, P.T[:, [rows.index(truth[u]) for u in women]]),
    "Q": (events, Q[:, [columns.index(truth[u]) for u in events]]),
}
fig, axes = plt.subplots(1, 2, figsize=(9, 4), layout="constrained")
for ax, (title, (names, soft)) in zip(axes, panels.items(), strict=True):
    image = ax.imshow(soft, cmap="Blues", vmin=0, vmax=1)
    ax.set_yticks(range(len(names)), names, size="small")
    ax.set(title=title, xlabel="their true copies", xticks=[])
fig.colorbar(image, ax=axes, shrink=0.7, label="score of the pair")
plt.show()

# %%
# Each matrix has a block in its last corner. Two women went to the same events, and
# two events had the same guests. Nothing tells such twins apart, so they get equal
# scores. The result rounds both matrices to one mapping. It may swap twins, but it
# keeps every edge.

print("wrong:", [u for u in G if found[u] != truth[u]])
print(f"edges kept: {nx_align.metrics.edge_correctness(G, H, found):.0%}")
