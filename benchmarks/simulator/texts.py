"""Made-up names, titles and addresses, and the ways in which sources garble them."""

from collections.abc import Callable

import numpy as np

from .settings import Random

SYLLABLES = [a + b for a in "bdfghklmnprstvz" for b in "aeiou"]


def words(count: float, rng: Random, least: int = 2, most: int = 4) -> list[str]:
    """Return words of so many syllables."""
    parts = rng.choice(SYLLABLES, (int(count) + 2, most)).tolist()
    lengths = rng.integers(least, most + 1, len(parts))
    return ["".join(each[:k]) for each, k in zip(parts, lengths, strict=True)]


def zipf(values: list, shape: int | tuple[int, ...], rng: Random) -> np.ndarray:
    """Draw values, of which the first are the commonest."""
    shares = 1 / (np.arange(len(values)) + 10 ** rng.uniform(0.3, 2.5))
    return rng.choice(values, shape, p=shares / shares.sum())


def person(groups: np.ndarray, rng: Random) -> list[str]:
    """Return names of people. A group is a family."""
    given = zipf(words(10 ** rng.uniform(1.6, 3.3), rng, 2, 3), len(groups), rng)
    count = max(len(groups) * 10 ** rng.uniform(-0.5, 1), 100)
    family = zipf(words(count, rng), groups.max() + 1, rng)[groups]
    return [f"{a} {b}".title() for a, b in zip(given, family, strict=True)]


def title(groups: np.ndarray, rng: Random) -> list[str]:
    """Return titles or terms. Those of a group have many words in common."""
    vocabulary, mean = words(10 ** rng.uniform(2.3, 3.7), rng, 1), rng.uniform(1.5, 8)
    topics = zipf(vocabulary, (groups.max() + 1, 12), rng)[groups]
    own, common = zipf(vocabulary, topics.shape, rng), rng.uniform(0.3, 0.9)
    is_own = rng.random(topics.shape) > common
    is_own[:, 0] = True
    chosen = np.where(is_own, own, topics).tolist()
    lengths = (2 + rng.poisson(mean - 1, groups.max() + 1))[groups]
    return [" ".join(row[:k]) for row, k in zip(chosen, lengths, strict=True)]


def product(groups: np.ndarray, rng: Random) -> list[str]:
    """Return a brand, a line, a model's code and some common words."""
    n, count = len(groups), groups.max() + 1
    brands = zipf(words(n / 15, rng, 2, 3), count, rng)[groups]
    lines = zipf(words(n, rng), count, rng)[groups]
    kinds = zipf(words(100 + n / 4, rng, 1, 3), (count, 4), rng)[groups].tolist()
    colours, series = zipf(words(15, rng), n, rng), rng.integers(10, 999, count)[groups]
    coded, digits = (
        rng.random(count)[groups] < rng.uniform(0.3, 1.3),
        rng.integers(30, size=n),
    )
    return [
        " ".join(
            [
                brands[u],
                lines[u],
                f"{lines[u][:2]}{series[u]}{digits[u]}" if coded[u] else f"{digits[u]}",
                *kinds[u][: series[u] % 5],
                colours[u],
            ]
        )
        for u in range(n)
    ]


def address(groups: np.ndarray, rng: Random) -> list[str]:
    """Return the address of each group."""
    streets = zipf(words(len(groups) * rng.uniform(0.1, 2), rng), groups.max() + 1, rng)
    numbers = rng.integers(1, 150, len(streets))
    return [f"{numbers[k]} {streets[k].title()} Road" for k in groups]


def flat(groups: np.ndarray, rng: Random) -> list[str]:
    """Return all the flats of some streets, which differ in a number or two."""
    n, (floors, houses) = len(groups), rng.integers(3, 14, size=2)
    streets = words(n / (floors * houses), rng, 3)
    places = np.unravel_index(rng.permutation(n), (len(streets), houses, floors))
    return [
        f"Unit {floor + 1} of {house + 1} {streets[street]}"
        for street, house, floor in zip(*places, strict=True)
    ]


def garbler(texts: list[str], rng: Random) -> Callable[[str], str]:
    """Return a function that makes one slip, of the kinds that one source makes."""
    padding = words(rng.integers(3, 60), rng) + " ".join(texts[:20]).split()
    habits = rng.dirichlet(np.full(7, 0.7)) * [3, 3, 2, 1, 1, 1, 0.3]
    habits = np.cumsum(habits / habits.sum())

    def garbled(text: str) -> str:
        parts = text.split() or [text]
        k, at = rng.integers(len(parts)), rng.integers(max(len(text), 1))
        match np.searchsorted(habits, rng.random()):
            case 0:
                return (
                    text[:at]
                    + "aeiknrst"[rng.integers(8)] * rng.integers(2)
                    + text[at + 1 :]
                )
            case 1 if len(parts) > 1:
                del parts[k]
            case 2:
                parts += [
                    padding[i]
                    for i in rng.integers(len(padding), size=rng.integers(1, 4))
                ]
            case 3:
                parts[k] = parts[k][: rng.integers(1, 4)]
            case 4:
                parts = parts[k:] + parts[:k]
            case 5:
                parts[k] = words(0, rng)[0]
            case 6:
                parts = words(len(parts) - 2, rng)
        return " ".join(parts)

    return garbled
