"""The classic methods that the papers compare themselves with."""

from .final import final
from .isorank import isorank, nsd
from .umeyama import umeyama

__all__ = ["final", "isorank", "nsd", "umeyama"]
