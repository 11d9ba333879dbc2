"""A pytest plugin that puts our matcher classes in the place of NetworkX's."""

import networkx as nx

from nx_align import isomorphism
from nx_align.backend import glance

glance.FEW_NODES = glance.SMALL = 0  # or NetworkX's search would get most of the tests
for name in dir(isomorphism):
    if isinstance(kind := getattr(isomorphism, name), type):
        setattr(nx.isomorphism, name, kind)
