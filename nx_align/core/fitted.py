"""The model that `align` has fitted, as a result keeps it to explain its pairs.

These classes are part of the pickle format: their names and fields are stored. Terms
that hold edges or attributes are stored only by formats 3 and 4, and are otherwise made
on demand. They score one pair in plain NumPy, and tests hold them to the kernels.
Rows and columns are numbered as the solver had them. Each term is in nats.
"""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from .typing import Floats, Ints, Singles

__all__ = [
    "CosineTerm",
    "EdgeTerm",
    "FittedModel",
    "Likelihood",
    "ListTerm",
    "PointTerm",
    "ScaledTerm",
    "Term",
    "TokenTerm",
    "closeness",
    "from_state",
    "to_state",
]


def closeness(squared_distance: Any) -> Any:
    """Return a heavy-tailed likelihood, so that one odd feature is not fatal."""
    root = 1 / (1 + squared_distance)
    return (root * root) * (root * root)


class TokenTerm(NamedTuple):
    """A gain for each token that both nodes hold, and a loss for each that one does."""

    members: list[sp.csr_array]
    gains: Floats
    loss: float

    def at(self, u: int, v: int) -> float:
        """Return the term of a pair, or NaN if a node has no value."""
        ours, theirs = self.members[0][[u]], self.members[1][[v]]
        if not (ours.nnz and theirs.nnz):
            return np.nan
        shared = np.intersect1d(ours.indices, theirs.indices)
        return self.gains[shared].sum() + self.loss * (ours.nnz + theirs.nnz)


class PointTerm(NamedTuple):
    """How close two points are, and how rarely; equal `keys` count as tokens."""

    points: list[Singles]
    rarity: list[Singles]
    floor: float
    keys: list[Ints] | None

    def at(self, u: int, v: int) -> float:
        """Return the term of a pair, or NaN if it has no say."""
        rarity = float(self.rarity[0][u]) * float(self.rarity[1][v])
        if not rarity or (self.keys and self.keys[0][u] == self.keys[1][v]):
            return np.nan
        squared = np.sum((self.points[0][u] - self.points[1][v]) ** 2, dtype=float)
        return np.log(self.floor + rarity * closeness(squared))


class ListTerm(NamedTuple):
    """The `gains` of listed pairs of keys over the term of an `unlisted` one."""

    keys: list[Ints]
    gains: sp.csr_array
    unlisted: float

    def at(self, u: int, v: int) -> float:
        """Return the term of a pair, or NaN if a node has no key."""
        ours, theirs = self.keys[0][u], self.keys[1][v]
        if min(ours, theirs) < 0:
            return np.nan
        return self.gains[ours, theirs] + self.unlisted


class CosineTerm(NamedTuple):
    """The cosine of two sparse vectors, or Fisher's z of the best among `values`."""

    vectors: list[sp.csr_array]
    values: list[sp.csr_array] | None
    stretch: float

    def at(self, u: int, v: int) -> float:
        """Return the similarity of a pair, or NaN if a node has no value."""
        if self.values is None:
            ours, theirs = self.vectors[0][[u]], self.vectors[1][[v]]
            return ours.multiply(theirs).sum() if ours.nnz and theirs.nnz else np.nan
        a, b = self.values[0][[u]].indices, self.values[1][[v]].indices
        if not (len(a) and len(b)):
            return np.nan
        best = max(
            np.isin(a, b).any(),
            *(
                self.vectors[0][a].multiply(self.vectors[1][[k]]).sum(1).max()
                for k in b
            ),
        )
        return np.arctanh(self.stretch * float(best)) / np.arctanh(self.stretch)


class ScaledTerm(NamedTuple):
    """A similarity's lead over the `usual` one, weighted as in the row's group."""

    similarity: CosineTerm | PointTerm
    groups: Ints
    weights: Floats
    usual: Floats

    def at(self, u: int, v: int) -> float:
        """Return the term of a pair, or NaN if a node has no value."""
        group = self.groups[u]
        return self.weights[group] * (self.similarity.at(u, v) - self.usual[group])


Term = TokenTerm | PointTerm | ListTerm | CosineTerm | ScaledTerm


