"""The complete searches, which pause when their work reaches `until`."""

from ..common.records import *
from ..common.ordering import *
from ..common.bits import *
from .fitting import *
from .checking import *
from .backtracking import *
from .domains import *
from .refinement import *
from .isomorphism import *
from .automorphisms import *
from .canonical import *
from .connected import *
from .induced import *
