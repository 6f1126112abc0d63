"""The rows of a plan's lists. They are made only when somebody reads them."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from apps.analysis.engine.kits import Line
from apps.core.arrays import Ints
from apps.units.models import Unit

T = TypeVar("T")


class Place(NamedTuple):
    line: Line
    unit: Unit


class Transfer(NamedTuple):
    giver: Place
    pieces: int
    leaves_below_norm: bool


class Step(NamedTuple):
    """One line's part in the plan, in pieces."""

    result: Place
    on_order: float
    promised: float
    lacking: float
    transfers: list[Transfer]
    buy: int
    stock: float
    # What the plan means the line to keep, if it has a view; and how much of `stock` will go before the delivery.
    norm: float | None
    until_delivery: float

    @property
    def cost(self) -> float | None:
        return self.buy * self.result.line.price if self.result.line.price else None


class Rows(Sequence[T]):
    """`make` turns some of the `keys` into rows."""

    def __init__(self, keys: Ints, make: Callable[[Ints], list[T]]) -> None:
        self._keys, self._make = keys, make

    def __len__(self) -> int:
        return self._keys.size

    def __getitem__(self, chosen: Any) -> Any:
        return self._make(self._keys[chosen]) if isinstance(chosen, slice) else self._make(self._keys[[chosen]])[0]

    def __iter__(self) -> Iterator[T]:
        return iter(self[:])


class RegionalRows(Sequence[T]):
    """Region after region, with one of them in memory at a time. `load` takes a position in `counts`."""

    def __init__(self, counts: list[int], load: Callable[[int], list[T]]) -> None:
        self._starts, self._load = np.cumsum([0, *counts]).tolist(), load

    def __len__(self) -> int:
        return self._starts[-1]

    def __getitem__(self, chosen: Any) -> Any:
        wanted = range(len(self))[chosen]
        if isinstance(wanted, int):
            return self[wanted : wanted + 1][0]
        return list(self._between(wanted.start, wanted.stop))

    def __iter__(self) -> Iterator[T]:
        return self._between(0, len(self))

    def _between(self, first: int, end: int) -> Iterator[T]:
        for region, (start, stop) in enumerate(zip(self._starts, self._starts[1:], strict=False)):
            if max(first, start) < min(end, stop):
                yield from self._load(region)[max(first - start, 0) : end - start]
