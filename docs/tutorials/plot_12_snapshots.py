"""
What changed between two snapshots
==================================

A network was exported twice, and the second export has new identifiers. Find out which
members and ties came and went.
"""

import matplotlib.pyplot as plt
import networkx as nx

import nx_align

before = nx.les_miserables_graph()
nx.set_node_attributes(before, {u: u for u in before}, "name")

after = before.copy()
after.remove_nodes_from(["Fantine", "Gavroche"])
after.add_node("Pontmercy's heir", name="Pontmercy's heir")
after.add_edges_from([("Pontmercy's heir", u) for u in ("Cosette", "Marius")], weight=3)
after.remove_edge("Cosette", "Javert")
after.edges["Cosette", "Marius"]["weight"] = 40
after.nodes["Valjean"]["name"] = "Madeleine"
after, _ = nx_align.generators.noisy_copy(after, seed=0)  # only the labels change

# %%
# Align them, and take the difference. The newcomer is paired with one of those who
# left, since every node gets a partner if it can. ``diff`` sees that neither has a
# counterpart, and parts them again.

found = nx_align.align(before, after, node_attrs="name", seed=0)
change = nx_align.diff(before, after, found)
print(change)
print("left:", list(change.nodes_removed))
print("came:", list(change.nodes_added.values()))
print(change.to_pandas().query("change == 'changed'").to_string(index=False))

# %%
# One member has another name. Why is he taken for the same one?

print(nx_align.explain(before, after, found, "Valjean"))

# %%
# Here is what changed around another.

nx_align.draw_alignment(before, after, change.pairs, around="Cosette", labels="name")
plt.show()
