"""
Recovering a graph from noisy copies
====================================

Five observers have each recorded one network under labels of their own. Each has missed
a fifth of its edges, and made some up. What is the network?
"""

import matplotlib.pyplot as plt
import networkx as nx

import nx_align

G = nx.powerlaw_cluster_graph(80, 4, 0.5, seed=1)
draws = [
    nx_align.generators.noisy_copy(G, drop_edges=0.2, add_edges=0.1, seed=i)
    for i in range(5)
]
copies = [H for H, _ in draws]

joint = nx_align.align_together(copies, seed=0)
print(joint.to_pandas().head().round(2))

# %%
# Each row is a group: one node of the network, under its five labels. A true edge joins
# the same two groups in several copies, and a false one seldom does. So the consensus
# keeps the edges that two copies or more have.

consensus = joint.consensus(min_count=2)

# %%
# To compare it with the truth, we name each group after its node in the first copy.

original = {v: u for u, v in draws[0][1].items()}
names = {i: original.get(group[0], -1 - i) for i, group in enumerate(joint.groups)}
views = {
    "One copy": nx.relabel_nodes(copies[0], original),
    "The consensus": nx.relabel_nodes(consensus, names),
}

pos = nx.spring_layout(nx.compose(G, views["The consensus"]), seed=0)
_, axes = plt.subplots(1, 2, figsize=(10, 5), layout="constrained")
for ax, (title, H) in zip(axes, views.items(), strict=True):
    found = [edge for edge in H.edges if G.has_edge(*edge)]
    missed = [edge for edge in G.edges if not H.has_edge(*edge)]
    false = [edge for edge in H.edges if not G.has_edge(*edge)]
    for edges, label, colour, style in [
        (found, "found", "lightgrey", "solid"),
        (missed, "missed", "tab:blue", "dashed"),
        (false, "false", "tab:orange", "solid"),
    ]:
        nx.draw_networkx_edges(G, pos, edges, edge_color=colour, style=style, ax=ax)
        ax.plot([], color=colour, linestyle=style, label=f"{len(edges)} {label}")
    nx.draw_networkx_nodes(G, pos, node_size=12, node_color="black", ax=ax)
    ax.set_title(title)
    ax.set_axis_off()
    ax.legend(loc="lower left", frameon=False)
plt.show()
