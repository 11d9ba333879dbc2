from . import adapters as adapters
from . import generators as generators
from . import metrics as metrics
from .algorithms.align import align as align
from .core.alignment import Alignment as Alignment

__version__: str
