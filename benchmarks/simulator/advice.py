"""What a caller may say of pairs: seeds, priors good and bad, and others' results."""

import warnings
from typing import Any

import networkx as nx
import numpy as np

from nx_align import seeded_faq
from pairs import Pair

from .settings import Random, Settings

# Advice that takes a dense matrix is given only up to this many pairs of nodes.
MOST_PAIRS = 400_000


def advised(pair: Pair, settings: Settings, rng: Random) -> dict[str, Any]:
    """Return the fields of `pair` that hold the advice."""
    seeds = {u: v for u, v in pair.truth.items() if rng.random() < settings.seeds}
    seeds = dict(list(seeds.items())[: min(len(pair.G1), len(pair.G2)) - 2])
    kind, given = settings.advice, {}
    if len(pair.G1) * len(pair.G2) > MOST_PAIRS and kind in ("scores", "result"):
        kind = "shortlist"
    if kind == "scores":
        given["prior"] = _scores(pair, rng)
    elif kind in ("shortlist", "junk"):
        given["prior"] = _shortlist(pair, rng.uniform(0.4, 1) * (kind != "junk"), rng)
    elif kind == "hints":
        given["prior"] = dict.fromkeys(_some(pair, rng.uniform(0, 0.3), rng).items(), 1)
    elif kind == "start":
        given["init"] = _some(pair, min(rng.uniform(0.05, 2), 1), rng)
    elif kind == "result":
        given = _result(pair, rng)
    elif kind == "forbid":
        drawn = (
            rng.choice(list(pair.G1), 5).tolist(),
            rng.choice(list(pair.G2), 5).tolist(),
        )
        given["forbid"] = set(zip(*drawn, strict=True)) - pair.truth.items()
    return {"seeds": seeds, "options": (pair.options or {}) | given}


def _some(pair: Pair, share: float, rng: Random) -> dict[Any, Any]:
    """Return a share of the true pairs, of which some are mixed up within a type."""
    chosen = {u: v for u, v in pair.truth.items() if rng.random() < share}
    wrong = rng.uniform(0, 0.6) * rng.integers(2)
    for kind in {data["type"] for data in pair.G1.nodes.values()}:
        us = [
            u
            for u in chosen
            if pair.G1.nodes[u]["type"] == kind and rng.random() < wrong
        ]
        chosen |= zip(
            us, rng.permutation([chosen[u] for u in us]).tolist(), strict=True
        )
    return chosen


def _scores(pair: Pair, rng: Random) -> np.ndarray:
    """Return noise for all pairs, with more for the true ones."""
    scores, signal = rng.normal(size=(len(pair.G1), len(pair.G2))), rng.uniform(1.5, 6)
    rows, columns = ({u: i for i, u in enumerate(G)} for G in (pair.G1, pair.G2))
    for u, v in pair.truth.items():
        scores[rows[u], columns[v]] += signal
    return scores


def _shortlist(pair: Pair, recall: float, rng: Random) -> dict[Any, float]:
    """Return a few scored partners for each node, with this `recall` of the true."""
    columns, length, signal = (
        list(pair.G2),
        rng.uniform(0.7, 3.5) ** 2,
        rng.uniform(0, 5),
    )
    listed = {}
    for u in pair.G1:
        for k in rng.integers(len(columns), size=rng.poisson(length)):
            listed[u, columns[k]] = rng.lognormal()
        if u in pair.truth and rng.random() < recall:
            listed[u, pair.truth[u]] = rng.lognormal(signal)
    return listed


def _result(pair: Pair, rng: Random) -> dict[str, Any]:
    """Return another method's pairs as the start or as a prior, or else its scores."""
    typed = {"node_type": pair.options.get("node_type")} if pair.options else {}
    with warnings.catch_warnings(action="ignore"):
        found = seeded_faq(pair.G1, pair.G2, weight=None, **typed, seed=rng)
    if (way := rng.random()) < 0.5:
        return {"init": dict(found)}
    if way < 0.75:
        return {"prior": dict.fromkeys(found.items(), 1)}
    A, B = (nx.to_numpy_array(G, weight=None) for G in (pair.G1, pair.G2))
    P = np.array([[found.get(u) == v for v in pair.G2] for u in pair.G1])
    return {"prior": A @ P @ B.T}
