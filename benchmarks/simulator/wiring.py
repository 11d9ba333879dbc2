"""The things that both graphs are views of, and the edges between them."""

from collections.abc import Callable
from itertools import combinations
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from scipy.spatial import Delaunay, cKDTree

from .settings import Random, Settings

# These have about as many edges as pairs of nodes, so they are kept to this size.
DENSE = "complete", "rooms"
MOST_DENSE = 120
PIECES = 6  # of a graph that consists of equal ones


class World(NamedTuple):
    """Things ``0..n-1``, with their `edges`, `places`, and `groups` of look-alikes.

    If `is_record` is given, the others are things that records list, such as authors.
    """

    edges: np.ndarray
    places: np.ndarray
    groups: np.ndarray
    is_record: np.ndarray | None = None


class Draft(NamedTuple):
    """So many things, that are yet to be wired.

    A wiring takes its parameters from `style`, which unrelated graphs have in common,
    and all else from `rng`.
    """

    n: int
    places: np.ndarray
    groups: np.ndarray
    style: Random
    rng: Random

    @property
    def seed(self) -> int:
        """One for a generator of NetworkX."""
        return int(self.rng.integers(2**31))


def triangulation(places: np.ndarray) -> list[tuple[int, int]]:
    """Return the edges of a mesh of points."""
    flat = places[:, :2]
    triangles = Delaunay(flat, qhull_options="QJ").simplices if len(flat) > 3 else []
    return [edge for triangle in triangles for edge in combinations(triangle, 2)]


def within(places: np.ndarray, degree: float) -> np.ndarray:
    """Join the nearest pairs of points, for about this mean `degree`."""
    tree = cKDTree(places)
    radius = np.median(tree.query(places, [min(int(degree), len(places) - 1) + 1])[0])
    return tree.query_pairs(radius, output_type="ndarray")


def _teams(n: int, spread: float, rng: Random) -> list[list[int]]:
    """Return sets of people, as of co-authors who often write together again."""
    teams, count = [[0]], 1
    while count < n:
        old = teams[rng.integers(len(teams))] if rng.random() < 0.8 else []
        team = [u for u in old if rng.random() < 0.6]
        team += rng.integers(count, size=rng.poisson(0.3)).tolist()
        new = min(int(rng.pareto(2.0) * spread + 0.7), 25, n - count)
        teams.append(sorted({*team, *range(count, count + new)}) or [0])
        count += new
    return teams


def _cliques(d: Draft) -> list:
    teams = _teams(d.n, d.style.uniform(0.7, 2.5), d.rng)
    return [edge for team in teams for edge in combinations(team, 2)]


def _social(d: Draft) -> np.ndarray:
    """Return edges with heavy-tailed degrees, mostly between neighbours."""
    reach, m = d.style.uniform(0.02, 0.25), int(d.n * d.style.uniform(2, 14))
    appeal = np.minimum(d.rng.pareto(1.8, d.n) + 0.3, 30)
    ends = d.rng.choice(d.n, (30 * m, 2), p=appeal / appeal.sum())
    gaps = np.linalg.norm(d.places[ends[:, 0]] - d.places[ends[:, 1]], axis=1)
    return ends[d.rng.random(len(ends)) < np.exp(-gaps / reach) + 0.003][:m]


def _blocks(d: Draft, count: int, inside: float, between: float) -> list:
    """Join the nodes in each of `count` blocks by one chance, and any by another."""
    blocks, edges = d.rng.integers(count, size=d.n), []
    for block in range(count):
        members = np.flatnonzero(blocks == block).tolist()
        edges += [pair for pair in combinations(members, 2) if d.rng.random() < inside]
    return edges + d.rng.integers(d.n, size=(int(between * d.n**2 / 2), 2)).tolist()


def _types(d: Draft) -> list:
    """Join all the members of groups that are joined, as with types of neurons."""
    members = [np.flatnonzero(d.groups == k).tolist() for k in np.unique(d.groups)]
    count = len(members)
    ends = d.rng.integers(count, size=(int(count * d.style.uniform(1.5, 6)), 2))
    return [(u, v) for a, b in ends for u in members[a] for v in members[b]]


