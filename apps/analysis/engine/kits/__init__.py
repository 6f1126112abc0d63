"""Kit lines: the forecast of their demand, the instruction that follows from it, and the χ² test."""

from .advice import LOG_HOURS_TO_LOWER, Advice
from .commitments import Commitments
from .demand import Demand
from .from_totals import typed_line
from .instruction import Action, Instruction, Reason
from .kept_forecast import Forecasts
from .line import LINE, Line, Names
from .line_figures import LineFigures
from .line_result import LineResult
from .line_table import LineTable, by_urgency
from .lines import WAREHOUSE, Lines
from .listed_parts import part_lists
from .needs import Needs
from .past_stock import balance_before, norms_at
from .ranked_lines import RankedLines
from .recommendation import Recommendation
from .served import Served
from .stores import Stores

__all__ = [
    "LINE",
    "LOG_HOURS_TO_LOWER",
    "WAREHOUSE",
    "Action",
    "Advice",
    "Commitments",
    "Demand",
    "Forecasts",
    "Instruction",
    "Line",
    "LineFigures",
    "LineResult",
    "LineTable",
    "Lines",
    "Names",
    "Needs",
    "RankedLines",
    "Reason",
    "Recommendation",
    "Served",
    "Stores",
    "balance_before",
    "by_urgency",
    "norms_at",
    "part_lists",
    "typed_line",
]
