from collections import defaultdict
from contextlib import suppress
from datetime import datetime
from typing import Any

from django.utils.translation import gettext as _

from apps.core import clock, text
from apps.core.numbers import Unreadable
from apps.equipment import asset_rules
from apps.equipment.matching import asset_matcher
from apps.equipment.models import Asset, Component, Placement, State
from apps.equipment.placements import follow_history, holder_at, require_in_service
from apps.failures.models import FurtherComponent, Record
from apps.units import changes
from apps.units.models import Unit

from ..outcome import Question, listed
from .base import ImportPlan, Refusal
from .catalogue import Catalogue
from .references import KnownAssets, Units, plate_key, refusing


class AssetsPlan(ImportPlan):
    """An asset has one row, or one for each placement: `since` is empty on the first."""

    def build(self) -> None:
        table = self.table
        self._units, self._fleet, self._catalogue = Units(self), KnownAssets(self), Catalogue(self)
        self._numbers, self._types = table.names("asset", 100), table.names("type")
        self._unit_names, self._states, self._assumed = table.names("unit"), *map(table.words, ("state", "assumed"))
        self._since = [clock.moment_at(each.epoch) if each else None for each in table.moments("since")]
        self._columns: dict[str, list] = {
            "plate": table.names("plate", 50),
            "in_service_from": table.days("in_service_from"),
            "in_service_to": table.days("in_service_to"),
            "second_hand": [word == "yes" for word in table.words("second_hand")],
        }
        self._rows: dict[str, list[int]] = defaultdict(list)
        self._matcher = asset_matcher(self._fleet.assets.values(), plates=False)
        self.each_row(self._group)
        self._renumbered = self._find_renumbered()
        self._moved: list[Asset] = []
        self._moved_now: list[int] = []
        self._further: list[tuple[Record, list[Component]]] = []
        self._row = 0
        for rows in self._rows.values():
            try:
                if rows[0] not in table.bad:
                    self._take(rows)
            except Refusal as refusal:
                table.refuse(self._row, refusal.field, refusal.cause)
        self.note_repeats()
        if self._moved_now:
            self.outcome.notes.append(
                _("The unit or state changes from now on; for an earlier date, add the column “since”. Rows: %(rows)s.")
                % {"rows": table.rows_listed(self._moved_now)}
            )

    def _group(self, index: int) -> None:
        """An asset with no inventory number is the stored one with its plate, or else is known by that plate."""
        if self._fleet.passes_over(self._numbers[index] or ""):
            return
        plate = self._columns["plate"][index]
        if plate and self._numbers[index] == plate and not self._stored(plate):
            if self.table.by_plate and not plate_key(plate):
                raise Refusal("plate", _("Give an inventory number or a plate."))
            if len(bearers := self._fleet.plates.bearing(plate)) > 1:
                raise Refusal("plate", _("Several assets have this plate: %(names)s.") % {"names": listed(bearers)})
            self._numbers[index] = bearers[0].number if bearers else plate
        self._rows[text.key(self._numbers[index] or "")].append(index)

    def _find_renumbered(self) -> dict[int, Asset]:
        """Finds the stored assets that the file lists with the same plate under a new number, by their first row."""
        stored: dict[int, Asset | None] = {}
        for first, *_others in self._rows.values():
            with suppress(Refusal):  # the row is refused when it is taken
                stored[first] = self._stored(self._numbers[first] or "")
        row_of = {asset.pk: row for row, asset in stored.items() if asset}
        plates, found = self._columns["plate"], dict[int, Asset]()
        for row in (row for row, asset in stored.items() if not asset):
            # A plate that the file takes off its stored asset is free.
            bearers = [
                each
                for each in self._fleet.plates.bearing(plates[row])
                if each.pk not in row_of or plate_key(plates[row_of[each.pk]]) == plate_key(each.plate)
            ]
            if len(bearers) == 1 and bearers[0].pk not in row_of and bearers[0] not in found.values():
                found[row] = bearers[0]
            elif bearers:
                cause = _("Another asset has this plate: %(names)s. Correct the plate of one of them.")
                self.table.refuse(row, "plate", cause % {"names": listed(bearers)})
        return found if found and self._are_the_same(found) else {}

    def _are_the_same(self, found: dict[int, Asset]) -> bool:
        pairs = listed(f"{asset.number} → {self._numbers[row]}" for row, asset in found.items())
        question = Question(
            key="new-numbers",
            topic="asset",
            text=_("The file gives new inventory numbers to stored plates (%(pairs)s). Are these the same vehicles?")
            % {"pairs": pairs},
            choices=[
                ("same", _("The same vehicles: change their numbers and keep their history")),
                ("other", _("Other vehicles: add them")),
            ],
            taken="same",
            weight=len(found),
        )
        return self.ask(question) == "same"

    def _take(self, rows: list[int]) -> None:
        self._row = first = rows[0]
        number = self._numbers[first] or ""
        values = self.given(first, self._columns, plate="")
        # The options fill gaps in new assets; they never move or retype a stored one.
        if asset := self._stored(number) or self._renumbered.get(first):
            self._units.require_officer(asset.unit_id, "asset")
        places: dict[datetime | None, tuple[int, dict[str, Any]]] = {}
        for self._row in rows:
            index = self._row
            name = self._unit_names[index]
            unit = self._holder(asset, self._since[index]) if asset and not name else self._units.find(name)
            place: dict[str, Any] = {"unit": unit}
            place.update({"state": self._states[index]} if self._states[index] else {})
            own = self.given(index, self._columns, plate="")
            differs = [field for field, value in own.items() if value and value != values[field]]
            if self._types[index] and text.key(self._types[index] or "") != text.key(self._types[first] or ""):
                differs.append("type")
            if differs:
                raise self.contradiction(first, differs[0])
            if not self.is_repeat(index, "asset", (first, self._since[index]), place):
                places[self._since[index]] = index, place
        self._row = first
        in_order = [places[since][1] for since in sorted(places, key=lambda since: (since is not None, since))]
        if not asset or self._types[first]:
            values["type"] = self._catalogue.type(self._types[first], in_order[-1]["unit"])
        self._mark_assumed(values, self._assumed[first], asset)
        if asset:
            if first in self._renumbered:
                self._fleet.require_free(number)
                values["number"] = number
            self._obey_forms(asset, values)
            self._follow_type(asset, values)
            updated = self.change(asset, values)
            self.count(False, self._place(asset, places) or updated)
            return
        self._fleet.require_free(number)
        asset = self.add(Asset(number=number, **values, **in_order[-1]))
        places.setdefault(None, (first, {"unit": in_order[0]["unit"]}))
        for since, (self._row, place) in places.items():
            self.add(Placement(asset=asset, since=since, **place))
        self.count(True, False)

    def _stored(self, number: str) -> Asset | None:
        try:
            asset = self._matcher.get(number)
        except Unreadable as error:
            raise Refusal("asset", str(error)) from None
        # A file that has both 417 and 00417 means two assets.
        if asset and text.key(asset.number) != text.key(number) and text.key(asset.number) in self._rows:
            return None
        return asset

    def _holder(self, asset: Asset, since: datetime | None) -> Unit:
        """A row that names no unit leaves the asset where it was at that time."""
        unit_id = holder_at(self._fleet.history[asset.pk], since).unit_id if since else asset.unit_id
        self._units.require_officer(unit_id, "since")
        return self._units.visible[unit_id]

    def _obey_forms(self, asset: Asset, values: dict[str, Any]) -> None:
        checks = {"in_service_from": asset_rules.check_first_day, "in_service_to": asset_rules.check_last_day}
        for field, check in checks.items():
            if field in values:
                with refusing(field):
                    check(asset, getattr(asset, field), values[field], self.user)
        if "type" in values and values["type"].pk != asset.type_id:
            # The type of an asset that a log created is a guess, which the fleet list is there to correct.
            with refusing("type"):
                asset_rules.check_new_type(asset, self.user, "type", asset.from_assumed)

    def _mark_assumed(self, values: dict[str, Any], assumed: str | None, asset: Asset | None) -> None:
        for end in ("from", "to"):
            if (field := f"in_service_{end}") not in values:
                continue
            if assumed in (end, "both"):
                values[f"{end}_assumed"] = True
            elif values[field] or "assumed" in self.table:
                values[f"{end}_assumed"] = False
            elif asset and getattr(asset, f"{end}_assumed"):
                del values[field]

    def _follow_type(self, asset: Asset, values: dict[str, Any]) -> None:
        """A corrected type takes the asset's records along, to the same components of the new type."""
        if "type" not in values or values["type"].pk == asset.type_id:
            return
        records = asset.records.select_related("component", "asset")
        for record in records.prefetch_related("uses__part", "further_components__component"):
            record.asset = asset
            for use in record.uses.all():
                self._catalogue.put_on_list(use.part, values["type"])
            if record.component:
                record.component = self._catalogue.component(record.component.name, values["type"])
                self._changed[Record][record.pk] = record
            if names := [each.component.name for each in record.further_components.all()]:
                self._further.append((record, [self._catalogue.component(name, values["type"]) for name in names]))

    def _place(self, asset: Asset, places: dict[datetime | None, tuple[int, dict[str, Any]]]) -> bool:
        history = {each.since: each for each in self._fleet.history[asset.pk]}
        if list(places) == [None]:
            index, place = places[None]
            place = {"state": asset.state, **place}
            if (place["unit"].pk, place["state"]) == (asset.unit_id, asset.state):
                return False
            places = {clock.now(): (index, place)}
            self._moved_now.append(index)
        moved = False
        for since, (self._row, place) in places.items():
            if stored := history.get(since):
                self._units.require_officer(stored.unit_id, "since")
                moved |= self.change(stored, place)
            else:
                if since:
                    with refusing("since" if "since" in self.table else "unit"):
                        require_in_service(asset, since)
                before = [each for each in history.values() if each.since is None or (since and each.since < since)]
                if before:
                    self._units.require_officer(before[-1].unit_id, "since")
                state = before[-1].state if before else State.ON_DUTY
                self.add(Placement(asset=asset, since=since, **{"state": state, **place}))
                moved = True
        if moved:
            self._moved.append(asset)
        return moved

    def publish(self, batch: int) -> None:
        super().publish(batch)
        for record, components in self._further:
            before = {"further_components": record.component_ids[1:]}
            record.further_components.all().delete()
            FurtherComponent.objects.bulk_create(FurtherComponent(record=record, component=each) for each in components)
            after = {"further_components": [each.pk for each in components]}
            changes.entry(record, before, after, self.user, batch).save()
        for asset in self._moved:
            follow_history(asset, self.user, batch)
