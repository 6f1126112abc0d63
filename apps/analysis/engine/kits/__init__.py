"""Kit lines: the forecast of their demand, the instruction that follows from it, and the χ² test."""

from .advice import LOG_HOURS_TO_LOWER, Advice
from .demand import Demand
from .from_totals import typed_line
from .instruction import Action, Instruction, Reason
from .kept_forecast import Forecasts
from .line_figures import LineFigures
from .line_result import LineResult
from .lines import Line, Lines
from .listed_parts import part_lists
from .needs import Needs
from .past_stock import balance_before, norms_at
from .recommendation import Recommendation
from .stores import Stores

__all__ = [
    "LOG_HOURS_TO_LOWER",
    "Action",
    "Advice",
    "Demand",
    "Forecasts",
    "Instruction",
    "Line",
    "LineFigures",
    "LineResult",
    "Lines",
    "Needs",
    "Reason",
    "Recommendation",
    "Stores",
    "balance_before",
    "norms_at",
    "part_lists",
    "typed_line",
]
