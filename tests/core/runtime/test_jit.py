"""When kernels are interpreted, and that it makes no difference to an answer."""

import itertools
import time
from contextlib import nullcontext

import numpy as np
import pytest

from nx_align.core.runtime import jit
from nx_align.core.runtime.jit import Kernel, kernel, lazy_kernel
from nx_align.core.runtime.primitives import view
from nx_align.core.runtime.warm_up import WarmUp

from ...helpers import output

FIRST_CALLS = """
import sys, networkx as nx, nx_align
from nx_align.core.runtime import warm_up
warm_up.FIRST_ALLOWANCE = warm_up.HOT = 1e6  # however busy the machine is
ring, wheel = nx.cycle_graph(6), nx.wheel_graph(6)
nx.set_edge_attributes(wheel, {e: sum(e) for e in wheel.edges}, "weight")
nx_align.align(nx.cycle_graph(6, nx.DiGraph), nx.path_graph(7, nx.DiGraph))
nx_align.align(wheel, wheel.subgraph(range(5)))
names = nx.path_graph(["Lisbon", "Madrid", "Rome"]), nx.path_graph(["roma", "lisboa"])
nx_align.align(*names, compare_labels=True)
nx_align.align_together([ring, nx.path_graph(6), nx.star_graph(5)])
print(nx.is_isomorphic(nx.petersen_graph(), nx.kneser_graph(5, 2), backend="align"))
print(len(list(nx_align.embeddings(nx.cycle_graph(5), nx.petersen_graph()))))
print(nx.graph_edit_distance(ring, nx.path_graph(6), backend="align"))
print("numba" in sys.modules)
"""
ANSWERS = """
import sys, networkx as nx, nx_align
from nx_align.core.runtime.warm_up import warm_up
from nx_align.generators import noisy_copy
with warm_up.on_request():
    pass
G, options = nx.gnm_random_graph(9, 16, 1), {"seed": 0, "n_jobs": int(sys.argv[1])}
copies = [noisy_copy(G, drop_edges=0.2, add_edges=0.2, seed=i)[0] for i in range(3)]
joint = nx_align.align_together(copies, **options)
for found in nx_align.align(*copies[:2], **options), joint[0, 2]:
    print(dict(found), dict(found.confidence))
"""


def test_small_first_calls_do_not_even_import_numba(tmp_path):
    printed = output(FIRST_CALLS, NUMBA_CACHE_DIR=str(tmp_path))
    assert printed.split() == ["True", "120", "1.0", "False"]


def test_a_seed_gives_one_answer_in_both_forms_and_for_any_n_jobs():
    assert output(ANSWERS, "1", NUMBA_DISABLE_JIT="1") == output(ANSWERS, "3")


def _weighted_sums(matrix, out):
    for i in range(len(matrix)):
        total = 0.0
        for value in view(matrix, i)[1:]:
            total += value * value / 3
        out[i] = total + matrix[i, 0]


@pytest.mark.parametrize("dtype", [np.float32, np.int32, np.uint16, np.bool_])
@pytest.mark.parametrize("part", [np.s_[:], np.s_[::-2, 1::3]])
@pytest.mark.parametrize("order", "CF")
def test_both_forms_read_any_array_as_64_bit_numbers(dtype, part, order):
    values = np.random.default_rng(0).integers(2, size=(7, 9)) * 60_000.1
    matrix, sums = values.astype(dtype, order=order)[part], kernel(_weighted_sums)
    interpreted, compiled = np.zeros((2, len(matrix)))
    sums.interpreted(matrix, interpreted)
    sums.native.entry((matrix, compiled))(matrix, compiled)
    wide = matrix.astype(np.float64)
    assert compiled == pytest.approx((wide[:, 1:] ** 2).sum(1) / 3 + wide[:, 0], 1e-12)
    assert compiled.tolist() == interpreted.tolist()


@pytest.fixture
def spending(monkeypatch):
    """Return a fresh account, and a maker of kernels that seem to take 0.3 s a call."""
    account, clock = WarmUp(), itertools.count(step=0.3)
    monkeypatch.setattr(jit, "warm_up", account)
    monkeypatch.setattr(time, "thread_time", lambda: next(clock))
    monkeypatch.setattr(Kernel, "_waiting", {})
    monkeypatch.setattr(Kernel, "_is_loading_quick", False)

    class Uncached:
        def is_cached(self, arguments):
            return False

        def entry(self, arguments):
            if not vars(self):
                with account.compiling():
                    self.function = lambda: None
            return self.function

    def new(decorator=kernel):
        made = decorator(lambda: None)
        made.native = Uncached()
        return made

    return account, new


def test_a_hot_kernel_is_compiled_alone(spending):
    _, new = spending
    cold, hot = new(), new()
    for each in [cold, *[hot] * 50, cold]:
        each()
    assert (hot.is_native, cold.is_native) == (True, False)


def test_many_warm_kernels_are_compiled_in_one_pause_but_for_the_lazy(spending):
    _, new = spending
    kernels, lazy = [new() for _ in range(20)], new(lazy_kernel)
    for each in [*kernels, lazy]:
        each()
    assert all(each.is_native for each in kernels)
    assert not lazy.is_native


def test_a_program_that_keeps_calling_gets_compiled_code(spending):
    account, new = spending
    each, native = new(), []
    for _ in range(5):
        account.begin_call()
        each()
        native.append(each.is_native)
    assert native == [False] * 3 + [True] * 2


def test_cached_code_is_loaded_sooner_if_the_calls_keep_coming():
    account, due = WarmUp(), []
    for _ in range(4):
        account.begin_call()
        with account.interpreting("kernel"):
            account.interpreted += 0.02
        due.append(account.is_loading_due)
    assert due == [False, False, True, True]


def test_a_loop_of_calls_compiles_the_lazy_in_the_same_pause(spending, monkeypatch):
    monkeypatch.setattr("nx_align.core.runtime.warm_up.SHORT_ALLOWANCE", 1.0)
    account, new = spending
    each, lazy = new(), new(lazy_kernel)
    lazy()
    while not each.is_native:
        account.begin_call()
        each()
    assert lazy.is_native


@pytest.mark.parametrize("compiles", [False, True])
def test_the_clock_of_timeouts_stands_still_for_all_that_leads_to_compiling(
    compiles, monkeypatch
):
    account, now = WarmUp(), [0]
    for name in "monotonic", "perf_counter":
        monkeypatch.setattr(time, name, lambda: now[0])
    with account.loading():
        now[0] += 1
        with account.compiling() if compiles else nullcontext():
            now[0] += 2
    assert account.clock() == (0 if compiles else 3)


def test_a_large_call_interprets_only_the_lazy_and_the_next_starts_afresh():
    account = WarmUp()
    for _ in range(2):
        account.begin_call()
        assert account.may_interpret(is_lazy=False)
        account.is_large = True
        assert account.may_interpret(is_lazy=True)
        assert not account.may_interpret(is_lazy=False)


def test_each_call_that_compiles_says_so_once(caplog):
    account = WarmUp()
    for _ in range(2):
        account.begin_call()
        for _ in range(3):
            with account.compiling():
                pass
    assert caplog.text.count("compiling for this machine") == 2
