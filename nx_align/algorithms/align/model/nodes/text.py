"""Evidence from names, which true pairs spell alike.

Each name is compared with its most similar ones in the other graph. How good a
similarity is depends on the competition: 0.5 is much for a name that resembles nothing
else, and little for one that has an exact match. So the similarities are balanced as
in optimal transport, and what the result is worth is learned. Codes are only ever
equal or not. Of a list of synonyms, the most similar counts.
"""

import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import scipy.sparse as sp

from .....core.attributes import Attribute, Tokens
from .....core.fields import Field
from .....core.numerics.hashing import hashed, row_sums
from .....core.numerics.ngrams import most_similar, vectorised
from .....core.numerics.sinkhorn import sinkhorn
from .....core.problem import Problem
from .....core.runtime.run import Run
from .....core.runtime.threads import Threads
from .....core.sparse import entry_rows, one_hot, with_values
from .....core.typing import Floats, Ints, Mask
from .....core.values.spelling import acronyms, is_name
from .listed import ListedPairs

# Values are categories if, in both graphs, each is held by this many nodes on average.
CATEGORY_SIZE = 3
# Those in lists are tags, and no synonyms, if in either graph each is held by this
# many.
TAG_SIZE = 1.5
# Each name of either graph is listed with this many of the other's.
SIMILAR_NAMES = 16
# A pair is e times likelier if it is this much more similar.
TEMPERATURE = 0.1
# Without competition, names this similar are as likely to match as not.
EVEN_ODDS = 0.3
BALANCING_STEPS = 5
# A name is left over if none of its pairs has this chance.
LEFT_OVER = 0.5
# Above this cosine, the similarity of names that are not equal rises only slowly.
UNEQUAL = 0.9
# The similarity of a name to its initials.
ACRONYM = 0.6
# Pairs whose log chances differ by this much are in different bands, down to the last.
BAND_WIDTH = 0.5
LAST_BAND = 20
# The chances are first trusted this much.
FIRST_TRUST = 0.8
# Among unrelated names, the most similar leads the second by twice as much as that
# leads the third. Names are telling if it is this many times as much, or if the most
# similar ones are this similar on average.
TELLING_LEAD = 3.5
TELLING_COSINE = 0.35

_LETTERS = re.compile(r"[^\W\d]\W*[^\W\d]")


@dataclass(frozen=True, eq=False)
class Names(Tokens):
    """Names, or lists of synonyms, that have been compared with the other graph's.

    Attributes
    ----------
    keys : ndarray
        For each node, a number that those with the same names share, or -1.
    chances : csr_array
        For the keys here and there, the probability that they name one thing.
    ngrams : csr_array
        A vector for each meaning, as this graph spells it.
    telling : bool
        Whether some names are more alike than chance explains.
    """

    keys: Ints = field(kw_only=True)
    chances: sp.csr_array = field(kw_only=True)
    ngrams: sp.csr_array = field(kw_only=True)
    telling: bool = field(kw_only=True)

    def take(self, items: Ints) -> Self:
        """Return the values of the given items."""
        return replace(self, members=self.members[items], keys=self.keys[items])


def compared(problem: Problem, run: Run) -> Problem:
    """Return the problem with `Names` for the attributes that hold names."""
    g1, g2 = problem.g1, problem.g2
    if not g1.node_attrs:
        return problem
    pairs = zip(g1.node_attrs, g2.node_attrs, strict=True)
    ours, theirs = zip(*(_compared(*p, run.threads) for p in pairs), strict=True)
    run.log("compared the names in %s", [a.name for a in ours if isinstance(a, Names)])
    return replace(
        problem, g1=replace(g1, node_attrs=ours), g2=replace(g2, node_attrs=theirs)
    )


