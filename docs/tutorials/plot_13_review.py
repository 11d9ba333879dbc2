"""
Review and correct
==================

Look at the most doubtful rows, tell ``align`` what you found, and align again. Each
verdict also helps the nodes around it.
"""

import matplotlib.pyplot as plt
import networkx as nx

import nx_align

G1 = nx.powerlaw_cluster_graph(200, 2, 0.4, seed=0)
G2, truth = nx_align.generators.noisy_copy(
    G1, drop_nodes=0.05, drop_edges=0.1, add_edges=0.1, seed=0
)
found = nx_align.align(G1, G2, seed=0)
table = nx_align.review(G1, G2, found)
print(table.head().round(2).to_string())

# %%
# Here the known truth plays the reviewer, who checks the proposed partner and the
# runner-up. There are three kinds of verdict.

seeds, forbid = {}, []


def judge(row):
    if row.G1 not in truth:
        seeds[row.G1] = None  # it has no counterpart
    elif truth[row.G1] in (row.G2, row.runner_up):
        seeds[row.G1] = truth[row.G1]  # this pair is right
    else:
        forbid.extend((row.G1, v) for v in (row.G2, row.runner_up) if v is not None)


def sure_and_right(found):
    return len(found.confident(0.9).items() & truth.items())


counts = [sure_and_right(found)]
for _ in range(4):
    for row in table.dropna(subset="G1").head(10).itertuples():
        judge(row)
    found = nx_align.align(G1, G2, seeds=seeds, forbid=forbid, seed=0)
    table = nx_align.review(G1, G2, found)
    counts.append(sure_and_right(found))

# %%
# Keep all verdicts so far in ``seeds`` and ``forbid``, since each call starts afresh.

_, ax = plt.subplots(figsize=(5, 3.5), layout="constrained")
ax.plot(range(0, 50, 10), counts, marker="o")
ax.set(xlabel="Rows reviewed", ylabel="Pairs that are sure and right")
plt.show()
print(counts, "of", len(truth))
