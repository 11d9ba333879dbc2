"""Check a search's answers against the graphs, with nothing of the search's state."""

import numpy as np

from ..core.typing import Ints
from ..kernels import exact as kernels
from .labelled import Labelled, Rules


def are_embeddings(
    pattern: Labelled, target: Labelled, rules: Rules, matchings: Ints
) -> bool:
    """Return whether each row of `matchings` embeds the whole `pattern`."""
    stamps = np.zeros(len(target.colours), np.int32)
    return kernels.all_embed(
        pattern, target, rules, np.ascontiguousarray(matchings), stamps
    )


def require_embeddings(
    pattern: Labelled, target: Labelled, rules: Rules, matchings: Ints
) -> None:
    """Raise unless they are, so that a fault in a search is never an answer."""
    if not are_embeddings(pattern, target, rules, matchings):
        raise RuntimeError("an exact search gave a wrong mapping; please report this")
