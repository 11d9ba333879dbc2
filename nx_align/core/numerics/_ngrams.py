"""The compiled search of an inverted index, which keeps only each query's best few."""

from typing import NamedTuple

from ..runtime.jit import helper, kernel
from ..runtime.primitives import view
from ..typing import Ints, Singles


class Rows(NamedTuple):
    """The arrays of a CSR matrix."""

    indptr: Ints
    indices: Ints
    data: Singles


class Scratch(NamedTuple):
    """One task's work space. `sums` and `query` are zero between uses."""

    sums: Singles  # for each text
    met: Ints
    query: Singles  # for each n-gram
    entries: Ints  # of the query, rarest first
    rarities: Singles
    leaders: Ints
    leads: Singles


@helper
def _insert(item: int, key: float, size: int, items: Ints, keys: Singles) -> int:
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


@kernel
def search(
    start: int,
    stop: int,
    queries: Rows,
    texts: Rows,
    index: Rows,
    scratch: Scratch,
    best: Ints,
    cosines: Singles,
) -> None:
    """Fill the rows of `best` with texts, and those of `cosines` with their cosines."""
    sums, met, query = scratch.sums, scratch.met, scratch.query
    entries, rarities = scratch.entries, scratch.rarities
    leaders, leads = scratch.leaders, scratch.leads
    for i in range(start, stop):
        length = 0
        for e in range(queries.indptr[i], queries.indptr[i + 1]):
            gram = queries.indices[e]
            query[gram] = queries.data[e]
            rarity = index.indptr[gram] - index.indptr[gram + 1]
            length = _insert(e, rarity, length, entries, rarities)

        count, budget = 0, len(met)
        for e in entries[:length]:
            gram = queries.indices[e]
            first, last = index.indptr[gram], index.indptr[gram + 1]
            if last - first > budget and count:
                break
            for f in range(first, min(last, first + budget)):
                met[count] = index.indices[f]
                count += sums[index.indices[f]] == 0
                sums[index.indices[f]] += queries.data[e] * index.data[f]
                budget -= 1

        size = 0
        for text in met[:count]:
            size = _insert(text, sums[text], size, leaders, leads)
            sums[text] = 0
        kept = 0
        for text in leaders[:size]:
            cosine = 0.0
            for f in range(texts.indptr[text], texts.indptr[text + 1]):
                cosine += query[texts.indices[f]] * texts.data[f]
            kept = _insert(text, cosine, kept, view(best, i), view(cosines, i))
        for e in entries[:length]:
            query[queries.indices[e]] = 0


@kernel
def dot(
    us: Ints, vs: Ints, ours: Rows, theirs: Rows, query: Singles, out: Singles
) -> None:
    """Multiply the listed rows. Runs of one of `us` share its `query`, else zero."""
    for i in range(len(us)):
        first, last = ours.indptr[us[i]], ours.indptr[us[i] + 1]
        if i == 0 or us[i] != us[i - 1]:
            for e in range(first, last):
                query[ours.indices[e]] = ours.data[e]
        total = 0.0
        for f in range(theirs.indptr[vs[i]], theirs.indptr[vs[i] + 1]):
            total += query[theirs.indices[f]] * theirs.data[f]
        out[i] = total
        if i + 1 == len(us) or us[i] != us[i + 1]:
            for e in range(first, last):
                query[ours.indices[e]] = 0