class EdgeTerm(NamedTuple):
    """Both graphs' skeletons, each entry's class if they differ, and their worth."""

    indptr: list[Ints]
    indices: list[Ints]
    classes: list[np.ndarray] | None
    rewards: Singles
    losses: Singles
    discounts: list[Singles]
    least_reward: float

    def at(self, u: int, v: int, matching: Ints, inlier: Floats) -> float:
        """Return half of what a pair's edges to the others of `matching` say.

        The other half of each edge is the share of the pair at its far end.
        """
        (xs, ours), (ys, theirs) = self._row(0, u), self._row(1, v)
        weights = np.where((matching < 0) | (matching == v), 0, inlier)
        weights[u] = 0
        claims = np.bincount(matching + 1, weights, len(self.indptr[1]))[1:]
        lost = weights[xs] @ self.losses[0][ours] + claims[ys] @ self.losses[1][theirs]
        _, i, j = np.intersect1d(matching[xs], ys, return_indices=True)
        plain, (first, second) = self.rewards[ours[i], theirs[j]], self.discounts
        rewards = plain + first[u] + second[v] + first[xs[i]] + second[ys[j]]
        floors = np.minimum(plain, self.least_reward)
        return float(lost + weights[xs[i]] @ np.maximum(rewards, floors)) / 2

    def _row(self, side: int, node: int) -> tuple[Ints, Ints]:
        entries = slice(*self.indptr[side][node : node + 2])
        ends = self.indices[side][entries]
        return ends, self.classes[side][entries] if self.classes else 0 * ends


class Likelihood(NamedTuple):
    """The terms of any pair's log odds, given the other pairs of `matching`.

    Attributes
    ----------
    inlier : ndarray
        The weight of each row's pair as a witness for its neighbours.
    baseline : ndarray
        The log odds of a pair in each row, before its terms.
    fields : list
        The keyword, the name and a term of each source of node evidence.
    """

    matching: Ints
    inlier: Floats
    baseline: Floats
    edges: EdgeTerm | None
    fields: list[tuple[str, Hashable, Term]]


class FittedModel(NamedTuple):
    """A `likelihood`, and the problem that it is of.

    Attributes
    ----------
    turned : bool
        Whether the rows are the nodes of G2.
    orders, degrees, types : list of two arrays
        For the rows and the columns: the position in the caller's order, the number of
        neighbours, and the type.
    seeds, forbidden, allowed
        As in `Problem`.
    used : list
        The keyword and name of each node attribute, and the prior, if not ignored.
    attributes : list
        The name in G1 and in G2 of each attribute that was used, types included.
    reading : list
        The keywords and values by which to read the graphs again, that of the rows
        first. If there are any, the `likelihood` lacks all that comes from the
        graphs, and the `types` say only which nodes can have no partner.
    """

    likelihood: Likelihood
    turned: bool
    orders: list[Ints]
    degrees: list[Ints]
    types: list[Ints]
    seeds: Ints
    forbidden: sp.csr_array | None
    allowed: sp.csr_array | None
    used: list[tuple[str, Hashable]]
    attributes: list[tuple[Hashable, Hashable]]
    reading: Sequence[tuple[str, Any]] = ()

    def inverse(self) -> "FittedModel":
        """Return the model for the graphs in the other order."""
        names = dict(self.attributes)
        fields = [
            (k, names.get(name, name), term) for k, name, term in self.likelihood.fields
        ]
        return self._replace(
            likelihood=self.likelihood._replace(fields=fields),
            turned=not self.turned,
            used=[(keyword, names.get(name, name)) for keyword, name in self.used],
            attributes=[(theirs, ours) for ours, theirs in self.attributes],
        )

    def given_degrees(self, side: int) -> Ints:
        """Return the degrees of G1 (0) or G2 (1), in the caller's order."""
        side ^= self.turned
        degrees = np.empty_like(self.degrees[side])
        degrees[self.orders[side]] = self.degrees[side]
        return degrees


_KINDS: dict[str, Any] = {
    kind.__name__: kind for kind in (*Term.__args__, EdgeTerm, Likelihood, FittedModel)
}


def to_state(value: Any) -> Any:
    """Return a model, or a part of one, as built-in types and NumPy arrays."""
    if sp.issparse(value):
        arrays = value.data, value.indices, value.indptr
        return {"kind": "csr", "arrays": arrays, "shape": value.shape}
    if type(value) is dict:
        return {"kind": "dict", "items": list(value.items())}
    if type(value) in _KINDS.values():
        fields = {name: to_state(each) for name, each in value._asdict().items()}
        return {"kind": type(value).__name__, **fields}
    return type(value)(map(to_state, value)) if type(value) in (list, tuple) else value


def from_state(state: Any) -> Any:
    """Undo `to_state`."""
    if type(state) is not dict:
        is_sequence = type(state) in (list, tuple)
        return type(state)(map(from_state, state)) if is_sequence else state
    if state["kind"] == "dict":
        return dict(state["items"])
    if state["kind"] == "csr":
        return sp.csr_array(state["arrays"], shape=state["shape"])
    fields = {name: from_state(each) for name, each in state.items() if name != "kind"}
    return _KINDS[state["kind"]](**fields)
