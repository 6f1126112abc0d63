"""The lists of a plan above the regions."""

import pickle
from functools import cached_property
from typing import Any

import numpy as np

from apps.analysis.engine import Analysis
from apps.analysis.engine.kits import Names

from .exchange import Exchange
from .plan import SparesPlan
from .regional import Planner, Region
from .rows import Place, Step, Transfer


def _packed_lists(plan: SparesPlan) -> dict[str, bytes]:
    """Each is packed by itself, so that reading one list does not make the rows of all."""
    return {name: pickle.dumps(list(rows)) for name, rows in plan.lists.items() if name != "moves"}


def _lines(analysis: Analysis) -> tuple[np.ndarray, Names]:
    return analysis.lines.rows, analysis.lines.names


class JoinedLister:
    """A region's rows, with the transfers that come from outside it."""

    def __init__(self, whole: Analysis, regions: list[Region], exchange: Exchange) -> None:
        self._whole, self._regions, self._exchange = whole, regions, exchange

    @cached_property
    def _givers(self) -> dict[int, Place]:
        """The lines that give parts, by their ids."""
        whole, exchange, found = self._whole, self._exchange, {}
        for index in np.unique(exchange.region[exchange.made.giver]).tolist():
            [(rows, names)] = whole.pieces.modelled(whole, ("plan's lines",), _lines, [self._regions[index].subtree])
            for line in names.lines(rows[np.isin(rows["id"], exchange.rows["id"][exchange.given > 0])]):
                found[line.id or 0] = Place(line, whole.scope.tree.units[line.unit_id])
        return found

    def _brought(self, index: int) -> dict[int | None, list[Transfer]]:
        """The transfers, under the id of the line that receives them."""
        exchange, found = self._exchange, dict[int | None, list[Transfer]]()
        taker, giver, pieces = (column[exchange.draws_of(index)] for column in exchange.made)
        below = exchange.rows["above_norm"][giver] < exchange.given[giver]
        columns = (exchange.rows["id"][taker], exchange.rows["id"][giver], pieces, below)
        for line, source, *rest in zip(*(each.tolist() for each in columns), strict=True):
            found.setdefault(line, []).append(Transfer(self._givers[source], *rest))
        return found

    def rows(self, name: str, index: int) -> list[Any]:
        if name == "moves":
            return [(step, each) for step in self.rows("steps", index) for each in step.transfers]
        region, balance = self._regions[index], self._exchange.balance(index)
        packed = Planner(self._whole).kept("plan's lists", region[:3], _packed_lists, balance)
        rows = pickle.loads(packed[name])
        if rows and isinstance(rows[0], Step):
            brought = self._brought(index)
            for step in rows:
                step.transfers.extend(brought.get(step.result.line.id, []))
        return rows