def _stars(d: Draft) -> list:
    """Return a few joined hubs, with very different numbers of leaves."""
    hubs = int(d.style.integers(1, 2 + min(d.n // 8, 14)))
    appeal, links = d.rng.lognormal(0, 1, hubs), d.style.integers(1, 3)
    owners = d.rng.choice(hubs, d.n - hubs, p=appeal / appeal.sum())
    core = [(u, d.rng.integers(u)) for u in range(1, hubs) for _ in range(links)]
    return core + list(enumerate(owners, hubs))


def _roads(d: Draft) -> list:
    """Return a short tree through the places, and a few more edges of their mesh."""
    mesh, share = nx.Graph(triangulation(d.places)), d.style.uniform(0.03, 0.3)
    for u, v, data in mesh.edges(data=True):
        data["weight"] = np.linalg.norm(d.places[u] - d.places[v])
    others = [edge for edge in mesh.edges if d.rng.random() < share]
    return [*nx.minimum_spanning_edges(mesh, data=False), *others]


def _lattice(d: Draft) -> list:
    """Return a grid, and move the places onto it."""
    width = int(d.rng.integers(2, d.n**0.5 + 1))
    d.places[:] = 0
    d.places[:, :2] = np.c_[np.divmod(np.arange(d.n), width)] / d.n**0.5
    along = [(u, u + 1) for u in range(d.n - 1) if (u + 1) % width]
    return along + [(u, u + width) for u in range(d.n - width)]


def _polygon(d: Draft) -> None:
    """Move the places onto copies of a few, which are turned about one axis."""
    sides = int(d.style.integers(2, 7))
    turns = np.exp(2j * np.pi * (np.arange(d.n) % sides) / sides)
    d.places[:] = d.places[np.arange(d.n) // sides]
    plane = (d.places[:, 0] + 1j * d.places[:, 1]) * turns
    d.places[:, :2] = np.c_[plane.real, plane.imag]


def _tree(d: Draft) -> nx.Graph:
    if d.rng.random() < 0.3:
        return nx.full_rary_tree(int(d.rng.integers(2, 4)), d.n)
    return nx.random_labeled_tree(d.n, seed=d.seed)


WIRINGS: dict[str, Callable[[Draft], Any]] = {
    "none": lambda d: [],
    "random": lambda d: d.rng.integers(
        d.n, size=(int(d.n * d.style.uniform(1.1, 3) ** 2), 2)
    ),
    "dense_random": lambda d: nx.gnp_random_graph(
        d.n, d.style.uniform(0.05, 0.3), d.seed
    ),
    "hubs": lambda d: nx.powerlaw_cluster_graph(
        d.n, int(d.style.integers(1, min(7, d.n // 2))), d.style.uniform(0, 0.9), d.seed
    ),
    "copying": lambda d: nx.duplication_divergence_graph(
        d.n, d.style.uniform(0.3, 0.55), d.seed
    ),
    "near": lambda d: within(d.places, min(d.style.uniform(2, 5.5) ** 2, d.n / 3)),
    "teams": _cliques,
    "social": _social,
    "groups": lambda d: _blocks(
        d,
        d.n // d.style.integers(5, 30) + 1,
        d.style.uniform(0.2, 0.95),
        d.style.uniform(0.2, 4) / d.n,
    ),
    "mesh": lambda d: triangulation(d.places),
    "lattice": _lattice,
    "small_world": lambda d: nx.newman_watts_strogatz_graph(
        d.n, 4 + 2 * (d.n > 8), d.style.uniform(0.05, 0.4), d.seed
    ),
    "regular": lambda d: nx.random_regular_graph(
        4 if d.n % 2 else int(d.style.integers(3, 6)), d.n, d.seed
    ),
    "tree": _tree,
    "ring": lambda d: (nx.cycle_graph, nx.path_graph)[d.rng.integers(2)](d.n),
    "roads": _roads,
    "stars": _stars,
    "complete": lambda d: list(combinations(range(d.n), 2)),
    "rooms": lambda d: _blocks(
        d, d.style.integers(2, 7), 1, d.style.uniform(0.01, 0.2)
    ),
    "types": _types,
}


def world(settings: Settings, rng: Random) -> World:
    """Return the things; for unrelated graphs, two halves that are drawn apart."""
    n = max(int(settings.size), 6)
    if settings.overlap == "samples":
        n = int(n * (1 + settings.own))
    n = min(n, MOST_DENSE) if settings.wiring in DENSE else n
    dimensions = 2 + (settings.wiring != "mesh" and rng.random() < 0.3)
    style = int(rng.integers(2**31))
    ours = _one_world(n, dimensions, settings, style, rng)
    if settings.overlap != "unrelated":
        return ours
    theirs, n = _one_world(n, dimensions, settings, style, rng), len(ours.places)
    return World(
        np.vstack([ours.edges, theirs.edges + n]),
        np.vstack([ours.places, theirs.places]),
        np.r_[ours.groups, theirs.groups + n],
        None if ours.is_record is None else np.r_[ours.is_record, theirs.is_record],
    )


def _one_world(
    n: int, dimensions: int, settings: Settings, style: int, rng: Random
) -> World:
    if settings.wiring == "records":
        return _records(n, dimensions, rng)
    repeat = settings.repeat if n >= 12 else "none"
    if repeat == "mirror" and settings.overlap in ("samples", "part"):
        repeat = "none"  # a sample may be of the other side, which nothing could show
    count = {"none": n, "twins": int(n * rng.uniform(0.4, 0.95)), "mirror": n // 2}
    count["pieces"] = n // PIECES
    things = _wired(
        max(count.get(repeat, n * 2 // 3), 6), dimensions, settings, style, rng
    )
    if repeat == "twins":
        return _with_twins(things, n, rng)
    if repeat == "mirror":
        return _mirrored(things, rng)
    if repeat == "pieces":
        return _side_by_side(things)
    if repeat == "modules":
        size = int(np.clip(rng.uniform(0.1, 0.5) ** 2 * n, 6, 150))
        module = _wired(size, dimensions, settings, style, rng)
        return _with_copies(things, module, max(min(n // 3 // size, 20), 2), rng)
    return things


def _wired(
    n: int, dimensions: int, settings: Settings, style: int, rng: Random
) -> World:
    kin = max(settings.kin, 1.5) if settings.wiring == "types" else settings.kin
    common = np.random.default_rng(style)
    draft = Draft(
        n, rng.random((n, dimensions)), np.arange(n) // round(kin), common, rng
    )
    if common.random() < 0.5:  # groups of unequal sizes
        draft.groups[:] = np.cumsum(rng.random(n) < 1 / kin)
    if settings.shape == "normal":
        spreads = common.uniform(0.1, 0.4, dimensions)
        draft.places[:] = rng.normal(0.5, spreads, draft.places.shape)
    elif settings.shape == "lattice":
        _lattice(draft)
    elif settings.shape == "polygon":
        _polygon(draft)
    edges = WIRINGS[settings.wiring](draft)
    edges = list(edges.edges) if isinstance(edges, nx.Graph) else edges
    return World(np.array(edges, int).reshape(-1, 2), draft.places, draft.groups)


def _records(n: int, dimensions: int, rng: Random) -> World:
    """Return records, joined to the people that they list, and perhaps to a venue."""
    teams = _teams(people := max(n // 2, 3), rng.uniform(0.7, 2.5), rng)
    edges = [(people + k, u) for k, team in enumerate(teams) for u in team[:8]]
    n = people + len(teams)
    venues = int(rng.integers(2, 8)) * (rng.random() < 0.5)
    edges += [(u, n + rng.integers(venues)) for u in range(people, n) if venues]
    is_record = np.isin(np.arange(n + venues), range(people, n))
    groups = np.arange(n + venues)
    groups[people:n] = [people + min(team) for team in teams]
    return World(
        np.array(edges), rng.random((n + venues, dimensions)), groups, is_record
    )


def _with_twins(things: World, n: int, rng: Random) -> World:
    """Add nodes that have most of another's neighbours, and lie near it."""
    G, fidelity = nx.Graph(things.edges.tolist()), min(rng.uniform(0.6, 1.2), 1)
    originals = rng.integers(first := len(things.places), size=max(n - first, 0))
    G.add_nodes_from(range(n))
    for twin, u in enumerate(originals.tolist(), first):
        G.add_edges_from([(twin, x) for x in G[u] if rng.random() < fidelity])
        G.add_edges_from([(twin, u)] * (G.size() and rng.random() < 0.4))
    near = rng.normal(things.places[originals], 0.3 / first**0.5)
    groups = np.r_[things.groups, things.groups[originals]]
    edges = np.array(list(G.edges), int).reshape(-1, 2)
    return World(edges, np.vstack([things.places, near]), groups)


def _mirrored(half: World, rng: Random) -> World:
    """Return two sides that are nearly alike, with some edges across."""
    n, asymmetry = len(half.places), rng.uniform(0, 0.1) * rng.integers(2)
    across = n * (rng.random(len(half.edges)) < 0.2)
    left = half.edges + np.c_[0 * across, across]
    edges = np.vstack([left, (left + n) % (2 * n)])
    signs = np.where(np.arange(half.places.shape[1]) < rng.integers(1, 4), -1, 1)
    places = np.vstack([half.places, half.places * signs])
    edges = edges[rng.random(len(edges)) > asymmetry]
    return World(edges, places, np.tile(half.groups, 2))


def _side_by_side(piece: World) -> World:
    """Return equal pieces, with no edges between them."""
    edges = np.vstack([piece.edges + k * len(piece.places) for k in range(PIECES)])
    places = np.vstack([piece.places + k for k in range(PIECES)])
    return World(edges, places, np.tile(piece.groups, PIECES))


def _with_copies(things: World, module: World, count: int, rng: Random) -> World:
    """Hang copies of a module from the same nodes."""
    n, size = len(things.places), len(module.places)
    anchors = rng.integers(min(n, 100), size=int(size * rng.uniform(0.1, 0.5)) + 1)
    hung = np.c_[np.arange(len(anchors)), anchors]
    edges = [things.edges]
    for start in range(n, n + count * size, size) if len(things.edges) else ():
        edges += module.edges + start, hung + np.array([start, 0])
    shifts = rng.normal(size=(count, 1, things.places.shape[1]))
    places = np.vstack([things.places, *(module.places + shifts)])
    groups = np.r_[things.groups, np.tile(n + 1 + np.arange(size), count)]
    return World(np.vstack(edges), places, groups)
