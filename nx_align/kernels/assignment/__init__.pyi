"""Linear assignment."""

from ..common.records import *
from .dense import *
from .sparse import *
from .selection import *
