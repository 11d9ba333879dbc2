"""Align Les Misérables with a noisy, relabelled copy of itself."""

import networkx as nx

import nx_align

G = nx.les_miserables_graph()
H, truth = nx_align.generators.noisy_copy(G, add_edges=0.05, drop_edges=0.05, seed=1)
found = nx_align.align(G, H, seed=0)

sure = found.confident(0.9)
right = sum(truth[name] == node for name, node in sure.items())
print(f"accuracy {nx_align.metrics.node_accuracy(found, truth):.2f}")
print(f"{right} of the {len(sure)} sure pairs are right; the rest are mostly twins")
for name in "Valjean", "Cosette", "Javert", "Napoleon":
    node, p = found[name], found.confidence[name]
    print(f"{name:9} -> {node:2}  truth {truth[name]:2}  confidence {p:.2f}")
