"""Graph edit distance on arrays: local search, and then a proof."""

from .costs import CostFunction, Costs, checked_cost
from .problem import EditProblem
from .search import improving

__all__ = ["CostFunction", "Costs", "EditProblem", "checked_cost", "improving"]
