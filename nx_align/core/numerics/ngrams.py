"""Find similar texts, by the cosine of TF-IDF character n-grams and an inverted index.

scikit-learn's vectorisers would do the first half, but are a heavy dependency, and a
sparse product of their results holds nearly all pairs.
"""

import unicodedata
from collections.abc import Sequence

import numpy as np
import scipy.sparse as sp

from ...kernels import products as kernels
from ..runtime.threads import Threads
from ..sparse import entry_rows, with_values
from ..typing import Hashes, Ints, Mask, Singles
from ..values.spelling import MOST_CHARACTERS, words
from .hashing import hashed

__all__ = ["dot_products", "most_similar", "vectorised"]

# A number in a name must be the same, so as a word it counts this many times.
NUMBER_WEIGHT = 3
# Texts are cut up this many at a time, which bounds the memory for it.
BATCH = 20_000
# N-grams are hashed into this many columns for each character, within these bounds.
COLUMNS_PER_CHARACTER = 8
COLUMNS = 2**18, 2**25
# A search follows a text's rarest n-grams until it has met this many other texts.
MOST_MET = 2_000
# It then compares in full this many, those that shared the most n-grams.
MOST_COMPARED = 48

_SPACE = ord(" ")


def vectorised(*collections: Sequence[str]) -> list[sp.csr_array]:
    """Return a row of unit length for each text of each collection.

    An n-gram weighs by how rare it is in the collection where it is commonest. So what
    all texts of one collection share, such as the start of a URL, counts for nothing.
    """
    cleaned = [
        [" ".join(words(text[:MOST_CHARACTERS])) for text in texts]
        for texts in collections
    ]
    characters = sum(len(text) for texts in cleaned for text in texts)
    size = int(np.clip(COLUMNS_PER_CHARACTER * characters, *COLUMNS))
    found = [
        sp.vstack(
            [
                _ngrams(texts[start : start + BATCH], size)
                for start in range(0, len(texts) or 1, BATCH)
            ],
            "csr",
        )
        for texts in cleaned
    ]
    used = np.zeros(size, np.bool_)
    for matrix in found:
        used[matrix.indices] = True
    column, width = np.cumsum(used, dtype=np.int32) - 1, int(used.sum())
    found = [
        sp.csr_array((m.data, column[m.indices], m.indptr), (m.shape[0], width))
        for m in found
    ]
    shares = [np.bincount(m.indices, minlength=width) / (m.shape[0] + 1) for m in found]
    weights = -np.log(np.max(shares, axis=0)).astype(np.float32)
    return [_unit_rows(with_values(m, m.data * weights[m.indices])) for m in found]


def most_similar(
    queries: sp.csr_array, texts: sp.csr_array, count: int, threads: Threads
) -> sp.csr_array:
    """Return the cosines of each row of `queries` with its `count` nearest `texts`."""
    index = texts.T.tocsr()
    n, arrays = queries.shape[0], (_rows(queries), _rows(texts), _rows(index))
    best = np.full((n, count), -1, np.int32)
    cosines = np.zeros(best.shape, np.float32)
    longest = np.diff(queries.indptr).max(initial=0)

    def search(start: int, stop: int) -> None:
        scratch = kernels.Scratch(
            np.zeros(texts.shape[0], np.float32),
            np.empty(MOST_MET, np.int32),
            np.zeros(texts.shape[1], np.float32),
            np.empty(longest, np.int32),
            np.empty(longest, np.float32),
            np.empty(MOST_COMPARED, np.int32),
            np.empty(MOST_COMPARED, np.float32),
        )
        kernels.search_index(start, stop, *arrays, scratch, best, cosines)

    threads.rows(search, n, chunk=2048)
    listed = best >= 0
    indptr = np.r_[0, np.cumsum(listed.sum(axis=1))]
    result = sp.csr_array((cosines[listed], best[listed], indptr), (n, texts.shape[0]))
    result.sort_indices()
    return result


def dot_products(
    ours: sp.csr_array, theirs: sp.csr_array, us: Ints, vs: Ints, threads: Threads
) -> Singles:
    """Return ``ours[u] @ theirs[v]`` for each pair, without gathering the rows."""
    products, arrays = np.empty(len(us), np.float32), (_rows(ours), _rows(theirs))

    def multiply(start: int, stop: int) -> None:
        rows, columns = (each[start:stop].astype(np.int32) for each in (us, vs))
        query = np.zeros(ours.shape[1], np.float32)
        kernels.dot_rows(rows, columns, *arrays, query, products[start:stop])

    threads.rows(multiply, len(us), chunk=2**16)
    return products


def _ngrams(texts: Sequence[str], size: int) -> sp.csr_array:
    """Mark each word, its initial and its trigrams, with a space at either end.

    A character of East Asian scripts says as much as a syllable, so it also counts
    alone, and with the next.
    """
    joined = f" {' '.join(texts)} ".encode("utf-32-le", "surrogatepass")
    codes = np.frombuffer(joined, np.uint32)
    owners = np.repeat(np.arange(len(texts)), [len(text) + 1 for text in texts])
    at = np.flatnonzero(codes != _SPACE)
    before, letter, after, owners = (
        codes[at - 1],
        codes[at],
        codes[at + 1],
        owners[at - 1],
    )
    initial, wide = before == _SPACE, _are_wide(letter)
    starts = np.flatnonzero(initial)
    place = np.arange(len(at)) - starts[np.cumsum(initial) - 1]
    whole = np.add.reduceat(hashed(letter, place), starts)
    is_number = (ord("0") <= letter[initial]) & (letter[initial] <= ord("9"))
    kinds: list[tuple[Ints, Hashes]] = [
        (owners[initial], whole),
        (owners[initial], hashed(before[initial], letter[initial])),
        (owners, hashed(before, letter, after)),
        (owners[wide], hashed(letter[wide])),
        (owners[wide], hashed(letter[wide], after[wide])),
    ]
    rows, hashes = map(np.concatenate, zip(*kinds, strict=True))
    counts = np.ones(len(rows), np.float32)
    counts[np.flatnonzero(is_number)] = NUMBER_WEIGHT**2
    ends = rows.astype(np.int32), (hashes % size).astype(np.int32)
    return sp.csr_array((counts, ends), (len(texts), size)).sqrt()


def _are_wide(codes: np.ndarray) -> Mask:
    distinct = np.unique(codes[codes > 127]).tolist()
    wide = [c for c in distinct if unicodedata.east_asian_width(chr(c)) == "W"]
    return np.isin(codes, wide)


def _unit_rows(matrix: sp.csr_array) -> sp.csr_array:
    rows = entry_rows(matrix)
    lengths = np.sqrt(np.bincount(rows, matrix.data**2)).astype(np.float32)
    return with_values(matrix, matrix.data / lengths[rows])


def _rows(matrix: sp.csr_array) -> kernels.Texts:
    matrix = with_values(matrix, matrix.data)
    return kernels.Texts(matrix.indptr, matrix.indices, matrix.data)
