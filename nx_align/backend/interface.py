"""The object that NetworkX dispatches to: conversions, and the served functions."""

from importlib import import_module
from typing import Any

import nx_align
from nx_align_adapters import GraphTable, networkx

from .info import ALIGNERS, EDIT_DISTANCE

__all__ = ["can_run", "convert_from_nx", "convert_to_nx", "on_start_tests"]


# NetworkX's tests that the backend is meant to fail, and why.
EXPECTED_FAILURES = {
    "test_symmetry_with_custom_matching": "it substitutes a self-loop for another edge"
}

_under_test = False


def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    """Return True, or raise `NotImplementedError` if the call cannot be served exactly.

    NetworkX then tries the next backend, or with ``backend="align"`` shows the reason.
    A reason that is returned, as its tests need, it only logs.
    """
    reason = name in EDIT_DISTANCE and _edit_distance().decline_reason(
        name, args, kwargs
    )
    if reason and not _under_test:
        raise NotImplementedError(f"the align backend cannot run {name}: {reason}")
    return reason or True


def on_start_tests(items: list[Any]) -> None:
    """Prepare for NetworkX's own tests, and mark those that must fail."""
    import pytest

    global _under_test
    _under_test = True
    for item in items:
        if reason := EXPECTED_FAILURES.get(item.name):
            item.add_marker(pytest.mark.xfail(reason=reason, strict=True))


def convert_from_nx(graph: Any, *args: Any, **kwargs: Any) -> Any:
    """Return `graph` itself: the served functions read it when they are called.

    NetworkX caches whatever this returns, and a cached copy would go stale after
    ``G[u][v]["weight"] = x``. So there is no copy, and the cache entry is detached.
    To convert only once, use `nx_align.adapters.convert`.
    """
    if cache := getattr(graph, "__networkx_cache__", None):
        backends = cache.get("backends", {})
        backends.pop("align", None)
        if not backends:
            cache.pop("backends", None)
    return graph


def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
    """Turn a converted graph into a NetworkX graph; leave anything else as it is."""
    return networkx.write(result) if isinstance(result, GraphTable) else result


def __getattr__(name: str) -> Any:
    """Serve a function, importing it only now."""
    if name in EDIT_DISTANCE:
        return getattr(_edit_distance(), name)
    if name in ALIGNERS:
        return getattr(nx_align, name).__wrapped__
    raise AttributeError(f"the align backend does not serve {name!r}")


def _edit_distance() -> Any:
    return import_module("nx_align.backend.edit_distance")
