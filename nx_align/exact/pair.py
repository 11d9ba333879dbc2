"""Two graphs, and which of their nodes and edges may be partners."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np

from nx_align_adapters import GraphTable

from ..core.numerics.combinations import combinations
from ..core.typing import Ints, Mask
from .checking import are_embeddings
from .classes import Arguments, Classes
from .effort import Effort
from .embedding import all_embeddings
from .isomorphism import Isomorphisms
from .labelled import NO_KEYS, Bundles, Labelled, Rules, as_keys

# With more distinct arguments, it pays to spare a function some of its questions.
FEW_ARGUMENTS = 40


class Pair(NamedTuple):
    """The graphs, and the classes of their nodes and of their edges."""

    tables: list[GraphTable]
    nodes: Classes
    edges: Classes

    @property
    def is_plain(self) -> bool:
        """Whether any two items of one group fit."""
        return not (self.nodes.partners or self.edges.partners)

    def turned(self) -> Self:
        """Return the graphs in the other order."""
        return type(self)(self.tables[::-1], self.nodes.turned(), self.edges.turned())

    def keeping(self, *kept: Mask | slice) -> Self:
        """Return the graphs with only some of the edges of each."""
        tables = [
            replace(table, sources=table.sources[k], targets=table.targets[k])
            for table, k in zip(self.tables, kept, strict=True)
        ]
        groups, codes = (
            [own[k] for own, k in zip(each, kept, strict=True)]
            for each in (self.edges.groups, self.edges.codes)
        )
        return type(self)(
            tables, self.nodes, Classes(groups, codes, self.edges.partners)
        )

    def edge_kinds(self) -> list[Ints]:
        """Give edges one number if they could be shared, as far as groups tell."""
        return _edge_kinds(self.tables, self.nodes.groups, self.edges.groups)

    def grouped(self) -> list[Labelled]:
        """Return the graphs with their groups as labels."""
        return labelled(self.tables, self.nodes.groups, self.edges.groups)[0]

    def as_pattern_and_target(self, induced: bool) -> tuple[Labelled, Labelled, Rules]:
        """Return the question whether the first graph lies in the second."""
        graphs, bundles = labelled(self.tables, self.nodes.codes, self.edges.codes)
        if self.edges.partners:
            ours, theirs = map(bundles.contents, graphs)
            fitting = as_keys(
                (i, j)
                for i, j, count in self.edges.overlaps(ours, theirs)
                if count == len(ours[i]) and (not induced or count == len(theirs[j]))
            )
        else:
            fitting = NO_KEYS if induced else bundles.containments(graphs[0])
        colours = as_keys(self.nodes.pairs) if self.nodes.partners else NO_KEYS
        return graphs[0], graphs[1], Rules(induced, colours, fitting)


class Question(NamedTuple):
    """A `Pair` whose functions have not been asked yet."""

    tables: list[GraphTable]
    nodes: Arguments
    edges: Arguments

    def pair(self) -> Pair:
        """Ask the functions; that of edges only where their ends may be partners."""
        nodes, edges = self.nodes.classes(), self.edges
        if edges.match is not None:
            edges = edges.within(_edge_kinds(self.tables, nodes.groups, edges.types))
        return Pair(self.tables, nodes, edges.classes())

    def embeddings(
        self, induced: bool, effort: Effort, unique: bool = False
    ) -> Iterator[Ints]:
        """Yield each way in which the first graph lies in the second, in batches."""
        first, second = self.tables
        if (len(first), len(first.sources)) != (len(second), len(second.sources)):
            if induced and len(first) == len(second):
                return iter(())
            question = self.pair().as_pattern_and_target(induced)
            return all_embeddings(*question, effort, unique)
        return self._isomorphisms(effort, unique)

    def _isomorphisms(self, effort: Effort, unique: bool) -> Iterator[Ints]:
        """Yield the embeddings of graphs of one size, after a guess at the first.

        A guess is an isomorphism that keeps equal arguments, or else the groups.
        """
        question, guess = self, None
        near = np.arange(len(self.tables[0]), dtype=np.int32)
        if len(self.nodes.examples) + len(self.edges.examples) > FEW_ARGUMENTS:
            if not unique and (guess := self._by_equal_arguments(effort)) is not None:
                yield guess[None]
            graphs, _ = labelled(self.tables, self.nodes.types, self.edges.types)
            if (cells := Isomorphisms(graphs[0], graphs[1], effort).cells) is None:
                return
            question = self._replace(nodes=self.nodes.within(cells))
        pair = question.pair()
        exact = pair.as_pattern_and_target(induced=True)
        if guess is None and not pair.is_plain:
            ours, theirs = pair.grouped()
            if (found := Isomorphisms(ours, theirs, effort).find(near)) is None:
                return
            if not unique and are_embeddings(*exact, found[None]):
                yield (guess := found)[None]
        batches = all_embeddings(
            *exact, effort, unique, near if pair.is_plain else None
        )
        for batch in batches:
            if guess is None or len(batch := batch[(batch != guess).any(axis=1)]):
                yield batch

    def _by_equal_arguments(self, effort: Effort) -> Ints | None:
        codes = [
            joined(each.types, list(map(np.array, each.numbers)))
            if each.examples
            else each.types
            for each in (self.nodes, self.edges)
        ]
        (ours, theirs), _ = labelled(self.tables, *codes)
        if (found := Isomorphisms(ours, theirs, effort).find()) is None:
            return None
        for each in self.nodes, self.edges:
            if each.match and not all(map(each.match, each.examples, each.examples)):
                return None
        return found


def labelled(
    tables: list[GraphTable], nodes: list[Ints], edges: list[Ints]
) -> tuple[list[Labelled], Bundles]:
    """Return the graphs with these classes as labels, and the numbers of bundles."""
    bundles = Bundles(1 + int(np.concatenate(edges).max(initial=0)))
    return list(map(bundles.labelled, tables, nodes, edges)), bundles


def _edge_kinds(
    tables: list[GraphTable], nodes: list[Ints], edges: list[Ints]
) -> list[Ints]:
    """Give edges one number if they and their ends have the same classes."""
    ends = [(table.sources, table.targets) for table in tables]
    return joined(edges, *end_classes(ends, nodes, tables[0].directed))


def end_classes(
    ends: Iterable[Any], nodes: list[Ints], directed: bool
) -> list[list[Ints]]:
    """Return the classes of both graphs' edges at either end, and which are loops."""
    sides = []
    for (sources, targets), own in zip(ends, nodes, strict=True):
        first, second = own[sources], own[targets]
        if not directed:
            first, second = np.minimum(first, second), np.maximum(first, second)
        sides.append((first, second, sources == targets))
    return list(map(list, zip(*sides, strict=True)))


def most_equal(codes: list[Ints]) -> int:
    """Return how many items of two graphs can have a partner with the same code."""
    size = 1 + max(each.max(initial=0) for each in codes)
    return int(np.minimum(*(np.bincount(each, minlength=size) for each in codes)).sum())


def joined(*codes: list[Ints]) -> list[Ints]:
    """Give one code to each combination of several, which each cover all graphs."""
    if len(codes) == 1:
        return codes[0]
    whole, _ = combinations([np.concatenate(each) for each in codes])
    return np.split(whole, np.cumsum([len(each) for each in codes[0][:-1]], dtype=int))
