"""Kit lines: their demand, the χ² test, and the stock that they need."""

from .demand import Demand, part_lists
from .line_figures import LineFigures
from .line_result import LineResult
from .lines import Line, Lines
from .past_stock import balance_before, norms_at
from .pooling import Priors, packed_priors, priors_for
from .recommendation import Recommendation

__all__ = [
    "Demand",
    "Line",
    "LineFigures",
    "LineResult",
    "Lines",
    "Priors",
    "Recommendation",
    "balance_before",
    "norms_at",
    "packed_priors",
    "part_lists",
    "priors_for",
]
