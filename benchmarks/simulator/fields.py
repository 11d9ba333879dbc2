"""The attributes of the nodes, as each of two sources records them."""

from collections.abc import Callable
from typing import Any

import networkx as nx
import numpy as np

from . import texts
from .settings import FIELD, Random, Settings
from .wiring import World

# For each graph, a value for each thing.
Columns = list[list[Any]]
# These are made from other things, or say nothing, so they are never shuffled.
JUNK = "row_number", "unrelated", "centrality", "echo", "description"


def described(
    graphs: list[nx.Graph], things: World, settings: Settings, rng: Random
) -> list[str]:
    """Give the nodes the attributes that the settings ask for; return their names."""
    kinds = list(settings.fields)
    if settings.wiring == "none" and settings.advice not in ("scores", "shortlist"):
        kinds.insert(0, settings.key)
    elif (
        settings.rebuilt and settings.wiring in ("mesh", "near") and rng.random() < 0.8
    ):
        kinds.insert(0, "place")
    elif settings.wiring == "records" and rng.random() < 0.7:
        kinds.insert(0, "title")
    source, names = _Source(graphs, things, settings, rng), []
    for k, kind in enumerate(kinds):
        columns = getattr(source, kind)()
        missing = rng.uniform(0, 0.8) * (rng.random() < 0.25) * (k > 0)
        for G, column in zip(graphs, columns, strict=True):
            for i, (u, data) in enumerate(G.nodes(data=True)):
                if i < 2 or rng.random() >= missing:
                    data[f"{kind} {k}"] = column[u]
        names.append(f"{kind} {k}")
    return names


