"""Row numbers that name their sheet, for a table that is one of several or runs over several sheets."""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import Any


def place(row: int, sheet: str) -> str:
    return f"{row:d} («{sheet}»)" if sheet else f"{row:d}"


class RowNumber(int):
    """Any sentence that names the row names its sheet too."""

    sheet = ""

    def __str__(self) -> str:
        return place(int(self), self.sheet)


class RowNumbers(Sequence[int]):
    def __init__(self, sheets: dict[str, Sequence[int]]) -> None:
        self._numbers, self._names = array("l"), list(sheets)
        self.spans: dict[str, range] = {}
        for name, numbers in sheets.items():
            self.spans[name] = range(len(self), len(self) + len(numbers))
            self._numbers.extend(numbers)
        self._ends = [span.stop for span in self.spans.values()]

    def __len__(self) -> int:
        return len(self._numbers)

    def __getitem__(self, index: Any) -> Any:
        number = RowNumber(self._numbers[index])
        number.sheet = self._names[bisect_right(self._ends, index % len(self))]
        return number

    def index_of(self, row: int, sheet: str) -> int:
        return bisect_left(self._numbers, row, self.spans[sheet].start, self.spans[sheet].stop)
