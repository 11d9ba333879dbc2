"""An explanation, as data, as text and as HTML."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from ..core.html import html_table
from ..core.typing import Node
from ..core.values.plain import is_missing

__all__ = ["Explanation"]

# The most neighbours that are named.
NAMED = 8
# The most characters of a value that are shown.
WIDTH = 60


@dataclass(frozen=True, eq=False, repr=False)
class Explanation:
    """The reasons for and against one pair, as `explain` returns them.

    Attributes
    ----------
    pair : tuple
        The node of G1 and the node of G2. The second is None if there is no partner.
    confidence : float
        The probability that `pair` is right.
    terms : dict
        The pair's shares of the model's log odds, in nats: "edges", one for each of
        the ``node_attrs``, and "prior". A positive term speaks for the pair, and each
        0.7 doubles its odds. A missing value counts 0.
    baseline : float
        The log odds before those terms, which fall with the number of possible
        partners. They are minus infinity for a pair that you ruled out.
    kept, lost : list
        The neighbours of the first node with which it has an edge that is conserved,
        and one that is not. With an edge each way, a neighbour can be in both.
    gained : list
        The neighbours of the second node to which it has an edge that G1 lacks.
    values : dict
        Both nodes' values of each attribute that was used.
    note : str
        Whether the pair was given or ruled out, or who else holds the second node.
    no_partner : float
        The probability that the first node has no counterpart.
    others : list
        Its other likeliest partners, each with its probability.
    """

    pair: tuple[Node, Node]
    confidence: float
    terms: dict[Hashable, float]
    baseline: float
    kept: list[Node]
    lost: list[Node]
    gained: list[Node]
    values: dict[Hashable, tuple[Any, Any]]
    note: str
    no_partner: float
    others: list[tuple[Node, float]]

    @property
    def log_odds(self) -> float:
        """The `baseline` plus the `terms`: the score that the model gave the pair."""
        return self.baseline + sum(self.terms.values())

    def __repr__(self) -> str:
        rows = self._rows()
        name, nats = (max((len(row[k]) for row in rows), default=0) for k in (0, 1))
        table = [f"  {a:<{name}}  {b:>{nats}}  {c}".rstrip() for a, b, c in rows]
        return "\n".join([self._title(), *table, *self._remarks()])

    def _repr_html_(self) -> str:
        header = "Evidence", "Nats", ""
        return html_table(header, self._rows(), self._title(), self._remarks(), [1])

    def _title(self) -> str:
        u, v = map(_shown, self.pair)
        partner = "no partner" if self.pair[1] is None else v
        return f"{u} -> {partner}: confidence {self.confidence:.2f}"

    def _rows(self) -> list[tuple[str, str, str]]:
        details: dict[Hashable, str] = {
            name: " | ".join(map(_shown, both)) for name, both in self.values.items()
        }
        counts = (f"{len(getattr(self, k))} {k}" for k in ("kept", "lost", "gained"))
        rows = []
        for name, nats in self.terms.items():
            if name == "edges" and not (nats or self.kept or self.lost or self.gained):
                continue  # as in a table
            if name == "edges":
                detail = ", ".join(counts)
            else:
                own = f"{name}".removesuffix(" in node_attrs")
                detail = details.pop(name if name in details else own, "")
            rows.append((str(name), f"{nats:+.1f}", detail))
        rows += [(str(name), "", detail) for name, detail in details.items()]
        if self.terms:
            rows.append(("baseline", f"{self.baseline:+.1f}", "before any evidence"))
            rows.append(("log odds", f"{self.log_odds:+.1f}", ""))
        return rows

    def _remarks(self) -> list[str]:
        remarks = [self.note] if self.note else []
        for kind in "kept", "lost", "gained":
            if nodes := getattr(self, kind):
                named = ", ".join(map(_shown, nodes[:NAMED]))
                more = f" and {len(nodes) - NAMED:,} more" * (len(nodes) > NAMED)
                remarks.append(f"Edges {kind}: {named}{more}")
        others = [(_shown(v), p) for v, p in self.others]
        if self.pair[1] is not None:
            others.append(("no partner", self.no_partner))
        if likely := [f"{v} {p:.2f}" for v, p in others if round(p, 2)]:
            remarks.append(f"Or else: {', '.join(likely)}")
        return remarks


def _shown(value: Any) -> str:
    if is_missing(value) and not isinstance(value, str):
        return "missing"
    text = " ".join((repr(value) if isinstance(value, str) else str(value)).split())
    return text if len(text) <= WIDTH else f"{text[: WIDTH - 3]}..."
