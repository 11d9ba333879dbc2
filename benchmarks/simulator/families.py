"""Kinds of problem, each of which fixes some ingredients and leaves the others."""

from typing import Any

from .settings import (
    IRREGULAR,
    REPETITIVE,
    TEXT,
    between,
    mixed,
    one_of,
    several,
    sized,
)

# Noisy copies of an irregular graph, and nothing else.
PLAIN: dict[str, Any] = {
    "size": sized(100, 1500),
    "wiring": IRREGULAR,
    "repeat": "none",
    "directed": False,
    "edge_values": "none",
    "overlap": "same",
    "lost": between(0, 0.35),
    "added": between(0, 0.5),
    "noisy": "both",
    "rebuilt": False,
    "shape": "even",
    "fields": [],
    "duplicates": 0.0,
    "one_of_each": False,
    "seeds": 0.0,
    "advice": "none",
    "typed": False,
    "either_way": False,
}
CLEAN = PLAIN | {"lost": between(0, 0.12)}
FAINT = PLAIN | {"size": sized(80, 600), "lost": between(0, 0.8)}
FEATURELESS = PLAIN | {
    "size": sized(200, 600),
    "lost": between(0.05, 0.25),
    "added": 1.0,
}
SAMPLES = {"overlap": "samples", "own": between(0, 0.5)}
FEW_SEEDS = {"seeds": mixed((2, 0.0), (1, 0.05))}


def _field(kind: Any) -> Any:
    return several(lambda _: 1, kind)


FAMILIES: dict[str, dict[str, Any]] = {
    "any": {},
    "irregular": PLAIN | FEW_SEEDS | {"edge_values": one_of(none=2, weights=1)},
    "small": CLEAN
    | {"size": sized(9, 40), "wiring": mixed((1, IRREGULAR), (1, REPETITIVE))},
    "repetitive": CLEAN | {"size": sized(50, 800), "wiring": REPETITIVE},
    "small_world": PLAIN
    | {"size": sized(800, 1500), "wiring": "small_world", "noisy": "second"}
    | {"lost": between(0.08, 0.2), "added": 0.0},
    "bilateral": PLAIN | FEW_SEEDS | {"size": sized(100, 300), "repeat": "mirror"},
    "dense_random": FEATURELESS | {"wiring": "dense_random"},
    "sparse_random": FEATURELESS | {"wiring": "random"},
    "regular": FEATURELESS
    | {"wiring": "regular", "noisy": "second", "lost": between(0.1, 0.3)},
    "long": PLAIN
    | {"size": sized(10_000, 20_000), "wiring": one_of(lattice=1, tree=1, roads=1)}
    | {"lost": sized(0.005, 0.02), "added": 0.0},
    "mirrored": CLEAN | {"size": sized(60, 200), "wiring": "hubs", "repeat": "mirror"},
    "part": CLEAN | {"size": sized(150, 1000), "overlap": "part"},
    "overlap": PLAIN | SAMPLES | FEW_SEEDS | {"size": sized(300, 1500)},
    "revised": CLEAN | {"size": sized(60, 500), "overlap": "revised"},
    "unrelated": CLEAN | {"size": sized(12, 600), "overlap": "unrelated"},
    "exact": PLAIN
    | {"wiring": REPETITIVE, "lost": 0.0, "overlap": one_of(same=1, revised=1)},
    "thin": PLAIN
    | {"size": sized(200, 500), "wiring": one_of(near=1, social=1), "noisy": "thinned"}
    | {"seeds": between(0, 0.35)},
    "modules": CLEAN
    | {"size": sized(1_000, 12_000), "wiring": "hubs", "repeat": "modules"},
    "pieces": CLEAN
    | {"size": sized(200, 400), "wiring": "random", "repeat": "pieces"}
    | {"lost": between(0.04, 0.12), "added": 0.0},
    "large": PLAIN
    | {"size": sized(21_000, 28_000), "wiring": one_of(hubs=1, social=1)},
    "huge": PLAIN | {"size": 60_000, "wiring": "hubs", "lost": 0.35, "added": 0.0},
    "correlated": PLAIN | {"wiring": "complete", "dense_values": "correlations"},
    "measured": CLEAN | {"edge_values": "weights", "blur": 0.0, "repeat": "twins"},
    "relations": FAINT | FEW_SEEDS | {"edge_values": "relations", "directed": True},
    "attributed": FAINT | {"fields": _field(one_of(category=1, vector=1, tags=1))},
    "named": FAINT | SAMPLES | {"fields": _field(TEXT)},
    "placed": FAINT | SAMPLES | {"wiring": "near", "fields": ["place"]},
    "clouds": PLAIN | {"size": sized(200, 600), "wiring": "near", "rebuilt": True},
    "people": PLAIN
    | {"wiring": "none", "overlap": "samples", "key": "person"}
    | {"fields": ["echo", "address", "category"]},
    "papers": CLEAN | {"wiring": "records", "overlap": "samples"},
    "advised": FAINT | {"advice": one_of(scores=1, shortlist=1)},
    "misleading": PLAIN
    | {"size": sized(30, 600), "fields": _field(one_of(row_number=1, unrelated=1))},
    "second_hand": PLAIN | {"size": sized(100, 300), "lost": 0.45, "advice": "result"},
}
