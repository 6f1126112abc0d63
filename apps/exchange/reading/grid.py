"""What every reader gives: sheets of raw cells."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from apps.core import formats

from ..outcome import BadFile

MAX_BYTES = 200 * 2**20
MAX_UNPACKED_BYTES = 1024 * 2**20
MAX_ROWS = 1_100_000
MAX_CELLS = 40_000_000
HEADER_WITHIN = 50

Cells = Sequence[Any]
# How many of a row's cells are known headers.
Recogniser = Callable[[Cells], int]


@dataclass
class Grid:
    rows: Sequence[Cells]
    notes: list[str] = field(default_factory=list)
    ends_abruptly: bool = False  # text without a last line end
    numbers: Sequence[int] | None = None  # each row's, where long runs of empty rows were left out


def header_score(rows: Sequence[Cells], recognise: Recogniser) -> int:
    return max(map(recognise, rows[:HEADER_WITHIN]), default=0)


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise BadFile(_("The file is larger than %(limit)s MB. Split it.") % {"limit": MAX_BYTES // 2**20})


class Extent:
    """The rows and cells that a file has taken so far, over all its sheets."""

    def __init__(self, most_cells: int | None = None) -> None:
        self.rows, self.cells, self._most_cells = 0, 0, most_cells or MAX_CELLS

    def add(self, rows: int, cells: int, last_row: int = 0) -> None:
        """Count rows and cells before they are read into memory, and refuse a file that has too many."""
        self.rows += rows
        self.cells += cells
        if max(self.rows, last_row) > MAX_ROWS or self.cells > self._most_cells:
            limits = {"rows": formats.number(MAX_ROWS), "cells": formats.number(MAX_CELLS)}
            raise BadFile(_("The file has more than %(rows)s rows or %(cells)s cells. Split it.") % limits)
