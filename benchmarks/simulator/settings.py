"""The ingredients of a problem, and how often each setting occurs."""

from collections.abc import Callable
from types import SimpleNamespace as Settings
from typing import Any

import numpy as np

Random = np.random.Generator
Draw = Callable[[Random], Any]


def between(least: float, most: float) -> Draw:
    """Draw a number uniformly."""
    return lambda rng: rng.uniform(least, most)


def sized(least: float, most: float) -> Draw:
    """Draw a number whose logarithm is uniform."""
    return lambda rng: np.exp(rng.uniform(np.log(least), np.log(most)))


def mixed(*choices: tuple[float, Any]) -> Draw:
    """Choose among settings, or ways to draw one, by the weight before each."""
    weights = np.array([weight for weight, _ in choices], float)

    def draw(rng: Random) -> Any:
        chosen = choices[rng.choice(len(choices), p=weights / weights.sum())][1]
        return chosen(rng) if callable(chosen) else chosen

    return draw


def one_of(**weights: float) -> Draw:
    """Choose among names by their weights."""
    return mixed(*((weight, name) for name, weight in weights.items()))


def several(count: Draw, item: Draw) -> Draw:
    """Draw a list."""
    return lambda rng: [item(rng) for _ in range(count(rng))]


def chance(share: float) -> Draw:
    """Draw True so often."""
    return lambda rng: rng.random() < share


IRREGULAR = one_of(random=3, hubs=4, copying=2, near=2, teams=4, social=4, groups=2)
REPETITIVE = one_of(
    mesh=3, lattice=1, small_world=1, regular=1, tree=2, ring=1, roads=2, stars=3
)
TEXT = one_of(person=4, title=3, product=3, address=1)
FIELD = mixed(
    (8, TEXT),
    (2, "echo"),
    (1, "description"),
    (5, one_of(category=4, tags=2, year=2, code=0.5, identifier=1, flat=0.3)),
    (5, one_of(number=2, time=1, place=4, vector=2)),
    (2, one_of(centrality=1, row_number=2, unrelated=2)),
)
# A table has a column that tells its rows apart, unless it has a prior.
KEY = mixed((8, TEXT), (3, one_of(place=4, time=1, vector=1, flat=1.3, identifier=0.7)))

INGREDIENTS: dict[str, Draw] = {
    "size": mixed((2, sized(6, 30)), (5, sized(25, 300)), (2, sized(250, 1500))),
    "wiring": mixed(
        (40, IRREGULAR),
        (17, REPETITIVE),
        (10, one_of(complete=4, rooms=3, types=3)),
        (6, "records"),
        (25, "none"),
    ),
    # Parts of the wiring that look alike.
    "repeat": one_of(none=14, twins=3, mirror=1.2, modules=1),
    "directed": chance(0.2),
    "edge_values": one_of(none=14, weights=2, counts=2, lengths=1, relations=1),
    "dense_values": one_of(none=1, counts=5, lengths=2, correlations=2),
    # The noise of the values on edges; at 0 both graphs have the same.
    "blur": mixed((2, 0.0), (3, sized(0.01, 1))),
    "overlap": one_of(same=32, revised=15, part=9, samples=33, unrelated=11),
    # The share of each sample that the other lacks.
    "own": mixed((1, sized(0.01, 0.1)), (6, between(0.1, 0.6)), (2, between(0.6, 1))),
    # The share of the edges that a graph loses, and gains beside each one lost.
    "lost": mixed(
        (3, 0.0),
        (5, sized(0.01, 0.15)),
        (5, between(0.1, 0.45)),
        (1, between(0.4, 0.8)),
    ),
    "added": mixed((2, 0.0), (2, between(0, 1)), (0.5, between(1, 3))),
    # Which graphs have that noise; or whether one has only a thin sample of the edges.
    "noisy": one_of(both=10, first=3, second=3, thinned=1.2),
    # Whether a mesh, or a graph of near points, is made from its own view of them.
    "rebuilt": chance(0.4),
    "shape": one_of(even=11, normal=8, lattice=1, polygon=0.5),
    # The noise of the places, in units of their spacing.
    "shake": sized(0.015, 0.9),
    "turned": chance(0.45),
    # How much worse some nodes are seen than others.
    "unevenness": mixed((1, 0.01), (2, between(0.3, 1.2))),
    "key": KEY,
    "fields": mixed(
        (5, []), (5, several(mixed((4, 1), (3, 2), (2, 3), (1, 4)), FIELD))
    ),
    # The mean size of a group of look-alikes, such as a household or a product line.
    "kin": mixed((1, 1.0), (1, sized(1.2, 5))),
    "one_of_each": chance(0.2),
    # The share of the things that a near duplicate cannot be told from.
    "duplicates": mixed((5, 0.0), (1, sized(0.02, 0.4))),
    # The share of the values that a graph gets wrong, and the slips in each.
    "slips": mixed((2, 0.0), (4, between(0.02, 0.5)), (3, between(0.5, 1))),
    "depth": sized(0.2, 1.5),
    "seeds": mixed((7, 0.0), (1, sized(0.005, 0.05)), (2, between(0.05, 0.35))),
    "advice": one_of(
        none=78, scores=3, shortlist=6, hints=2, junk=1, result=4, start=3, forbid=3
    ),
    "typed": chance(0.08),
    "either_way": True,
}


def drawn(rng: Random, fixed: dict[str, Any]) -> Settings:
    """Return a setting for each ingredient. One that is `fixed` may be a `Draw`."""
    if unknown := fixed.keys() - INGREDIENTS.keys():
        raise ValueError(f"there are no such ingredients: {sorted(unknown)}")
    ways = (INGREDIENTS | fixed).items()
    return Settings(**{name: way(rng) if callable(way) else way for name, way in ways})
