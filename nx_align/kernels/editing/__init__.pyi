"""The searches for an edit distance."""

from ..common.records import *
from ..common.randomness import *
from .annealing import *
from .branching import *
