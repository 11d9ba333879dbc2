"""Problems with a known answer, composed from independent ingredients.

``settings`` draws each ingredient by itself, so that combinations occur which nobody
has listed. ``wiring`` makes the things and their edges, ``views`` samples two graphs of
them, ``fields`` and ``texts`` describe their nodes, and ``advice`` adds seeds, priors
and the like. Each of the ``families`` is a setting of some ingredients, and the
``mixtures`` draw such settings at random.
"""

from dataclasses import replace
from typing import Any

import networkx as nx

from pairs import Pair

from .advice import advised
from .families import FAMILIES
from .fields import described
from .mixtures import MIXTURES
from .settings import Random, drawn
from .views import views
from .wiring import world

__all__ = ["FAMILIES", "MIXTURES", "Random", "simulated"]


def simulated(rng: Random, **fixed: Any) -> Pair:
    """Return a problem. The ingredients that are not `fixed` are drawn at random."""
    settings = drawn(rng, fixed)
    things = world(settings, rng)
    graphs, options = views(things, settings, rng)
    options["node_attrs"] = described(graphs, things, settings, rng)
    G1, G2 = graphs[:: rng.choice((1, -1))] if settings.either_way else graphs
    labels = dict(zip(G2, rng.permutation(len(G2)).tolist(), strict=True))
    truth = {u: labels[u] for u in G1 if u in G2}
    pair = Pair(G1, nx.relabel_nodes(G2, labels), truth, complete=True, options=options)
    return replace(pair, **advised(pair, settings, rng))
