"""The result of every aligner."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple, Self

import networkx as nx
import numpy as np
import scipy.sparse as sp

from .fitted import FittedModel, from_state, to_state
from .inputs.hints import spelling_hint
from .inputs.tables import frame_of
from .runtime.caching import cached_property
from .runtime.limits import check_count, check_number
from .typing import Floats, Node

__all__ = ["Alignment", "EdgeTypes", "ScoreTable"]

# Raised whenever the pickled state changes; older states must keep loading.
PICKLE_FORMAT = 5
REPR_PAIRS = 3


class EdgeTypes(NamedTuple):
    """The attributes that made up an edge's type, and G2's names for types of G1."""

    keys: list[Hashable]
    renamed: dict[Hashable, Hashable]

    def inverse(self) -> "EdgeTypes":
        """Return the same for the graphs in the other order."""
        return EdgeTypes(self.keys, {b: a for a, b in self.renamed.items()})


@dataclass(frozen=True, eq=False)
class ScoreTable:
    """Scores of the pairs that a method considered, as a labelled sparse matrix.

    `no_partner` has the probability that each row, and each column, has no counterpart.
    `model` is what `align` has fitted. Once `explain` has completed it from the graphs,
    the `cache` holds that, which is never pickled.
    """

    rows: Sequence[Node]
    columns: Sequence[Node]
    matrix: sp.csr_array
    no_partner: tuple[Floats, Floats] | None = None
    model: FittedModel | None = None
    cache: list[FittedModel] = field(default_factory=list)

    @cached_property
    def absent(self) -> dict[Node, float] | None:
        """Each row's `no_partner`, by its label."""
        if self.no_partner is None:
            return None
        return dict(zip(self.rows, self.no_partner[0].tolist(), strict=True))

    @cached_property
    def _position(self) -> dict[Node, int]:
        return {node: i for i, node in enumerate(self.rows)}

    def row(self, node: Node) -> dict[Node, float]:
        """Return the score of each candidate of `node`."""
        if node not in self._position:
            hint = spelling_hint(node, self.rows)
            raise nx.NodeNotFound(f"node {node!r} is not in G1{hint}")
        i = self._position[node]
        entries = slice(*self.matrix.indptr[i : i + 2])
        labels = [self.columns[j] for j in self.matrix.indices[entries]]
        return dict(zip(labels, self.matrix.data[entries].tolist(), strict=True))

    def transposed(self) -> "ScoreTable":
        """Return the same scores, looked up by nodes of G2."""
        absent = self.no_partner and self.no_partner[::-1]
        model = self.model and self.model.inverse()
        matrix = self.matrix.T.tocsr()
        return ScoreTable(self.columns, self.rows, matrix, absent, model, self.cache)


