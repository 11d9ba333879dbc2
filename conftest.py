"""Settings shared by the tests and the doctests."""

import os

# OpenBLAS reads this once, on loading. Its idle threads spin between small products.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import networkx as nx
import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, settings

import nx_align

# The same examples on every run; no deadline, since timing belongs in benchmarks; and
# no shrinking, which takes minutes with solvers in the loop.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    phases=[Phase.explicit, Phase.generate],
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile("few", settings.get_profile("seeded"), max_examples=8)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _doctest_names(doctest_namespace):
    doctest_namespace.update(nx=nx, np=np, nx_align=nx_align)
