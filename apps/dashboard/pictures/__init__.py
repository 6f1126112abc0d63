"""The dashboard's charts, for the template dashboard/pictures.html."""

from typing import Any

from ..board import Board
from . import components, down_time, heat, months, ranking, reserves
from .figure import FEW_OUTAGES
from .sample import Sample


def of(board: Board) -> dict[str, Any]:
    sample = Sample(board)
    return {
        "pictures": {
            "few": FEW_OUTAGES,
            "ranking": ranking.of_units(sample) if board.children else ranking.of_assets(sample),
            "furthest": ranking.further_down(sample),
            "heat": heat.heat_map(sample),
            "months": months.chart(sample),
            "down_time": down_time.chart(sample),
            "components": components.chart(board),
            "reserves": reserves.cover(board),
        }
    }
