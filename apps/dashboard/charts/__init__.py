"""The dashboard's charts, for the template dashboard/charts.html."""

from typing import Any

from ..board import Board
from . import components, down_time, heat, months, ranking, reserves
from .grouping import Grouping


def of(board: Board) -> dict[str, Any]:
    sample = Grouping(board)
    return {
        "charts": {
            "ranking": ranking.of_units(sample) if board.children else ranking.of_assets(sample),
            "furthest": ranking.further_down(sample),
            "heat": heat.heat_map(sample),
            "months": months.chart(sample),
            "down_time": down_time.chart(sample),
            "components": components.chart(board),
            "reserves": reserves.cover(board),
        }
    }
