from datetime import datetime
from typing import Any

from django.utils.translation import gettext as _

from apps.core import clock, numbers
from apps.core.paging import Ids
from apps.equipment import meter_log
from apps.equipment.matching import asset_matcher
from apps.equipment.models import Asset, Reading
from apps.equipment.models.asset import Replaced
from apps.methods.slips.meters import Sign

from .base import ImportPlan
from .references import Units


class ReadingsPlan(ImportPlan):
    """An empty meter leaves the stored one alone, so the two may come in separate rows or files."""

    def build(self) -> None:
        table = self.table
        self._units = Units(self)
        self._assets = table.matches("asset", asset_matcher(Asset.objects.visible_to(self.user)).find)
        self._moments = table.moments("date")
        self._meters = {
            "odometer_km": table.floats("odometer_km", numbers.KILOMETRES),
            "engine_hours": table.floats("engine_hours", numbers.HOURS),
        }
        self._replaced_meters = table.words("meter_replaced")
        named = {asset.pk for asset in self._assets if asset}
        self._readings = {
            (each.asset_id, each.taken): each
            for each in Reading.objects.visible_to(self.user).iterator()
            if each.asset_id in named
        }
        self._first_rows: dict[tuple[int, datetime, str], tuple[int, float]] = {}
        self.each_row(self._take)
        if named:
            self._note_doubts(named)

    def _take(self, index: int) -> None:
        asset, moment = self._assets[index], self._moments[index]
        assert asset
        assert moment
        self._units.require_officer(asset.unit_id, "asset")
        taken = clock.moment_at(moment.epoch)
        if not moment.has_time:
            taken = clock.moment_at(clock.seconds(clock.day_end(clock.day_of(taken))) - 1)
        values: dict[str, Any] = {
            meter: value for meter, column in self._meters.items() if (value := column[index]) is not None
        }
        for meter, value in values.items():
            earlier, said = self._first_rows.setdefault((asset.pk, taken, meter), (index, value))
            if said != value:
                raise self.contradiction(earlier, meter)
        if values and (word := self._replaced_meters[index]):
            # A bare yes is about the meters that the row gives.
            given = Replaced.BOTH.value if len(values) > 1 else next(iter(values))
            values["meter_replaced"] = {"yes": given, "no": ""}.get(word, word)
        if values and (reading := self._readings.get((asset.pk, taken))):
            reading.asset = asset
            self.count(False, self.change(reading, values))
        else:
            self._readings[asset.pk, taken] = self.add(Reading(asset=asset, taken=taken, **values))
            self.count(True, False)

    def _note_doubts(self, assets: set[int]) -> None:
        """Note the readings that the check of the log will doubt once the file is stored."""
        rows_at = {
            (asset, clock.seconds(taken), meter): row
            for (asset, taken, meter), (row, _value) in self._first_rows.items()
        }
        in_file = {(asset, taken) for asset, taken, _meter in self._first_rows}
        tried = [meter_log.row_of(self._readings[key]) for key in in_file if key in self._readings]
        rows = set()
        for meter, log in meter_log.load(Ids(assets), tried).items():
            for at, doubt in log.verdict.doubts.items():
                own, other = (
                    rows_at.get((int(log.asset[each]), int(log.moment[each]), meter)) for each in (at, doubt.against)
                )
                # A stored value that is plainly a slip casts no doubt on its neighbour in the file.
                rows.add(own if own is not None or doubt.likely or doubt.sign == Sign.ZERO else other)
        if listed := [row for row in rows if row is not None]:
            sentence = _("A meter’s value is out of line with the others. Check rows: %(rows)s.")
            self.outcome.notes.append(sentence % {"rows": self.table.rows_listed(listed)})
