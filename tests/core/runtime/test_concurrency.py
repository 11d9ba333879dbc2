"""Threads, forks, interrupts and imports."""

import multiprocessing
import os
import re
import signal
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from nx_align import align
from nx_align.algorithms.align.pipeline import ROUTES
from nx_align.algorithms.align.search.propagation.beliefs import ROWS_WORTH_SPLITTING
from nx_align.algorithms.align.search.schedule import STRATEGIES
from nx_align.generators import noisy_copy

from ...helpers import always_fixing, clustered, two_views

G = clustered(600)
H, _ = noisy_copy(G, drop_edges=0.35, seed=0)


def outcome(n_jobs=2):
    found = align(G, H, seed=3, n_jobs=n_jobs)
    return dict(found), found.confidence


def python(code, **options):
    command = [sys.executable, "-c", textwrap.dedent(code)]
    return subprocess.Popen(
        command, text=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options
    )


def test_any_number_of_threads_gives_the_same():
    assert outcome(1) == outcome(2) == outcome(5)


@pytest.mark.slow
def test_so_it_does_where_beliefs_are_balanced_in_parts():
    G1, G2, _ = two_views(clustered(ROWS_WORTH_SPLITTING + 1), 0.1)
    with STRATEGIES.using():
        one, three = (align(G1, G2, seed=0, n_jobs=k) for k in (1, 3))
    assert (one, one.confidence) == (three, three.confidence)


def test_calls_from_several_threads():
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(outcome, [1, 2, 3])) == [outcome()] * 3


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_calls_from_forked_workers():
    expected = outcome()
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(outcome, [2, 2]).get(120) == [expected] * 2


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_ctrl_c_stops_a_run_and_leaves_no_thread():
    child = python(
        """
        import signal, threading, networkx as nx, nx_align
        signal.signal(signal.SIGINT, signal.default_int_handler)
        G1, G2 = (nx.gnm_random_graph(20_000, 200_000, seed=s) for s in (1, 2))
        try:
            nx_align.align(G1, G2, progress=True)
        except KeyboardInterrupt:
            print("interrupted", threading.active_count())
        """
    )
    shown = ""
    while "aligning" not in shown and child.poll() is None:
        shown += child.stderr.read(1)
    child.send_signal(signal.SIGINT)
    assert child.communicate(timeout=120)[0] == "interrupted 1\n"


def test_progress_is_silent_unless_asked_for(capsys):
    align(G, H, seed=0)
    assert capsys.readouterr() == ("", "")
    align(G, H, seed=0, progress=True)
    assert "align: 100%" in capsys.readouterr().err


def test_progress_moves_forwards_through_named_stages(capsys):
    large = clustered(3000)
    with ROUTES.using(always_fixing):
        align(
            large, noisy_copy(large, drop_edges=0.1, seed=0)[0], progress=True, seed=0
        )
    shown = re.findall(r"(\d+)%.*?, ([a-z ]*[a-z])", capsys.readouterr().err)
    steps = np.diff([0, *(int(percent) for percent, _ in shown)])
    assert (steps.min(), steps.sum()) == (0, 100)
    assert steps.max() < 25
    stages = list(dict.fromkeys(stage for _, stage in shown))
    assert stages[:3] == ["reading", "ordering", "describing the nodes"]
    assert stages[3:6] == ["aligning the hubs", "percolating", "checking"]


def test_imports_load_only_what_is_used():
    child = python(
        """
        import sys, networkx as nx
        print(sorted({"nx_align.kernels.exact", "scipy", "numpy"} & set(sys.modules)))
        import nx_align
        nx_align.align(nx.path_graph(3), nx.path_graph(3))
        print(sorted({"igraph", "graph_tool", "matplotlib"} & set(sys.modules)))
        """
    )
    assert child.communicate(timeout=120)[0] == "[]\n[]\n"
