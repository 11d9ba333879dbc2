"""The classic methods that the papers compare themselves with."""

from .final import final
from .isorank import isorank, nsd
from .nmf import nmf_align
from .umeyama import umeyama

__all__ = ["final", "isorank", "nmf_align", "nsd", "umeyama"]
