from django.utils.translation import gettext as _

from apps.core import clock, numbers
from apps.equipment.matching import asset_matcher
from apps.equipment.models import Asset, Reading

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
        named = {asset.pk for asset in self._assets if asset}
        self._readings = {
            (each.asset_id, each.taken): each
            for each in Reading.objects.visible_to(self.user).iterator()
            if each.asset_id in named
        }
        self._first_rows: dict[object, tuple[int, float]] = {}
        self.each_row(self._take)
        self._note_falls()

    def _take(self, index: int) -> None:
        asset, moment = self._assets[index], self._moments[index]
        assert asset
        assert moment
        self._units.require_officer(asset.unit_id, "asset")
        taken = clock.moment_at(moment.epoch)
        if not moment.has_time:
            taken = clock.moment_at(clock.seconds(clock.day_end(clock.day_of(taken))) - 1)
        values = {meter: value for meter, column in self._meters.items() if (value := column[index]) is not None}
        for meter, value in values.items():
            earlier, said = self._first_rows.setdefault((asset.pk, taken, meter), (index, value))
            if said != value:
                raise self.contradiction(earlier, meter)
        if values and (reading := self._readings.get((asset.pk, taken))):
            reading.asset = asset
            self.count(False, self.change(reading, values))
        else:
            self._readings[asset.pk, taken] = self.add(Reading(asset=asset, taken=taken, **values))
            self.count(True, False)

    def _note_falls(self) -> None:
        falls = set()
        for meter in self._meters:
            last: dict[int, tuple[float, int | None]] = {}
            for asset_id, taken in sorted(self._readings):
                if (value := getattr(self._readings[asset_id, taken], meter)) is not None:
                    row = self._first_rows.get((asset_id, taken, meter), (None,))[0]
                    before, row_before = last.get(asset_id, (0, None))
                    if value < before:
                        falls.add(row_before if row is None else row)
                    last[asset_id] = value, row
        if rows := [row for row in falls if row is not None]:
            sentence = _("A meter shows less than it did earlier. Check rows: %(rows)s.")
            self.outcome.notes.append(sentence % {"rows": self.table.rows_listed(rows)})
