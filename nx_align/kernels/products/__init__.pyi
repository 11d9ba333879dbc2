"""Parts of sparse products that would be too large whole."""

from ..common.records import *
from ..common.ordering import *
from ..common.randomness import *
from .bounded import *
from .triangles import *
from .squares import *
from .ngrams import *