def similar_names(problem: Problem) -> Iterator[tuple[Field, ListedPairs]]:
    """Yield a source for each attribute that has been `compared`."""
    for first, second in zip(problem.g1.node_attrs, problem.g2.node_attrs, strict=True):
        if isinstance(first, Names) and isinstance(second, Names):
            chances = first.chances
            bands = np.minimum(-np.log(chances.data) // BAND_WIDTH, LAST_BAND) + 1
            bands[entry_rows(chances) == chances.indices] = 0  # equal names
            source = ListedPairs(
                chances,
                np.unique(bands, return_inverse=True)[1],
                FIRST_TRUST * chances.data,
                [first.keys, second.keys],
            )
            yield Field("node_attrs", first.name), source


def _compared(
    first: Attribute, second: Attribute, threads: Threads
) -> tuple[Attribute, Attribute]:
    if isinstance(first, Names) or not (
        isinstance(first, Tokens) and isinstance(second, Tokens)
    ):
        return first, second
    members = first.meant, second.meant
    holders = [each.sum(axis=0) for each in members]
    several = any(np.diff(each.indptr).max(initial=0) > 1 for each in members)
    sizes = [h.sum() / max(np.count_nonzero(h), 1) for h in holders]
    if (
        max(sizes) >= TAG_SIZE if several else min(sizes) >= CATEGORY_SIZE
    ) or np.array_equal(holders[0] > 0, holders[1] > 0):
        return first, second  # tags, categories, or the same names in both
    index = _Index([_texts(first), _texts(second)], len(holders[0]), threads)
    shared = np.minimum(*holders) > 0
    cosines = index.similar([~shared] * 2, [h > 0 for h in holders])
    if not (cosines := cosines.maximum(index.abbreviations())).nnz:
        return first, second
    telling = cosines.max() > EVEN_ODDS and _stand_out(cosines)
    cosines = cosines.maximum(sp.diags_array(shared * 1.0, format="csr"))
    chances = _balanced(cosines, holders)
    # The names that are left over have been crowded out of each other's lists.
    left = [~shared & (chances.max(k).toarray().ravel() < LEFT_OVER) for k in (1, 0)]
    cosines = cosines.maximum(index.similar(left, left))
    keys = [_keys(each) for each in members]
    if several:
        keys, cosines = _by_best_synonyms(members, cosines)
        holders = [
            np.bincount(k[k >= 0], minlength=cosines.shape[0]) * 1.0 for k in keys
        ]
    chances = _balanced(cosines, holders)
    ours, theirs = (
        Names(**vars(tokens), keys=k, chances=c, ngrams=ngrams, telling=telling)
        for tokens, k, c, ngrams in zip(
            (first, second),
            keys,
            (chances, chances.T.tocsr()),
            index.ngrams,
            strict=True,
        )
    )
    return ours, theirs


def of_unequal(cosines: np.ndarray) -> np.ndarray:
    """Keep the highest cosines below 1, since other words or orders can reach that."""
    return np.minimum(cosines, UNEQUAL + (cosines - UNEQUAL) / 4)


def combinations(
    ours: sp.csr_array, theirs: sp.csr_array, us: Ints, vs: Ints
) -> tuple[Ints, Ints, Ints]:
    """List, for each pair of rows, each column of one with each of the other.

    Return the pair's position and the two columns.
    """
    first = ours[us]
    pairs = entry_rows(first)
    second = theirs[vs[pairs]]
    which = entry_rows(second)
    return pairs[which], first.indices[which], second.indices


def _keys(members: sp.csr_array) -> Ints:
    """Return the first meaning of each node, or -1."""
    present = np.diff(members.indptr) > 0
    return np.append(members.indices, np.int32(-1))[
        np.where(present, members.indptr[:-1], -1)
    ]


def _by_best_synonyms(
    members: tuple[sp.csr_array, sp.csr_array], cosines: sp.csr_array
) -> tuple[list[Ints], sp.csr_array]:
    """Give each distinct list a key, and each two the cosine of their most alike."""
    both = sp.vstack(members, "csr")
    sums = row_sums(both, hashed(both.indices))
    _, firsts, keys = np.unique(sums, return_index=True, return_inverse=True)
    keys = np.where(np.diff(both.indptr) > 0, keys, -1).astype(np.int32)
    lists = both[firsts].T.tocsr()
    pairs, a, b = combinations(lists, lists, entry_rows(cosines), cosines.indices)
    sides: list[Ints] = np.split(keys, [members[0].shape[0]])
    held = np.flatnonzero(np.isin(a, sides[0]) & np.isin(b, sides[1]))
    held = held[np.argsort(-cosines.data[pairs[held]], kind="stable")]
    cells = a[held].astype(np.int64) * len(firsts) + b[held]
    best = held[np.unique(cells, return_index=True)[1]]
    entries = cosines.data[pairs[best]], (a[best], b[best])
    return sides, sp.csr_array(entries, (len(firsts),) * 2)


def _texts(tokens: Tokens) -> dict[int, str]:
    """Return a spelling of each meaning that is a text, as this graph has it."""
    held = np.unique(tokens.members.indices)
    keys = held if tokens.meanings is None else tokens.meanings[held]
    values: Iterator[Hashable] = map(tokens.vocabulary.__getitem__, held.tolist())
    spelt = zip(keys.tolist(), values, strict=True)
    return {key: value for key, value in spelt if isinstance(value, str)}


def _names(texts: list[dict[int, str]]) -> list[dict[int, str]]:
    """Leave out the codes. Where most texts are names, even a short word is one."""
    names = [{k: text for k, text in each.items() if is_name(text)} for each in texts]
    if all(2 * len(a) <= len(b) for a, b in zip(names, texts, strict=True)):
        return names
    return [
        {k: text for k, text in each.items() if k in known or _LETTERS.search(text)}
        for known, each in zip(names, texts, strict=True)
    ]


class _Index:
    """The names of both graphs as n-grams; results are by their `size` meanings."""

    def __init__(
        self, texts: list[dict[int, str]], size: int, threads: Threads
    ) -> None:
        self._texts, self._shape, self._threads = texts, (size, size), threads
        self._names = _names(texts)
        self._keys = [np.fromiter(each, np.int32, len(each)) for each in self._names]
        self._vectors = vectorised(*(list(each.values()) for each in self._names))

    @property
    def ngrams(self) -> list[sp.csr_array]:
        """For each graph, a vector for each meaning; that of a code is empty."""
        return [
            sp.csr_array(one_hot(keys, self._shape[0]).T @ vectors, dtype=np.float32)
            for keys, vectors in zip(self._keys, self._vectors, strict=True)
        ]

    def similar(self, asking: list[Mask], among: list[Mask]) -> sp.csr_array:
        """Return the cosines of those `asking` with the most similar `among` others."""

        def search(side: int) -> sp.csr_array:
            keys = self._keys[side], self._keys[1 - side]
            ours, theirs = asking[side][keys[0]], among[1 - side][keys[1]]
            vectors = self._vectors[side][ours], self._vectors[1 - side][theirs]
            found = most_similar(*vectors, SIMILAR_NAMES, self._threads)
            ends = keys[0][ours][entry_rows(found)], keys[1][theirs][found.indices]
            return sp.csr_array((of_unequal(found.data), ends), self._shape)

        return search(0).maximum(search(1).T).tocsr()

    def abbreviations(self) -> sp.csr_array:
        """Pair each name with its initials, if the other graph has them in capitals."""

        def search(side: int) -> sp.csr_array:
            others = self._texts[1 - side].items()
            short = {text.replace(".", ""): k for k, text in others if text.isupper()}
            pairs = [
                (key, short[initials])
                for key, name in (self._names[side].items() if short else ())
                for initials in acronyms(name) & short.keys()
            ]
            ends = tuple(np.reshape(pairs, (-1, 2)).astype(np.int32).T)
            return sp.csr_array((np.full(len(pairs), ACRONYM), ends), self._shape)

        return search(0).maximum(search(1).T).tocsr()


def _balanced(cosines: sp.csr_array, holders: list[Floats]) -> sp.csr_array:
    """Share out each name's holders among similar names, or none, by Sinkhorn steps."""
    odds = with_values(cosines, np.exp((cosines.data - EVEN_ODDS) / TEMPERATURE))
    theirs, ours = sinkhorn(
        odds.T,
        holders[0],
        BALANCING_STEPS,
        lambda sums: holders[1] / (1 + sums),
        lambda sums: holders[0] / (1 + sums),
    )
    rows, columns = entry_rows(odds), odds.indices
    room = np.minimum(holders[0][rows], holders[1][columns])
    chances = odds.data * ours[rows] * theirs[columns] / room
    return with_values(odds, np.minimum(chances, 1))


def _stand_out(cosines: sp.csr_array) -> bool:
    """Return whether the best matches are better than they are by chance."""
    rows = entry_rows(cosines)
    order = np.lexsort((-cosines.data, rows))
    rank = np.arange(len(rows)) - cosines.indptr[rows]
    first, second, third = (cosines.data[order][rank == k].sum() for k in range(3))
    alike = first > TELLING_COSINE * np.count_nonzero(rank == 0)
    return bool(alike or first - second > TELLING_LEAD * (second - third))
