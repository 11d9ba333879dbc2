"""All that needs Numba, which is imported only when a kernel is compiled or loaded."""

from .loops import Native

__all__ = ["Native"]