class _Source:
    """A method for each kind of field, which returns its `Columns`."""

    def __init__(
        self, graphs: list[nx.Graph], things: World, settings: Settings, rng: Random
    ) -> None:
        self.graphs, self.settings, self.rng = graphs, settings, rng
        self.groups, self.n = things.groups, len(things.groups)
        self.texts: Columns = []  # the last text, which another field may repeat
        # A near duplicate has the true values of another thing.
        copied = rng.random(self.n) < settings.duplicates
        self.origins = np.where(
            copied, rng.integers(self.n, size=self.n), np.arange(self.n)
        )
        # A record that is bad in one field tends to be bad in all.
        self.badness = rng.random((2, self.n))

    def _slips(self) -> np.ndarray:
        """Return how often each graph slips on each thing's value."""
        rng, settings = self.rng, self.settings
        share = min(settings.slips * rng.uniform(0.5, 1.5), 1)
        luck = np.where(rng.random(self.n) < 0.5, self.badness, rng.random((2, self.n)))
        slips = (luck < share) * (1 + rng.poisson(settings.depth, luck.shape))
        slips[0] *= rng.random() < 0.4
        return slips

    def _text(self, make: Callable[[np.ndarray, Random], list[str]]) -> Columns:
        true, columns = make(self.groups, self.rng), []
        for counts in self._slips():
            garbled = texts.garbler(true, self.rng)
            columns.append(column := [true[u] for u in self.origins])
            for u in np.repeat(np.arange(self.n), counts).tolist():
                column[u] = garbled(column[u])
        self.texts = columns if self.rng.random() < 0.5 else [true, true]
        return columns

    def _values(self, true: np.ndarray, spell: Callable[[Any], Any]) -> Columns:
        """Return values that are right, or else those of another thing."""
        others, true = self.rng.choice(true, (2, self.n)), true[self.origins]
        wrong = (self._slips() > 0) & (self.rng.random(self.n) < 0.4)
        return [list(map(spell, row.tolist())) for row in np.where(wrong, others, true)]

    def _numbers(self, true: np.ndarray, noise: float) -> np.ndarray:
        """Return numbers with noise, of which a few have far more."""
        rng, true = self.rng, true[self.origins]
        errors = rng.standard_t(rng.choice([2, 4, 30]), (2, *true.shape))
        return true + noise * errors

    def person(self) -> Columns:
        return self._text(texts.person)

    def title(self) -> Columns:
        return self._text(texts.title)

    def product(self) -> Columns:
        return self._text(texts.product)

    def address(self) -> Columns:
        return self._text(texts.address)

    def flat(self) -> Columns:
        return self._text(texts.flat)

    def echo(self) -> Columns:
        """Repeat the last text: in capitals, as an email address, or one word of it."""
        ways = (
            str.upper,
            lambda text: text.lower().replace(" ", ".") + "@example.org",
            lambda text: text.partition(" ")[0],
            lambda text: text.rpartition(" ")[2],
        )
        way = ways[self.rng.integers(len(ways))]
        return [list(map(way, column)) for column in self.texts or self.person()]

    def description(self) -> Columns:
        """Return long texts that each source writes itself, around the last text."""
        rng, columns = self.rng, []
        common, share = texts.words(10 ** rng.uniform(2, 3.3), rng, 1, 3), rng.random()
        for column in self.texts or self.product():
            padding = texts.zipf(common, (self.n, rng.integers(3, 30)), rng).tolist()
            own = ([w for w in text.split() if rng.random() < share] for text in column)
            columns.append([" ".join(a + b) for a, b in zip(own, padding, strict=True)])
        return columns

    def category(self) -> Columns:
        names = texts.words(10 ** self.rng.uniform(0, 2.3), self.rng)
        true = texts.zipf(names, max(self.groups.max() + 1, self.n), self.rng)
        return self._values(
            true[self.groups] if self.rng.random() < 0.6 else true[: self.n], str
        )

    def tags(self) -> Columns:
        rng = self.rng
        names = texts.words(10 ** rng.uniform(1, 3), rng)
        true = texts.zipf(names, (self.n, rng.integers(2, 9)), rng)[self.origins]
        share = 1 - self.settings.slips * 0.6
        return [
            [{*row[rng.random(len(row)) < share].tolist()} for row in true]
            for _ in "ab"
        ]

    def year(self) -> Columns:
        return self._values(
            1940 + self.rng.integers(self.rng.integers(5, 80), size=self.n), int
        )

    def code(self) -> Columns:
        return self._values(self.rng.integers(10**7, size=self.n), "X{:07}".format)

    def _spelling(self) -> Callable[[int], Any]:
        return (int, "n{}".format, "row {:05}".format)[self.rng.integers(3)]

    def identifier(self) -> Columns:
        """Return numbers of the things, so that equal ones do mean the same."""
        return [list(map(self._spelling(), self.rng.permutation(self.n).tolist()))] * 2

    def row_number(self) -> Columns:
        """Return numbers of each graph's own nodes, perhaps with gaps."""
        spell, columns = self._spelling(), []
        room = self.rng.choice([1, 1, 1.1, 2])
        for G in self.graphs:
            numbers = self.rng.permutation(int(len(G) * room)).tolist()
            own = dict(zip(G, numbers, strict=False))
            columns.append([spell(own.get(u, 0)) for u in range(self.n)])
        return columns

    def unrelated(self) -> Columns:
        """Return a field whose values are shuffled in one graph."""
        while (kind := FIELD(self.rng)) in JUNK:
            pass
        ours, theirs = getattr(self, kind)()
        return [ours, [theirs[u] for u in self.rng.permutation(self.n)]]

    def number(self) -> Columns:
        """Return amounts such as prices, perhaps rounded, or in another unit."""
        rng = self.rng
        true = rng.normal(4, 1, self.groups.max() + 1)[self.groups] + rng.normal(
            0, 0.3, self.n
        )
        seen = np.exp(
            self._numbers(true, 10 ** rng.uniform(-3, -0.3) * rng.integers(2)).clip(
                -9, 12
            )
        )
        seen[1] *= rng.choice([1, 1, 1, 2.54])
        return seen.round(rng.choice([0, 2, 6])).tolist()

    def time(self) -> Columns:
        """Return times that rise along the first coordinate of the places."""
        ranks = np.argsort(np.argsort(self.graphs[0].graph["places"][:, 0]))
        true = np.cumsum(self.rng.exponential(size=self.n))[ranks]
        return self._numbers(true, 10 ** self.rng.uniform(-3, -0.7)).tolist()

    def place(self) -> Columns:
        """Return the places, often in another frame."""
        ours, theirs = (G.graph["places"] for G in self.graphs)
        if self.settings.turned:
            turn = np.linalg.qr(self.rng.normal(size=(ours.shape[1],) * 2))[0]
            theirs = theirs @ turn * self.rng.lognormal() + self.rng.normal()
        return [ours.tolist(), theirs.tolist()]

    def vector(self) -> Columns:
        rng = self.rng
        d = int(10 ** rng.uniform(0.3, 1.7))
        shared = rng.normal(size=(self.groups.max() + 1, d))[self.groups]
        true = shared + rng.normal(0, rng.uniform(0.2, 1), shared.shape)
        return self._numbers(true, rng.uniform(0.03, 0.25) * d**0.4).tolist()

    def centrality(self) -> Columns:
        """Return measures that were computed from each graph's own edges."""
        measures = nx.degree_centrality, nx.average_neighbor_degree, nx.clustering
        chosen, columns = measures[: self.rng.integers(1, 4)], []
        for G in self.graphs:
            values = [measure(nx.Graph(G)) for measure in chosen]
            columns.append([[each.get(u, 0) for each in values] for u in range(self.n)])
        return columns
