"""The loops of seeded FAQ, GSANA, the methods on candidates and `align_together`."""

from ..common.records import *
from ..common.ordering import *
from ..common.randomness import *
from ..common.bits import *
from .frank_wolfe import *
from .tabu import *
from .similarity import *
from .positions import *
from .netalign import *
from .groups import *
