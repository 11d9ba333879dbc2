import itertools
import os
import pickle
import signal
import threading

import joblib
import networkx as nx
import pytest

import nx_align
from nx_align import PairError, align_many, low_rank_eigenalign
from nx_align.core.runtime.threads import thread_count

from .helpers import clustered


def pairs(count):
    for i in range(count):
        G = clustered(20 + i % 7, seed=i)
        yield G, nx_align.generators.noisy_copy(G, drop_edges=0.2, seed=i)[0]


def many(count=24, method=low_rank_eigenalign, **options):
    return list(align_many(pairs(count), method, **options))


def dies_once(marker):
    """Return a method that kills the first worker to meet a pair of 25 nodes."""

    def method(G1, G2, seed):
        if len(G1) == 25 and not os.path.exists(marker):
            open(marker, "x").close()
            os.kill(os.getpid(), signal.SIGKILL)
        return nx_align.low_rank_eigenalign(G1, G2, seed=seed)

    return method


@pytest.mark.parametrize("method", [low_rank_eigenalign, nx_align.align])
def test_processes_and_threads_give_the_serial_results_in_order(method):
    serial = many(method=method, n_jobs=1, seed=5)
    assert [len(found) for found in serial] == [20 + i % 7 for i in range(24)]
    assert many(method=method, n_jobs=2, seed=5) == serial
    with joblib.parallel_config(backend="threading", n_jobs=3):
        assert many(method=method, seed=5) == serial


def test_each_pair_has_its_own_random_stream():
    stars = [(nx.star_graph(30), nx.star_graph(30))] * 2
    first, second = align_many(stars, n_jobs=1, seed=1)
    assert first != second
    assert next(align_many(stars, n_jobs=1, seed=2)) != first


def test_an_endless_input_is_read_lazily():
    counter = itertools.count()
    endless = ((nx.path_graph(3), nx.path_graph(3)) for _ in counter)
    assert len(list(itertools.islice(align_many(endless, n_jobs=1), 6))) == 6
    assert next(counter) < 20


def test_keywords_for_all_pairs_and_for_one():
    G = nx.cycle_graph(5)
    found = align_many([(G, G), (G, G, {"seeds": {0: 3}})], seeds={0: 1}, n_jobs=1)
    assert [mapping[0] for mapping in found] == [1, 3]
    with pytest.raises(TypeError, match="sedes"):
        align_many([], sedes={})


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_a_bad_pair_is_reported_with_its_index(n_jobs):
    G = nx.path_graph(3)
    given = [(G, G), (G, nx.DiGraph(G)), (G,), (G, G)]
    results = list(
        align_many(given, low_rank_eigenalign, on_error="return", n_jobs=n_jobs)
    )
    assert [getattr(result, "index", None) for result in results] == [None, 1, 2, None]
    assert "G2 is directed" in str(pickle.loads(pickle.dumps(results[1])))
    raising = align_many(given, low_rank_eigenalign, n_jobs=n_jobs)
    assert len(next(raising)) == 3
    with pytest.raises(PairError, match="pair 1 failed: NetworkXError"):
        next(raising)


def test_workers_share_the_cores():
    def method(G1, G2):
        return thread_count(None)

    cores = thread_count(None)
    assert set(many(4, method, n_jobs=2)) == {max(cores // 2, 1)}
    assert set(many(4, method, n_jobs=1)) == {cores}


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.slow
def test_a_killed_process_loses_nothing(tmp_path):
    assert many(method=dies_once(tmp_path / "x"), n_jobs=2) == many(n_jobs=1)
    assert (tmp_path / "x").exists()


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_and_survives_a_killed_worker(tmp_path):
    distributed = pytest.importorskip("distributed", reason="needs the dask extra")
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    serial = many(n_jobs=1)
    with (
        distributed.LocalCluster(n_workers=2, **options) as cluster,
        distributed.Client(cluster),
        joblib.parallel_config(backend="dask"),
    ):
        assert many() == serial
        assert os.getpid() not in many(4, lambda G1, G2: os.getpid())
        assert many(method=dies_once(tmp_path / "x")) == serial
        G = nx.path_graph(3)
        unsendable = [(G, G, {"seeds": threading.Lock()}), (G, G)]
        failed, found = align_many(unsendable, on_error="return")
        assert (failed.index, len(found)) == (0, 3)
    assert (tmp_path / "x").exists()


def test_a_source_that_fails_gives_its_earlier_pairs_first():
    def failing():
        yield from pairs(3)
        raise OSError("unreadable")

    results = align_many(failing(), low_rank_eigenalign, n_jobs=1)
    assert list(itertools.islice(results, 3)) == many(3, n_jobs=1)
    with pytest.raises(OSError, match="unreadable"):
        next(results)


class Thing:
    pass


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_what_a_loop_would_take_and_give(n_jobs):
    things = [Thing() for _ in range(5)]
    G, H = nx.path_graph(things), nx.path_graph(5)
    options = {"seeds": iter([(things[0], 4)]), "backend": "align", "weight": "km"}
    with pytest.warns(UserWarning, match="km") as warnings:
        results = list(align_many([(G, H)] * 3, n_jobs=n_jobs, **options))
    assert len(warnings) == 3
    assert results == [dict(zip(things, [4, 3, 2, 1, 0], strict=True))] * 3
    assert results[2].candidates(things[1])[0][0] == 3
