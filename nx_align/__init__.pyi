from . import adapters as adapters
from . import generators as generators
from . import metrics as metrics
from .core.alignment import Alignment as Alignment

__version__: str
