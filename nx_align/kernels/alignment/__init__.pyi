"""The loops of `align`."""

from ..common.records import *
from ..common.ordering import *
from ..common.randomness import *
from .edges import *
from .evidence import *
from .beliefs import *
from .sweep import *
from .cavity import *
from .swaps import *
from .percolation import *
from .extension import *
