"""Any library's graph as plain arrays, and back.

Each library has one module with the same functions: ``accepts``, ``order``
and ``read``. None of them imports its library until it is given a graph of it.
"""

from .dispatch import order, read
from .table import GraphTable

__all__ = ["GraphTable", "order", "read"]
