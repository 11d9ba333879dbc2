"""
Supermodular matching: a climb that never falls
===============================================

Keeping the most edges is hard, because the worth of one pair depends on the others.
The method of Konar and Sidiropoulos (2020) holds the current matching still, and
scores each pair against it. Here the score is the number of edges that the pair would
keep. The best matching for those scores is easy to find, and is the next step.

A step is taken only if it loses nothing. So where the climb ends depends on where it
starts. We make starts in which only some of the pairs are right.
"""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

import nx_align
from nx_align.metrics import node_accuracy

G = nx.powerlaw_cluster_graph(300, 4, 0.3, seed=0)
H, truth = nx_align.generators.noisy_copy(G, add_edges=0.15, drop_edges=0.15, seed=0)
nodes = np.random.default_rng(0).permutation(len(G)).tolist()

_, ax = plt.subplots(figsize=(7, 4.5), layout="constrained")
for share in 0.5, 0.2, 0.1, 0.02, 0:
    wrong = nodes[round(share * len(G)) :]
    start = truth | {u: truth[wrong[i - 1]] for i, u in enumerate(wrong)}
    found = nx_align.supermodular_align(G, H, init=start)
    label = f"{share:.0%} → {node_accuracy(found, truth):.0%}"
    ax.plot(found.info["history"], marker=".", label=label)

# The objective counts each kept edge twice, once in each direction.
kept = sum(H.has_edge(truth[u], truth[v]) for u, v in G.edges)
ax.axhline(2 * kept, color="grey", linestyle="--", zorder=0)
ax.text(20, 2 * kept - 100, "the true matching", color="grey")
ax.set(xlabel="step", ylabel="objective: twice the edges kept")
ax.legend(title="right pairs, start → end", loc="lower right")
plt.show()

# %%
# No curve ever falls. Right pairs raise the scores of their neighbours' right pairs, so
# a tenth of them is enough here to reach the truth. The poorer starts climb too, but
# stop at a *local optimum*: a wrong matching that no step improves.
#
# Without ``init``, each node starts with the partner whose neighbourhood looks most
# alike. Another method's result can be the start too.

H, truth = nx_align.generators.noisy_copy(G, add_edges=0.05, seed=0)
rough = nx_align.low_rank_eigenalign(G, H)
results = {
    "the default start, climbed": nx_align.supermodular_align(G, H),
    "EigenAlign": rough,
    "EigenAlign, climbed": nx_align.supermodular_align(G, H, init=rough),
}
for name, found in results.items():
    print(f"{name}: {node_accuracy(found, truth):.0%} right")
