"""The search of an inverted index, which keeps only each query's best few."""

import cython

if not cython.compiled:
    from dataclasses import dataclass

    from ..common.kinds import (
        Int,
        Ints,
        MutableInts,
        MutableInts2D,
        MutableSingles,
        MutableSingles2D,
        Singles,
    )
    from ..common.records import Record


@cython.cclass
@dataclass(eq=False, repr=False)
class Texts(Record):
    """The arrays of a CSR matrix."""

    indptr: Ints
    indices: Ints
    data: Singles


@cython.cclass
@dataclass(eq=False, repr=False)
class Scratch(Record):
    """One task's work space. `sums` and `query` are zero between uses."""

    sums: MutableSingles  # for each text
    met: MutableInts
    query: MutableSingles  # for each n-gram
    entries: MutableInts  # of the query, rarest first
    rarities: MutableSingles
    leaders: MutableInts
    leads: MutableSingles


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _insert(
    item: Int, key: float, size: Int, items: MutableInts, keys: MutableSingles
) -> Int:
    """Keep the first `size` items by falling key, and return how many there are."""
    if size == len(items):
        if key <= keys[size - 1]:
            return size
        size -= 1
    j = size
    while j > 0 and keys[j - 1] < key:
        items[j], keys[j] = items[j - 1], keys[j - 1]
        j -= 1
    items[j], keys[j] = item, key
    return size + 1


def search_index(
    start: Int,
    stop: Int,
    queries: Texts,
    texts: Texts,
    index: Texts,
    scratch: Scratch,
    best: MutableInts2D,
    cosines: MutableSingles2D,
) -> None:
    """Fill the rows of `best` with texts, and those of `cosines` with their cosines."""
    count: Int
    sums, met, query = scratch.sums, scratch.met, scratch.query
    entries, rarities = scratch.entries, scratch.rarities
    leaders, leads = scratch.leaders, scratch.leads
    with cython.nogil:
        for i in range(start, stop):
            length = 0
            for e in range(queries.indptr[i], queries.indptr[i + 1]):
                gram = queries.indices[e]
                query[gram] = queries.data[e]
                rarity = index.indptr[gram] - index.indptr[gram + 1]
                length = _insert(e, rarity, length, entries, rarities)

            count, budget = 0, len(met)
            for k in range(length):
                e = entries[k]
                gram = queries.indices[e]
                first, last = index.indptr[gram], index.indptr[gram + 1]
                if last - first > budget and count:
                    break
                for f in range(first, min(last, first + budget)):
                    met[count] = index.indices[f]
                    count += sums[index.indices[f]] == 0
                    sums[index.indices[f]] += float(queries.data[e]) * index.data[f]
                    budget -= 1

            size = 0
            for j in range(count):
                text = met[j]
                size = _insert(text, sums[text], size, leaders, leads)
                sums[text] = 0
            kept = 0
            for at in range(size):
                text = leaders[at]
                cosine = 0.0
                for f in range(texts.indptr[text], texts.indptr[text + 1]):
                    cosine += float(query[texts.indices[f]]) * texts.data[f]
                kept = _insert(text, cosine, kept, best[i], cosines[i])
            for slot in range(length):
                e = entries[slot]
                query[queries.indices[e]] = 0


def dot_rows(
    us: Ints,
    vs: Ints,
    ours: Texts,
    theirs: Texts,
    query: MutableSingles,
    out: MutableSingles,
) -> None:
    """Multiply the listed rows. Runs of one of `us` share its `query`, else zero."""
    with cython.nogil:
        for i in range(len(us)):
            first, last = ours.indptr[us[i]], ours.indptr[us[i] + 1]
            if i == 0 or us[i] != us[i - 1]:
                for e in range(first, last):
                    query[ours.indices[e]] = ours.data[e]
            total = 0.0
            for f in range(theirs.indptr[vs[i]], theirs.indptr[vs[i] + 1]):
                total += float(query[theirs.indices[f]]) * theirs.data[f]
            out[i] = total
            if i + 1 == len(us) or us[i] != us[i + 1]:
                for e in range(first, last):
                    query[ours.indices[e]] = 0
