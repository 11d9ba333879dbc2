"""The result of every aligner."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple, Self

import networkx as nx
import numpy as np
import scipy.sparse as sp

from .fitted import FittedModel, from_state, to_state
from .html import html_table
from .inputs.hints import index_hint, spelling_hint
from .inputs.labels import Labels
from .inputs.names import aliases_of, type_names
from .inputs.results import read_result
from .inputs.tables import frame_of, is_pandas
from .runtime.caching import cached_property
from .runtime.limits import check_count, check_number
from .typing import Floats, Ints, Node

__all__ = ["Alignment", "EdgeTypes", "ScoreTable"]

# Raised whenever the pickled state changes; older states must keep loading.
PICKLE_FORMAT = 5
# Up to this many pairs are shown whole, and of any more the first few.
MOST_SHOWN, FEW_SHOWN = 20, 5


class EdgeTypes(NamedTuple):
    """The attributes that made up an edge's type, and G2's names for types of G1.

    `other_keys` are those attributes in G2, if it calls them otherwise.
    """

    keys: list[Hashable]
    renamed: dict[Hashable, Hashable]
    other_keys: list[Hashable] | None = None

    @classmethod
    def of(
        cls,
        edge_type: Any,
        renamed: dict[Hashable, Hashable],
        are_later: tuple[bool, bool] = (False, True),
    ) -> Self:
        """Read the argument, for two graphs that may each be after the first."""
        names, aliases = type_names(edge_type), aliases_of(edge_type)
        ours, theirs = (
            [aliases.get(k, k) if x else k for k in names] for x in are_later
        )
        return cls(ours, renamed, theirs)

    def keys_of(self, side: int) -> list[Hashable]:
        """Return the attributes of G1, or of G2."""
        return self.other_keys or self.keys if side else self.keys

    def inverse(self) -> "EdgeTypes":
        """Return the same for the graphs in the other order."""
        renamed = {b: a for a, b in self.renamed.items()}
        return EdgeTypes(self.keys_of(1), renamed, self.keys)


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
    def labels(self) -> Labels:
        """Those of the rows."""
        return Labels("G1", self.rows)

    def row(self, node: Node) -> dict[Node, float]:
        """Return the score of each candidate of `node`."""
        if (i := self.labels.position.get(node)) is None:
            hint = spelling_hint(node, self.rows) or index_hint(node, self.rows)
            raise nx.NodeNotFound(f"node {node!r} is not in G1{hint}")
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
    pairs : mapping, iterable of pairs or DataFrame
        The matched nodes. A table of `to_pandas` brings its confidence too.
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
        if is_pandas(pairs) and pairs.ndim == 2:
            pairs, stored = read_result(pairs)
            confidence = stored if confidence is None else confidence
        super().__init__(pairs)
        self.confidence = None if confidence is None else dict(confidence)
        self.info = {} if info is None else info
        self.rivals: tuple[Alignment, ...] = ()
        self._scores: ScoreTable | None = None
        self._edge_types: EdgeTypes | None = None
        # The nodes of both graphs, for a method that has no scores.
        self._nodes: tuple[Sequence[Node], Sequence[Node]] | None = None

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
            scores = self._scores.row(u := self._scores.labels.label(u))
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

    def to_numpy(self) -> Ints:
        """Return for each node of G1, in its order, its partner's position in G2.

        That is -1 for a node without one. For matrices A and B of one size,
        ``B[np.ix_(order, order)]`` is then aligned with A.

        Raises
        ------
        ValueError
            If the result was made by hand, and so does not know the graphs' nodes.
        """
        first, second = self._labels()
        order = np.full(len(first), -1, np.intp)
        order[first.positions(self, "the result")] = second.positions(
            self.values(), "the result"
        )
        return order

    def to_scipy_sparse_array(self) -> sp.csr_array:
        """Return the scores of all `candidates`, as G1's nodes by G2's in their orders.

        Raises
        ------
        ValueError
            As `to_numpy` does.
        """
        if self._scores is not None:
            return self._scores.matrix.astype(np.float64, copy=True)
        first, second = self._labels()
        rows = first.positions(self, "the result")
        scores = [self.candidates(u, 1)[0][1] for u in self]
        return sp.csr_array(
            (scores, (rows, self.to_numpy()[rows])), (len(first), len(second))
        )

    def _labels(self) -> tuple[Labels, Labels]:
        nodes = (
            (self._scores.rows, self._scores.columns) if self._scores else self._nodes
        )
        if nodes is None:
            raise ValueError(
                "this Alignment does not know the order of the graphs' nodes; "
                "nx_align.assess(G1, G2, it) gives one that does"
            )
        return Labels("G1", nodes[0]), Labels("G2", nodes[1])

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
        inverse._nodes = self._nodes and (self._nodes[1], self._nodes[0])
        return inverse

    def _derive(
        self,
        pairs: dict[Any, Any],
        confidence: dict[Any, float] | None,
        scores: ScoreTable | None,
    ) -> "Alignment":
        derived = Alignment(pairs, confidence=confidence, info=dict(self.info))
        derived.rivals, derived._scores = self.rivals, scores
        derived._edge_types, derived._nodes = self._edge_types, self._nodes
        return derived

    def _shown(self) -> list[tuple[Any, Any]]:
        return list(islice(self.items(), FEW_SHOWN if len(self) > MOST_SHOWN else None))

    def __repr__(self) -> str:
        shown = [f"{u!r}: {v!r}" for u, v in self._shown()]
        if rest := len(self) - len(shown):
            shown.append(f"... {rest:,} more")
        return f"Alignment({{{', '.join(shown)}}})"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))  # or IPython would list all of the dict

    def _repr_html_(self) -> str:
        header, rows = ["G1", "G2"], [[str(u), str(v)] for u, v in self._shown()]
        if (known := self.confidence) is not None:
            header.append("confidence")
            for row, (u, _) in zip(rows, self._shown(), strict=True):
                row.append(f"{known[u]:.2f}" if u in known else "")
        rest = len(self) - len(rows)
        return html_table(header, rows, after=[f"and {rest:,} more"] * bool(rest))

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
            "nodes": self._nodes,
            "rivals": self.rivals,
            "edge_types": self._edge_types and tuple(self._edge_types),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] > PICKLE_FORMAT:
            raise ValueError("this Alignment was stored by a newer nx-align; upgrade")
        self.confidence, self.info = state["confidence"], state["info"]
        self.rivals = state["rivals"] if state["format"] > 1 else ()
        types, self._nodes = state.get("edge_types"), state.get("nodes")
        self._scores, self._edge_types = None, types and EdgeTypes(*types)
        if state["scores"] is not None:
            rows, columns, csr = state["scores"]
            matrix = sp.csr_array(csr, shape=(len(rows), len(columns)))
            absent, model = state.get("no_partner"), from_state(state.get("model"))
            self._scores = ScoreTable(rows, columns, matrix, absent, model)
