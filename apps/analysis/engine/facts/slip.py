"""A doubtful value of the log, and what the figures do without those that are set aside."""

from collections import defaultdict
from collections.abc import Iterable
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from apps.core import clock
from apps.core.arrays import Floats, Ints, locate, pair, take

from .log import Table


class SlipKind(StrEnum):
    REPAIR_SPAN = "repair_span"
    START_DATE = "start_date"
    QUANTITY = "quantity"
    LOG_GAP = "log_gap"
    SILENT_ASSET = "silent_asset"


class Slip(NamedTuple):
    kind: SlipKind
    # What a `Confirmation` names.
    subject: str
    # A merely odd one still counts.
    set_aside: bool
    unit_id: int
    # The time that it touches.
    start: int
    end: int
    # By what share it moves the figure that it touches most, in its own unit.
    effect: float
    asset_id: int | None = None
    record_id: int | None = None
    part_id: int | None = None
    # The records on either side of a silence. For a repair or a stray start, `before` is the next record.
    after: int | None = None
    before: int | None = None
    # The failures inside a repair, the records that a silence lacks, or a part's usual quantity.
    evidence: float = 0.0
    # By how many years a date seems to be out.
    years: int = 0
    # The unit has no record, so its silence is judged by its neighbours' pace.
    by_neighbours: bool = False


class Slips:
    """The slips of whole regions, whatever the period. `all` has those of the units that were asked about."""

    def __init__(self, of_regions: list[Slip], unit_ids: set[int], asset_ids: set[int] | None = None) -> None:
        self.all = [
            each for each in of_regions if each.unit_id in unit_ids and (asset_ids is None or _of(each, asset_ids))
        ]
        self._of_regions = of_regions
        # A repair may have begun in a unit that has since handed the asset over.
        self._set_aside = [each for each in of_regions if each.set_aside]

    def of_units(self, unit_ids: Iterable[int]) -> list[Slip]:
        """Returns these units' slips, even those of assets that `all` leaves out."""
        units = set(unit_ids)
        return [each for each in self._of_regions if each.unit_id in units]

    def touching(self, start: int, end: int) -> list[Slip]:
        """Returns the slips that are set aside and touch this stretch of time."""
        return [each for each in self.all if each.set_aside and each.start < end and each.end >= start]

    def proof(self, unit_ids: list[int], end: int) -> frozenset[tuple[object, ...]]:
        """A later record can show that an earlier one was a slip, so a result about the past keeps this too."""
        units = set(unit_ids)
        return frozenset(
            (each.subject, each.start, min(each.end, end), each.evidence if each.part_id else 0)
            for each in self._set_aside
            if each.start < end and each.unit_id in units
        )

    @cached_property
    def unobserved(self) -> dict[int, list[tuple[int, int]]]:
        """Returns the gaps in each unit's log, by unit id and in order of time."""
        found = defaultdict(list)
        for each in self._of_kind(SlipKind.LOG_GAP):
            found[each.unit_id].append((each.start, each.end))
        return {pk: sorted(stretches) for pk, stretches in found.items()}

    @cached_property
    def unknown_ends(self) -> Ints:
        """Returns the ids of the records whose end cannot be trusted."""
        strays = (each for each in self._of_kind(SlipKind.START_DATE) if each.evidence)
        return np.array([each.record_id for each in (*self._of_kind(SlipKind.REPAIR_SPAN), *strays)], np.int64)

    def without_doubtful_ends(self, records: Table) -> Table:
        return closed_at_no_known_time(records, self.unknown_ends)

    def usual_quantities(self, record_id: Ints, part: Ints, quantity: Floats) -> Floats:
        if not (slips := self._of_kind(SlipKind.QUANTITY)):
            return quantity
        found = locate(pair([x.record_id for x in slips], [x.part_id for x in slips]), pair(record_id, part))
        return np.where(found >= 0, take(np.array([x.evidence for x in slips]), found, 0), quantity)

    def _of_kind(self, kind: SlipKind) -> list[Slip]:
        return [each for each in self._set_aside if each.kind == kind]


def _of(slip: Slip, asset_ids: set[int]) -> bool:
    return slip.asset_id is None or slip.asset_id in asset_ids


def closed_at_no_known_time(records: Table, ids: Ints) -> Table:
    if not ids.size:
        return records
    kept = ~np.isin(records["id"], ids)
    flags = {name: records[name] & kept for name in ("is_open", "awaiting")}
    moments = {name: np.where(kept, records[name], clock.LONG_AGO) for name in ("arrived", "restored")}
    return records | flags | moments
