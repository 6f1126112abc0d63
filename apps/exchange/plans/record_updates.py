"""Writing a file's corrections to stored records."""

from typing import Any

from apps.core import clock, sql
from apps.failures.models import FurtherComponent, Kind, PartUse, Record
from apps.failures.record_fields import FIELDS, Holds, NewRecord
from apps.units.models import Actor
from apps.units.prepared_changes import Edit, Edits

from .stored_records import Stored


def names_stand_ins(row: NewRecord) -> bool:
    return min(row.unit, *row.components, 0, *(part for part, _quantity in row.parts)) < 0


class Updates:
    def __init__(self, updates: list[tuple[Stored, NewRecord]], ids: dict[int, int]) -> None:
        """`ids` gives the stored id of each stand-in."""
        edits = []
        for old, row in updates:
            names = [name for name, new, was in zip(FIELDS, row, old.row, strict=False) if new != was]
            before, after = (dict(_column(name, getattr(each, name), ids) for name in names) for each in (old.row, row))
            if old.plan and row.kind != Kind.MAINTENANCE:
                before["plan_id"], after["plan_id"] = old.plan, None
            edits.append(Edit(old.pk, old.version, ids.get(row.unit, row.unit), before, after))
        self._edits = Edits(Record, edits)
        self._cleared: list[tuple[int]] = []
        self._uses: list[tuple[int, int, str, int, int]] = []
        self._renamed: list[tuple[int]] = []
        self._further: list[tuple[int, int]] = []
        for edit, (old, row) in zip(edits, updates, strict=True):
            if row.parts != old.row.parts:
                parts = [(ids.get(part, part), quantity) for part, quantity in row.parts]
                self._edits.log.add(old.pk, edit.unit_id, {"parts": old.row.parts}, {"parts": parts})
                self._cleared.append((old.pk,))
                self._uses += [(old.pk, part, str(quantity), 0, 0) for part, quantity in parts]
            if row.further_components != old.row.further_components:
                further = [ids.get(each, each) for each in row.further_components]
                was, now = ({"further_components": each} for each in (old.row.further_components, further))
                self._edits.log.add(old.pk, edit.unit_id, was, now)
                self._renamed.append((old.pk,))
                self._further += [(old.pk, each) for each in further]

    def publish(self, user: Actor, batch: int) -> None:
        self._edits.publish(user, batch)
        sql.execute_many(f"DELETE FROM {PartUse._meta.db_table} WHERE record_id = %s", self._cleared)
        sql.insert(PartUse, ("record_id", "part_id", "quantity", "taken", "short"), self._uses)
        sql.execute_many(f"DELETE FROM {FurtherComponent._meta.db_table} WHERE record_id = %s", self._renamed)
        sql.insert(FurtherComponent, ("record_id", "component_id"), self._further)


def _column(name: str, value: Any, ids: dict[int, int]) -> tuple[str, Any]:
    field = FIELDS[name]
    if field.holds is Holds.REFERENCE:
        return field.in_model.attname, ids.get(value, value)
    if field.holds is Holds.MOMENT and value is not None:
        return name, clock.moment_at(value)
    return name, bool(value) if field.holds is Holds.FLAG else value
