"""Tell which texts are one value in different spellings."""

import re
import unicodedata
from collections.abc import Hashable, Sequence
from urllib.parse import unquote

import numpy as np

from ..typing import Ints, Mask

__all__ = ["acronyms", "is_name", "meanings", "without_separators", "words"]

# Text of fewer letters is a code. A character of East Asian scripts counts as two, and
# a vowel sign of Indian ones as one.
LEAST_LETTERS = 4
# Only the beginning of a long text is compared by similarity.
MOST_CHARACTERS = 300

# Fewer digits with a hyphen among them are rather a range than an identifier.
LEAST_DIGITS = 4

_SEPARATOR = re.compile(r"(?<=[^\W_])[\s\u2010-\u2015\u2212-]+(?=[^\W_])")
_URL = re.compile(r"\s*<?[a-zA-Z][a-zA-Z0-9+.-]*://")
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")


class _Simplified(dict[int, str]):
    """A table for `str.translate` that drops accents, and perhaps punctuation."""

    def __init__(self, *separators: str) -> None:
        self._separators = separators

    def __missing__(self, code: int) -> str:
        character = chr(code)
        category = unicodedata.category(character)
        if unicodedata.combining(character) or category == "Cf":
            character = ""
        elif category.startswith(self._separators):
            character = " "
        return self.setdefault(code, character)


# Punctuation, control characters and mathematical symbols part words.
_UNACCENTED, _LETTERS = _Simplified(), _Simplified("P", "C", "Sm")


def words(text: str) -> list[str]:
    """Return the words of a text, without case, accents, punctuation or URL escapes."""
    if " " not in text:
        text = _CAMEL_HUMP.sub(" ", unquote(text))
    return _decomposed(text).translate(_LETTERS).split()


def acronyms(text: str) -> set[str]:
    """Return the initials of a name's words, in capitals: of all, and of the long."""
    every = words(text[:MOST_CHARACTERS])
    long = [word for word in every if len(word) >= LEAST_LETTERS]
    return {
        "".join(word[0] for word in some).upper()
        for some in (every, long)
        if len(some) > 1
    }


def is_name(text: str) -> bool:
    """Return whether a text is made of words, rather than being a code."""
    text = text[:MOST_CHARACTERS]
    letters = sum(map(str.isalpha, text))
    if letters < LEAST_LETTERS:
        letters += sum(
            unicodedata.east_asian_width(c) == "W" or unicodedata.category(c)[0] == "M"
            for c in unicodedata.normalize("NFC", text)
        )
    return letters >= LEAST_LETTERS + sum(map(str.isdigit, text))


def without_separators(text: str) -> str:
    """Return an identifier without its hyphens and spaces, or "" if it is none."""
    joined = _SEPARATOR.sub("", text.strip())
    if joined.isdecimal():  # a table that holds it as a number has dropped the zeros
        return joined.lstrip("0") if len(joined) >= LEAST_DIGITS else ""
    return "" if joined.isalpha() and is_name(text) else joined


def meanings(tokens: Sequence[Hashable], held: Sequence[Mask]) -> Ints:
    """Give the spellings of one value the same number; `held` is by each graph.

    Spellings that the graphs tell apart, by holding several, stay apart. For a code
    or another word order, or other hyphens and spaces, one such graph is enough.
    """
    if all(each.all() for each in held):
        return np.arange(len(tokens))
    texts = list(map(_as_text, tokens))
    folded = [text and _folded(text) for text in texts]
    is_code = np.array([len(text or "") < LEAST_LETTERS for text in folded], np.bool_)
    codes = _merged(np.arange(len(tokens)), folded, held, np.where(is_code, 1, 2))
    bags = [_bag(text) if text and is_name(text) else None for text in texts]
    joined = [text and without_separators(text) for text in folded]
    for keys in joined, bags:
        codes = _merged(codes, keys, held, np.ones(len(tokens), int))
    return codes


def _as_text(token: Hashable) -> str | None:
    if isinstance(token, float) and token.is_integer():
        token = int(token)
    return str(token) if isinstance(token, str | int | float) else None


def _decomposed(text: str) -> str:
    if text.isascii():
        return text.lower()
    return unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", text).casefold())


def _folded(text: str) -> str:
    return " ".join(_decomposed(text).translate(_UNACCENTED).split())


def _bag(text: str) -> str:
    """Return the sorted words of a text, or of the last part of a URL."""
    if _URL.match(text):
        text = re.split("[/#]", text.strip().rstrip("/>"))[-1]
    return " ".join(sorted(words(text)))


def _merged(
    codes: Ints, keys: list[str | None], held: Sequence[Mask], objections: Ints
) -> Ints:
    """Join the `codes` of equal keys, unless so many graphs hold several of them."""
    seen: dict[Hashable, int] = {}
    groups = np.array([seen.setdefault(key or i, i) for i, key in enumerate(keys)])
    group_of = groups[np.unique(codes, return_index=True)[1]]
    several = sum(
        np.bincount(group_of[np.unique(codes[each])], minlength=len(keys)) > 1
        for each in held
    )
    joined = np.asarray(several)[group_of[codes]] < objections
    merged = np.where(joined, group_of[codes], len(keys) + codes)
    return np.unique(merged, return_inverse=True)[1]
