"""The asset of each row of a log, and the unit that held it then."""

from bisect import bisect_right
from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from django.utils.translation import gettext as _

from apps.core import clock, text
from apps.core.dates import Moment
from apps.core.numbers import Unreadable
from apps.equipment.matching import asset_matcher
from apps.equipment.models import Asset, Placement
from apps.units.matching import NoMatch
from apps.units.models import Tracked, Unit

from .base import ImportPlan, Refusal
from .catalogue import Catalogue
from .references import KnownAssets, Units


class StandIns:
    """Ids for plain rows: a thing's own, or a negative number while it is not stored."""

    def __init__(self) -> None:
        self._planned: dict[int, tuple[int, Tracked]] = {}

    def of(self, instance: Tracked) -> int:
        return instance.pk or self._planned.setdefault(id(instance), (-1 - len(self._planned), instance))[0]

    def thing(self, stand_in: int) -> Tracked:
        return next(instance for each, instance in self._planned.values() if each == stand_in)

    def real_ids(self) -> dict[int, int]:
        return {stand_in: instance.pk for stand_in, instance in self._planned.values()}


class Held(NamedTuple):
    asset: Asset
    reference: int
    type_reference: int
    since: list[int]
    units: list[int]

    def unit_at(self, moment: int) -> int:
        return self.units[bisect_right(self.since, moment) - 1]


class RecordAssets:
    def __init__(
        self, plan: ImportPlan, catalogue: Catalogue, stand_ins: StandIns, started: list[Moment | None]
    ) -> None:
        self._plan, self._catalogue, self._stand_ins, self._started = plan, catalogue, stand_ins, started
        self.units, self._fleet = Units(plan), KnownAssets(plan)
        self.by_reference = dict(self._fleet.assets)
        self.units_by_reference = dict(self.units.visible)
        self._matcher = asset_matcher(self._fleet.assets.values())
        self.unit_names, self._types = plan.table.names("unit"), plan.table.names("type")
        self._held: dict[int, Held] = {}
        found = plan.table.matches("asset", self._find)
        self.of_row: list[Held | None] = [each if isinstance(each, Held) else None for each in found]
        unknown: dict[str, list[int]] = defaultdict(list)
        for index, number in enumerate(found):
            if isinstance(number, str):
                unknown[number].append(index)
        spellings: dict[str, str] = {}
        for number in list(unknown):
            if (first := spellings.setdefault(text.key(number), number)) != number:
                unknown[first] += unknown.pop(number)
        for number, rows in unknown.items():
            self._create(number, rows)

    def _find(self, number: str) -> Held | str:
        """The asset with this number or plate, or just the number if the asset is to be created."""
        if self._matcher.get(number) is None and len(bearers := self._fleet.plates.within(number)) == 1:
            number = bearers[0].number
        try:
            asset = self._matcher.get(number) if self._plan.options.create else self._matcher.find(number)
        except NoMatch as error:
            raise Unreadable(f"{error} " + _("To add it, use --create.")) from None
        if asset is None:
            return number
        if asset.pk not in self._held:
            history = self._fleet.history[asset.pk]
            since = [clock.seconds(each.since) if each.since else clock.LONG_AGO for each in history]
            self._held[asset.pk] = Held(asset, asset.pk, asset.type_id, since, [each.unit_id for each in history])
        return self._held[asset.pk]

    @cached_property
    def _plates(self) -> list[str | None]:
        return self._plan.table.names("plate", 50)

    def _free_plate(self, rows: list[int]) -> str:
        """A new number on a stored plate is most likely the stored vehicle, whose history would be split in two."""
        plates = list(filter(None, (self._plates[row] for row in rows)))
        if bearers := [asset for plate in dict.fromkeys(plates) for asset in self._fleet.plates.bearing(plate)]:
            cause = _("Asset %(number)s has this plate. If it has a new number, change that in the fleet first.")
            raise Refusal("asset", cause % {"number": bearers[0].number})
        return plates[-1] if plates else ""

    def _create(self, number: str, all_rows: list[int]) -> None:
        """Creates an asset that the log names. If a later record names another unit, the asset moves there then."""
        table = self._plan.table
        times = {row: moment.epoch for row in all_rows if row not in table.bad and (moment := self._started[row])}
        rows = sorted(times, key=times.__getitem__)
        moves: list[tuple[int, Unit]] = []
        for row in [row for row in rows if self.unit_names[row]] or rows:
            try:
                unit = self.units.find(self.unit_names[row])
            except Refusal as refusal:
                table.refuse(row, refusal.field, refusal.cause)
                continue
            if not moves or (unit is not moves[-1][1] and moves[-1][0] < times[row] <= clock.seconds(clock.now())):
                moves.append((times[row], unit))
        if not moves:
            return
        try:
            self._fleet.require_free(number)
            plate = self._free_plate(rows)
            type_ = self._catalogue.type(next(filter(None, (self._types[row] for row in rows)), None), moves[-1][1])
            asset = Asset(number=number, plate=plate, type=type_, unit=moves[-1][1], from_assumed=True, to_assumed=True)
            self._plan.add(asset, "asset", _("New assets, with assumed service dates"))
        except Refusal as refusal:
            for row in rows:
                table.refuse(row, refusal.field, refusal.cause)
            return
        held = Held(asset, self._stand_ins.of(asset), self._stand_ins.of(type_), [], [])
        for since, unit in moves:
            self._plan.add(Placement(asset=asset, unit=unit, since=clock.moment_at(since) if held.since else None))
            held.since.append(since if held.since else clock.LONG_AGO)
            held.units.append(self._stand_ins.of(unit))
            self.units_by_reference[held.units[-1]] = unit
        self.by_reference[held.reference] = asset
        for row in all_rows:
            self.of_row[row] = held
