"""A pytest plugin that puts our matcher classes in the place of NetworkX's."""

import networkx as nx

from nx_align import isomorphism
from nx_align.backend import interface

interface.FEW_NODES = 0  # or NetworkX's search would get most of its own tests
for name in dir(isomorphism):
    if isinstance(kind := getattr(isomorphism, name), type):
        setattr(nx.isomorphism, name, kind)
