"""Graph edit distance on arrays: local search, and then a proof."""

from .costs import CostFunction, Costs
from .problem import EditProblem
from .search import improving

__all__ = ["CostFunction", "Costs", "EditProblem", "improving"]