class Alignment(dict[Any, Any]):
    """A one-to-one ``dict`` from nodes of G1 to nodes of G2.

    Parameters
    ----------
    pairs : mapping or iterable of pairs
        The matched nodes.
    confidence, info : dict, optional
        As the attributes.

    Attributes
    ----------
    confidence : dict or None
        For each matched node of G1, the probability that its pair is right. None
        if the method has no probabilities. A pair that you change or remove loses
        its entry.
    info : dict
        The "objective" reached, the number of "iterations", whether the method
        "converged", the input that it "ignored", and outputs of its own.
        Matrices are in the graphs' node order.
    rivals : tuple of Alignment
        A few other whole answers that are about as likely, best first, such as a
        mirror image or another place where a part fits. Each differs from this
        one in at least a fifth of its pairs, shuffles of twins aside. Only
        `align` looks for them.

    Examples
    --------
    >>> found = nx_align.Alignment({"a": 1, "b": 2}, confidence={"a": 0.99, "b": 0.5})
    >>> found.confident(0.9)
    Alignment({'a': 1})
    >>> found.inverse()[2]
    'b'
    >>> found["a"] = 3
    >>> found.confidence
    {'b': 0.5}
    """

    def __init__(
        self,
        pairs: Any = (),
        *,
        confidence: dict[Any, float] | None = None,
        info: dict[str, Any] | None = None,
    ) -> None:
        super().__init__(pairs)
        self.confidence = None if confidence is None else dict(confidence)
        self.info = {} if info is None else info
        self.rivals: tuple[Alignment, ...] = ()
        self._scores: ScoreTable | None = None
        self._edge_types: EdgeTypes | None = None

    @property
    def no_partner(self) -> dict[Any, float] | None:
        """For every node of G1, the probability that it has no counterpart in G2.

        That tells a new node from one of two twins, which both have low confidence. For
        the nodes of G2, use ``inverse().no_partner``. It is None unless the result is
        from `align` or `assess`.
        """
        return None if self._scores is None else self._scores.absent

    def confident(self, threshold: float = 0.9) -> "Alignment":
        """Return the pairs whose confidence is at least `threshold`.

        Raises
        ------
        ValueError
            If the method gives no probabilities.
        """
        check_number("threshold", threshold, 0, 1)
        if self.confidence is None:
            raise ValueError(
                "this method gives no confidence; pass its result to nx_align.assess"
            )
        sure = {
            u: p for u, p in self.confidence.items() if p >= threshold and u in self
        }
        return self._derive({u: self[u] for u in sure}, sure, self._scores)

    def candidates(self, u: Node, k: int = 5) -> list[tuple[Any, float]]:
        """Return up to `k` likely partners of `u` as ``(v, score)``, best first.

        Scores are probabilities if the method has `confidence`, and otherwise on
        the method's own scale. The partner in the mapping need not come first,
        since another node may have a stronger claim on the best candidate.
        """
        check_count("k", k, 0)
        if self._scores is not None:
            scores = self._scores.row(u)
        elif u in self:
            known = self.confidence
            scores = {self[u]: 1.0 if known is None else known.get(u, 0.0)}
        else:
            scores = {}
        partner = self.get(u)
        return sorted(scores.items(), key=lambda c: (-c[1], c[0] != partner))[:k]

    def inverse(self) -> "Alignment":
        """Return the alignment from G2 to G1. Its `info` still reads G1 to G2."""
        return self._inverse(self._scores and self._scores.transposed())

    def copy(self) -> "Alignment":
        """Return a shallow copy, with its confidence, candidates, rivals and info."""
        return self._derive(self, self.confidence, self._scores)

    __copy__ = copy

    def to_pandas(self) -> Any:
        """Return a DataFrame with a row for each pair.

        Its columns are G1, G2 and confidence, which is NaN where there is none. It
        can be passed back as `seeds`, `init` or `forbid`.

        Raises
        ------
        ImportError
            If pandas is not installed.
        """
        known = self.confidence or {}
        confidence = np.array([known.get(u, np.nan) for u in self], float)
        labels = frame_of({"G1": list(self), "G2": list(self.values())})
        return labels.assign(confidence=confidence)

    # The methods of dict do not call each other, so each that edits is overridden.

    def __setitem__(self, u: Node, v: Node) -> None:
        if u in self and self[u] != v:
            self._forget(u)
        super().__setitem__(u, v)

    def __delitem__(self, u: Node) -> None:
        super().__delitem__(u)
        self._forget(u)

    def __ior__(self, pairs: Any) -> Self:  # type: ignore[misc]
        self.update(pairs)
        return self

    def update(self, pairs: Any = (), /, **more: Any) -> None:
        """Set the given pairs, as `dict.update` does."""
        for u, v in dict(pairs, **more).items():
            self[u] = v

    def pop(self, u: Node, /, *default: Any) -> Any:
        """Remove `u`, and return its partner."""
        self._forget(u)
        return super().pop(u, *default)

    def popitem(self) -> tuple[Any, Any]:
        """Remove the last pair, and return it."""
        u, v = super().popitem()
        self._forget(u)
        return u, v

    def clear(self) -> None:
        """Remove all pairs."""
        super().clear()
        self.confidence = self.confidence and {}

    def _forget(self, u: Node) -> None:
        if self.confidence is not None:
            self.confidence.pop(u, None)

    def _inverse(self, scores: ScoreTable | None) -> "Alignment":
        pairs, confidence = {v: u for u, v in self.items()}, None
        if (known := self.confidence) is not None:
            confidence = {v: known[u] for v, u in pairs.items() if u in known}
        inverse = self._derive(pairs, confidence, scores)
        inverse.rivals = tuple(rival._inverse(scores) for rival in self.rivals)
        inverse._edge_types = self._edge_types and self._edge_types.inverse()
        return inverse

    def _derive(
        self,
        pairs: dict[Any, Any],
        confidence: dict[Any, float] | None,
        scores: ScoreTable | None,
    ) -> "Alignment":
        derived = Alignment(pairs, confidence=confidence, info=dict(self.info))
        derived.rivals, derived._scores = self.rivals, scores
        derived._edge_types = self._edge_types
        return derived

    def __repr__(self) -> str:
        shown = [f"{u!r}: {v!r}" for u, v in islice(self.items(), REPR_PAIRS)]
        if len(self) > REPR_PAIRS:
            shown.append(f"... {len(self) - REPR_PAIRS:,} more")
        return f"Alignment({{{', '.join(shown)}}})"

    def __getstate__(self) -> dict[str, Any]:
        # Built-in types and NumPy arrays only, so that a pickle outlives our insides.
        scores = None
        if (table := self._scores) is not None:
            csr = table.matrix.data, table.matrix.indices, table.matrix.indptr
            scores = table.rows, table.columns, tuple(map(np.asarray, csr))
        return {
            "format": PICKLE_FORMAT,
            "confidence": self.confidence,
            "info": self.info,
            "scores": scores,
            "no_partner": table and table.no_partner,
            "model": table and to_state(table.model),
            "rivals": self.rivals,
            "edge_types": self._edge_types and tuple(self._edge_types),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] > PICKLE_FORMAT:
            raise ValueError("this Alignment was stored by a newer nx-align; upgrade")
        self.confidence, self.info = state["confidence"], state["info"]
        self.rivals = state["rivals"] if state["format"] > 1 else ()
        types = state.get("edge_types")
        self._scores, self._edge_types = None, types and EdgeTypes(*types)
        if state["scores"] is not None:
            rows, columns, csr = state["scores"]
            matrix = sp.csr_array(csr, shape=(len(rows), len(columns)))
            absent, model = state.get("no_partner"), from_state(state.get("model"))
            self._scores = ScoreTable(rows, columns, matrix, absent, model)
