"""
The methods side by side
========================

Every aligner takes two graphs and returns a mapping, so comparing them is a loop. The
graph is bipartite, so that BIG-ALIGN can take part. No method gets seeds or attributes,
which is hard on seeded FAQ and GSANA.
"""

import itertools
import warnings

import matplotlib.pyplot as plt
import networkx as nx
import pandas as pd

import nx_align
from nx_align.generators import noisy_copy

methods = [
    nx_align.seeded_faq,
    nx_align.big_align,
    nx_align.low_rank_eigenalign,
    nx_align.supermodular_align,
    nx_align.gsana,
    nx_align.align,
]
G = nx.bipartite.random_graph(20, 14, 0.3, seed=1)
H, truth = noisy_copy(G, add_edges=0.05, drop_edges=0.05, seed=0)
results = {method.__name__: method(G, H, seed=0) for method in methods}

# %%
# ``summary`` gives the metrics of a mapping. ``assess`` gives each of its pairs a
# confidence, without the truth. Here the mean confidence follows the accuracy closely.

table = pd.DataFrame(
    {name: nx_align.metrics.summary(G, H, f, truth) for name, f in results.items()}
).T[["node_accuracy", "edge_correctness", "s3"]]
for name, found in results.items():
    confidence = nx_align.assess(G, H, found, seed=0).confidence
    table.loc[name, "confidence"] = pd.Series(confidence).mean()
print(table.round(2).to_string())

# %%
# Each picture has the first graph on the left, and the partners of its nodes in the
# same places on the right. Green dots are right pairs, and purple crosses wrong ones.

_, axes = plt.subplots(3, 2, figsize=(11, 10), layout="constrained")
for ax, (name, found) in zip(axes.flat, results.items(), strict=True):
    nx_align.draw_alignment(G, H, dict(found), truth=truth, ax=ax, with_labels=False)
    ax.set_title(name)
plt.show()

# %%
# The "links" view joins partners by lines. Here it shows the result of EigenAlign.
# Right links are level, and wrong ones slant.

found = results["low_rank_eigenalign"]
nx_align.draw_alignment(G, H, found, truth=truth, view="links", with_labels=False)
plt.show()

# %%
# One pair proves little, so try more noise and less, with two copies at each level.
# Some runs do not settle, and would warn. They count as they stand.

accuracy = pd.DataFrame(0.0, index=[0, 0.05, 0.1, 0.15], columns=list(results))
with warnings.catch_warnings(action="ignore", category=nx_align.ConvergenceWarning):
    for noise, seed in itertools.product(accuracy.index, range(2)):
        H, truth = noisy_copy(G, add_edges=noise, drop_edges=noise, seed=seed)
        for method in methods:
            right = nx_align.metrics.node_accuracy(method(G, H, seed=0), truth)
            accuracy.loc[noise, method.__name__] += right / 2
ax = accuracy.plot(marker="o", ylabel="node accuracy", ylim=(0, 1.05), figsize=(8, 4))
ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
ax.set_xlabel("share of edges dropped, and as many added")
plt.tight_layout()
plt.show()

# %%
# All do well on an exact copy. They differ in how much noise they can bear.
