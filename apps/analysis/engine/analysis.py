"""One unit over one period: the object behind every page, document, command and API answer."""

from collections.abc import Callable
from datetime import datetime
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from apps.core import clock
from apps.core.arrays import Flags, Floats, Ints, locate, pair
from apps.equipment.models import Component

from .by_subtree import Borrowed, BySubtree
from .facts import Events, Fleet, Period, Scope
from .kits import Advice, Demand, Forecasts, LineFigures, LineResult, Lines, LineTable, RankedLines, Served, Stores
from .lives import JudgedComponent, Lifetimes, Wear, judged, region_laws
from .readiness import (
    AssetState,
    AssetStates,
    Borrower,
    Experience,
    HoldingFigures,
    Model,
    Readiness,
    Tally,
    Totals,
    tally_rows,
)
from .turnout import Turnout, turnout_of

T = TypeVar("T")


class Analysis:
    """Each part is loaded and worked out when first asked for, in a number of queries that the size does not change."""

    def __init__(
        self,
        scope: Scope,
        period: Period,
        emergency: bool = False,
        as_it_stood: bool = False,
        history: Period | None = None,
    ) -> None:
        """`as_it_stood` takes the stock and norms of the period's last day instead of today's.

        Forecasts learn from `history`, by default the period.
        """
        self.as_it_stood = as_it_stood and not period.ends_now
        self.scope, self.unit, self.period, self.emergency = scope, scope.unit, period, emergency
        self.history = history or period

    def under_load(self, emergency: bool) -> "Analysis":
        """The same facts, loaded once, under the other load."""
        if emergency == self.emergency:
            return self
        other = Analysis(self.scope, self.period, emergency, self.as_it_stood, self.history)
        shared = ("pieces",) if self.scope.is_joined else ("fleet", "events", "rows", "lines", "demand", "borrower")
        vars(other).update({name: getattr(self, name) for name in shared})
        return other

    def of(self, scope: Scope) -> "Analysis":
        """The same question about other units."""
        return Analysis(scope, self.period, self.emergency, self.as_it_stood, self.history)

    @cached_property
    def pieces(self) -> BySubtree:
        return BySubtree(self.scope, self.period, self.as_it_stood)

    def by_subtree(self, name: tuple[Any, ...], work: Callable[["Analysis"], T]) -> list[T]:
        """Kept, in the order of `scope.subtrees`. The name need not say the period, the history or the load."""
        return self.pieces.modelled(self, name, work)

    def observed_by_subtree(self, name: tuple[Any, ...], work: Callable[["Analysis"], T]) -> list[T]:
        """The same, for work that reads no forecast, no model and no load."""
        return self.pieces.observed(self, name, work)

    @property
    def counted_until(self) -> datetime | None:
        """Returns the moment up to which kept pieces count their hours, if that is a minute or more ago."""
        as_of = self.pieces.as_of if "pieces" in vars(self) else self.period.now
        return clock.moment_at(as_of) if self.period.ends_now and self.period.now - as_of >= 60 else None

    @cached_property
    def fleet(self) -> Fleet:
        return Fleet(self.scope, self.period)

    @cached_property
    def events(self) -> Events:
        return Events(self.fleet)

    @cached_property
    def load(self) -> Floats:
        return self.fleet.emergency_load() if self.emergency else np.ones(self.fleet.size)

    @cached_property
    def rows(self) -> Floats:
        return tally_rows(self.events)

    @cached_property
    def totals(self) -> Totals:
        if self.scope.is_joined:
            return Totals.joined(self._totals_by_subtree)
        return Totals(Tally.of(self.rows), self.fleet.size, self.events.outside_observed_time)

    @cached_property
    def _totals_by_subtree(self) -> list[Totals]:
        return self.observed_by_subtree(("totals",), lambda each: each.totals)

    @property
    def tally(self) -> Tally:
        return self.totals.tally

    @cached_property
    def states(self) -> AssetStates:
        if self.scope.is_joined:
            return AssetStates.joined(self.scope, self.observed_by_subtree(("states",), lambda x: x.states.table()))
        return AssetStates(self.events, self.rows)

    @cached_property
    def asset_states(self) -> list[AssetState]:
        return self.states.listed(self.states.worst_first)

    @cached_property
    def turnout(self) -> Turnout:
        """Returns the units' turnout. Above the regions it is joined from the regions' kept results."""
        if not self.scope.is_above_regions:
            return turnout_of(self.events, self.rows, self.states)
        return Turnout.joined(self.observed_by_subtree(("turnout",), lambda each: each.turnout))

    @cached_property
    def lines(self) -> Lines:
        if self.history == self.period:
            return Lines(self.events, self.as_it_stood)
        # A part in no kit keeps its line, and so its instruction, in a period that did not use it.
        stores = self._stores
        unkitted = (stores.line == 0) & ~stores.is_rest
        units = locate(np.array(list(self.scope.position)), stores.unit_id[unkitted])
        return Lines(self.events, self.as_it_stood, pair(units, stores.part[unkitted]))

    @cached_property
    def demand(self) -> Demand:
        return Demand(self.events, self.lines)

    @cached_property
    def forecasts(self) -> Forecasts:
        return Forecasts(self.scope, self.history, self.emergency, self.as_it_stood)

    @cached_property
    def _stores(self) -> Stores:
        return self.forecasts.stores()

    @cached_property
    def advice(self) -> Advice:
        return Advice(self.lines, self._stores, self.history)

    @cached_property
    def served(self) -> Served:
        own = Served.of(self.demand, self.load)
        backs_others = self.scope.alone and self.lines.is_warehouse.any()
        return own.with_sub_units(self.lines, self.period, self.emergency) if backs_others else own

    @cached_property
    def line_figures(self) -> LineFigures:
        return LineFigures(self.lines, self.served)

    @cached_property
    def line_table(self) -> LineTable:
        """Returns the kit lines' figures as a table, in the order of `lines`."""
        return LineTable.of(self.advice, self.line_figures)

    @cached_property
    def line_results(self) -> list[LineResult]:
        """An object for each of `lines`, which no page should need."""
        return self.results_of(np.arange(self.lines.size))

    def results_of(self, lines: Ints) -> list[LineResult]:
        if "served" in vars(self) or self.scope.alone:
            return self.line_table.results(lines, self.scope.tree)
        # What the other lines serve is not needed for these.
        figures = LineFigures(self.lines, Served.of(Demand(self.events, self.lines, lines), self.load))
        return LineTable.of(self.advice, figures).results(lines, self.scope.tree)

    @cached_property
    def kits(self) -> RankedLines:
        """Returns the ranked kit lines. It works for a unit of any level."""
        tables = self.by_subtree(("lines",), lambda x: x.line_table) if self.scope.is_joined else [self.line_table]
        return RankedLines(tables, self.scope.tree)

    def serve(self, type_id: int | None) -> Flags:
        """Which of `lines` serve the type. Without one, all of them."""
        return np.ones(self.lines.size, bool) if type_id is None else self.line_table.serve(type_id)

    @cached_property
    def borrower(self) -> Borrower:
        return Borrower(Experience(self.events, self.rows))

    @property
    def borrowed_from_above(self) -> Borrowed:
        """Returns the evidence borrowed from upper units so far, without starting any borrowing."""
        return self.borrower.from_above if "borrower" in vars(self) else {}

    @cached_property
    def readiness(self) -> Readiness:
        """Returns readiness with its model, which loads every record. Use `figures` above the regions."""
        return Readiness(self.rows, Model(self.borrower, self.lines, self._stores, self.load), self.load)

    @cached_property
    def figures(self) -> HoldingFigures:
        if not self.scope.is_joined:
            return self.readiness
        subtrees = zip(self.scope.subtrees, self._totals_by_subtree, strict=True)
        held = [each for each, totals in subtrees if totals.holdings or not each.alone]
        tables = self.pieces.modelled(self, ("figures",), lambda each: each.readiness.table(), held)
        return HoldingFigures.joined(self.scope, tables)

    @cached_property
    def lifetimes(self) -> Lifetimes:
        return Lifetimes(self.scope, self.period)

    @cached_property
    def components(self) -> list[Wear]:
        return self.lifetimes.wears()

    def wear(self, component: Component) -> Wear | None:
        """Returns the component's wear, or None if the unit has had no asset of its type."""
        return self.lifetimes.wear(component)

    @cached_property
    def lives(self) -> list[Wear]:
        """The components that some record names."""
        return sorted((wear for wear in self.components if wear.records), key=Wear.interest)

    def judged(self, wears: list[Wear]) -> list[JudgedComponent]:
        """Judges the components. A unit inside a region also uses the laws that the region may lend it."""
        return judged(wears, region_laws(self.scope, self.period) if wears else {})

    @property
    def target(self) -> float:
        return self.scope.tree.setting(self.unit.pk, "readiness_target")
