"""
Two knowledge graphs
====================

Two catalogues describe the same films. They spell the titles differently or translate
them, call their relations by other names, and each lacks some facts. We match them, and
list the pairs that a person should look at.
"""

import matplotlib.pyplot as plt
import networkx as nx

import nx_align

english = """
Seven Samurai | directed by | Akira Kurosawa
Rashomon | directed by | Akira Kurosawa
Yojimbo | directed by | Akira Kurosawa
Seven Samurai | starring | Toshiro Mifune
Rashomon | starring | Toshiro Mifune
Yojimbo | starring | Toshiro Mifune
Seven Samurai | starring | Takashi Shimura
Rashomon | starring | Takashi Shimura
Akira Kurosawa | born in | Tokyo
Tokyo Story | directed by | Yasujiro Ozu
The End of Summer | directed by | Yasujiro Ozu
Early Summer | directed by | Yasujiro Ozu
Tokyo Story | starring | Setsuko Hara
The End of Summer | starring | Setsuko Hara
Early Summer | starring | Setsuko Hara
Yasujiro Ozu | born in | Tokyo
Setsuko Hara | born in | Yokohama
The Seventh Seal | directed by | Ingmar Bergman
Persona | directed by | Ingmar Bergman
Wild Strawberries | directed by | Ingmar Bergman
The Seventh Seal | starring | Max von Sydow
The Seventh Seal | starring | Bibi Andersson
Persona | starring | Bibi Andersson
Wild Strawberries | starring | Bibi Andersson
Persona | starring | Liv Ullmann
Liv Ullmann | born in | Tokyo
Ingmar Bergman | born in | Uppsala
Max von Sydow | born in | Lund
Bibi Andersson | born in | Stockholm
"""
french = """
Les Sept Samouraïs | P57 | Kurosawa, Akira
Rashōmon | P57 | Kurosawa, Akira
Le Garde du corps | P57 | Kurosawa, Akira
Les Sept Samouraïs | P161 | Mifune, Toshirō
Rashōmon | P161 | Mifune, Toshirō
Le Garde du corps | P161 | Mifune, Toshirō
Les Sept Samouraïs | P161 | Shimura, Takashi
Kurosawa, Akira | P19 | Tōkyō
Voyage à Tokyo | P57 | Ozu, Yasujirō
Dernier Caprice | P57 | Ozu, Yasujirō
Été précoce | P57 | Ozu, Yasujirō
Voyage à Tokyo | P161 | Hara, Setsuko
Dernier Caprice | P161 | Hara, Setsuko
Été précoce | P161 | Hara, Setsuko
Ozu, Yasujirō | P19 | Tōkyō
Hara, Setsuko | P19 | Yokohama
Le Septième Sceau | P57 | Bergman, I.
Persona (film) | P57 | Bergman, I.
Les Fraises sauvages | P57 | Bergman, I.
Le Septième Sceau | P161 | Sydow, Max von
Le Septième Sceau | P161 | Andersson, Bibi
Persona (film) | P161 | Andersson, Bibi
Les Fraises sauvages | P161 | Andersson, Bibi
Persona (film) | P161 | Ullmann, Liv
Bergman, I. | P19 | Upsal
Sydow, Max von | P19 | Lund
Andersson, Bibi | P19 | Stockholm
Mifune, Toshirō | P19 | Qingdao
"""


def graph(facts):
    G = nx.MultiDiGraph()
    for fact in facts.strip().splitlines():
        head, relation, tail = fact.split(" | ")
        G.add_edge(head, tail, relation=relation)
    return G


G1, G2 = graph(english), graph(french)

# %%
# The names are the node labels here, so we pass ``compare_labels``. For names in an
# attribute, it would be ``node_attrs="name"``.

found = nx_align.align(G1, G2, compare_labels=True, edge_type="relation", seed=0)
print(found.info["edge_types"])

# %%
# Similar names are the start. Titles that share nothing are then found by their
# relations.

for title in "Yojimbo", "Wild Strawberries":
    print(f"{title} = {found[title]} ({found.confidence[title]:.2f})")

table = found.to_pandas().sort_values("confidence")
_, ax = plt.subplots(figsize=(7, 6), layout="constrained")
ax.barh(table.G1 + " = " + table.G2, table.confidence)
ax.set(xlabel="confidence")
plt.show()

# %%
# Two of Ozu's films have the same director and star, and titles with nothing in common,
# so the graphs cannot tell them apart. Such pairs are the ones to review, each beside
# its runner-up. Once corrected, the table can be passed back as ``seeds``.

doubtful = table[table.confidence < 0.8].copy()
doubtful["or else"] = [found.candidates(u, 2)[-1][0] for u in doubtful.G1]
print(doubtful.round(2).to_string(index=False))
