"""What a result keeps of the model, and how it is completed from the graphs again.

A result holds no edges and no values of attributes. So to explain a pair, the graphs
are read once more, and the model is fitted to the answer.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from nx_align_adapters.notices import collected_warnings

from ...core.attributes import LABELS
from ...core.fields import Field
from ...core.fitted import FittedModel, Likelihood
from ...core.inputs.names import aliases_of, type_names
from ...core.problem import Problem
from ...core.restriction import set_apart, split_by_lists, without_kin
from ...core.runtime.run import Run
from ...core.runtime.threads import Threads
from ...core.typing import GraphLike, Node
from ...core.uncertainty import Findings
from .answer import Answer
from .instance import Instance
from .model.edges.model import EdgeModel
from .model.likelihood import ONE_TO_ONE, fitted_sources
from .model.nodes.frames import likely_frames
from .model.nodes.model import choices
from .model.nodes.source import Sources
from .model.nodes.text import compared


def kept_model(
    problem: Problem, findings: Findings, turned: bool, keywords: dict[str, Any]
) -> FittedModel:
    """Return the model without its terms, but for that of the prior.

    `keywords` say how G1 and G2 were read, with a dict of aliases for attributes.
    """
    graphs = problem.g1, problem.g2
    sources = findings.sources if isinstance(findings, Answer) else {}
    priors = sources.get(Field("prior"), [])
    types, aliases = type_names(keywords["node_type"]), {}
    others = aliases_of(keywords["node_type"])

    def named(given: Any) -> Any:
        """Return an argument for the graphs in the order of rows and columns."""
        if not (turned and isinstance(given, Mapping)):
            return dict(given) if isinstance(given, Mapping) else given
        return {aliases_of(given).get(name, name): name for name in given}

    for keyword in "node_attrs", "edge_attrs":
        used = {attribute.name for attribute in getattr(problem.g1, keyword)}
        aliases[keyword] = [
            (name, name if alias is None else alias)
            for name, alias in keywords[keyword].items()
            if name in used
        ]
    names = [attribute.name for attribute in problem.g1.node_attrs]
    reading = {
        "weight": None if "weight" in problem.ignored else named(keywords["weight"]),
        "node_type": named(keywords["node_type"]),
        "edge_type": None
        if problem.g1.edge_types is None
        else named(keywords["edge_type"]),
        "compare_labels": LABELS in names,
        **{k: [p[:: 1 - 2 * turned] for p in pairs] for k, pairs in aliases.items()},
    }
    # Only that a node can have no partner is kept of its type.
    apart = without_kin(*graphs)
    return FittedModel(
        Likelihood(
            findings.matching,
            findings.inlier,
            np.zeros(0),
            None,
            [("prior", None, prior.term()) for prior in priors],
        ),
        turned,
        [problem.order1, problem.order2],
        [np.diff(graph.skeleton.indptr) for graph in graphs],
        [each.astype(np.int32) for each in apart],
        problem.seeds,
        problem.forbidden,
        problem.allowed,
        [("node_attrs", name) for name in names]
        + [("prior", None)] * (problem.prior is not None),
        [(name, others.get(name, name)) for name in types] + aliases["node_attrs"],
        list(reading.items()),
    )


def completed(
    model: FittedModel, graphs: Sequence[GraphLike], nodes: Sequence[Sequence[Node]]
) -> FittedModel:
    """Return a model with all its terms; the first graph must be that of the rows.

    `nodes` are those of each graph, in the order that it had when it was aligned.
    """
    keywords, fitted = dict(model.reading), model.likelihood
    keywords |= {k: dict(keywords[k]) or None for k in ("node_attrs", "edge_attrs")}
    with Threads() as threads, collected_warnings():  # they were given the first time
        run = Run(threads, np.random.default_rng(0))
        problem = Problem.build(*graphs, signed=True, one_sided="warn", **keywords)
        rows, columns = (
            labels.positions(known, "the result")[order]
            for labels, known, order in zip(
                (problem.labels1, problem.labels2), nodes, model.orders, strict=True
            )
        )
        problem = compared(problem.take(rows, columns), run)
        edges = EdgeModel(Instance(problem, run).classes)
        edges.learn(fitted.matching, fitted.inlier)
        sources = _in_the_best_frame(problem, fitted, run)
    g1, g2 = problem.g1, problem.g2
    if model.allowed is not None:
        g1, g2 = split_by_lists(g1, g2, model.allowed)
    g1, g2 = set_apart(g1, g2, model.types[0] > 0, model.types[1] > 0)
    terms = [(*field, one.term()) for field, each in sources.items() for one in each]
    among = choices(replace(problem, g1=g1, g2=g2, allowed=model.allowed))
    return model._replace(
        likelihood=fitted._replace(
            baseline=ONE_TO_ONE - np.log(among),
            edges=edges.term(),
            fields=fitted.fields + terms,
        ),
        degrees=[np.diff(graph.skeleton.indptr) for graph in (g1, g2)],
        types=[g1.types, g2.types],
        reading=[],
    )


def _in_the_best_frame(problem: Problem, fitted: Likelihood, run: Run) -> Sources:
    rows = np.flatnonzero(fitted.matching >= 0).astype(np.int32)

    def total(sources: Sources) -> float:
        every = (one for each in sources.values() for one in each)
        nats = (one.log_ratios(rows, fitted.matching[rows]) for one in every)
        return sum(np.nansum(fitted.inlier[rows] * each) for each in nats)

    tries = (
        fitted_sources(framed, fitted.matching, fitted.inlier, run)
        for framed, _ in likely_frames(problem, run.rng)
    )
    return max(tries, key=total)
