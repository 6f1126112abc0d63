from collections.abc import Callable
from typing import NamedTuple

from ..board import Board


class Finding(NamedTuple):
    sentence: str
    action: str
    url: str
    status: str = "warn"


class Remark(NamedTuple):
    """Something true that is no alarm."""

    sentence: str
    action: str = ""
    url: str = ""


# How many there are, and the worst of them up to a limit.
Found = tuple[int, list[Finding]]
Finder = Callable[[Board, int], Found]
