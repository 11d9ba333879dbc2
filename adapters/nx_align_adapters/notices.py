"""Warnings about input that is not used."""

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

__all__ = ["collected_warnings", "warn"]

# A warning points at the first caller outside these, whatever dispatched the call.
_INSIDE = "nx_align", "nx_align_adapters", "networkx", "contextlib"

_collector: ContextVar[list[UserWarning] | None] = ContextVar(
    "nx_align_notices", default=None
)


def warn(message: str | UserWarning) -> None:
    """Issue a `UserWarning` at the caller's own line."""
    warning = UserWarning(message) if isinstance(message, str) else message
    if (collector := _collector.get()) is not None:
        collector.append(warning)
        return
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in _INSIDE:
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)


@contextmanager
def collected_warnings() -> Iterator[list[UserWarning]]:
    """Within this block and thread, list the warnings instead of issuing them."""
    messages: list[UserWarning] = []
    token = _collector.set(messages)
    try:
        yield messages
    finally:
        _collector.reset(token)
