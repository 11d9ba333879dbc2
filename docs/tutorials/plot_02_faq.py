"""
Seeded FAQ: a soft matching sharpens
====================================

Seeded FAQ (Fishkind, Adali and Priebe, 2012) lets each node spread one vote over all
its possible partners. The votes form a *soft* matrix, whose rows and columns each sum
to 1. It starts flat, and each step moves it towards a matching that keeps more edges.
A few known pairs, called *seeds*, steer those steps.
"""

import warnings

import matplotlib.pyplot as plt

import nx_align
from nx_align.metrics import node_accuracy

G1, G2, truth = nx_align.generators.correlated_erdos_renyi_pair(50, 0.25, 0.65, seed=0)

# %%
# Stop the method early to watch it work. It warns that it has not settled, which here
# is what we want. The columns are in the true order, so right pairs lie on the
# diagonal. The seeds are in the top left corner.

order = [list(G2).index(truth[u]) for u in G1]
fig, axes = plt.subplots(3, 3, figsize=(7.5, 7), layout="constrained")
for row, count in zip(axes, [0, 3, 10], strict=True):
    seeds = {u: truth[u] for u in range(count)}
    row[0].set_ylabel(f"{count} seeds", size="large")
    for ax, steps in zip(row, [2, 4, 100], strict=True):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", nx_align.ConvergenceWarning)
            found = nx_align.seeded_faq(G1, G2, seeds=seeds, max_iter=steps, seed=0)
        image = ax.imshow(found.info["soft"][:, order], cmap="Blues", vmin=0, vmax=1)
        right = node_accuracy(found, truth, exclude=seeds)
        title = f"step {found.info['iterations']}: {right:.0%} right"
        ax.set(xticks=[], yticks=[], title=title)
fig.colorbar(image, ax=axes, shrink=0.5, label="share of a node's vote")
plt.show()

# %%
# With more seeds the diagonal appears sooner. Without any, the matrix also ends sharp,
# but on the wrong pairs. So a sharp matrix is no proof of a right answer.
#
# How many seeds are enough? These larger graphs share only about half of their edges.

G1, G2, truth = nx_align.generators.correlated_erdos_renyi_pair(300, 0.06, 0.5, seed=0)
counts = [0, 4, 8, 12, 16, 20, 24, 32, 48]
accuracies = []
for count in counts:
    seeds = {u: truth[u] for u in range(count)}
    found = nx_align.seeded_faq(G1, G2, seeds=seeds, max_iter=200, seed=0)
    accuracies.append(node_accuracy(found, truth, exclude=seeds))

_, ax = plt.subplots(figsize=(6, 3.5), layout="constrained")
ax.plot(counts, accuracies, marker="o")
ax.set(xlabel="seeds", ylabel="accuracy on the other nodes")
plt.show()

# %%
# The change is abrupt. Each right pair is evidence for its neighbours. Below a
# threshold that evidence dies out, and above it the alignment spreads through the
# whole graph.
