"""Modelled Kг of every asset present, as a function of the stock in the kits and warehouses."""

from copy import copy

import numpy as np

from apps.core.arrays import Flags, Floats, Ints, ratio
from apps.methods import readiness

from ..kits import Lines, Stores
from .borrowing import LEFT_OUT, Basis, Borrower
from .waits import Waits

# Repairs that last this share of a delivery are long enough to have a wait inside them.
LONG_ENOUGH_TO_WAIT = 0.5


class Model:
    """Arrays have an entry a holding. One that is left out is NaN."""

    def __init__(self, borrower: Borrower, lines: Lines, stores: Stores, load: Floats) -> None:
        self.fleet, self._borrower, self.stores = borrower.own.fleet, borrower, stores
        self.experience = borrower.own
        bases, cell_of = borrower.bases(), borrower.own.cell_of
        # The furthest source of each holding's figures, as a position in Source.
        self.source = np.where(self.fleet.present, bases.source[cell_of], LEFT_OUT)
        self.included = self.source != LEFT_OUT
        self.t0_hours = np.where(self.included, bases.t0_hours[cell_of] / load, np.nan)
        self.repair_hours = np.where(self.included, bases.repair_hours[cell_of], np.nan)
        self.waits = waits = Waits(lines, stores, bases, cell_of, self.fleet.present)
        self._lines, self._bases = lines, bases
        self._failure_rate = ratio(self.fleet.present * load, bases.t0_hours[cell_of], 0)
        self.at_norms = waits.chances(self.stores.empty, self.stores.starved)

        delivery = ratio(
            waits.hours(waits.chances(0, first=np.ones(len(waits.stops)))), waits.needing[waits.case_of], 0
        )
        unsplit = bases.unsplit_hours[cell_of]
        # The log uses parts but records no arrivals; and its repair times may well hold the waiting already.
        self.no_arrivals: Flags = self.included & (unsplit > 0) & (delivery > 0)
        self.holds_wait: Flags = self.no_arrivals & (unsplit >= LONG_ENOUGH_TO_WAIT * delivery)

    def among(self, holdings: Ints) -> "Model":
        """Returns a copy that includes only these holdings, and so is quicker to ask many times."""
        chosen, fewer = np.zeros(self.fleet.size, bool), copy(self)
        chosen[holdings] = True
        fewer.included = self.included & chosen
        fewer.waits = Waits(self._lines, self.stores, self._bases, self.experience.cell_of, fewer.included)
        fewer.at_norms = fewer.waits.chances(self.stores.empty, self.stores.starved)
        return fewer

    def basis(self, holding: int) -> Basis:
        """Returns what a holding's model rests on. The holding must be an included one."""
        found = self._borrower.basis(int(self._borrower.own.cell_of[holding]))
        assert found
        return found

    def waiting_hours(self, chances: Floats) -> Floats:
        """W(x), less what the repair time may hold of it. `chances` are as `Waits.chances` gives them."""
        return self._beyond_repair(self.waits.hours(chances))

    def _beyond_repair(self, hours: Floats) -> Floats:
        return np.where(self.holds_wait, np.maximum(hours - self.repair_hours, 0), hours)

    def _of_included(self, waiting: Floats) -> Floats:
        return readiness.modelled_many(*(each[self.included] for each in (self.t0_hours, self.repair_hours, waiting)))

    def readiness(self, chances: Floats) -> Floats:
        found = np.full(self.fleet.size, np.nan)
        found[self.included] = self._of_included(self.waiting_hours(chances))
        return found

    def overall(self, chances: Floats) -> tuple[float | None, float]:
        """The mean Kг, and the share of the hours that is left once a failure waits only for its slowest part."""
        hours, apart = self.waits.hours(chances), float(self.waits.hours_one_by_one(chances) @ self._failure_rate)
        modelled = float(self._of_included(self._beyond_repair(hours)).mean()) if self.included.any() else None
        return modelled, float(hours @ self._failure_rate) / apart if apart > 1e-12 else 1.0
