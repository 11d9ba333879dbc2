"""Programs that replace stderr, choose a start method, or reload modules."""

import io
import sys
from types import SimpleNamespace

import networkx as nx
import pytest

import nx_align

from ...helpers import output

G = nx.path_graph(5)
START_METHOD = """
import multiprocessing, networkx as nx, nx_align
G = nx.path_graph(5)
nx_align.seeded_faq(G, G)
nx_align.align(G, G, progress=True)
list(nx_align.align_many([(G, G)], n_jobs=1))
print(multiprocessing.get_start_method(allow_none=True))
"""
RELOAD = """
import importlib, networkx as nx, nx_align
from nx_align.algorithms.gsana import api
G = nx.frucht_graph()
before = nx_align.gsana(G, G)
for module in api, nx_align:
    importlib.reload(module)
print(api.gsana(G, G) == before)
"""


def closed():
    stream = io.TextIOWrapper(io.BytesIO())
    stream.close()
    return stream


@pytest.mark.parametrize("name", ["align", "seeded_faq"])
@pytest.mark.parametrize(
    "stream", [None, SimpleNamespace(write=len, flush=int), closed()]
)
def test_any_error_stream(name, stream, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stream)
        found = getattr(nx_align, name)(G, G, seeds={0: 4, 2: 2, 3: 1})
    assert found == {u: 4 - u for u in G}


def test_a_bar_needs_only_write_and_flush(monkeypatch):
    written = []
    monkeypatch.setattr(sys, "stderr", SimpleNamespace(write=written.append, flush=int))
    nx_align.align(G, G, progress=True)
    assert "100%" in "".join(written)


def test_the_start_method_stays_the_callers_to_choose():
    assert output(START_METHOD) == "None\n"


def test_modules_can_be_reloaded():
    assert output(RELOAD) == "True\n"
