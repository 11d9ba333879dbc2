from nx_align.algorithms.together.stack import Stack
from nx_align.core.inputs.reading import read_graphs
from nx_align.core.inputs.rows import named_graphs


def stacked(copies, seeds=None, init=None, prior=None, forbid=None, **given):
    unused = "weight", "node_type", "edge_type", "node_attrs", "edge_attrs", "threads"
    options = dict.fromkeys(unused) | {
        "signed": True,
        "one_sided": "warn",
        "compare_labels": False,
    }
    parts, labels, _ = read_graphs(named_graphs(copies), **options | given)
    return Stack.build(parts, labels, seeds, init, prior, forbid)
