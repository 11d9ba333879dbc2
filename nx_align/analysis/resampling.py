"""Whether two graphs are more alike than chance."""

from dataclasses import dataclass
from itertools import repeat
from typing import Any

import numpy as np

from nx_align_adapters import GraphTable
from nx_align_adapters.notices import collected_warnings

from ..algorithms.align import align
from ..batch import align_many, reusable
from ..core.alignment import Alignment
from ..core.attributes import encode_types
from ..core.inputs.names import aliases_of, type_names
from ..core.numerics.combinations import combinations
from ..core.runtime.limits import check_count
from ..core.runtime.progress import progress_bar
from ..core.runtime.randomness import as_generator, own_generator, refuse_nodes
from ..core.typing import Floats, GraphLike, Ints, Seed
from .aligned import read_both
from .rewiring import rewired

__all__ = ["SignificanceResult", "significance"]


@dataclass(frozen=True, eq=False)
class SignificanceResult:
    """The outcome of `significance`, named as in `scipy.stats`.

    Attributes
    ----------
    statistic : float
        The ``info["log_odds"]`` of the alignment of the two graphs.
    pvalue : float
        The share of all alignments, that one included, whose log odds are as high.
    null_distribution : ndarray
        The log odds with each rewired graph.
    """

    statistic: float
    pvalue: float
    null_distribution: Floats

    def __repr__(self) -> str:
        return (
            f"<SignificanceResult: statistic {self.statistic:.1f}, pvalue "
            f"{self.pvalue:.3g}; the highest of {len(self.null_distribution)} rewired "
            f"is {self.null_distribution.max():.1f}>"
        )


def significance(
    G1: GraphLike,
    G2: GraphLike,
    *,
    n_resamples: int = 99,
    seed: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> SignificanceResult:
    """Test whether the edges of two graphs are more alike than their degrees explain.

    `G1` is aligned with `G2`, and with graphs in which the edges of `G2` are rewired at
    random. Each node keeps its attributes and its degrees: in and out, by edge type,
    and towards each node type.

    Parameters
    ----------
    G1, G2 : graph or array
        As `align` takes them.
    n_resamples : int
        The number of rewired graphs. The least p-value is ``1 / (n_resamples + 1)``.
        Each costs a call of `align` on unrelated graphs, which is its slowest kind.
    seed : int, random state or None
        The source of randomness. The same seed gives the same result for any `n_jobs`.
    n_jobs : int, optional
        The number of worker processes, as in `align_many`.
    progress : bool, optional
        Whether to show a progress bar; by default in a long interactive run.
    **options
        Keywords for every call of `align`. None may have been computed from the edges.

    Returns
    -------
    SignificanceResult

    Raises
    ------
    ValueError
        If a graph has no edges, or `init` is passed.

    Notes
    -----
    The null keeps nothing but degrees. Two unrelated graphs that both have many
    triangles, communities or a geometry, or weights that follow the degrees, are more
    alike than that. So a low p-value shows shared structure, and not that particular
    nodes correspond: `Alignment.confidence` says that.

    Examples
    --------
    >>> G = nx.gnm_random_graph(30, 120, seed=0)
    >>> H, _ = nx_align.generators.noisy_copy(G, drop_edges=0.05, seed=0)
    >>> nx_align.significance(G, H, n_resamples=9, seed=0, n_jobs=1).pvalue
    0.1
    """
    check_count("n_resamples", n_resamples)
    refuse_nodes(seed)
    if options.get("init") is not None:
        raise ValueError(
            "init would help the search on G2 but on no rewired graph, so that any two "
            "graphs could seem alike; leave it out"
        )
    first, second = read_both(G1, G2, None, None)
    for name, table in ("G1", first), ("G2", second):
        if not len(table.sources):
            raise ValueError(
                f"{name} has no edges, and significance tests only those; see "
                'info["overlap"] of nx_align.align for what the attributes say'
            )
    options, rng = reusable(options), own_generator(seed)
    with progress_bar(progress, n_resamples + 1, "significance", "alignment") as bar:
        found = align(first, second, **options, seed=rng, n_jobs=n_jobs, progress=False)
        statistic, null = found.info["log_odds"], []
        bar.update()
        types = (
            _codes(second.node_data, options.get("node_type"), len(second)),
            _codes(second.edge_data, options.get("edge_type"), len(second.sources)),
        )
        pairs = repeat(
            (first, second, {"types": types, "options": options}), n_resamples
        )
        with collected_warnings():  # of input that says nothing once it is rewired
            for each in align_many(
                pairs, _null, seed=rng, n_jobs=n_jobs, progress=False
            ):
                null.append(each.info["log_odds"])  # type: ignore[union-attr]
                bar.update()
    as_high = np.greater_equal(null, statistic) | np.isclose(null, statistic, 1e-6)
    pvalue = (1 + int(as_high.sum())) / (1 + n_resamples)
    return SignificanceResult(statistic, pvalue, np.array(null))


def _codes(columns: dict[Any, list[Any]], given: Any, count: int) -> Ints:
    """Return a number for each type that an argument gives the items of G2."""
    names = [aliases_of(given).get(name, name) for name in type_names(given)]
    parts = [encode_types(k, columns[k])[0][0] for k in names if k in columns]
    return combinations([np.zeros(count, np.int32), *parts])[0]


def _null(
    G1: GraphTable,
    G2: GraphTable,
    *,
    types: tuple[Ints, Ints],
    options: dict[str, Any],
    seed: Seed,
) -> Alignment:
    """Rewire and align, and return only the log odds, which are cheap to send back."""
    rng = as_generator(seed)
    found = align(G1, rewired(G2, *types, rng), **options, seed=rng, progress=False)
    return Alignment(info={"log_odds": found.info["log_odds"]})
